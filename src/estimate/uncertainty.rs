//! What a model keeps of its doubts, so that forecasts can have intervals.

use chrono::{Datelike, NaiveDate};
use serde::{Deserialize, Serialize};

/// The 95th percentile of the standard normal distribution.
pub const NORMAL_REACH: f64 = 1.644_853_6;

/// The filter's state for one section. Variances are in index points squared, where the noise scale is 1.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
pub struct Uncertainty {
    /// Oldest first.
    pub(super) spells: Vec<Spell>,
    /// What the moving-average term adds in the period after the last spell's date.
    pub(super) carry: f64,
    /// Of the section's yearly rate.
    pub(super) rate_variance: f64,
    /// Between the errors of its state and its rate.
    pub(super) correlation: f64,
    /// Of a year's deterioration.
    pub(super) process_variance: f64,
    pub(super) survey_variance: f64,
}

/// A time without work, and the best known state in it: at its last survey, or else at its start.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
pub struct Spell {
    pub from: NaiveDate,
    pub date: NaiveDate,
    pub x: f64,
    pub variance: f64,
}

/// What the forecasts of all sections share.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
pub struct Spread {
    /// The deterioration at which the noise scale is 1, and its change from there down to 0.
    pub(super) middle: f64,
    pub(super) tilt: f64,
    /// The lasting deterioration that each past year brought to the whole network, summed.
    pub(super) shocks: Vec<(i32, f64)>,
    /// The variance that the whole network shares: constant, for each year ahead, and for its square.
    pub(super) common: [f64; 3],
    /// The interval's reach to the better and the worse side, in standard deviations: near and far ahead.
    pub(super) reach: [[f64; 2]; 2],
}

/// Noise at deterioration `x`, in multiples of `middle`, relative to the noise at the middle.
pub fn noise_scale(tilt: f64, x: f64) -> f64 {
    (1.0 + tilt * (x.max(0.0) - 1.0)).max(0.1)
}

impl Spread {
    pub(super) fn scale(&self, x: f64) -> f64 {
        if self.middle > 0.0 { noise_scale(self.tilt, x / self.middle) } else { 1.0 }
    }

    pub(super) fn shock(&self, by: NaiveDate) -> f64 {
        let place = self.shocks.partition_point(|&(year, _)| year <= by.year());
        self.shocks.get(place.saturating_sub(1)).map_or(0.0, |&(_, shock)| shock)
    }
}
