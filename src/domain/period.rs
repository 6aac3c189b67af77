//! The length of a planning period, and elapsed time.

use chrono::{Datelike, Months, NaiveDate};
use serde::{Deserialize, Serialize};

pub fn years_between(from: NaiveDate, to: NaiveDate) -> f64 {
    (to - from).num_days() as f64 / 365.25
}

/// One step of the models and of the plan.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
pub struct Period {
    pub months: u32,
}

impl Period {
    pub fn years(self) -> f64 {
        f64::from(self.months) / 12.0
    }

    /// Elapsed time in periods, negative if `to` comes first.
    pub fn between(self, from: NaiveDate, to: NaiveDate) -> f64 {
        years_between(from, to) / self.years()
    }

    /// The day that lies so many periods after `date`.
    pub fn after(self, date: NaiveDate, periods: usize) -> NaiveDate {
        let months = Months::new(self.months.saturating_mul(periods as u32));
        date.checked_add_months(months).unwrap_or(NaiveDate::MAX)
    }

    /// Numbers the periods from a January, for grouping surveys. Budgets go by `Calendar`.
    pub fn calendar_number(self, date: NaiveDate) -> i32 {
        (date.year() * 12 + date.month0() as i32).div_euclid(self.months as i32)
    }
}
