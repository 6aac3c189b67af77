//! How a family's yearly rate of wear depends on its condition, in the panel's units.
//!
//! Straight, it is a line from the rate when new to the rate where poor begins. Curved, two terms are added that
//! vanish at both: a hump, which is logistic wear and gives the S-shape, and a knee, which is a quick start or a slow
//! one. An agency's curve multiplies the result, so that at the priors a road follows the agency's table.

use super::panel::Panel;
use super::parameters::{Belief, HUMP, KNEE, NEW, POOR};
use crate::domain::Bend;
use crate::estimate::Shape;
use crate::estimate::statistics::quantile;
use crate::estimate::subject::Subject;

/// The knee is half done at this deterioration.
const KNEE_AT: f64 = 0.1;
/// A curve is followed as far as this share of the surveys reach. Past there the rate stays as it is.
const SEEN_SHARE: f64 = 0.99;
/// A hump may slow wear to no less than this share of the lesser of the rates when new and when poor.
const LEAST_SHARE: f64 = 0.3;
/// The pieces in which an agency's table is held.
const PIECES: usize = 128;
/// A curve is followed in steps of about this many years, and in no more than so many.
const STEP: f64 = 1.25;
const MOST_STEPS: f64 = 16.0;

#[derive(Clone, Default)]
pub struct Curve {
    /// The deterioration past which the rate is level.
    reach: f64,
    /// The agency's rate, in multiples of the prior's.
    agency: Option<Bend>,
}

impl Curve {
    /// One for each family, or none if wear is straight.
    pub fn all(panel: &Panel, subject: &Subject, shape: Shape, belief: &Belief) -> Vec<Self> {
        if shape == Shape::Straight {
            return Vec::new();
        }
        let span = subject.scale.span() / panel.unit;
        let mut seen: Vec<f64> = panel.series.iter().flat_map(|series| &series.surveys).map(|s| s.x).collect();
        let learnt = Self { reach: quantile(&mut seen, SEEN_SHARE).unwrap_or(1.0).min(span).max(1.0), agency: None };
        let of_family = |family: usize| {
            let table = subject.curve(family).filter(|_| shape == Shape::AgencyCurve);
            let agency = table.map(|table| {
                let (age, half) = (|x: f64| table.age_at(x * panel.unit, subject.scale), span / PIECES as f64 / 2.0);
                let rate = |x: f64| (2.0 * half / (age(x + half) - age(x - half))).clamp(1e-4, 20.0);
                Bend::sampled(span, PIECES, |x| rate(x) / learnt.rate(&belief.rates(), x))
            });
            Self { agency, ..learnt }
        };
        (0..subject.families.names.len()).map(of_family).collect()
    }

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
