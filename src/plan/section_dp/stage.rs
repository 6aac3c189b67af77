//! One period, as one section sees it.

use crate::domain::WearStep;
use crate::plan::instance::Floor;

#[derive(Clone, Copy)]
pub struct Stage {
    pub wear: WearStep,
    pub worst: f64,
    pub floor: Floor,
    /// For each point left once the period's work is done.
    pub per_point: f64,
    pub charge: TargetCharge,
}

/// What the network's targets charge a section at the end of a period. It is a price, and no real cost.
#[derive(Clone, Copy, Default)]
pub struct TargetCharge {
    pub per_point: f64,
    pub if_poor: f64,
    /// The most deterioration that is not yet poor.
    pub poor: f64,
}

impl Stage {
    /// The deterioration at the period's end, if its work leaves `x`.
    #[inline]
    pub fn next(&self, x: f64) -> f64 {
        lesser(greater(self.wear.next(x), 0.0), self.worst)
    }

    #[inline]
    pub fn cost(&self, x: f64, next: f64) -> f64 {
        self.per_point * x + self.floor.penalty(next)
    }

    #[inline]
    pub fn charged_cost(&self, x: f64, next: f64) -> f64 {
        let TargetCharge { per_point, if_poor, poor } = self.charge;
        self.cost(x, next) + per_point * next + if next > poor { if_poor } else { 0.0 }
    }

    /// With its costs multiplied by `weight`.
    pub fn weighted(&self, weight: f64) -> Self {
        Self { floor: self.floor.times(weight), per_point: self.per_point * weight, ..*self }
    }
}

// Unlike `f64::min` and `max`, which must mind NaN, these compile to one instruction.
#[inline]
pub fn lesser(a: f64, b: f64) -> f64 {
    if a < b { a } else { b }
}

#[inline]
pub fn greater(a: f64, b: f64) -> f64 {
    if a > b { a } else { b }
}
