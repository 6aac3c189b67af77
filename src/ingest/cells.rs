//! Reads one row's cells as texts, numbers and dates, and sets aside those that are none.

use chrono::NaiveDate;

use super::binding::{Binding, Content};
use super::column::Column;
use super::dates::{self, DateOrder};
use super::layout::Layout;
use super::limits::TEXT_CHARS;
use super::problems::{Problems, quoted};
use super::profile::{ROUGHNESS_DIVIDE, unit_hint};
use super::record::Origin;
use super::rules::Rules;
use super::spelling::{UNCALCULATED, UNREADABLE, sheet_error};
use super::table::Row;

/// The cell was set aside, and the reason is on the list.
#[derive(Debug, Clone, Copy)]
pub struct SetAside;

pub struct Cells<'r> {
    pub layout: &'r Layout<'r>,
    pub rules: &'r Rules,
    pub row: &'r Row<'r>,
    pub origin: Origin,
    pub this_year: i32,
    pub problems: &'r mut Problems,
    pub rejected: bool,
    /// What is set aside from here on does not count against the row.
    pub only_warns: bool,
}

impl<'r> Cells<'r> {
    /// The first of a column's cells that says anything.
    pub fn content(&self, column: Column) -> Option<(&'r Binding<'r>, Content<'r>)> {
        let mut filled = self.layout.all(column).filter_map(|binding| Some((binding, binding.content(self.row)?)));
        filled.find(|(binding, content)| !binding.is_nothing(content))
    }

    pub fn text(&mut self, column: Column) -> Option<String> {
        let (binding, content) = self.content(column)?;
        if let Some(error) = binding.cells().iter().find_map(|&index| sheet_error(self.row.cell(index).text)) {
            self.reject_cell(binding, &content, error);
            return None;
        }
        if content.text.len() > TEXT_CHARS && content.text.chars().count() > TEXT_CHARS {
            self.reject_cell(binding, &content, &format!("is longer than the limit of {TEXT_CHARS} characters"));
            return None;
        }
        Some(content.text.into_owned())
    }

    /// A text without which the row means nothing.
    pub fn required(&mut self, column: Column, name: &str) -> Result<String, SetAside> {
        if self.content(column).is_none() {
            return Err(self.reject(column, format!("the {name} is missing")));
        }
        self.text(column).ok_or(SetAside)
    }

    pub fn number(&mut self, column: Column) -> Option<f64> {
        let (binding, content) = self.content(column)?;
        self.read_number(binding, &content).ok()
    }

    pub fn read_number(&mut self, binding: &Binding, content: &Content) -> Result<f64, SetAside> {
        let known = binding.known;
        if let Some(value) = self.rules.rating(&content.text).filter(|_| known.name == self.rules.index().name) {
            return Ok(value);
        }
        // A configured mark holds for every cell; one that was inferred, only for cells that leave a doubt.
        let value = content.number(known).and_then(|written| match self.rules.decimal {
            Some(mark) => written.with(mark),
            None => written.certain().or_else(|| written.with(binding.decimal?)),
        });
        let Some(value) = value.map(|value| value * binding.multiplier) else {
            let is_rating = known.column == Column::Condition && content.text.starts_with(char::is_alphabetic);
            let hint = if is_rating { "; give it a value under [input.ratings], or list it in `missing`" } else { "" };
            return Err(self.reject_cell(binding, content, &format!("is not a number{hint}")));
        };
        let [low, high] = known.range.unwrap_or([f64::MIN, f64::MAX]);
        let other_unit = match known.name.as_str() {
            "iri_m_km" => (ROUGHNESS_DIVIDE..1_200.0).contains(&value),
            "iri_in_mi" => value > 0.0 && value < ROUGHNESS_DIVIDE,
            _ => false,
        };
        if !(low..=high).contains(&value) {
            let [low, high] = [low, high].map(|end| (end * 1e4).round() / 1e4);
            let hint = match value {
                _ if other_unit => format!(", and {}", unit_hint(known)),
                0.0 | -1.0 | -9.0 | -99.0 | -999.0 | -9999.0 | 999.0 | 9999.0 => {
                    "; if it means no value, list it in `missing`".into()
                }
                _ => String::new(),
            };
            let reason = format!("is outside {low} to {high}, the range of {}{hint}", known.name);
            return Err(self.reject_cell(binding, content, &reason));
        } else if known.name == "iri_in_mi" && value == 999.0 {
            return Err(self.reject_cell(binding, content, "is the usual code for no reading"));
        } else if let Some(reason) = &binding.distrust {
            return Err(self.reject_cell(binding, content, &format!("is in a column that {reason}")));
        } else if other_unit {
            let reason = format!("{} {}", quoted(&content.text), unit_hint(known));
            self.problems.warn(self.origin, Some(&binding.label), reason);
        }
        // 500 ft should read 0.1524 km, and not 0.15239999999999998.
        Ok(if known.factor == 1.0 { value } else { (value * known.factor * 1e11).round() / 1e11 })
    }

    /// Reports nothing: a date that is not needed is no fault.
    pub fn try_date(&self, column: Column) -> Option<NaiveDate> {
        let (binding, content) = self.content(column)?;
        binding.short_dates.parse(&content.text, self.this_year)?.date(binding.order)
    }

    pub fn means_never(&self, column: Column) -> bool {
        self.content(column).is_some_and(|(_, content)| dates::means_never(&content.text))
    }

    /// Sets a date aside, for the reason that `try_date` found none.
    pub fn reject_date(&mut self, column: Column) -> SetAside {
        let Some((binding, content)) = self.content(column) else {
            return self
                .reject(column, "the date is missing; if a blank repeats the cell above, see `fill_down`".into());
        };
        let reason = match (dates::parse(&content.text, self.this_year), binding.order) {
            _ if binding.short_dates.lacks_year(&content.text) => {
                "is a day with no year, to judge by its column; add the year, or if these are months, set short_dates = \"months\""
            }
            (None, _) if dates::means_never(&content.text) => "is not a date from 1901 to 2199",
            (None, _) => "is not a date",
            (Some(_), None) => "could have the month or the day first; set `date_order`",
            (Some(_), Some(DateOrder::MonthFirst)) => "is not a date with the month first, as the column is read",
            (Some(_), Some(DateOrder::DayFirst)) => "is not a date with the day first, as the column is read",
        };
        self.reject_cell(binding, &content, reason)
    }

    pub fn reject(&mut self, column: Column, reason: String) -> SetAside {
        let label = self.layout.all(column).next().map(|binding| binding.label.as_str());
        self.reject_at(label, reason)
    }

    pub fn reject_cell(&mut self, binding: &Binding, content: &Content, reason: &str) -> SetAside {
        let reason = match sheet_error(&content.text) {
            Some(error) if [UNCALCULATED, UNREADABLE].contains(&&*content.text) => format!("the cell {error}"),
            error => format!("{} {}", quoted(&content.text), error.unwrap_or(reason)),
        };
        self.reject_at(Some(&binding.label), reason)
    }

    pub fn reject_at(&mut self, label: Option<&str>, reason: String) -> SetAside {
        if self.only_warns {
            self.problems.warn(self.origin, label, format!("{reason}; the cell is taken as blank"));
            return SetAside;
        }
        self.rejected = true;
        self.problems.reject(self.origin, label, reason);
        SetAside
    }
}
