//! A request that cannot be met, as against a store that has failed.

#[derive(Debug, thiserror::Error)]
pub enum Refusal {
    #[error("there is no plan yet: put a section list and surveys in the inbox, and `pavecast run` will make one")]
    NoPlan,
    #[error("{0}")]
    NotFound(String),
    #[error("{0}")]
    Invalid(String),
    /// It is sound, but not as things stand.
    #[error("{0}")]
    Conflict(String),
}
