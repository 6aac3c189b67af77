//! The law of wear: how deterioration `x` grows on a section that is left alone.
//!
//! The estimator fits it in continuous time, since surveys come on any day. The planner steps it a period at a
//! time, and a forecast goes back from the step to any day. All three take the law's shape from here.

use serde::{Deserialize, Serialize};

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

/// `x' = g_x x + lambda_q q + k_x`, over one period.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
pub struct WearLaw {
    pub g_x: f64,
    pub lambda_q: f64,
    pub k_x: f64,
}

impl WearLaw {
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

    /// The derivative of `next`.
    pub fn slope(self) -> f64 {
        self.growth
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
    fn two_halves_of_a_step_make_the_whole() {
        let half = WearStep { growth: 1.04, drift: 1.7 }.times(0.5);
        assert!((half.next(half.next(30.0)) - (1.04 * 30.0 + 1.7)).abs() < 1e-12);
    }
}
