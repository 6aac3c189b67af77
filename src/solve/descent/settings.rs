//! Tuning for the descent. Residuals and tolerances are relative, as in a solution's `residual`.

pub struct LocalSolverSettings {
    /// Up to this many decisions the interior-point method takes the last steps, which meet every constraint exactly.
    pub polish_up_to: usize,
    /// Up to this many decisions it is quick enough to take over from a descent that stalls or ends above its start.
    pub fallback_up_to: usize,
    /// The factor on the tolerance up to `fallback_up_to` decisions, where steps cost next to nothing.
    pub small_problem_tolerance: f64,
    /// A descent that stalls below this residual is at the limit of its arithmetic, and counts as converged.
    pub acceptable_residual: f64,
    /// Reviews in one descent. The limit ends one that keeps gaining a little.
    pub most_reviews: usize,
}

pub const LOCAL_SOLVER: LocalSolverSettings = LocalSolverSettings {
    polish_up_to: 200,
    fallback_up_to: 2_000,
    small_problem_tolerance: 0.1,
    acceptable_residual: 1e-4,
    most_reviews: 400,
};

pub struct IterationSettings {
    /// The least tolerance for interior-point steps, which are no more accurate than this.
    pub interior_point_tolerance: f64,
    /// The next tolerance, as a share of the residual, when a converged plan cannot yet be repaired.
    pub tolerance_tightening: f64,
    /// The budgets' accuracy as a share of the last residual. They need be no more exact than the rest of the step.
    pub budget_accuracy: f64,
    /// Their finest accuracy, as a share of the tolerance. More would not end the descent sooner.
    pub finest_budget_accuracy: f64,
    /// Their coarsest accuracy, as a share of a budget, so that a large residual does not let them go.
    pub coarsest_budget_accuracy: f64,
}

pub const ITERATION: IterationSettings = IterationSettings {
    interior_point_tolerance: 1e-6,
    tolerance_tightening: 0.3,
    budget_accuracy: 0.3,
    finest_budget_accuracy: 0.1,
    coarsest_budget_accuracy: 0.3,
};

/// A descent is reviewed at intervals, and has stalled if neither its cost nor its residual fell.
pub struct StallSettings {
    /// Decomposed steps between reviews. Momentum makes the residual waver, so a few steps show no trend.
    pub decomposed_review_interval: usize,
    /// Interior-point steps between reviews. They are fewer because each costs more and does more.
    pub interior_point_review_interval: usize,
    /// A residual has fallen if its peak is below this share of the last interval's peak. Less change is wavering.
    pub residual_fall: f64,
    /// The share of the cost scale below which a saving is rounding.
    pub least_saving: f64,
    /// From this share of the residual, q >= 0 is what holds the descent up, and its penalty is raised.
    pub traffic_share: f64,
    /// What a stalled review adds to the stall count. It adds only 1 where q >= 0 binds, since progress there comes
    /// in bursts.
    pub stall_weight: usize,
    /// Beyond this count the descent gives up: tighter limits have had their chance.
    pub most_stall_count: usize,
}

pub const STALL: StallSettings = StallSettings {
    decomposed_review_interval: 60,
    interior_point_review_interval: 12,
    residual_fall: 0.8,
    least_saving: 1e-11,
    traffic_share: 0.3,
    stall_weight: 4,
    most_stall_count: 48,
};

/// Each scale is a multiple of the Gershgorin bounds, and each momentum a share of the last move.
pub struct StepControlSettings {
    /// The scale at the start. It is small because the bounds are pessimistic.
    pub first_scale: f64,
    /// The least scale until a stall raises it. Some proximal term must remain to grow from.
    pub least_scale: f64,
    /// The largest scale. Far above the bounds, it would only slow the descent.
    pub most_scale: f64,
    /// A facility oscillates if a move undoes this share of the one before.
    pub oscillation: f64,
    /// The factor on the scale of a facility that oscillates.
    pub scale_growth: f64,
    /// The factor on the scale of one that does not. It is the gentler of the two, so that oscillations die out.
    pub scale_decay: f64,
    /// The most momentum until a stall lowers it. It is below 1, so that old moves fade.
    pub most_momentum: f64,
    /// The factor on the least scale at a stall, which trades speed for stability.
    pub stall_scale_growth: f64,
    /// The same where q >= 0 binds. It is smaller because more stalls are allowed there.
    pub stall_scale_growth_where_traffic_binds: f64,
    /// The factor on the most momentum at a stall, since momentum can keep a cycle going.
    pub stall_momentum_decay: f64,
    /// The share of what is left of each step that a stall holds back, which averages a cycle out.
    pub stall_under_relaxation: f64,
}

pub const STEP_CONTROL: StepControlSettings = StepControlSettings {
    first_scale: 0.05,
    least_scale: 0.03,
    most_scale: 2.0,
    oscillation: 0.5,
    scale_growth: 2.0,
    scale_decay: 0.8,
    most_momentum: 0.99,
    stall_scale_growth: 2.0,
    stall_scale_growth_where_traffic_binds: 1.3,
    stall_momentum_decay: 0.8,
    stall_under_relaxation: 0.2,
};

pub struct WarmStartSettings {
    /// Deterioration counts as 0 up to this share of its scale, since a neighbour's change moves it a little.
    pub zero_deterioration: f64,
    /// From this multiple of the mean stationarity error, a facility is solved in the subnetwork. Those below it hold
    /// at most that share of the whole error.
    pub include_from: f64,
    /// From this multiple its neighbours are too, since its work will move their traffic.
    pub include_neighbours_from: f64,
    /// The network must be this many times the subnetwork's size, or solving that first would save too little.
    pub least_size_ratio: usize,
    /// Steps on the subnetwork. One that takes longer is left to the whole network's descent.
    pub most_steps: usize,
    /// The residual assumed afterwards. Little but the budget multipliers is left to move, so the first step should
    /// find them accurately.
    pub assumed_residual: f64,
}

pub const WARM_START: WarmStartSettings = WarmStartSettings {
    zero_deterioration: 2e-3,
    include_from: 0.3,
    include_neighbours_from: 3.0,
    least_size_ratio: 4,
    most_steps: 20,
    assumed_residual: 1e-3,
};
