//! Watching a descent for headway, and keeping the best feasible plan that it passes.

use crate::solve::model::repair::Feasible;

/// The largest values of a wavering quantity since the last review, and between the two before.
#[derive(Default)]
pub struct Trend {
    now: f64,
    before: Option<f64>,
}

impl Trend {
    pub fn see(&mut self, value: f64) {
        self.now = self.now.max(value);
    }

    pub fn fell(&mut self) -> bool {
        let now = std::mem::take(&mut self.now);
        self.before.replace(now).is_none_or(|before| now < 0.8 * before)
    }
}

/// What a descent remembers between reviews.
#[derive(Default)]
pub struct Watch {
    pub residual: Trend,
    /// The part of the residual that belongs to q >= 0.
    pub unrest: Trend,
    pub setbacks: usize,
    /// The cheapest feasible plan so far, and its residual.
    pub best: Option<(Feasible, f64)>,
}

impl Watch {
    /// Keeps a plan if it is the best so far, and returns what it saves.
    pub fn offer(&mut self, plan: Feasible, residual: f64) -> f64 {
        let gain = self.best.as_ref().map_or(f64::INFINITY, |(best, _)| best.cost - plan.cost);
        if gain >= 0.0 {
            self.best = Some((plan, residual));
        }
        gain
    }
}
