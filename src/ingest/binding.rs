//! One of pavecast's columns, tied to the cells of a table that hold it.

use std::borrow::Cow;

use super::column::{Column, Known};
use super::dates::{DateOrder, Epoch};
use super::numbers::{self, Decimal};
use super::rules::Rules;
use super::short_dates::ShortDates;
use super::spelling::folded;
use super::table::{Cell, Row};
use crate::domain::Metric;

/// What databases and spreadsheets write for nothing.
const NOTHING: [&str; 8] = ["na", "n/a", "#n/a", "null", "<null>", "\\n", "-", "nan"];

#[derive(Debug, Clone, PartialEq)]
pub enum Place {
    Cell(usize),
    /// A measure's column for one year.
    Year(usize, i32),
    Joined(Vec<usize>, String),
    /// The `value` cell, in rows whose `item` cell is one of `names`.
    Item {
        item: usize,
        value: usize,
        names: Vec<String>,
    },
    Constant(String),
}

#[derive(Debug, Clone)]
pub struct Binding<'a> {
    pub known: &'a Known,
    pub place: Place,
    /// The column as the source names it.
    pub label: String,
    pub multiplier: f64,
    /// These four are settled by a first pass over the rows.
    pub order: Option<DateOrder>,
    pub short_dates: ShortDates,
    pub decimal: Option<Decimal>,
    /// Why none of the column's values can be believed.
    pub distrust: Option<String>,
    pub epoch: Epoch,
    /// Its numbers are HPMS's codes for surfaces.
    pub is_federal: bool,
    /// HPMS writes 0 for whatever it lacks.
    pub zero_is_missing: bool,
    missing: &'a [String],
    /// The usual words for nothing, less any that mean something in this column.
    pub nothing: Vec<&'static str>,
}

/// A cell that is not blank.
pub struct Content<'r> {
    pub text: Cow<'r, str>,
    typed: bool,
}

impl Content<'_> {
    pub fn number(&self, known: &Known) -> Option<numbers::Written> {
        let is_out_of_100 = known.column.is_surveyed() && known.range.is_some_and(|[_, high]| high == 100.0);
        let text = self.text.strip_suffix('%').filter(|_| is_out_of_100).unwrap_or(&self.text);
        let cell = Cell { typed: self.typed, ..Cell::text(text) };
        if known.column == Column::Cost { numbers::parse_money(cell) } else { numbers::parse(cell, known.units) }
    }
}

impl<'a> Binding<'a> {
    pub fn new(known: &'a Known, place: Place, header: &[String], rules: &'a Rules) -> Self {
        // An id of 0 or -1 is an id, whatever stands for a missing number.
        let is_id = matches!(known.column, Column::SectionId | Column::OtherId | Column::FromNode | Column::ToNode)
            || (known.column.is_of_demand() && known.range.is_none());
        let zero_counts =
            matches!(known.column, Column::From | Column::To | Column::Retired | Column::Directed | Column::Managed);
        let is_meant = |word: &str| match known.column {
            Column::SectionId | Column::OtherId => word == "na",
            Column::Direction => word == "-" && rules.constants.get(&known.name).is_some_and(|way| way == word),
            Column::Condition => rules.rating(word).is_some(),
            Column::Status => rules.status(word).is_some(),
            Column::Treatment => rules.treatments.contains_key(word),
            _ => false,
        };
        let nothing = NOTHING.into_iter().filter(|word| !is_meant(word)).collect();
        let mut binding = Self {
            nothing,
            known,
            place,
            label: known.name.clone(),
            multiplier: rules.multiply.get(&known.name).copied().unwrap_or(1.0),
            order: rules.date_order,
            short_dates: rules.short_dates.unwrap_or_default(),
            decimal: rules.decimal,
            distrust: None,
            epoch: Epoch::default(),
            is_federal: false,
            zero_is_missing: false,
            missing: if is_id || zero_counts { &[] } else { &rules.missing },
        };
        if !binding.cells().is_empty() {
            binding.label = binding.cells().iter().map(|&i| header[i].as_str()).collect::<Vec<_>>().join(" + ");
        }
        binding
    }

    pub fn cells(&self) -> &[usize] {
        match &self.place {
            Place::Cell(index) | Place::Year(index, _) | Place::Item { value: index, .. } => {
                std::slice::from_ref(index)
            }
            Place::Joined(indices, _) => indices,
            Place::Constant(_) => &[],
        }
    }

    /// Whether it means nothing without a date from another column.
    pub fn needs_date(&self) -> bool {
        let column = self.known.column;
        let dated = column.is_observed() || matches!(column, Column::Treatment | Column::Commitment | Column::DataItem);
        dated && !matches!(self.place, Place::Year(..))
    }

    pub fn is_nothing(&self, content: &Content) -> bool {
        self.nothing.iter().any(|word| word.eq_ignore_ascii_case(&content.text))
    }

    /// None if the cell is blank, or holds a code for a missing value.
    pub fn content<'r>(&'r self, row: &Row<'r>) -> Option<Content<'r>> {
        let cell = match &self.place {
            Place::Cell(index) | Place::Year(index, _) => row.cell(*index),
            Place::Item { value, .. } => self.is_named_by(row).then(|| row.cell(*value))?,
            Place::Constant(text) => return Some(Content { text: text.into(), typed: true }),
            Place::Joined(indices, with) => {
                let parts: Vec<&str> =
                    indices.iter().map(|&i| row.cell(i).as_shown()).filter(|p| !p.is_empty()).collect();
                // Part of a key would name some other section, whereas part of a name is still a name.
                let enough = if self.known.column == Column::Name { 1 } else { indices.len() };
                return (parts.len() >= enough).then(|| Content { text: parts.join(with).into(), typed: false });
            }
        };
        let is_code = |code: &String| match numbers::plain(code) {
            Some(n) => numbers::plain(cell.text) == Some(n) && (n != 0.0 || !self.is_often_zero()),
            None => code.eq_ignore_ascii_case(cell.text),
        };
        let is_zero = || self.zero_is_missing && numbers::plain(cell.text) == Some(0.0);
        if cell.text.is_empty() || self.missing.iter().any(is_code) || is_zero() {
            return None;
        }
        let column = self.known.column;
        let text = match column.is_date().then(|| self.epoch.date(cell.text)).flatten() {
            Some(date) => date.to_string().into(),
            // One project's cost, merged over its sections, is paid once.
            None if column == Column::Cost && cell.merged => "0".into(),
            None if column.is_date() || self.known.range.is_some() => cell.text.into(),
            None => cell.as_shown().into(),
        };
        Some(Content { text, typed: cell.typed })
    }

    /// Most roads have no cracks and no faults, so there 0 is a reading, whatever it stands for in other columns.
    fn is_often_zero(&self) -> bool {
        let metric = self.known.unit().map(|unit| unit.metric);
        self.known.column != Column::Condition && matches!(metric, Some(Metric::Cracking | Metric::Faulting))
    }

    /// Whether a row of the long form names this column's item.
    pub fn is_named_by(&self, row: &Row) -> bool {
        let Place::Item { item, names, .. } = &self.place else { return false };
        // Each row is asked for each item, so the usual case is compared without folding.
        let text = row.cell(*item).text;
        let letters = || text.bytes().filter(u8::is_ascii_alphanumeric).map(|byte| byte.to_ascii_lowercase());
        if text.is_ascii() {
            names.iter().any(|name| letters().eq(name.bytes()))
        } else {
            names.contains(&folded(text))
        }
    }
}
