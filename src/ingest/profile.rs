//! A first pass over a table, which settles what no single cell can: the order of
//! its dates, its decimal mark, its codes, and whether a column is in the unit that it claims.

use std::ops::ControlFlow;

use super::binding::{Binding, Content, Place};
use super::codes::Codes;
use super::column::{Column, Known};
use super::dates::{self, DateOrder, Epoch, Written};
use super::layout::Layout;
use super::numbers::Decimal;
use super::problems::{ReadError, quoted, refuse};
use super::rules::Rules;
use super::short_dates::Tally;
use super::table::Table;
use crate::domain::Unit;

/// Roughness under this is surely in m/km, and over it surely in in/mi.
pub const ROUGHNESS_DIVIDE: f64 = 19.0;

/// Cells that can be read only the first way (month first, decimal point), and only the second.
#[derive(Debug, Clone, Copy, Default)]
struct Votes([usize; 2]);

impl Votes {
    /// A few slips do not unsettle a column.
    fn winner<T: Copy>(self, ways: [T; 2]) -> Option<T> {
        (0..2).find(|&i| self.0[i] > 0 && self.0[i] >= 4 * self.0[1 - i]).map(|i| ways[i])
    }

    fn is_split(self) -> bool {
        self.0[0] > 0 && self.winner([(); 2]).is_none()
    }
}

#[derive(Debug, Clone, Default)]
struct Evidence {
    votes: Votes,
    /// The first cell that can be read both ways, and its line.
    doubt: Option<(u32, String)>,
    doubts: usize,
    cells: usize,
    positives: usize,
    log_sum: f64,
    largest: f64,
    smallest: Option<f64>,
    zeros: usize,
    has_milliseconds: bool,
    codes: Codes,
    short_dates: Tally,
}

impl Evidence {
    fn see(&mut self, binding: &Binding, content: &Content, line: u32, this_year: i32) {
        self.cells += 1;
        if Codes::are_in(binding.known.column) {
            return self.codes.see(&content.text, line);
        }
        let (first, second, differ) = if binding.known.column.is_date() {
            self.short_dates.see(&content.text, line, this_year);
            self.has_milliseconds |= dates::is_milliseconds(&content.text);
            let Some(Written::Ordered { month_first, day_first }) = dates::parse(&content.text, this_year) else {
                return;
            };
            (month_first.is_some(), day_first.is_some(), month_first != day_first)
        } else {
            let Some(number) = content.number(binding.known) else { return };
            let value = number.certain().or(number.point).unwrap_or(0.0) * binding.multiplier;
            if value > 0.0 && (number.certain().is_some() || !content.text.contains(',')) {
                (self.positives, self.log_sum) = (self.positives + 1, self.log_sum + value.ln());
                self.largest = self.largest.max(value);
                self.smallest = Some(self.smallest.map_or(value, |least| least.min(value)));
            }
            self.zeros += usize::from(number.certain() == Some(0.0));
            (number.point.is_some(), number.comma.is_some(), number.point != number.comma)
        };
        if first != second {
            self.votes.0[usize::from(second)] += 1;
        } else if differ {
            self.doubts += 1;
            self.doubt.get_or_insert_with(|| (line, content.text.to_string()));
        }
    }

    fn typical(&self) -> Option<f64> {
        (self.positives > 0).then(|| (self.log_sum / self.positives as f64).exp())
    }
}

pub fn settle(table: &mut Table, layout: &mut Layout, rules: &Rules, this_year: i32) -> Result<(), ReadError> {
    let mut evidence = vec![Evidence::default(); layout.bindings.len()];
    table.each(|row| {
        if layout.passes_over(row) {
            return Ok(ControlFlow::Continue(()));
        }
        for (binding, evidence) in layout.bindings.iter().zip(&mut evidence) {
            let column = binding.known.column;
            let wanted = column.is_date() || binding.known.range.is_some() || Codes::are_in(column);
            if let Some(content) =
                (wanted && row.line > layout.header.last_line).then(|| binding.content(row)).flatten()
            {
                evidence.see(binding, &content, row.line, this_year);
            }
        }
        Ok(ControlFlow::Continue(()))
    })?;
    let [number_votes, date_votes] = [false, true].map(|dates| {
        let alike = layout.bindings.iter().zip(&evidence).filter(|(b, _)| b.known.column.is_date() == dates);
        let alike = alike.filter(|(binding, _)| !binding.known.column.is_detail());
        alike.fold(Votes::default(), |Votes([a, b]), (_, e)| Votes([a + e.votes.0[0], b + e.votes.0[1]]))
    });
    // HPMS has the month first, and a submission may well be dated 01/01 or 12/1 throughout.
    let date_votes = if layout.defines_sections { Votes([1, 0]) } else { date_votes };
    for (binding, evidence) in layout.bindings.iter_mut().zip(&evidence) {
        if binding.known.column.is_date() {
            if evidence.has_milliseconds {
                binding.epoch = Epoch::UnixMilliseconds;
            }
            if rules.short_dates.is_none() {
                let (short_dates, warning) = evidence.short_dates.settle(&binding.label);
                binding.short_dates = short_dates;
                layout.remarks.extend(warning);
            }
            if rules.date_order.is_none() {
                binding.order = date_order(binding, evidence, date_votes)?;
            }
        } else if binding.known.column == Column::Direction {
            layout.remarks.extend(evidence.codes.settle_dash(binding));
        } else if binding.known.column == Column::Surface {
            layout.remarks.extend(evidence.codes.settle_surfaces(binding, layout.header.is_hpms(), rules));
        } else if binding.known.range.is_some() {
            if rules.decimal.is_none() {
                binding.decimal = match decimal(binding, evidence, number_votes, table.delimiter) {
                    Err(ReadError::Refused(doubt)) if binding.known.column.is_detail() => {
                        layout.remarks.push(doubt);
                        None
                    }
                    mark => mark?,
                };
                layout.remarks.extend(doubtful_point(binding, evidence));
            }
            binding.distrust = wrong_unit(binding, evidence);
            layout.remarks.extend(odd_size(binding, evidence).into_iter().chain(lone_zeros(binding, evidence)));
        }
    }
    Ok(())
}

fn date_order(binding: &Binding, evidence: &Evidence, table: Votes) -> Result<Option<DateOrder>, ReadError> {
    const WAYS: [DateOrder; 2] = [DateOrder::MonthFirst, DateOrder::DayFirst];
    let (column, fix) =
        (quoted(&binding.label), "set date_order = \"month_first\" or \"day_first\" under [input] or its [[source]]");
    if evidence.votes.is_split() {
        let [months, days] = evidence.votes.0;
        return refuse(format!(
            "column {column} mixes {months} dates with the month first and {days} with the day first; {fix}"
        ));
    }
    match (evidence.votes.winner(WAYS).or(table.winner(WAYS)), &evidence.doubt) {
        (Some(order), _) => Ok(Some(order)),
        // Where dates are written with points, the day comes first.
        (None, Some((_, text))) if text.split(' ').next().is_some_and(|date| date.contains('.')) => {
            Ok(Some(DateOrder::DayFirst))
        }
        // A few strays among dates of another form are set aside one by one.
        (None, Some((line, text))) if 4 * evidence.doubts > evidence.cells => refuse(format!(
            "the dates in column {column} are ambiguous: {} on line {line} could have the month or the day first; {fix}",
            quoted(text)
        )),
        (None, _) => Ok(None),
    }
}

/// The mark by which to read cells such as `1,234`. None if there are none.
fn decimal(
    binding: &Binding,
    evidence: &Evidence,
    table: Votes,
    delimiter: Option<u8>,
) -> Result<Option<Decimal>, ReadError> {
    const WAYS: [Decimal; 2] = [Decimal::Point, Decimal::Comma];
    let Some((line, text)) = &evidence.doubt else { return Ok(None) };
    let [as_decimal, as_thousands] = if text.contains('.') { WAYS } else { [Decimal::Comma, Decimal::Point] };
    let too_large = binding.known.range.is_some_and(|[_, high]| high <= 1_200.0 * binding.multiplier);
    let by_custom = match (as_decimal, delimiter) {
        (Decimal::Point, Some(b';')) => is_unscaled_count(binding).then_some(as_thousands),
        (Decimal::Point, Some(b'\t' | b'|')) if is_unscaled_count(binding) => None,
        (Decimal::Point, _) | (Decimal::Comma, Some(b',')) => Some(Decimal::Point),
        (Decimal::Comma, _) => is_count(binding).then_some(as_thousands),
    };
    match evidence.votes.winner(WAYS).or(too_large.then_some(as_decimal)).or(table.winner(WAYS)).or(by_custom) {
        Some(mark) => Ok(Some(mark)),
        None => refuse(format!(
            "the numbers in column {} are ambiguous: {} on line {line} could have a decimal mark or a thousands \
             separator; set decimal = \".\" or \",\" under [input] or its [[source]]",
            quoted(&binding.label),
            quoted(text)
        )),
    }
}

fn is_count(binding: &Binding) -> bool {
    matches!(
        binding.known.column,
        Column::Aadt | Column::Esal | Column::Capacity | Column::HourlyCapacity | Column::Cost
    )
}

/// Unlike a count in thousands, this seldom has three decimals.
fn is_unscaled_count(binding: &Binding) -> bool {
    is_count(binding) && binding.multiplier == 1.0
}

/// A warning where a count such as `12.500` is read as 12.5, and nothing in its own column bears that out.
fn doubtful_point(binding: &Binding, evidence: &Evidence) -> Option<String> {
    let (line, text) = evidence.doubt.as_ref().filter(|(_, text)| text.contains('.'))?;
    (is_unscaled_count(binding) && binding.decimal == Some(Decimal::Point) && evidence.votes.0[0] == 0).then(|| {
        format!(
            "in column {}, {} on line {line} is read with a decimal point; if points group thousands, \
             set decimal = \",\" under [input] or its [[source]]",
            quoted(&binding.label),
            quoted(text)
        )
    })
}

/// The two units of a metric are 25 or 63 times apart, so a column's typical value tells which it is in.
fn wrong_unit(binding: &Binding, evidence: &Evidence) -> Option<String> {
    let (name, typical) = (binding.known.name.as_str(), evidence.typical()?);
    let wrong = match name {
        "iri_m_km" => typical > ROUGHNESS_DIVIDE,
        "iri_in_mi" => typical < ROUGHNESS_DIVIDE,
        "rut_in" => typical > 1.2,
        "rut_mm" => typical < 0.6 && evidence.largest < 3.0,
        "faulting_in" => typical > 0.4,
        "faulting_mm" => typical < 0.15 && evidence.largest < 1.0,
        _ => false,
    };
    // In a short column one code such as 9999 would condemn the rest, and the range catches the others.
    (wrong && evidence.positives >= 10).then(|| unit_hint(binding.known))
}

pub fn unit_hint(known: &Known) -> String {
    let (name, other) = (&known.name, known.unit().and_then(Unit::other).map_or("another", |other| other.name));
    format!("suggests the wrong unit; if the column is {other} and not {name}, name it so in [columns]")
}

fn odd_size(binding: &Binding, evidence: &Evidence) -> Option<String> {
    let (typical, name) = (evidence.typical()?, &binding.known.name);
    let odd = match binding.known.column {
        _ if matches!(binding.place, Place::Constant(_)) => false,
        Column::Length => !(0.005..50.0).contains(&(typical * binding.known.factor)),
        Column::Width => !(2.0..25.0).contains(&(typical * binding.known.factor)) && evidence.positives >= 5,
        // A share from 0 to 1, where a per cent is wanted.
        _ if name == "cracking_pct" => evidence.positives >= 5 && evidence.largest < 1.0,
        column if column.is_surveyed() && binding.known.units.is_empty() => {
            evidence.positives >= 5 && binding.known.range.is_some_and(|[_, high]| evidence.largest <= high / 10.0)
        }
        _ => false,
    };
    let column = quoted(&binding.label);
    odd.then(|| format!("column {column} is typically {typical:.3}, which suggests the wrong unit for {name}"))
}

/// Ratings that truly reach 0 pass through the bottom quarter of their scale on the way.
fn lone_zeros(binding: &Binding, evidence: &Evidence) -> Option<String> {
    let ([low, high], smallest) = (binding.known.range?, evidence.smallest?);
    let is_rating = binding.known.column.is_surveyed() && binding.known.unit().is_none() && low == 0.0;
    (is_rating && evidence.zeros > 0 && evidence.positives >= 5 && smallest > high / 4.0).then(|| {
        format!(
            "column {} has {} readings of exactly 0 and no others under {smallest}; if 0 means not rated, set \
             missing = [0] under [input] or its [[source]]",
            quoted(&binding.label),
            evidence.zeros
        )
    })
}
