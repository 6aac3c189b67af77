//! Dates in two parts, which may be no months: `14-Mar` may be a day with no year, and `2011/12` a fiscal year.

use std::collections::BTreeSet;

use chrono::NaiveDate;
use serde::{Deserialize, Serialize};

use super::dates::{self, Written};
use super::problems::quoted;

/// Months seldom follow their years' numbers this often by chance, as in 2009/10, 2010/11 and 2011/12.
const TELLING_FISCAL_YEARS: usize = 3;
/// Three days in ten have one digit, so fewer than one in ten are slips among months.
const TELLING_DAYS: f64 = 0.1;

/// What a column's dates in two parts are.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum ShortDates {
    #[default]
    Months,
    FiscalYears,
    /// Without their years they are of no use, so this is no setting.
    #[serde(skip)]
    Days,
}

impl ShortDates {
    /// As `dates::parse`, for a cell of such a column.
    pub fn parse(self, text: &str, this_year: i32) -> Option<Written> {
        let fiscal = (self == Self::FiscalYears).then(|| fiscal_year(text, this_year)).flatten();
        fiscal.map(Written::Plain).or_else(|| dates::parse(text, this_year).filter(|_| !self.lacks_year(text)))
    }

    pub fn lacks_year(self, text: &str) -> bool {
        self == Self::Days && matches!(Form::of(text), Some(Form::Day | Form::Either | Form::UsuallyMonth))
    }
}

/// 1 January of the later year, which lies within the fiscal year whenever that starts.
fn fiscal_year(text: &str, this_year: i32) -> Option<NaiveDate> {
    let text = text.strip_prefix("FY").unwrap_or(text).trim_start();
    let (first, second) =
        text.split_once(['/', '-', '–']).or_else(|| text.split_at_checked(4).filter(|_| text.len() == 6))?;
    let second = Some(second.trim()).filter(|second| matches!(second.len(), 2 | 4))?;
    let later = dates::year(first.trim(), this_year)? + 1;
    let follows = [later, later % 100].contains(&second.parse().ok()?);
    dates::ymd(later, 1, 1).filter(|_| follows)
}

/// What a date can be by itself.
#[derive(Clone, Copy, PartialEq)]
enum Form {
    /// `4 March 2021`, `44259`
    Whole,
    /// `2011/03`, `98-Mar`, `3/00`
    Month,
    /// `2-Apr`, `14th March`, `25/3`
    Day,
    /// `14-Mar`, `March 14`
    Either,
    /// `Mar-14` and `3/14`, as spreadsheets and surveyors write a month.
    UsuallyMonth,
}

impl Form {
    fn of(text: &str) -> Option<Self> {
        if text.contains(':') {
            return Some(Self::Whole);
        }
        let (numbers, month) = dates::parts(text)?;
        let is_day = |digits: &str| digits.len() <= 2 && digits.parse().is_ok_and(|day: u8| (1..=31).contains(&day));
        let is_month = || dates::is_plain(text);
        Some(match (month, &numbers[..]) {
            (Some(_), [_, _, ..]) | (None, [_, _, _, ..]) => Self::Whole,
            (None, [digits]) if digits.len() == 6 && is_month() => Self::Month,
            (None, [digits]) => return (digits.len() > 4).then_some(Self::Whole),
            _ if text.contains('\'') || !numbers.iter().all(|digits| is_day(digits)) => {
                return is_month().then_some(Self::Month);
            }
            (Some(_), [day]) => {
                let is_ordinal = ["st", "nd", "rd", "th"].iter().any(|end| text.contains(&format!("{day}{end}")));
                match text.starts_with(day) || text.contains(' ') {
                    _ if day.len() == 1 || is_ordinal => Self::Day,
                    true => Self::Either,
                    false => Self::UsuallyMonth,
                }
            }
            (None, [_, _]) if is_month() => Self::UsuallyMonth,
            (None, [a, b]) if text.contains(['/', '-']) && dates::parse(&format!("{a}/{b}/2000"), 2000).is_some() => {
                Self::Day
            }
            _ => return None,
        })
    }
}

/// What a column's cells say of its dates in two parts.
#[derive(Debug, Clone, Default)]
pub struct Tally {
    /// How many have each `Form`, of those that cannot be fiscal years.
    forms: [usize; 5],
    /// The first that could be a day or a month, and its line.
    day_in_doubt: Option<(u32, String)>,
    /// The cells that can be fiscal years, and those that can be nothing else.
    fiscal: usize,
    surely_fiscal: usize,
    fiscal_years: BTreeSet<NaiveDate>,
    year_in_doubt: Option<(u32, String)>,
}

impl Tally {
    pub fn see(&mut self, text: &str, line: u32, this_year: i32) {
        if let Some(year) = fiscal_year(text, this_year) {
            self.fiscal += 1;
            self.fiscal_years.insert(year);
            if dates::is_plain(text) {
                self.year_in_doubt.get_or_insert_with(|| (line, text.into()));
            } else {
                self.surely_fiscal += 1;
            }
        } else if let Some(form) = Form::of(text) {
            self.forms[form as usize] += 1;
            if form == Form::Either {
                self.day_in_doubt.get_or_insert_with(|| (line, text.into()));
            }
        }
    }

    /// Where the column does not decide, they are months, with a warning.
    pub fn settle(&self, column: &str) -> (ShortDates, Option<String>) {
        let [whole, months, days, either, usual] = self.forms;
        let is_telling = self.surely_fiscal > 0 || self.fiscal_years.len() >= TELLING_FISCAL_YEARS;
        if is_telling && self.fiscal > whole && self.fiscal >= 4 * (months + days + either + usual) {
            return (ShortDates::FiscalYears, None);
        }
        let has_days = days > 4 * months && days as f64 >= TELLING_DAYS * (days + either + usual) as f64;
        if has_days || (either > 0 && months + usual == 0 && whole >= either) {
            return (ShortDates::Days, None);
        }
        let day = self.day_in_doubt.as_ref().filter(|_| months <= 4 * days);
        let year = self.year_in_doubt.as_ref().filter(|_| months + usual <= 4 * self.surely_fiscal);
        let day = day.map(|cell| (cell, "a day with no year; add the year if so, or set short_dates = \"months\""));
        let year = year.map(|cell| (cell, "a fiscal year; set short_dates = \"fiscal_years\" or \"months\""));
        let warning = day.or(year).map(|((line, text), doubt)| {
            let (column, text) = (quoted(column), quoted(text));
            format!("in column {column}, {text} on line {line} is read as a month, but could be {doubt} under [input] or its [[source]]")
        });
        (ShortDates::Months, warning)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// A column's dates, with `?` for one that is set aside, and then `!` if there is a warning.
    fn read(column: &str) -> String {
        let mut tally = Tally::default();
        column.split('|').for_each(|text| tally.see(text, 2, 2026));
        let (short_dates, warning) = tally.settle("date");
        let date = |text| short_dates.parse(text, 2026).and_then(|written| written.date(None));
        let dates = column.split('|').map(|text| date(text).map_or("?".into(), |date| date.to_string()));
        dates.chain(warning.map(|_| "!".into())).collect::<Vec<_>>().join(" ")
    }

    #[test]
    fn the_column_tells_days_from_months() {
        let cases = [
            ("14-Mar|2-Apr", "? ?"),
            ("Mar-14|Apr-3", "? ?"),
            ("3/14|4/2", "? ?"),
            ("14th March", "?"),
            ("14-Mar|2024-03-15", "? 2024-03-15"),
            ("14-Mar|98-Apr", "2014-03-01 1998-04-01"),
            ("Mar-14|2024-03-15", "2014-03-01 2024-03-15"),
            ("Mar '14|3/21", "2014-03-01 2021-03-01"),
            ("14-Mar|15-Mar", "2014-03-01 2015-03-01 !"),
            ("March 14", "2014-03-01 !"),
        ];
        cases.into_iter().for_each(|(column, dates)| assert_eq!(read(column), dates, "{column}"));
        assert!(read(&format!("{}4/2", "3/14|".repeat(20))).starts_with("2014-03-01"));
    }

    #[test]
    fn the_column_tells_fiscal_years_from_months() {
        let cases = [
            ("2011/12|2012/13|2009", "2012-01-01 2013-01-01 2009-07-01"),
            ("2009-10|2010-11|2011-12", "2010-01-01 2011-01-01 2012-01-01"),
            ("11/12|13/14|99/00", "2012-01-01 2014-01-01 2000-01-01"),
            ("FY 2011/12|2012-2013|201112", "2012-01-01 2013-01-01 2012-01-01"),
            ("2011/12|2011/03", "2011-12-01 2011-03-01"),
            ("201112|201103", "2011-12-01 2011-03-01"),
            ("11/12|3/21", "2012-11-01 2021-03-01"),
            ("13/14|2024-03-15", "? 2024-03-15"),
            ("13/14|44259", "? 2021-03-04"),
            ("20112012", "?"),
            ("2011/12|2010/11", "2011-12-01 2010-11-01 !"),
        ];
        cases.into_iter().for_each(|(column, dates)| assert_eq!(read(column), dates, "{column}"));
    }
}
