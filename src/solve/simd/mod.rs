pub mod lanes;
pub mod packed;
