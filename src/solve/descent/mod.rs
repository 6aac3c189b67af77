//! The descent to a local optimum: a proximal-linear method, also called sequential convex programming.
//!
//! Each iteration linearises the non-convex part of the cost, adds a proximal term in its place, and takes the convex
//! step that results. Nesterov momentum with adaptive restart speeds it up. There is no line search: each facility
//! scales its own proximal term by how its last steps went, and a descent that stalls tightens the limits on all of
//! them. The method needs no factorisation of the whole network, and can start from any plan, which warm starts and
//! the search both rely on.

mod iteration;
mod local_solver;
mod multiplier_recovery;
mod residual;
mod settings;
mod shadow_prices;
mod stall_monitor;
mod step_control;
mod subnetwork;
mod warm_start;

pub use iteration::{Descent, DescentOptions};
pub use local_solver::{DescentResult, LocalSolver};
#[cfg(test)]
pub use multiplier_recovery::recover_multipliers;
pub use step_control::StepControl;
pub use subnetwork::subnetwork;
