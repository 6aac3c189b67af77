//! One section's best schedule at given prices.
//!
//! Once money and traffic have prices, sections no longer depend on one another, and each is a shortest path through
//! its legal states. There are too many states to list, so it is found by branch and bound: a search forwards from
//! today's state, which is exact and can carry any state, pruned by a relaxed dynamic programme that never
//! overestimates. If the search is cut short, it still proves how far its schedule can be from the best.
//!
//! What follows the horizon is a stationary replacement problem, which value iteration solves once.

mod blurred;
mod cells;
mod cost_to_go;
mod graph;
mod long_run;
mod problem;
mod search;
mod stage;
mod terminal_value;

pub use blurred::Blurred;
pub use graph::{Arc, arcs};
pub use long_run::LongRun;
pub use problem::{Followed, Projects, Scheduled, SectionProblem};
pub use search::{Search, Workspace};
pub use stage::{Stage, TargetCharge};
pub use terminal_value::TerminalValue;
