//! Dates as people write them.

use chrono::{DateTime, Datelike, Days, NaiveDate};
use serde::{Deserialize, Serialize};
use unicode_normalization::UnicodeNormalization;

use super::spelling::folded;

/// Earlier dates are the zero of a spreadsheet or a database, and later ones stand for "never".
const YEARS: std::ops::RangeInclusive<i32> = 1901..=2199;

/// How each month's name starts in English, French, German, Spanish, Portuguese, Italian and Dutch.
const MONTHS: [&[&str]; 12] = [
    &["jan", "ene", "gen"],
    &["feb", "fev"],
    &["mar", "mrz", "maa", "mrt"],
    &["apr", "avr", "abr"],
    &["may", "mai", "mag", "mei"],
    &["jun", "juin", "giu"],
    &["jul", "juil", "lug"],
    &["aug", "aou", "ago"],
    &["sep", "set"],
    &["oct", "okt", "out", "ott"],
    &["nov"],
    &["dec", "dez", "dic"],
];
const WEEKDAYS: [&str; 7] = ["mon", "tue", "wed", "thu", "fri", "sat", "sun"];
const FILLERS: [&str; 7] = ["st", "nd", "rd", "th", "er", "of", "de"];

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum DateOrder {
    MonthFirst,
    DayFirst,
}

/// What a number in a column of dates counts from.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub enum Epoch {
    #[default]
    Excel1900,
    Excel1904,
    UnixMilliseconds,
}

impl Epoch {
    /// The date of a number that would be misread by its length alone. Years and yyyymmdd are left as they are.
    pub fn date(self, text: &str) -> Option<NaiveDate> {
        let number = text.parse::<f64>().ok().filter(|_| self != Self::Excel1900)?;
        match self {
            Self::Excel1904 if (10_000.0..72_000.0).contains(&number) => {
                NaiveDate::from_ymd_opt(1904, 1, 1)?.checked_add_days(Days::new(number as u64))
            }
            Self::UnixMilliseconds if is_milliseconds(text) || text.len() == 12 => from_milliseconds(number as i64),
            _ => None,
        }
    }
}

/// Whether a cell can only be milliseconds since 1970. One of twelve digits may also be yyyymmddhhmm.
pub fn is_milliseconds(text: &str) -> bool {
    let digits = text.strip_prefix('-').unwrap_or(text);
    let by_length = || match digits.len() {
        11 | 13 => true,
        12 => digits.len() < text.len() || compact_timestamp(digits).is_none(),
        8..=10 => digits.len() < text.len() && digits.ends_with("00000"),
        _ => false,
    };
    digits.bytes().all(|byte| byte.is_ascii_digit()) && by_length()
}

fn from_milliseconds(count: i64) -> Option<NaiveDate> {
    DateTime::from_timestamp_millis(count).map(|time| time.date_naive()).filter(|date| YEARS.contains(&date.year()))
}

/// Whether a cell is one of the far dates by which databases say "never", such as 9999-12-31.
pub fn means_never(text: &str) -> bool {
    const FAR: [&str; 7] = ["9999", "4712", "2999", "3000", "99991231", "2958465", "253402214400000"];
    text == "infinity" || text.split(|c: char| !c.is_ascii_digit()).take(3).any(|digits| FAR.contains(&digits))
}

/// What a cell could mean, before its column's order is known.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Written {
    Plain(NaiveDate),
    /// Two numbers and a year. At least one of the readings is a date.
    Ordered {
        month_first: Option<NaiveDate>,
        day_first: Option<NaiveDate>,
    },
}

impl Written {
    /// With no order, only a date that can be read one way.
    pub fn date(self, order: Option<DateOrder>) -> Option<NaiveDate> {
        match (self, order) {
            (Self::Plain(date), _) => Some(date),
            (Self::Ordered { month_first, .. }, Some(DateOrder::MonthFirst)) => month_first,
            (Self::Ordered { day_first, .. }, Some(DateOrder::DayFirst)) => day_first,
            (Self::Ordered { month_first, day_first }, None) => month_first.filter(|_| month_first == day_first),
        }
    }
}

/// A bare year stands for its middle.
pub fn mid_year(year: i32) -> Option<NaiveDate> {
    ymd(year, 7, 1)
}

/// Whether the text is a date whatever the order.
pub fn is_plain(text: &str) -> bool {
    matches!(parse(text, 2000), Some(Written::Plain(_)))
}

/// A two-digit year is the last such year up to ten after `this_year`. A time and its
/// offset are dropped: the day is the one on the surveyor's own calendar.
pub fn parse(text: &str, this_year: i32) -> Option<Written> {
    if !text.is_ascii() {
        let ascii = |c: char| if "年月日–‑".contains(c) { Some('-') } else { c.is_ascii().then_some(c) };
        return parse(&text.nfkd().filter_map(ascii).collect::<String>(), this_year);
    }
    if is_milliseconds(text) {
        return from_milliseconds(text.parse().ok()?).map(Written::Plain);
    }
    if let Some(date) = from_number(text) {
        return Some(Written::Plain(date));
    }
    let (numbers, month) = parts(without_time(text))?;
    let year = |digits| year(digits, this_year);
    let small = |text: &str| text.parse::<u32>().ok().filter(|_| text.len() <= 2);
    let plain = match (month, &numbers[..]) {
        (Some(month), &[y]) => ymd(year(y)?, month, 1),
        (Some(month), &[y, d]) if y.len() == 4 => ymd(year(y)?, month, small(d)?),
        (Some(month), &[d, y]) => ymd(year(y)?, month, small(d)?),
        (None, &[digits]) if digits.len() == 8 => from_number(digits),
        (None, &[y, m, d]) if y.len() == 4 => ymd(year(y)?, small(m)?, small(d)?),
        (None, &[a, b, y]) => {
            let (a, b, year) = (small(a)?, small(b)?, year(y)?);
            let (month_first, day_first) = (ymd(year, a, b), ymd(year, b, a));
            return month_first.or(day_first).map(|_| Written::Ordered { month_first, day_first });
        }
        // With a point between them, these would be a number such as 2019.5 or 3.05.
        (None, &[_, y]) if y.len() < 4 && text.contains(['.', ',']) => None,
        (None, &[y, m]) if y.len() == 4 => ymd(year(y)?, small(m)?, 1),
        (None, &[m, y]) => ymd(year(y)?, small(m)?, 1),
        _ => None,
    };
    plain.map(Written::Plain)
}

/// Of four digits or two.
pub fn year(digits: &str, this_year: i32) -> Option<i32> {
    match (digits.len(), digits.parse::<i32>().ok()?) {
        (4, year) => Some(year),
        (2, year) => Some(this_year + 10 - (this_year + 10 - year).rem_euclid(100)),
        _ => None,
    }
}

pub fn ymd(year: i32, month: u32, day: u32) -> Option<NaiveDate> {
    NaiveDate::from_ymd_opt(year, month, day).filter(|_| YEARS.contains(&year))
}

/// A year, a spreadsheet serial, yyyymm, yyyymmdd with any time, or seconds or milliseconds since 1970, by its length.
fn from_number(text: &str) -> Option<NaiveDate> {
    let (whole, fraction) = text.split_once(['.', ',']).unwrap_or((text, ""));
    if !whole.bytes().chain(fraction.bytes()).all(|byte| byte.is_ascii_digit()) {
        return None;
    }
    let (n, is_whole) = (whole.parse::<i64>().ok()?, fraction.bytes().all(|byte| byte == b'0'));
    let date = compact_timestamp(whole).or_else(|| match whole.len() {
        4 if is_whole => mid_year(n as i32),
        // 99999 is a code for "unknown", and lies past the last year.
        5 if (10_000..73_051).contains(&n) => {
            NaiveDate::from_ymd_opt(1899, 12, 30)?.checked_add_days(Days::new(n as u64))
        }
        6 if is_whole => ymd((n / 100) as i32, (n % 100) as u32, 1).filter(|date| (1950..2100).contains(&date.year())),
        8 if is_whole => ymd((n / 10_000) as i32, (n / 100 % 100) as u32, (n % 100) as u32),
        9 | 10 => DateTime::from_timestamp(n, 0).map(|time| time.date_naive()),
        12 | 13 => from_milliseconds(n),
        _ => None,
    });
    date.filter(|date| YEARS.contains(&date.year()))
}

/// The digits of yyyymmdd and an hour, with or without minutes and seconds.
fn compact_timestamp(digits: &str) -> Option<NaiveDate> {
    let (date, time) = digits.split_at_checked(8).filter(|(_, time)| matches!(time.len(), 2 | 4 | 6))?;
    from_number(date).filter(|date| (1950..2100).contains(&date.year()) && time[..2] < *"24")
}

fn without_time(text: &str) -> &str {
    let after_digit = |at: &usize| text[..*at].ends_with(|c: char| c.is_ascii_digit());
    if let Some(at) = text.find('T').filter(after_digit).filter(|&at| at >= 8) {
        return &text[..at];
    }
    match text.find(':') {
        Some(colon) => text[..colon].trim_end_matches(|c: char| c.is_ascii_digit()).trim_end_matches(['+', ' ']),
        None => text.trim_end_matches('Z'),
    }
}

/// The runs of digits, and the month if it is named. None if there is any other word.
pub fn parts(text: &str) -> Option<(Vec<&str>, Option<u32>)> {
    // A wide gap parts two entries in one cell, which must not be read as one date.
    if text.contains("   ") || !text.bytes().all(|byte| byte.is_ascii_alphanumeric() || b"-/., '".contains(&byte)) {
        return None;
    }
    let mut month = None;
    for word in text.split(|c: char| !c.is_ascii_alphabetic()).filter(|word| !word.is_empty()).map(folded) {
        if let Some(index) = MONTHS.iter().position(|starts| starts.iter().any(|start| word.starts_with(start))) {
            month = Some(index as u32 + 1);
        } else if !FILLERS.contains(&word.as_str()) && !WEEKDAYS.iter().any(|day| word.starts_with(day)) {
            return None;
        }
    }
    Some((text.split(|c: char| !c.is_ascii_digit()).filter(|run| !run.is_empty()).collect(), month))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn read(text: &str, order: DateOrder) -> Option<String> {
        parse(text, 2026)?.date(Some(order)).map(|date| date.to_string())
    }

    #[test]
    fn one_day_is_read_in_every_spelling() {
        let spellings = [
            "2021-03-04",
            "2021/3/4",
            "20210304",
            "20210304T101500Z",
            "2021-03-04T23:30:00-05:00",
            "2021-03-04 00:00:00.000",
            "2021/03/04 00:00:00+00",
            "3/4/2021",
            "03/04/21 2:15 PM",
            "4 March 2021",
            "4-Mar-21",
            "04MAR2021",
            "Thursday, March 4th, 2021",
            "4. März 2021",
            "2021年3月4日",
            "44259",
            "44259.75",
            "1614816000",
            "1614816000000",
        ];
        for text in spellings {
            assert_eq!(read(text, DateOrder::MonthFirst).as_deref(), Some("2021-03-04"), "{text}");
        }
        assert_eq!(read("04.03.2021", DateOrder::DayFirst).as_deref(), Some("2021-03-04"));
    }

    #[test]
    fn a_year_or_a_month_stands_for_a_fixed_day() {
        let cases = [
            ("2019", "2019-07-01"),
            ("2019.0", "2019-07-01"),
            ("12/98", "1998-12-01"),
            ("3/00", "2000-03-01"),
            ("6/30", "2030-06-01"),
            ("03.2019", "2019-03-01"),
            ("2019-03", "2019-03-01"),
            ("201903", "2019-03-01"),
            ("Mar-19", "2019-03-01"),
        ];
        for (text, date) in cases {
            assert_eq!(read(text, DateOrder::DayFirst).as_deref(), Some(date), "{text}");
        }
    }

    #[test]
    fn what_is_not_a_date_is_not_made_one() {
        let texts = [
            "0",
            "1211",
            "9999",
            "99999",
            "2021-02-30",
            "13/13/2020",
            "3.05",
            "2019.5",
            "88,99",
            "1900-01-01",
            "BRICK",
            "6/14      /07",
        ];
        for text in texts {
            assert_eq!(parse(text, 2026), None, "{text}");
        }
    }
}
