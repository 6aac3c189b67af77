pub mod iteration;
pub mod local_solver;
pub mod multiplier_recovery;
pub mod residual;
pub mod stall_monitor;
pub mod step_control;
pub mod subnetwork;
pub mod warm_start;
