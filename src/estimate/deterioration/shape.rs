//! How a family's yearly rate of wear depends on its condition, in the panel's units.
//!
//! Straight, it is a line from the rate when new to the rate where poor begins. Curved, two terms are added that
//! vanish at both: a hump, which is logistic wear and gives the S-shape, and a knee, which is a quick start or a slow
//! one. An agency's curve multiplies the result, so that at the priors a road follows the agency's table.

use super::parameters::{HUMP, KNEE, NEW, POOR};
use crate::domain::Bend;

/// The knee is half done at this deterioration.
const KNEE_AT: f64 = 0.1;
/// A hump may slow wear to no less than this share of the lesser of the rates when new and when poor.
const LEAST_SHARE: f64 = 0.3;
/// A curve is followed in steps of about this many years, and in no more than so many.
const STEP: f64 = 1.25;
const MOST_STEPS: f64 = 16.0;

#[derive(Clone, Default)]
pub struct Curve {
    /// The deterioration past which the rate is level.
    pub reach: f64,
    /// The agency's rate, in multiples of the prior's.
    pub agency: Option<Bend>,
}

impl Curve {
    /// Always positive.
    #[inline]
    pub fn rate(&self, p: &[f64], x: f64) -> f64 {
        let u = x.clamp(0.0, self.reach);
        let bend = p[HUMP] * 4.0 * u * (1.0 - u) + p[KNEE] * u / (u + KNEE_AT) * (1.0 - u).max(0.0);
        (p[NEW] + (p[POOR] - p[NEW]) * u + bend).max(LEAST_SHARE * p[NEW].min(p[POOR])) * self.by_agency(x)
    }

    #[inline]
    pub fn by_agency(&self, x: f64) -> f64 {
        self.agency.as_ref().map_or(1.0, |factor| factor.at(x))
    }

    /// Deterioration some years on, with `added` to the rate throughout, by the midpoint method.
    pub fn after(&self, p: &[f64], x: f64, years: f64, added: f64) -> f64 {
        let steps = (years / STEP).ceil().clamp(1.0, MOST_STEPS);
        let (step, rate) = (years / steps, |x: f64| self.rate(p, x) + added);
        (0..steps as usize).fold(x, |x, _| x + step * rate(x + step / 2.0 * rate(x)))
    }
}
