//! Tuning for the two kinds of convex step.

use std::time::Duration;

pub struct DecompositionSettings {
    /// The batches in one task. It is fixed, so that sums are the same whatever the number of threads.
    pub batches_per_task: usize,
    /// From this many batches the grids are too large to stay in the cache, and are prefetched.
    pub prefetch_from_batches: usize,
    /// The tasks in the sample that gives a large network its first multipliers. Finding them from 0 takes many
    /// trials, and a sample gets close.
    pub sample_tasks: usize,
    /// The sample is at most one task in this many, or it would save too little.
    pub least_sample_stride: usize,
    /// The share of a budget to which the sample meets it. The whole network corrects the rest.
    pub sample_accuracy: f64,
    /// A step is overdamped if the price of money falls by this factor during it, since its proximal term was set
    /// for the old price.
    pub overdamped_ratio: f64,
    /// The least relative error that an overdamped step reports, so that its shortness is not taken for convergence.
    pub overdamped_error: f64,
    /// After this many wrong guesses of an active set, dynamic programming is quicker.
    pub most_active_set_guesses: usize,
}

pub const DECOMPOSITION: DecompositionSettings = DecompositionSettings {
    batches_per_task: 32,
    prefetch_from_batches: 512,
    sample_tasks: 16,
    least_sample_stride: 4,
    sample_accuracy: 0.05,
    overdamped_ratio: 10.0,
    overdamped_error: 0.1,
    most_active_set_guesses: 12,
};

/// The ascent on the budget multipliers. Each damping is an elasticity of spending to the price of money, and each
/// ratio is a step's gain over the gain that the quadratic model expected.
pub struct DualNewtonSettings {
    /// Trial steps in one convex step. Each solves every subproblem, and the next convex step carries on from here.
    pub most_trials: usize,
    /// The damping at a cold start, where the Hessian says little of the distant optimum.
    pub first_damping: f64,
    /// The damping after a warm start, where the multipliers are nearly right.
    pub warm_damping: f64,
    /// The damping after the trials run out, so that the next step does not inherit an extreme one.
    pub reset_damping: f64,
    /// From this ratio the model is trusted, and the damping falls. It is the usual trust-region threshold.
    pub good_ratio: f64,
    /// Below this ratio the damping rises. It is the usual trust-region threshold.
    pub poor_ratio: f64,
    /// The factor on the damping after a good step, which soon restores Newton's rate.
    pub damping_decay: f64,
    /// The factor on the damping after a poor step. It is large because each trial is dear.
    pub damping_growth: f64,
    /// Keeps the Newton system regular where no spending answers a multiplier.
    pub least_damping: f64,
    /// Spares the trials that growing from `least_damping` would take.
    pub least_damping_after_poor_step: f64,
    /// Keeps a run of poor steps from overflowing.
    pub most_damping: f64,
    /// The share of the dual's value below which rounding hides a gain.
    pub least_visible_gain: f64,
    /// The share added to the Hessian's diagonal, so that rounding cannot spoil its Cholesky factorisation.
    pub regularisation: f64,
    /// Rounds of the active-set method for each period. The limit guards against cycling.
    pub active_set_rounds: usize,
    /// The share of a budget below which the model's slope is rounding, and counts as 0.
    pub model_tolerance: f64,
}

pub const DUAL_NEWTON: DualNewtonSettings = DualNewtonSettings {
    most_trials: 60,
    first_damping: 0.3,
    warm_damping: 1e-3,
    reset_damping: 1.0,
    good_ratio: 0.75,
    poor_ratio: 0.25,
    damping_decay: 0.1,
    damping_growth: 8.0,
    least_damping: 1e-6,
    least_damping_after_poor_step: 1e-2,
    most_damping: 1e12,
    least_visible_gain: 1e-11,
    regularisation: 1e-9,
    active_set_rounds: 4,
    model_tolerance: 1e-12,
};

pub struct InteriorPointSettings {
    /// The share of `y_scale` below which work is set to 0. An interior-point method only approaches its bounds.
    pub zero_work: f64,
    /// The multiple of `y_scale` from which an upper bound is left out. One far out of reach only harms the solve.
    pub farthest_bound: f64,
    /// Clarabel's absolute and relative duality gap, in scaled cost. It is tighter than the default, since the
    /// descent reads its residual from the difference between two answers.
    pub gap_tolerance: f64,
    /// Clarabel's scaled feasibility tolerance, well inside the one by which plans are judged.
    pub feasibility_tolerance: f64,
    /// Clarabel's static regularisation on a second attempt: above its default, for a sturdier factorisation.
    pub retry_regularisation: f64,
    /// The share of the way to the cone's boundary that a second attempt may step: below the default, to stay central.
    pub retry_step_fraction: f64,
    /// How often the deadline and cancellation are checked while Clarabel runs, and so how late they can be noticed.
    pub poll_interval: Duration,
}

pub const INTERIOR_POINT: InteriorPointSettings = InteriorPointSettings {
    zero_work: 1e-8,
    farthest_bound: 1e3,
    gap_tolerance: 1e-11,
    feasibility_tolerance: 1e-10,
    retry_regularisation: 1e-7,
    retry_step_fraction: 0.9,
    poll_interval: Duration::from_millis(20),
};
