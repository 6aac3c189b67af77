//! One step of the descent: the minimum of the convex model around the current plan, found in one of two ways.
//!
//! Dual decomposition (Lagrangian relaxation of the budgets) puts a multiplier on each period's budget. Each facility
//! then has a small linear-quadratic control problem of its own, which a Riccati recursion solves exactly, and
//! Newton's method on the dual finds the multipliers. Its time grows in proportion to the network, so it is tried
//! first.
//!
//! The interior-point step hands the whole network to Clarabel as a second-order cone programme. It is far slower,
//! but holds every constraint exactly and can prove infeasibility, so it finishes small problems and takes over
//! where the decomposition fails.

mod budget_multipliers;
mod conic_model;
mod dual_decomposition;
mod interior_point;
mod piecewise_dp;
mod riccati;
mod settings;
mod stage;
#[cfg(test)]
mod tests;

pub use budget_multipliers::BudgetMultipliers;
pub use dual_decomposition::{Accuracy, DualDecomposition};
pub use interior_point::interior_point_step;
