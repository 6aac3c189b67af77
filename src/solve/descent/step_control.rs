//! Step control for each facility: an adaptive proximal scale, and Nesterov momentum with adaptive restart.

use super::settings::STEP_CONTROL;
use crate::solve::linearisation::{ProximalTerm, ProximalWeights};
use crate::solve::simd::{Lanes, ZERO, splat, total};

/// The state of one batch.
#[derive(Clone, Copy)]
pub struct StepControl {
    /// The multiple of the Gershgorin bounds in use. A larger one gives a shorter step.
    proximal_scale: Lanes,
    steps_since_restart: Lanes,
    /// The share of the last move that is added to the next step's starting point.
    pub momentum: Lanes,
    /// Discounted sums over the periods, of products of the step, the move (the step plus momentum)
    /// and the move before.
    pub step_squared: Lanes,
    pub step_dot_move: Lanes,
    pub move_dot_last_move: Lanes,
    pub move_squared: Lanes,
    last_move_squared: Lanes,
}

/// The limits within which every facility adapts.
#[derive(Clone, Copy)]
pub struct StepLimits {
    least_scale: f64,
    most_momentum: f64,
    /// The share of each step, in the plan and in the multipliers on x >= 0, that is not taken.
    pub under_relaxation: f64,
}

impl Default for StepLimits {
    fn default() -> Self {
        Self { least_scale: STEP_CONTROL.least_scale, most_momentum: STEP_CONTROL.most_momentum, under_relaxation: 0.0 }
    }
}

impl StepLimits {
    /// Trades speed for stability. Where q >= 0 binds, its steep penalty needs all the momentum.
    pub fn tighten(&mut self, traffic_binds: bool) {
        let growth = if traffic_binds {
            STEP_CONTROL.stall_scale_growth_where_traffic_binds
        } else {
            STEP_CONTROL.stall_scale_growth
        };
        self.least_scale = (self.least_scale * growth).min(STEP_CONTROL.most_scale);
        if !traffic_binds {
            self.most_momentum *= STEP_CONTROL.stall_momentum_decay;
            self.under_relaxation += STEP_CONTROL.stall_under_relaxation * (1.0 - self.under_relaxation);
        }
    }
}

impl StepControl {
    pub fn new(proximal_scale: f64, momentum: f64) -> Self {
        Self {
            proximal_scale: splat(proximal_scale),
            steps_since_restart: ZERO,
            momentum: splat(momentum),
            step_squared: ZERO,
            step_dot_move: ZERO,
            move_dot_last_move: ZERO,
            move_squared: ZERO,
            last_move_squared: ZERO,
        }
    }

    #[inline(always)]
    pub fn proximal(&self, weights: &ProximalWeights) -> ProximalTerm {
        weights.scaled(self.proximal_scale)
    }

    /// Makes all facilities restart together, as they must when a penalty ties them.
    pub fn share_restart_test(all: &mut [Self], weights: &[ProximalWeights]) {
        let sums = all
            .iter()
            .zip(weights)
            .fold(ZERO, |sum, (control, weights)| sum + control.step_dot_move * weights.typical_curvature);
        let sum = splat(total(sums));
        all.iter_mut().for_each(|control| control.step_dot_move = sum);
    }

    /// Shortens the steps of a facility that oscillates, restarts the momentum of one that has overshot,
    /// and speeds up the rest. Clears the sums.
    pub fn adapt(&mut self, limits: StepLimits) {
        let oscillates = self.move_dot_last_move.simd_lt(splat(-STEP_CONTROL.oscillation) * self.last_move_squared);
        let restart = oscillates | self.step_dot_move.simd_le(ZERO);
        let scale =
            self.proximal_scale * oscillates.select(splat(STEP_CONTROL.scale_growth), splat(STEP_CONTROL.scale_decay));
        let k = !restart & (self.steps_since_restart + splat(1.0));
        *self = Self {
            proximal_scale: scale.fast_min(splat(STEP_CONTROL.most_scale)).fast_max(splat(limits.least_scale)),
            steps_since_restart: k,
            momentum: ((k - splat(1.0)) / (k + splat(2.0))).fast_max(ZERO).fast_min(splat(limits.most_momentum)),
            last_move_squared: self.move_squared,
            ..Self::new(0.0, 0.0)
        };
    }
}
