pub mod adjoint;
pub mod augmented_lagrangian;
pub mod proximal_weights;
