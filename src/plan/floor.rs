//! The soft limit on one section's condition.

use super::Policy;
use crate::domain::Scale;

/// What a year spent half the scale past where poor begins costs, as a share of the dearest treatment.
/// It is a little over that treatment's yearly cost, so spare money rebuilds a failed road however quiet.
const GUARD_SHARE: f64 = 0.08;
/// A floor that the agency states weighs this much more, and bites from the first point.
const STATED: f64 = 10.0;

#[derive(Debug, Clone, Copy)]
pub struct Floor {
    pub x: f64,
    /// The penalty for ending a period past `x` is `linear * over + square * over^2`.
    pub linear: f64,
    pub square: f64,
}

impl Floor {
    /// `dearest` is what the dearest treatment costs on this section.
    pub fn new(policy: &Policy, scale: &Scale, family: &str, dearest: f64) -> Self {
        let reach = scale.span() / 2.0;
        let guard = GUARD_SHARE * policy.settings.floor_weight * dearest * policy.period().years();
        match policy.stated_floor(family) {
            None => Self { x: scale.deterioration(scale.poor), linear: 0.0, square: guard / reach.powi(2) },
            Some(floor) => Self {
                x: scale.deterioration(floor),
                linear: STATED * guard / reach,
                square: STATED * guard / reach.powi(2),
            },
        }
    }

    pub fn penalty(&self, x: f64) -> f64 {
        let over = (x - self.x).max(0.0);
        (self.linear + self.square * over) * over
    }

    pub fn per_point(&self, x: f64) -> f64 {
        if x > self.x { self.linear + 2.0 * self.square * (x - self.x) } else { 0.0 }
    }
}
