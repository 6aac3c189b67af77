pub mod alternation;
pub mod iterated_local_search;
pub mod partition_crossover;
pub mod perturbation;
pub mod schedule;
pub mod timing_moves;
