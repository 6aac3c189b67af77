//! Diversion from the study of the network, as the demand equation's prior.

use chrono::{Datelike, NaiveDate};

use crate::domain::Treatment;
use crate::traffic::Study;

/// The study, and what it takes to say how much of a closure a day or a count sees.
#[derive(Clone, Copy)]
pub struct Studied<'a> {
    pub study: &'a Study,
    /// A day's delay over the peak hour's.
    pub peak_hours: f64,
    /// For treatments with no pace.
    pub work_zone_days: f64,
}

impl Studied<'_> {
    /// The share of a closure's diversion that is in a count, for work that ended on `done`.
    ///
    /// A count for a bare year is that year's average. Any other is of its own day, and sees work that is going on.
    pub(super) fn seen(&self, lane_km: f64, treatment: Option<&Treatment>, done: NaiveDate, count: NaiveDate) -> f64 {
        let days = treatment.map_or(self.work_zone_days, |treatment| treatment.days(lane_km, self.work_zone_days));
        if (count.month(), count.day()) == (7, 1) {
            return if done.year() == count.year() { (days / 365.25).min(1.0) } else { 0.0 };
        }
        f64::from(u8::from((0.0..days).contains(&((done - count).num_days() as f64))))
    }
}
