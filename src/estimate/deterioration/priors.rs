//! What is believed of a measure's equation before any survey.

use super::panel::Panel;
use super::parameters::{H_DOUBT, HUMP, KNEE, LEAST_RATE};
use super::shape::Curve;
use crate::domain::{Bend, Metric};
use crate::estimate::armax::Parameter;
use crate::estimate::statistics::quantile;
use crate::estimate::subject::Subject;
use crate::estimate::{Settings, Shape};

/// A curve is followed as far as this share of the surveys reach. Past there the rate stays as it is.
const SEEN_SHARE: f64 = 0.99;
/// The pieces in which an agency's table is held.
const PIECES: usize = 128;

pub struct Belief {
    /// The typical yearly rate. The next five are multiples of it.
    pub rate: f64,
    new: f64,
    poor: f64,
    traffic: f64,
    hump: f64,
    knee: f64,
    /// Of the change between surveys a year apart.
    scatter: f64,
    tilt: f64,
    /// Whether all of a year's readings may move together.
    pub has_years: bool,
    /// No smaller gain between two surveys is taken for work.
    pub least_gain: f64,
}

impl Belief {
    pub fn new(subject: &Subject, shape: Shape) -> Self {
        let rate = 1.0 / subject.context.settings.life_years;
        let rating = Self {
            rate,
            new: 0.65,
            poor: 1.1,
            traffic: 0.15,
            hump: 0.0,
            knee: 0.0,
            scatter: 0.11,
            tilt: 0.1,
            has_years: true,
            least_gain: 0.0,
        };
        let belief = match subject.scale.metric() {
            None => rating,
            // A profiler repeats itself better than a rater does, but less well on a rough road.
            Some(Metric::Roughness) => Self { scatter: 0.06, tilt: 0.7, ..rating },
            // Ruts deepen fastest while a new mat compacts. They come in whole millimetres, and a fall of two is noise.
            Some(Metric::Rutting) => {
                Self { rate: 0.7 * rate, new: 1.0, poor: 0.75, least_gain: 0.25, tilt: 0.4, ..rating }
            }
            Some(Metric::Faulting) => Self { rate: 0.7 * rate, new: 0.9, poor: 0.9, tilt: 0.4, ..rating },
            // Cracks take years to appear, and then spread fast until the wheel paths are full.
            Some(Metric::Cracking) => Self {
                rate: 2.0 * rate,
                new: 0.15,
                poor: 1.2,
                traffic: 0.05,
                hump: 0.12,
                knee: 0.6,
                scatter: 0.2,
                tilt: 0.6,
                // A road with no cracks reads 0 in any year, and a shock to it would set off its whole curve.
                has_years: false,
                least_gain: 0.0,
            },
        };
        let Self { new, poor, traffic, .. } = belief;
        match shape {
            Shape::Straight => Self { hump: 0.0, knee: 0.0, ..belief },
            Shape::Curved => belief,
            // The agency's table is of roads under their usual traffic.
            Shape::AgencyCurve => Self { new: new + traffic, poor: poor + traffic, traffic: 0.0, ..belief },
        }
    }

    /// The parameters that make up a curve, in their places.
    pub fn rates(&self) -> [f64; KNEE + 1] {
        [self.new, self.poor, self.traffic, 0.0, self.hump, self.knee].map(|share| share * self.rate)
    }
}

/// The priors, and the prior spread between families of the first of them.
pub fn parameters(panel: &Panel, belief: &Belief, settings: &Settings) -> (Vec<Parameter>, Vec<f64>) {
    let (believed, order) = (belief.rate, settings.moving_average_order);
    let (usual_scatter, tilt, is_curved) = (belief.scatter, belief.tilt, !panel.curves.is_empty());
    let (seen, scatter) = panel.rough.unwrap_or((believed, usual_scatter));
    // A network far faster than believed shows that the belief is worth little.
    let size = believed.max(2.0 * seen - believed);
    let rate = |share: f64, sd: f64| Parameter::new(share * believed, sd * size, [LEAST_RATE, 20.0]);
    let bend = |share: f64, sd: f64| {
        if is_curved { Parameter::new(share * believed, sd * size, [-20.0, 20.0]) } else { Parameter::fixed(0.0) }
    };
    let with_intensity = panel.series.iter().flat_map(|series| &series.jobs).any(|job| job.intensity.is_some());
    let if_intensity = |free: Parameter, value: f64| if with_intensity { free } else { Parameter::fixed(value) };
    // Busy roads lie together, so in a single year's change their crew or their weather would pass for traffic.
    let traffic_doubt = if panel.years > 2 { size } else { 0.1 * size };
    let parameters = vec![
        rate(belief.new, 0.6).starting_at(0.85 * seen),
        rate(belief.poor, 0.9).starting_at(0.85 * seen),
        Parameter::new(belief.traffic * believed, 0.3 * traffic_doubt, [0.0, 20.0]),
        Parameter::of_noise(f64::ln(usual_scatter), 1.0, [-7.0, 2.0]).starting_at(scatter.ln()),
        bend(belief.hump, 0.2),
        bend(belief.knee, 0.6),
        if order > 0 { Parameter::of_noise(0.6, 0.35, [-1.8, 0.99]) } else { Parameter::fixed(0.0) },
        Parameter::of_noise(tilt, 0.25, [-0.2, 0.9]),
        Parameter::of_noise((0.3 * believed).powi(2), 0.15 * size * size, [0.0, 100.0]),
        if_intensity(Parameter::new(1.0, H_DOUBT, [0.05, 20.0]), 1.0),
        if_intensity(Parameter::of_noise(0.02, 0.04, [0.0, 1.0]), 0.02),
        Parameter::moving_average(2, order),
        Parameter::moving_average(3, order),
    ];
    let between = [0.25 * size, 0.4 * size, 0.1 * traffic_doubt, 0.25, 0.08 * size, 0.2 * size];
    (parameters, between[..if is_curved { KNEE + 1 } else { HUMP }].into())
}

/// One for each family, or none if wear is straight.
pub fn curves(panel: &Panel, subject: &Subject, shape: Shape, belief: &Belief) -> Vec<Curve> {
    if shape == Shape::Straight {
        return Vec::new();
    }
    let span = subject.scale.span() / panel.unit;
    let mut seen: Vec<f64> = panel.series.iter().flat_map(|series| &series.surveys).map(|s| s.x).collect();
    let learnt = Curve { reach: quantile(&mut seen, SEEN_SHARE).unwrap_or(1.0).min(span).max(1.0), agency: None };
    let of_family = |family: usize| {
        let table = subject.curve(family).filter(|_| shape == Shape::AgencyCurve);
        let agency = table.map(|table| {
            let (age, half) = (|x: f64| table.age_at(x * panel.unit, subject.scale), span / PIECES as f64 / 2.0);
            let rate = |x: f64| (2.0 * half / (age(x + half) - age(x - half))).clamp(1e-4, 20.0);
            Bend::sampled(span, PIECES, |x| rate(x) / learnt.rate(&belief.rates(), x))
        });
        Curve { agency, ..learnt }
    };
    (0..subject.families.names.len()).map(of_family).collect()
}
