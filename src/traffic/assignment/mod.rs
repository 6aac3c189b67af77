//! Static user-equilibrium assignment: every trip takes a route that no other beats, given everyone else's.
//!
//! The method is path-based gradient projection. Each pair of nodes keeps its few routes, so a solve can start from an
//! earlier answer, and a closure need only disturb the pairs that feel it. Nothing here knows a section.

mod closure;
mod equilibrium;
mod from_counts;
mod graph;
mod marks;
mod routes;
#[cfg(test)]
mod tests;
mod tree;

pub use closure::{Baseline, Change, Precision, Trial};
pub use equilibrium::Equilibrium;
pub use from_counts::from_counts;
pub use graph::{Bpr, Graph, Link};
pub use routes::Pair;
