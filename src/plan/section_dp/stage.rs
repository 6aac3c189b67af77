//! One period, as one section sees it.

use crate::domain::Wear;
use crate::plan::instance::Floor;

#[derive(Clone, Copy)]
pub struct Stage<'a> {
    pub wear: Wear<'a>,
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
    pub steps: [Step; 2],
}

/// A charge for being past some deterioration.
#[derive(Clone, Copy, Default)]
pub struct Step {
    pub past: f64,
    pub charge: f64,
}

impl TargetCharge {
    #[inline]
    pub fn stepped(&self, x: f64) -> f64 {
        let [a, b] = self.steps.map(|step| if x > step.past { step.charge } else { 0.0 });
        a + b
    }
}

/// The same for targets on the federal rating, which takes several measures together.
#[derive(Clone, Copy, Default, PartialEq)]
pub struct RatingCharge {
    pub if_poor: f64,
    pub unless_good: f64,
}

impl<'a> Stage<'a> {
    /// A measure beside the index costs only what its floor charges.
    pub fn of_measure(wear: Wear<'a>, worst: f64, floor: Floor) -> Self {
        Self { wear, worst, floor, per_point: 0.0, charge: TargetCharge::default() }
    }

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
        self.cost(x, next) + self.charge.per_point * next + self.charge.stepped(next)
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
