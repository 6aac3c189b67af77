//! The soft limit on one section's condition.

use crate::domain::Scale;
use crate::plan::policy::Policy;
use crate::plan::tuning::FLOOR;

#[derive(Debug, Clone, Copy)]
pub struct Floor {
    pub x: f64,
    /// The penalty for ending a period past `x` is `linear * over + square * over^2`.
    pub linear: f64,
    pub square: f64,
}

impl Floor {
    /// `dearest` is what the dearest treatment costs on this section.
    pub fn new(policy: &Policy, scale: &Scale, stated: Option<f64>, dearest: f64) -> Self {
        let reach = scale.span() / 2.0;
        let guard = FLOOR.guard_share * policy.settings.floor_weight * dearest * policy.period().years();
        match stated {
            None => Self { x: scale.deterioration(scale.poor), linear: 0.0, square: guard / reach.powi(2) },
            Some(floor) => Self {
                x: scale.deterioration(floor),
                linear: FLOOR.stated_weight * guard / reach,
                square: FLOOR.stated_weight * guard / reach.powi(2),
            },
        }
    }

    /// The penalty for a multiple of one period.
    pub fn times(&self, length: f64) -> Self {
        Self { linear: self.linear * length, square: self.square * length, ..*self }
    }

    #[inline]
    pub fn penalty(&self, x: f64) -> f64 {
        let over = (x - self.x).max(0.0);
        (self.linear + self.square * over) * over
    }

    pub fn per_point(&self, x: f64) -> f64 {
        if x > self.x { self.linear + 2.0 * self.square * (x - self.x) } else { 0.0 }
    }
}
