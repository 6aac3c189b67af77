//! The agency's fixed calendar of budget periods, which are budget years unless it sets another length.

use chrono::{Datelike, Months, NaiveDate};
use serde::{Deserialize, Serialize};

use super::Period;
use super::year_name::YearName;

/// The day on which each budget year starts, written `MM-DD`.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(try_from = "String", into = "String")]
pub struct YearStart(NaiveDate);

impl YearStart {
    /// The anniversary of a date. That of 29 February is the 28th.
    pub fn on(date: NaiveDate) -> Self {
        let day = if date.month() == 2 { date.day().min(28) } else { date.day() };
        NaiveDate::from_ymd_opt(0, date.month(), day).map_or_else(Self::default, Self)
    }
}

impl Default for YearStart {
    fn default() -> Self {
        Self(const { NaiveDate::from_ymd_opt(0, 1, 1).unwrap() })
    }
}

impl TryFrom<String> for YearStart {
    type Error = String;

    fn try_from(text: String) -> Result<Self, String> {
        // 2001 had no 29 February, which most years lack.
        let date = NaiveDate::parse_from_str(&format!("2001-{text}"), "%Y-%m-%d");
        date.map(Self::on)
            .map_err(|_| format!("is {text:?}; it must be a month and a day, such as \"07-01\" for 1 July"))
    }
}

impl From<YearStart> for String {
    fn from(start: YearStart) -> Self {
        start.0.format("%m-%d").to_string()
    }
}

/// Periods counted from a first one, which is number 0. Earlier ones have negative numbers.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
pub struct Calendar {
    /// A day on which both a period and a budget year started.
    origin: NaiveDate,
    /// The periods from there to the first.
    first: i32,
    pub period: Period,
    #[serde(default)]
    year_name: Option<YearName>,
}

impl Calendar {
    /// The calendar whose first period holds `date`.
    pub fn holding(date: NaiveDate, year_starts: YearStart, period: Period) -> Self {
        let from_origin = Self::starting(year_starts.0, period);
        from_origin.moved(from_origin.index(date))
    }

    pub fn starting(day: NaiveDate, period: Period) -> Self {
        Self { origin: day, first: 0, period, year_name: None }
    }

    pub fn named(self, year_name: Option<YearName>) -> Self {
        Self { year_name, ..self }
    }

    /// The same calendar, counted from period `t`.
    pub fn moved(self, t: i32) -> Self {
        Self { first: self.first + t, ..self }
    }

    pub fn start(self, t: i32) -> NaiveDate {
        self.after_months(self.months_to(t))
    }

    pub fn last_day(self, t: i32) -> NaiveDate {
        self.start(t + 1).pred_opt().unwrap_or(NaiveDate::MIN)
    }

    /// The period that holds `date`.
    pub fn index(self, date: NaiveDate) -> i32 {
        let months = 12 * (date.year() - self.origin.year()) + date.month() as i32 - self.origin.month() as i32;
        let whole_months = months - i32::from(self.after_months(months) > date);
        whole_months.div_euclid(self.period.months as i32) - self.first
    }

    /// The start of the budget year that holds a date, however long the periods are.
    pub fn first_day_of_year(self, date: NaiveDate) -> NaiveDate {
        let years = Self::starting(self.origin, Period { months: 12 });
        years.start(years.index(date))
    }

    /// For each month of a period, the calendar year in which its budget year starts.
    pub fn years_by_month(self, t: i32) -> impl Iterator<Item = i32> {
        (self.months_to(t)..self.months_to(t + 1)).map(move |months| self.origin.year() + months.div_euclid(12))
    }

    /// The period that holds the first day of a budget year.
    pub fn first_of_year(self, year: i32) -> i32 {
        self.index(self.after_months(12 * (year - self.origin.year())))
    }

    /// A period as people name it: `2026`, `2026/27` or `Apr-Jun 2026`, unless the agency has its own way.
    pub fn name(self, t: i32) -> String {
        let (start, end) = (self.start(t), self.last_day(t));
        if let Some(name) = self.year_name {
            return name.of(start.year(), end.year());
        }
        let between = |from: &str, to: &str| format!("{}-{}", start.format(from), end.format(to));
        match (self.period.months, start.day()) {
            (12, _) if start.ordinal() == 1 => start.year().to_string(),
            (12, _) if self.origin.year() == 0 => format!("{}/{}", start.year(), end.format("%y")),
            (1, 1) => start.format("%b %Y").to_string(),
            (_, 1) if start.year() == end.year() => between("%b", "%b %Y"),
            (_, 1) => between("%b %Y", "%b %Y"),
            _ => between("%-d %b %Y", "%-d %b %Y"),
        }
    }

    /// What a sentence calls one period.
    pub fn noun(self) -> &'static str {
        if self.period.months == 12 { "year" } else { "period" }
    }

    /// Rising periods, with runs shortened: `2026 to 2028, 2032`.
    pub fn names(self, periods: &[i32]) -> String {
        let run = |run: &[i32]| match *run {
            [first, .., last] => format!("{} to {}", self.name(first), self.name(last)),
            _ => self.name(run[0]),
        };
        periods.chunk_by(|a, b| a + 1 == *b).map(run).collect::<Vec<_>>().join(", ")
    }

    fn months_to(self, t: i32) -> i32 {
        (self.first + t).saturating_mul(self.period.months as i32)
    }

    fn after_months(self, count: i32) -> NaiveDate {
        let months = Months::new(count.unsigned_abs());
        match count {
            0.. => self.origin.checked_add_months(months).unwrap_or(NaiveDate::MAX),
            _ => self.origin.checked_sub_months(months).unwrap_or(NaiveDate::MIN),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn day(text: &str) -> NaiveDate {
        text.parse().unwrap()
    }

    fn calendar(date: &str, year_starts: &str, months: u32) -> Calendar {
        Calendar::holding(day(date), year_starts.to_owned().try_into().unwrap(), Period { months })
    }

    #[test]
    fn a_date_falls_in_the_period_that_starts_on_or_before_it() {
        let years = calendar("2027-03-01", "04-06", 12);
        let dates = ["2025-04-05", "2026-04-05", "2026-04-06", "2027-04-05", "2027-04-06"];
        assert_eq!(dates.map(|date| years.index(day(date))), [-2, -1, 0, 0, 1]);
        assert_eq!((years.start(0), years.last_day(0)), (day("2026-04-06"), day("2027-04-05")));
        assert_eq!(years.first_of_year(2030), 4);
    }

    #[test]
    fn short_months_do_not_shift_the_calendar() {
        let quarters = calendar("2026-02-28", "08-31", 3);
        assert_eq!(
            [0, 1, 2, 3].map(|t| quarters.start(t)),
            ["2026-02-28", "2026-05-31", "2026-08-31", "2026-11-30"].map(day)
        );
        assert_eq!([1, 2].map(|t| quarters.years_by_month(t).collect::<Vec<_>>()), [[2025; 3], [2026; 3]]);
    }

    #[test]
    fn periods_have_the_names_that_people_use() {
        let name = |year_starts, months| calendar("2026-05-10", year_starts, months).name(0);
        assert_eq!([name("01-01", 12), name("07-01", 12), name("01-01", 1)], ["2026", "2025/26", "May 2026"]);
        assert_eq!([name("07-01", 3), name("01-01", 24)], ["Apr-Jun 2026", "Jan 2026-Dec 2027"]);
        assert_eq!(calendar("2026-05-10", "01-01", 12).names(&[0, 1, 2, 6]), "2026 to 2028, 2032");
    }

    #[test]
    fn a_year_starts_on_a_day_that_every_year_has() {
        for text in ["02-29", "13-01", "July", "2026-07-01", "07-01 ", ""] {
            assert!(YearStart::try_from(text.to_owned()).is_err(), "{text}");
        }
    }
}
