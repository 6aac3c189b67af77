//! Iterated local search past the first local optimum.
//!
//! Each trial perturbs the incumbent plan, descends from there, and is accepted if it is cheaper. The local optima
//! differ in the timing of work, such as parallel routes worked together or in turn, and a descent alone never
//! leaves a symmetric plan. On a large network the search frees a subnetwork and fixes the rest (fix and optimise).
//!
//! Its effort is counted in steps and its random seeds are fixed, so the plan depends neither on the clock nor on
//! the number of threads. It runs in `pavecast solve` and `pavecast replay --problem`, and in a cycle only
//! under the continuous method.

mod alternation;
mod incumbent;
mod iterated_local_search;
mod neighbourhood;
mod partition_crossover;
mod perturbation;
mod perturbation_schedule;
mod settings;
mod timing_moves;

#[cfg(test)]
pub use alternation::two_colouring;
pub use iterated_local_search::Search;
#[cfg(test)]
pub use partition_crossover::partition_crossover;
