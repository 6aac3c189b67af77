//! A schedule in; its future, its cost and its verdict out.
//!
//! This is forward simulation, with no search and no approximation. Every method's result is costed here, so that
//! methods compare fairly. Whole treatments are audited against every rule, and work in any amount against its budget.

pub mod audit;
mod dynamics;
mod schedule;
mod spending;
mod targets;
mod trajectory;

pub use dynamics::NetworkState;
pub use schedule::{Schedule, projects, runs_in, schedule, section_costs};
pub use spending::Spending;
#[cfg(test)]
pub use targets::Miss;
pub use targets::{Aim, aims, misses};
pub use trajectory::{AppliedWork, Trajectory};
