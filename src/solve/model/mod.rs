//! The problem in scalars, and what can be proved of it before any step is taken.
//!
//! It is a discrete-time optimal control problem: linear dynamics, bounds on the states and the controls, and a
//! quadratic cost. Forward simulation of those equations, one number at a time, judges every plan that the solver
//! returns, so a plan's cost and feasibility never rest on the vector code or on a convergence test. Interval bound
//! propagation proves a problem infeasible, and Gershgorin's test or a Cholesky factorisation proves it convex.

mod bound_propagation;
mod build_instance;
mod convexity;
mod instance;
mod repair;
mod settings;
mod simulate;
mod validate;

pub use bound_propagation::prove_infeasible;
pub use convexity::is_convex;
pub use instance::{Boundary, Instance, Link, ResolvedFacility};
pub use repair::{FeasiblePlan, repair};
pub use settings::FEASIBILITY;
pub use simulate::simulate;
