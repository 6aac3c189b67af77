//! Tuning for the proximal weights and the augmented Lagrangian.

pub struct ScalingSettings {
    /// A share of a facility's typical curvature. It keeps a step finite where `a` is nearly 0.
    pub least_curvature: f64,
    /// The share of the dearest facility's cost that scales one with no costs, which still moves its neighbours'.
    pub costless_share: f64,
    /// A typical move of x, in moves that one period's work makes. Work adds up in x.
    pub x_length: f64,
    /// The share of its demand that stands for a facility's traffic where `q1` is less, since `q1` may be 0.
    pub least_traffic: f64,
    /// Traffic decides x once it can move x this many times as far as the facility's own work can.
    pub traffic_dominates: f64,
    /// The penalty on x >= 0, as a multiple of the other curvature in x. It is steep enough for the multiplier to
    /// converge in a step or two.
    pub x_penalty: f64,
}

pub const SCALING: ScalingSettings = ScalingSettings {
    least_curvature: 0.05,
    costless_share: 1e-2,
    x_length: 2.0,
    least_traffic: 0.1,
    traffic_dominates: 2.0,
    x_penalty: 1e3,
};

/// The augmented Lagrangian on q >= 0.
pub struct TrafficConstraintSettings {
    /// The penalty at the start, as a multiple of `rho_q`. It must outweigh the cost's negative curvature.
    pub first_penalty: f64,
    /// The factor by which the penalty rises when the multipliers' residual does not fall.
    pub penalty_growth: f64,
    /// The largest multiple of `rho_q`. A steeper penalty shortens every step that it touches.
    pub most_penalty: f64,
    /// The least share of a full update that the multipliers take. It is small, so that the plan does not cycle.
    pub least_dual_step: f64,
    /// The share taken for each unit of their residual over the plan's, so that a full update waits for the plan.
    pub dual_step_gain: f64,
    /// The share of its curvature that an inactive penalty keeps in each step, in case the plan returns to the bound.
    pub activity_decay: f64,
    /// The activity also subtracted in each step, which ends the decay at exactly 0.
    pub activity_cutoff: f64,
    /// The factor by which the margin above q = 0 widens at each review that finds no feasible plan.
    pub margin_growth: f64,
    /// The widest margin, as a share of `q_scale`. A margin makes the plan dearer.
    pub most_margin: f64,
}

pub const TRAFFIC: TrafficConstraintSettings = TrafficConstraintSettings {
    first_penalty: 50.0,
    penalty_growth: 2.0,
    most_penalty: 1e4,
    least_dual_step: 0.03,
    dual_step_gain: 0.01,
    activity_decay: 0.9,
    activity_cutoff: 1e-6,
    margin_growth: 2.0,
    most_margin: 1e-3,
};
