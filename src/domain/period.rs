//! The length of a planning period, and elapsed time.

use chrono::{Datelike, Months, NaiveDate};
use serde::{Deserialize, Serialize};

pub fn years_between(from: NaiveDate, to: NaiveDate) -> f64 {
    (to - from).num_days() as f64 / 365.25
}

/// One step of the models and of the plan. A plan's first period starts on its planning date.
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

    /// The day on which period `index` of a plan made on `as_of` starts, counting from 0.
    pub fn start(self, as_of: NaiveDate, index: usize) -> NaiveDate {
        let months = Months::new(self.months.saturating_mul(index as u32));
        as_of.checked_add_months(months).unwrap_or(NaiveDate::MAX)
    }

    /// The period of a plan made on `as_of` that holds `date`, if it is not in the past.
    pub fn index(self, as_of: NaiveDate, date: NaiveDate) -> Option<usize> {
        let months = month_number(date) - month_number(as_of);
        let guess = usize::try_from(months / self.months as i32).ok()?;
        if self.start(as_of, guess) <= date { Some(guess) } else { guess.checked_sub(1) }
    }

    /// Numbers the calendar's periods, so that a change of number marks a new one.
    pub fn calendar_number(self, date: NaiveDate) -> i32 {
        month_number(date).div_euclid(self.months as i32)
    }
}

fn month_number(date: NaiveDate) -> i32 {
    date.year() * 12 + date.month0() as i32
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_date_falls_in_the_period_that_starts_on_or_before_it() {
        let (year, as_of) = (Period { months: 12 }, "2020-07-15".parse().unwrap());
        let index = |date: &str| year.index(as_of, date.parse().unwrap());
        assert_eq!(index("2020-07-14"), None);
        assert_eq!(index("2019-01-01"), None);
        assert_eq!(index("2020-07-15"), Some(0));
        assert_eq!(index("2021-07-14"), Some(0));
        assert_eq!(index("2021-07-15"), Some(1));
    }
}
