//! A family's law over one period, in the planner's units, and each section's version of it.

use super::Deterioration;
use super::law::Law;
use super::panel::Series;
use super::parameters::TRAFFIC;
use crate::domain::{Bend, BendShare, WearLaw, WearRate, WearStep};
use crate::estimate::armax::Filter;

/// No section's deterioration compounds faster than this a year, so that a long plan stays finite.
pub const MOST_GROWTH: f64 = 1.10;
/// No section is taken to wear at less than this share of its family's rate,
const LEAST_SHARE: f64 = 0.25;
/// nor, on a curve, at more than this multiple of it.
const MOST_SHARE: f64 = 3.0;
/// A bend has this many pieces, and each period along it is followed in this many steps.
const PIECES: usize = 80;
const STEPS: usize = 16;

/// A period's wear on a curve without traffic is `drift + rise x + bend(x)`.
#[derive(Clone, Copy)]
struct Bent {
    drift: f64,
    rise: f64,
    place: usize,
    /// Any more weight, and the map would fall somewhere as `x` rises.
    most_weight: f64,
}

pub struct FamilyLaw<'a> {
    /// As the filter has it.
    law: Law<'a>,
    /// Its parameters for forecasts.
    p: Vec<f64>,
    own_share: f64,
    bent: Option<Bent>,
}

impl<'a> FamilyLaw<'a> {
    /// If the family's wear is curved, its bend is added to `bends`.
    pub fn new(fit: &'a Deterioration, family: usize, bends: &mut Vec<Bend>) -> Self {
        let (law, panel) = (fit.state.law_of(family), &fit.state.panel);
        let p = fit.long_range.corrected(law.p);
        let bent = law.curve.map(|curve| {
            let step = |x: f64, _| curve.after(&p, x, panel.period / STEPS as f64, 0.0);
            let wear = |x: f64| (0..STEPS).fold(x / panel.unit, step) * panel.unit - x;
            // The straight part is the chord from new to poor, for the methods that know no bend.
            let steepest = (MOST_GROWTH.powf(panel.period) - 1.0) / MOST_SHARE;
            let rise = ((wear(panel.unit) - wear(0.0)) / panel.unit).clamp(0.0, steepest);
            let mean = (wear(0.0) + 4.0 * wear(panel.unit / 2.0) + wear(panel.unit)) / 6.0;
            let drift = (mean - rise * panel.unit / 2.0).max(wear(0.0).min(mean));
            let bend = Bend::sampled(panel.span * panel.unit, PIECES, |x| wear(x) - drift - rise * x);
            let most_weight = MOST_SHARE.min(0.999 / (-rise - bend.least_slope()).max(1e-9));
            bends.push(bend);
            Bent { drift, rise, place: bends.len() - 1, most_weight }
        });
        Self { law, p, own_share: fit.long_range.own_share(), bent }
    }

    /// With a section's own departure and `pace`, held to a law that is sane over the whole scale.
    pub fn of_section(&self, q: f64, series: &Series, last: &Filter, pace: f64) -> WearLaw {
        let (law, panel, load) = (self.law.with(&self.p), self.law.panel, q * series.load_per_vehicle);
        let (s, traffic) = (self.own_share * last.s, pace * law.p[TRAFFIC] * load);
        if let Some(Bent { drift, rise, place, most_weight }) = self.bent {
            let own = law.rate(0.5, s, 0.0) / law.rate(0.5, 0.0, 0.0);
            let weight = (pace * own.max(LEAST_SHARE)).min(most_weight);
            let (lambda_q, bend) = (traffic * panel.period * panel.unit / q, Some(BendShare { place, weight }));
            return WearLaw { g_x: 1.0 + weight * rise, lambda_q, k_x: weight * drift, bend };
        }
        let rate = |x: f64| pace * law.rate(x, s, load).max(LEAST_SHARE * law.rate(x, 0.0, load));
        let (new, slope) = sane_line(rate(0.0), rate(1.0), last.x);
        // Some wear is left even if all the traffic goes.
        let traffic = traffic.min(0.95 * new.min(new + slope));
        let WearStep { growth, drift: gain } = WearRate::unit(slope).over(panel.period);
        let points = gain * panel.unit;
        WearLaw { g_x: growth, lambda_q: traffic * points / q, k_x: (new - traffic) * points, bend: None }
    }
}

/// The rate when new and its slope, through the rates given, unless that would explode or heal a road now at `x`.
fn sane_line(at_new: f64, at_poor: f64, x: f64) -> (f64, f64) {
    let (slope, steepest) = (at_poor - at_new, MOST_GROWTH.ln());
    if slope > steepest {
        return (at_new + (slope - steepest) * x.clamp(0.0, 1.0), steepest);
    }
    (at_new, slope.max((LEAST_SHARE * at_poor - at_new) / x.max(1.0)))
}
