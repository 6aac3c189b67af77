//! One section's best schedule at given prices.
//!
//! Once money and traffic have prices, sections no longer depend on one another, and each is a shortest path through
//! its legal states. There are too many states to list, so it is found by branch and bound: a search forwards from
//! today's state, which is exact and can carry any state, pruned by a relaxed dynamic programme that never
//! overestimates. If the search is cut short, it still proves how far its schedule can be from the best.
//!
//! That dynamic programme knows only the index, so with several measures it would prune too little. A beam search then
//! finds the schedule, with a guide that knows each measure, and branch and bound only proves what it can of it.
//!
//! What follows the horizon is a stationary replacement problem, which value iteration solves once.

mod beam;
mod blurred;
mod branch_and_bound;
mod cells;
mod cost_to_go;
mod graph;
mod guide;
mod long_run;
mod problem;
mod scheduled;
mod search;
mod shares;
mod stage;
mod terminal_value;
mod trail;

pub use blurred::Blurred;
pub use graph::{Arc, arcs};
pub use guide::{Guide, Tables};
pub use long_run::LongRun;
pub use problem::{Followed, SectionProblem};
pub use scheduled::{Projects, Scheduled};
pub use search::{Search, Workspace};
pub use stage::{RatingCharge, Stage, Step, TargetCharge};
pub use terminal_value::TerminalValue;
