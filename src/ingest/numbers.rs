//! Numbers as people write them.

use serde::{Deserialize, Serialize};
use unicode_normalization::UnicodeNormalization;

use super::spelling::folded;
use super::table::Cell;

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
pub enum Decimal {
    #[serde(rename = ".")]
    Point,
    #[serde(rename = ",")]
    Comma,
}

/// A cell's value with a decimal point and with a decimal comma. At least one is a number.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Written {
    pub point: Option<f64>,
    pub comma: Option<f64>,
}

impl Written {
    pub fn with(self, decimal: Decimal) -> Option<f64> {
        match decimal {
            Decimal::Point => self.point,
            Decimal::Comma => self.comma,
        }
    }

    /// The value, where only one is possible.
    pub fn certain(self) -> Option<f64> {
        match (self.point, self.comma) {
            (Some(point), Some(comma)) => (point == comma).then_some(point),
            (point, comma) => point.or(comma),
        }
    }
}

/// A number as a program writes it.
pub fn plain(text: &str) -> Option<f64> {
    text.parse().ok().filter(|number: &f64| number.is_finite())
}

const CURRENCIES: [char; 5] = ['$', '€', '£', '¥', ' '];

/// The number may carry a currency sign, or one of `units`.
pub fn parse(cell: Cell, units: &[&str]) -> Option<Written> {
    if cell.typed || cell.text.bytes().all(|byte| byte.is_ascii_digit()) {
        return plain(cell.text).map(|number| Written { point: Some(number), comma: Some(number) });
    }
    let normal: String;
    let mut text = cell.text;
    if !text.is_ascii() {
        normal = text.nfkc().collect::<String>().replace('\u{2212}', "-").replace('’', "'");
        text = &normal;
    }
    let (sign, text) = credit(text).map_or((1.0, text), |amount| (-1.0, amount));
    let text = without_unit(text, units).trim_matches(CURRENCIES);
    let [point, comma] = [marked(text, '.', ','), marked(text, ',', '.')].map(|number| Some(sign * number?));
    let written = Written { point, comma };
    written.point.or(written.comma).map(|_| written)
}

/// As `parse`, with the further ways in which accounts write a credit: `(1,200)`, `$ (1,200)`, `1,200-` and `1,200 CR`.
pub fn parse_money(cell: Cell) -> Option<Written> {
    parse(cell, &[]).or_else(|| {
        let text = cell.text.trim_matches(CURRENCIES);
        let in_brackets = text.strip_prefix('(').and_then(|rest| rest.strip_suffix(')'));
        let amount = in_brackets.or_else(|| ["-", "CR", "Cr", "cr"].iter().find_map(|mark| text.strip_suffix(mark)))?;
        // In `1.200,-` the dash stands for no cents.
        let is_bare = !amount.ends_with(['.', ',']) && !amount.contains(['-', '\u{2212}', '+', '(']);
        let Written { point, comma } = parse(Cell::text(amount), &[]).filter(|_| is_bare)?;
        Some(Written { point: point.map(|amount| -amount), comma: comma.map(|amount| -amount) })
    })
}

/// The amount of `-$1,200` or `($1,200)`. Outside a column of money, bare brackets may be only a remark.
fn credit(text: &str) -> Option<&str> {
    let amount = text.strip_prefix('-').or_else(|| text.strip_prefix('(')?.strip_suffix(')'))?;
    Some(amount).filter(|amount| amount.trim_start().starts_with(CURRENCIES) && !amount.contains(['-', '+']))
}

fn without_unit<'a>(text: &'a str, units: &[&str]) -> &'a str {
    let number = text.trim_end_matches(|c: char| c.is_alphabetic() || c == '/');
    if number.len() < text.len() && units.contains(&folded(&text[number.len()..]).as_str()) { number } else { text }
}

/// Reads with one decimal mark. Thousands must be grouped in threes, or it is no number.
fn marked(text: &str, decimal: char, thousands: char) -> Option<f64> {
    let (whole, fraction) = text.split_once(decimal).unwrap_or((text, ""));
    let separators = [thousands, ' ', '\''];
    if !whole.contains(separators) {
        return if decimal == '.' { plain(text) } else { plain(&text.replace(decimal, ".")) };
    }
    let digits = |group: &str| group.bytes().all(|byte| byte.is_ascii_digit());
    let mut groups = whole.trim_start_matches(['-', '+']).split(separators);
    let first = groups.next().filter(|g| (1..=3).contains(&g.len()) && digits(g) && !g.starts_with('0'));
    let grouped = first.is_some() && groups.all(|group| group.len() == 3 && digits(group)) && digits(fraction);
    plain(&format!("{}.{fraction}", whole.replace(separators, ""))).filter(|_| grouped)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn read(text: &str) -> Option<Written> {
        parse(Cell::text(text), &["km"])
    }

    #[test]
    fn most_numbers_can_be_read_only_one_way() {
        let texts =
            ["1234.5", "1234,5", "1,234.5", "1.234,5", "1 234,5", "1'234.50", "1.2345E+3", "$1,234.50", "1234.5 km"];
        for text in texts {
            assert_eq!(read(text).unwrap().certain(), Some(1234.5), "{text}");
        }
        for text in ["-$1,234.50", "($1,234.50)", "$-1,234.50"] {
            assert_eq!(read(text).unwrap().certain(), Some(-1234.5), "{text}");
        }
        assert_eq!(read("0,125").unwrap().certain(), Some(0.125));
        assert_eq!(read("1,234,567").unwrap().certain(), Some(1_234_567.0));
        assert_eq!(read("−０.５").unwrap().certain(), Some(-0.5));
    }

    #[test]
    fn a_credit_is_read_as_accounts_write_it() {
        let money = |text| parse_money(Cell::text(text)).and_then(Written::certain);
        for text in ["(1,234.50)", "$(1,234.50)", "$ (1,234.50)", "(1.234,50 €)", "1,234.50-", "$1,234.50 CR"] {
            assert_eq!(money(text), Some(-1234.5), "{text}");
        }
        for text in ["1234,-", "1234.-", "(-5)", "-5-", "()", "$-", "(est)", "(($5))", "5 (6)"] {
            assert_eq!(money(text), None, "{text}");
        }
    }

    #[test]
    fn three_digits_after_one_mark_can_be_read_two_ways() {
        assert_eq!(read("1,234"), Some(Written { point: Some(1234.0), comma: Some(1.234) }));
        assert_eq!(parse(Cell { typed: true, ..Cell::text("1.234") }, &[]).unwrap().certain(), Some(1.234));
    }

    #[test]
    fn what_is_not_a_number_is_not_made_one() {
        for text in ["NaN", "inf", "1e999", "1,23,4", "12 34", "1.2 mi", "about 60", "6-7", ".", "$", "(12)", "-$-5"] {
            assert_eq!(read(text), None, "{text}");
        }
    }
}
