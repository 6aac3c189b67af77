//! A dry run: how a source is understood, by the very code that would load it.

use std::collections::{BTreeMap, BTreeSet};

use serde::Serialize;

use super::batch::Batch;
use super::binding::{Binding, Place};
use super::dates::DateOrder;
use super::field::Field;
use super::input::Input;
use super::layout::Layout;
use super::numbers::Decimal;
use super::problems::ReadError;
use super::rules::Rules;
use super::sample::Sample;
use super::short_dates::ShortDates;
use super::suggest::Suggestion;
use super::table::Table;
use super::{format, reader, suggest};

#[derive(Debug, Default, Serialize)]
pub struct Inspection {
    pub format: Option<String>,
    /// Why none of it could be read.
    pub error: Option<String>,
    pub tables: Vec<TableReport>,
    /// How many sections it describes, and how many records it has of each other kind.
    pub counts: BTreeMap<&'static str, usize>,
    pub repeats: usize,
    pub rejected_rows: usize,
    pub problems: Vec<ProblemReport>,
    /// The names under `[columns]` that found a column.
    #[serde(skip)]
    pub matched: BTreeSet<String>,
    /// The ids that it gives a count, and those that it gives a survey or a length.
    #[serde(skip)]
    pub counted: BTreeSet<String>,
    #[serde(skip)]
    pub roads: BTreeSet<String>,
    /// It has records under a section's id, and not only along routes.
    #[serde(skip)]
    pub has_ids: bool,
}

#[derive(Debug, Serialize)]
pub struct TableReport {
    pub sheet: Option<String>,
    pub header_line: Option<u32>,
    pub columns: Vec<ColumnReport>,
}

#[derive(Debug, Serialize)]
pub struct ColumnReport {
    /// None for a constant from the settings.
    pub name: Option<String>,
    pub example: Option<String>,
    /// None if it is ignored.
    pub read_as: Option<String>,
    /// A line for `[columns]`, or two if it is also the last part of an id.
    pub suggestion: Option<String>,
}

#[derive(Debug, Serialize)]
pub struct ProblemReport {
    pub sheet: Option<String>,
    pub line: Option<u32>,
    pub column: Option<String>,
    pub reason: String,
    pub warning: bool,
}

pub fn inspect(input: &mut Input, rules: &Rules, this_year: i32) -> Inspection {
    let mut inspection = Inspection::default();
    inspection.error = inspection.fill(input, rules, this_year).err().map(|error| error.to_string());
    inspection
}

impl Inspection {
    fn fill(&mut self, input: &mut Input, rules: &Rules, this_year: i32) -> Result<(), ReadError> {
        let document = format::open(input, rules)?;
        self.format = Some(document.form.clone());
        let mut watch =
            |table: &mut Table, layout: &Layout| report(table, layout, rules).map(|table| self.tables.push(table));
        let batch = reader::read(document, rules, this_year, &mut watch)?;
        self.count(batch)
    }

    fn count(&mut self, mut batch: Batch) -> Result<(), ReadError> {
        let mut described = None;
        while let Some(record) = batch.next_record()? {
            let kind = record.key.field.kind();
            self.has_ids |= record.key.span.is_empty();
            let ids = match record.key.field {
                Field::Aadt | Field::Esal => Some(&mut self.counted),
                Field::Condition | Field::LengthKm | Field::ToKm | Field::ShapeKm | Field::Stretch => {
                    Some(&mut self.roads)
                }
                _ => None,
            };
            if let Some(ids) = ids.filter(|ids| record.key.span.is_empty() && ids.last() != Some(&record.key.section)) {
                ids.insert(record.key.section.clone());
            }
            let along = kind == "sections" && !record.key.span.is_empty();
            *self.counts.entry(if along { "values along routes" } else { kind }).or_default() +=
                match (record.key.field, &record.value) {
                    (Field::Work | Field::Commitment, rows) => rows.work_rows().len(),
                    _ if kind == "sections" && !along => {
                        usize::from(described.replace(record.key.section.clone()) != Some(record.key.section))
                    }
                    _ => 1,
                };
        }
        self.matched = batch.matched;
        (self.repeats, self.rejected_rows) = (batch.repeats, batch.problems.rejected_rows);
        self.problems.extend(batch.problems.listed.into_iter().map(|problem| ProblemReport {
            sheet: problem.origin.and_then(|origin| batch.sheets[origin.table as usize].clone()),
            line: problem.origin.map(|origin| origin.line),
            column: problem.column,
            reason: problem.reason,
            warning: problem.warning,
        }));
        Ok(())
    }
}

fn report(table: &mut Table, layout: &Layout, rules: &Rules) -> Result<TableReport, ReadError> {
    let names = &layout.header.names;
    let sample = Sample::of(table, layout)?;
    let suggestions = suggest::suggest(layout, &sample, rules);
    let named = names.iter().enumerate().filter(|(_, name)| !name.is_empty()).map(|(index, name)| {
        let uses: Vec<String> = layout.bindings.iter().filter(|b| b.cells().contains(&index)).map(meaning).collect();
        let lines: Vec<String> =
            suggestions.iter().filter(|guess| guess.index == index).map(Suggestion::line).collect();
        ColumnReport {
            name: Some(name.clone()),
            example: sample.filled(index).next().map(|cell| cell.borrowed().as_shown().chars().take(40).collect()),
            read_as: (!uses.is_empty()).then(|| uses.join("; ")),
            suggestion: Some(lines.join("\n")).filter(|lines| !lines.is_empty()),
        }
    });
    let constants = layout.bindings.iter().filter_map(|binding| {
        let Place::Constant(text) = &binding.place else { return None };
        Some(ColumnReport {
            name: None,
            example: Some(text.clone()),
            read_as: Some(meaning(binding)),
            suggestion: None,
        })
    });
    let header_line = Some(layout.header.line).filter(|&line| line > 0);
    Ok(TableReport { sheet: table.sheet.clone(), header_line, columns: named.chain(constants).collect() })
}

fn meaning(binding: &Binding) -> String {
    let name = &binding.known.name;
    let mut words = match &binding.place {
        Place::Year(_, year) => format!("{name} in {year}"),
        Place::Joined(..) => format!("part of {name}"),
        Place::Item { .. } => format!("{name} where the item names it"),
        Place::Cell(_) | Place::Constant(_) => name.clone(),
    };
    words += match (binding.order, binding.decimal) {
        _ if binding.known.column.is_date() && binding.short_dates == ShortDates::FiscalYears => ", fiscal years",
        (Some(DateOrder::MonthFirst), _) if binding.known.column.is_date() => ", month first",
        (Some(DateOrder::DayFirst), _) if binding.known.column.is_date() => ", day first",
        (_, Some(Decimal::Comma)) if binding.known.range.is_some() => ", decimal comma",
        _ => "",
    };
    if binding.multiplier != 1.0 {
        words += &format!(", times {}", binding.multiplier);
    }
    words
}
