//! Stall detection: whether a descent's residuals still fall, and the best feasible plan that it has passed.

use super::settings::STALL;
use crate::solve::model::FeasiblePlan;

/// The peaks of a wavering quantity since the last review, and between the two before.
#[derive(Default)]
pub struct Trend {
    now: f64,
    before: Option<f64>,
}

impl Trend {
    pub fn record(&mut self, value: f64) {
        self.now = self.now.max(value);
    }

    /// Says whether the peak fell, and starts the next interval.
    pub fn fell(&mut self) -> bool {
        let now = std::mem::take(&mut self.now);
        self.before.replace(now).is_none_or(|before| now < STALL.residual_fall * before)
    }
}

pub struct FeasibleIterate {
    pub plan: FeasiblePlan,
    pub residual: f64,
}

/// What a descent remembers between reviews.
#[derive(Default)]
pub struct StallMonitor {
    pub residual: Trend,
    /// The part of the residual that belongs to q >= 0.
    pub traffic_residual: Trend,
    pub stall_count: usize,
    /// The cheapest so far.
    pub best: Option<FeasibleIterate>,
}

impl StallMonitor {
    /// Returns what `iterate` saves on the best before it.
    pub fn keep_if_best(&mut self, iterate: FeasibleIterate) -> f64 {
        let saving = self.best.as_ref().map_or(f64::INFINITY, |best| best.plan.cost - iterate.plan.cost);
        if saving >= 0.0 {
            self.best = Some(iterate);
        }
        saving
    }
}
