pub mod bound_propagation;
pub mod convexity;
pub mod instance;
pub mod repair;
pub mod simulate;
pub mod validate;
