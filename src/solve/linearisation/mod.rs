//! The local model of the cost around a plan: its gradient, and a diagonal curvature for the rest.
//!
//! The gradient comes from the adjoint method (the costate recursion of optimal control, or reverse-mode
//! differentiation): one pass backwards in time gives every derivative for about the cost of one simulation. The
//! curvature is a diagonal majorisation by Gershgorin's bound, and being diagonal it lets each facility be solved
//! apart. The constraint q >= 0 would tie them together again, so it enters here, as an augmented Lagrangian.

mod adjoint;
mod augmented_lagrangian;
mod proximal_weights;
mod settings;

pub use adjoint::{Linearisation, congestion_slope};
pub use proximal_weights::{ProximalTerm, ProximalWeights, Scaling, coupling};
