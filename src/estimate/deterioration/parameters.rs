//! The parameters of the deterioration equation, and their priors.

use super::panel::Panel;
use crate::domain::Metric;
use crate::estimate::armax::{Parameter, Theta};
use crate::estimate::subject::Subject;
use crate::estimate::{Settings, Shape};

// The places of the parameters. The first six differ between families.
/// The yearly rate of a new pavement without traffic, and of one that is turning poor.
pub const NEW: usize = 0;
pub const POOR: usize = 1;
/// The yearly rate that a busy section's traffic adds.
pub const TRAFFIC: usize = 2;
/// The logarithm of the standard deviation of the change between surveys a year apart.
pub const SCATTER: usize = 3;
/// What a curve adds to the rate: halfway from new to poor, and soon after new.
pub const HUMP: usize = 4;
pub const KNEE: usize = 5;
/// The share of that variance that is survey noise. Below 0 there is none, and shocks persist instead.
pub const SURVEY_SHARE: usize = 6;
pub const TILT: usize = 7;
/// The variance of the sections' own departures.
pub const SECTIONS: usize = 8;
/// The planner's `h`, and the variance of its outcome.
pub const H: usize = 9;
pub const H_VARIANCE: usize = 10;
/// Lags 2 and 3 of the moving average.
pub const LATER_LAGS: usize = 11;

/// The prior standard deviation of `h`.
pub const H_DOUBT: f64 = 0.3;
/// No family is taken to need more than 500 years to turn poor.
pub const LEAST_RATE: f64 = 0.002;

/// What is believed of a measure before any survey.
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
pub fn priors(panel: &Panel, belief: &Belief, settings: &Settings) -> (Vec<Parameter>, Vec<f64>) {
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

/// The variances of a year's deterioration and of one survey, and the moving average of the shocks.
pub fn noise(p: &[f64]) -> (f64, f64, Theta) {
    let total = (2.0 * p[SCATTER]).exp();
    let (share, lag_1) = (p[SURVEY_SHARE].max(0.0), (-p[SURVEY_SHARE] / 2.0).max(0.0));
    (total * (1.0 - share) / (1.0 + lag_1 * lag_1), total * share / 2.0, [lag_1, p[LATER_LAGS], p[LATER_LAGS + 1]])
}
