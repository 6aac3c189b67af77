//! The parameters of the deterioration equation, and their priors.

use super::panel::Panel;
use crate::estimate::Context;
use crate::estimate::armax::{Parameter, Theta};

// The places of the parameters. The first four differ between families.
/// The yearly rate of a new pavement without traffic, and of one that is turning poor.
pub const NEW: usize = 0;
pub const POOR: usize = 1;
/// The yearly rate that a busy section's traffic adds.
pub const TRAFFIC: usize = 2;
/// The logarithm of the standard deviation of the change between surveys a year apart.
pub const SCATTER: usize = 3;
/// The share of that variance that is survey noise. Below 0 there is none, and shocks persist instead.
pub const SURVEY_SHARE: usize = 4;
pub const TILT: usize = 5;
/// The variance of the sections' own departures.
pub const SECTIONS: usize = 6;
/// The planner's `h`, and the variance of its outcome.
pub const H: usize = 7;
pub const H_VARIANCE: usize = 8;
/// Lags 2 and 3 of the moving average.
pub const LATER_LAGS: usize = 9;

/// The prior standard deviation of `h`.
pub const H_DOUBT: f64 = 0.3;
/// No family is taken to need more than 500 years to turn poor.
const LEAST_RATE: f64 = 0.002;

/// The priors, and the prior spread between families of the first of them.
pub fn priors(panel: &Panel, context: Context) -> (Vec<Parameter>, [f64; 4]) {
    let (believed, order) = (1.0 / context.settings.life_years, context.settings.moving_average_order);
    // A profiler repeats itself better than a rater does, but less well on a rough road.
    let (usual_scatter, tilt) = if context.scale.per_m_km().is_some() { (0.06, 0.7) } else { (0.11, 0.1) };
    let (seen, scatter) = panel.rough.unwrap_or((believed, usual_scatter));
    // A network far faster than believed shows that the belief is worth little.
    let size = believed.max(2.0 * seen - believed);
    let rate = |share: f64, sd: f64| Parameter::new(share * believed, sd * size, [LEAST_RATE, 20.0]);
    let with_intensity = panel.series.iter().flat_map(|series| &series.jobs).any(|job| job.intensity.is_some());
    let if_intensity = |free: Parameter, value: f64| if with_intensity { free } else { Parameter::fixed(value) };
    // Busy roads lie together, so in a single year's change their crew or their weather would pass for traffic.
    let traffic_doubt = if panel.years > 2 { size } else { 0.1 * size };
    let parameters = vec![
        rate(0.65, 0.6).starting_at(0.85 * seen),
        rate(1.1, 0.9).starting_at(0.85 * seen),
        Parameter::new(0.15 * believed, 0.3 * traffic_doubt, [0.0, 20.0]),
        Parameter::of_noise(f64::ln(usual_scatter), 1.0, [-7.0, 2.0]).starting_at(scatter.ln()),
        if order > 0 { Parameter::of_noise(0.6, 0.35, [-1.8, 0.99]) } else { Parameter::fixed(0.0) },
        Parameter::of_noise(tilt, 0.25, [-0.2, 0.9]),
        Parameter::of_noise((0.3 * believed).powi(2), 0.15 * size * size, [0.0, 100.0]),
        if_intensity(Parameter::new(1.0, H_DOUBT, [0.05, 20.0]), 1.0),
        if_intensity(Parameter::of_noise(0.02, 0.04, [0.0, 1.0]), 0.02),
        Parameter::moving_average(2, order),
        Parameter::moving_average(3, order),
    ];
    (parameters, [0.25 * size, 0.4 * size, 0.1 * traffic_doubt, 0.25])
}

/// The variances of a year's deterioration and of one survey, and the moving average of the shocks.
pub fn noise(p: &[f64]) -> (f64, f64, Theta) {
    let total = (2.0 * p[SCATTER]).exp();
    let (share, lag_1) = (p[SURVEY_SHARE].max(0.0), (-p[SURVEY_SHARE] / 2.0).max(0.0));
    (total * (1.0 - share) / (1.0 + lag_1 * lag_1), total * share / 2.0, [lag_1, p[LATER_LAGS], p[LATER_LAGS + 1]])
}
