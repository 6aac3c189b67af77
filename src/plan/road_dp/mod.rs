//! The projects along one stretch of road, at given prices.
//!
//! Mobilisation and least lengths tie a section to its neighbours, and their states together are far too many to
//! search. But in one period, given what each treatment is worth on each section, the best cutting of the road into
//! projects is a shortest path along it. Each section's own dynamic programme says what its work is worth, and cutting
//! one period after another gives a schedule. Those values suppose that a section can go alone later, so other cuttings
//! are tried too, and followed to the horizon: this is a rollout algorithm. It proves nothing.

mod cutting;
mod openings;
mod rollout;

pub use cutting::{Cutter, Terms};
pub use openings::Openings;
pub use rollout::{RoadProblem, RoadSearch, Room};
