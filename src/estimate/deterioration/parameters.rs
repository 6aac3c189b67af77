//! The parameters of the deterioration equation.

use crate::estimate::armax::Theta;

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

/// The variances of a year's deterioration and of one survey, and the moving average of the shocks.
pub fn noise(p: &[f64]) -> (f64, f64, Theta) {
    let total = (2.0 * p[SCATTER]).exp();
    let (share, lag_1) = (p[SURVEY_SHARE].max(0.0), (-p[SURVEY_SHARE] / 2.0).max(0.0));
    (total * (1.0 - share) / (1.0 + lag_1 * lag_1), total * share / 2.0, [lag_1, p[LATER_LAGS], p[LATER_LAGS + 1]])
}
