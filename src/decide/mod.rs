//! The agency's own say: decisions on projects, and the approval of a year's programme.
//!
//! A decision is drawn up against one plan, as commitments to add and commitments to withdraw. From then on the books
//! treat those like any others. An approval commits all the advised work, and closes its year to more.
//!
//! | File | Holds |
//! |---|---|
//! | `request` | What is asked for |
//! | `signature` | Who asks, and why |
//! | `current` | The plan that it is asked of |
//! | `target` | The sections that it is about |
//! | `draft` | The commitments that carry it out |
//! | `actions` | Which those are, for each kind of decision |
//! | `preview` | What it would cost, and push out |
//! | `approve`, `approval` | The decision that approves a year, and the programme as it was approved |
//! | `tracking` | That programme beside the recorded work |
//! | `review` | Where new surveys argue for changing it |

mod actions;
mod approval;
mod approve;
mod current;
mod draft;
mod preview;
mod request;
mod review;
mod signature;
mod target;
mod tracking;

pub use actions::draft;
pub use approval::Approval;
pub use approve::approve;
pub use current::Current;
pub use draft::Draft;
pub use preview::{Preview, Shift, YearChange, preview};
pub use request::{Action, Request, Year};
pub use review::{Review, Suggestion, review};
pub use signature::Signature;
pub use tracking::{Progress, Tracked};
