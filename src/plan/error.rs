//! Why there is no programme.

use crate::progress::Cancelled;

#[derive(Debug, thiserror::Error)]
pub enum Error {
    #[error(transparent)]
    Cancelled(#[from] Cancelled),
    /// The planner's own fault, such as a programme that fails its audit. No input should cause it.
    #[error("the solver failed: {0}")]
    Failed(String),
    #[error("the problem cannot be written out: {0}")]
    NotExported(String),
}
