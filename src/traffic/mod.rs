//! Where traffic goes, and where it goes instead when a road is worked on.
//!
//! `network` makes a graph of the sections, `assignment` finds its equilibrium from trips or from counts, and `study`
//! halves each road in turn. The demand equation takes its priors from that, and the season's calendar its delays.

mod assignment;
mod network;
mod nodes;
mod response;
mod settings;
mod study;

pub use assignment::{Baseline, Bpr, Change, Equilibrium, Graph, Link, Pair, Precision};
pub use network::{MOST_TAKEN, Network, Unrouted};
pub use nodes::{MOST_ARMS, ends, one_way};
pub use response::{Curve, HALF};
pub use settings::Settings;
pub use study::{GAP, Source, Study, digest};
