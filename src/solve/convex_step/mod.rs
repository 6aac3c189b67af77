pub mod budget_multipliers;
pub mod conic_model;
pub mod dual_decomposition;
pub mod interior_point;
pub mod piecewise_dp;
pub mod riccati;
