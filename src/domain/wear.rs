//! The law of wear: how deterioration `x` grows on a section that is left alone.
//!
//! The estimator fits it in continuous time, since surveys come on any day. The planner steps it a period at a
//! time, and a forecast goes back from the step to any day. All three take the law's shape from here.

use serde::{Deserialize, Serialize};

use super::Bend;

/// Growth past `e` to this power is far off any scale, and must stay finite.
const LARGEST_EXPONENT: f64 = 20.0;

/// `dx/dt = slope x + when_new`
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct WearRate {
    pub slope: f64,
    pub when_new: f64,
}

/// `x' = growth x + drift`, over one span of time.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct WearStep {
    pub growth: f64,
    pub drift: f64,
}

/// `x' = g_x x + lambda_q q + k_x + weight bend(x)`, over one period. It never falls as `x` rises.
#[derive(Debug, Clone, Copy, Default, PartialEq, Serialize, Deserialize)]
pub struct WearLaw {
    pub g_x: f64,
    pub lambda_q: f64,
    pub k_x: f64,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub bend: Option<BendShare>,
}

/// How much of its family's bend a section has.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
pub struct BendShare {
    /// A place among the model's bends.
    pub place: usize,
    pub weight: f64,
}

/// A whole law under one traffic, over one span of time.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Wear<'a> {
    pub step: WearStep,
    pub bend: Option<&'a Bend>,
    pub weight: f64,
}

impl From<WearStep> for Wear<'_> {
    fn from(step: WearStep) -> Self {
        Self { step, bend: None, weight: 0.0 }
    }
}

impl Wear<'_> {
    #[inline]
    pub fn next(self, x: f64) -> f64 {
        self.bend.map_or(self.step.next(x), |bend| self.step.next(x) + self.weight * bend.at(x))
    }

    /// The derivative of `next`, from the right.
    #[inline]
    pub fn slope(self, x: f64) -> f64 {
        self.step.growth + self.bend.map_or(0.0, |bend| self.weight * bend.slope(x))
    }

    /// The wear over a part of this one's time. The bend shrinks as the drift does, so the result is a mix of this
    /// map and no change: it too never falls as `x` rises, and never heals a road.
    pub fn times(self, length: f64) -> Self {
        let share = || WearStep { drift: 1.0, ..self.step }.times(length).drift;
        Self {
            step: self.step.times(length),
            bend: self.bend,
            weight: self.bend.map_or(0.0, |_| self.weight * share()),
        }
    }

    /// The farthest that `next` lies from its chord between two conditions, on either side.
    pub fn sag(self, low: f64, high: f64) -> f64 {
        self.bend.map_or(0.0, |bend| self.weight.abs() * bend.sag(low, high))
    }
}

impl WearLaw {
    /// `bends` are those of the model that the law is from.
    pub fn wear(self, q: f64, bends: &[Bend]) -> Wear<'_> {
        let bend = self.bend.and_then(|share| bends.get(share.place));
        Wear { step: self.under(q), bend, weight: self.bend.map_or(0.0, |share| share.weight) }
    }

    /// The straight part alone.
    pub fn under(self, q: f64) -> WearStep {
        WearStep { growth: self.g_x, drift: self.k_x + self.lambda_q * q }
    }
}

impl WearRate {
    /// A unit of rate alone. Its step's drift is how far any error in the rate carries.
    pub fn unit(slope: f64) -> Self {
        Self { slope, when_new: 1.0 }
    }

    /// The exact step over a time, which may be negative.
    pub fn over(self, time: f64) -> WearStep {
        let exponent = (self.slope * time).min(LARGEST_EXPONENT);
        let rise = exponent.exp_m1();
        let gain = if exponent == 0.0 { time } else { rise / self.slope };
        WearStep { growth: 1.0 + rise, drift: gain * self.when_new }
    }

    /// Wear that slows levels off here, and past it the law would heal a road.
    pub fn ceiling(self) -> f64 {
        if self.slope < 0.0 { -self.when_new / self.slope } else { f64::MAX }
    }
}

impl WearStep {
    /// The rate, in units of this step's time, that gives this step.
    pub fn rate(self) -> WearRate {
        let slope = self.growth.max(1e-12).ln();
        WearRate { slope, when_new: self.drift / WearRate::unit(slope).over(1.0).drift }
    }

    /// The step over a multiple of this one's time.
    pub fn times(self, length: f64) -> Self {
        if length == 1.0 { self } else { self.rate().over(length) }
    }

    #[inline]
    pub fn next(self, x: f64) -> f64 {
        self.growth * x + self.drift
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_step_solves_the_differential_equation() {
        // dx/dt = ln(2) (x + 3) doubles x + 3 in each unit of time.
        let rate = WearRate { slope: 2f64.ln(), when_new: 3.0 * 2f64.ln() };
        assert!((rate.over(2.0).next(1.0) - 13.0).abs() < 1e-12);
        assert!((rate.over(-1.0).next(5.0) - 1.0).abs() < 1e-12);
        assert_eq!(WearRate { slope: 0.0, when_new: 2.0 }.over(1.5).next(10.0), 13.0);
        assert_eq!(WearRate { slope: -0.5, when_new: 4.0 }.ceiling(), 8.0);
    }

    #[test]
    fn part_of_a_bent_step_is_the_same_share_of_its_wear_in_every_condition() {
        let bends = [Bend::sampled(100.0, 10, |x| x * (60.0 - x) / 900.0)];
        let law = WearLaw { g_x: 1.21, lambda_q: 0.001, k_x: 1.0, bend: Some(BendShare { place: 0, weight: 2.0 }) };
        let wear = law.wear(500.0, &bends);
        assert!((wear.next(30.0) - (1.21 * 30.0 + 0.5 + 1.0 + 2.0)).abs() < 1e-12);
        assert!((wear.slope(5.0) - (1.21 + 2.0 * 50.0 / 900.0)).abs() < 1e-12);
        // Half the time grows by 1.1, which is 0.1 / 0.21 of the whole.
        for x in [0.0, 17.0, 250.0] {
            assert!((wear.times(0.5).next(x) - x - (wear.next(x) - x) / 2.1).abs() < 1e-9);
        }
    }

    #[test]
    fn two_halves_of_a_step_make_the_whole() {
        let half = WearStep { growth: 1.04, drift: 1.7 }.times(0.5);
        assert!((half.next(half.next(30.0)) - (1.04 * 30.0 + 1.7)).abs() < 1e-12);
    }
}
