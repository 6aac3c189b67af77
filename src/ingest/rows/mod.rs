//! Turns one row into the records that it holds.

mod attributes;
mod details;
mod trips;
mod work;

use std::mem::replace;

use chrono::{Datelike, NaiveDate};

use super::binding::{Binding, Place};
use super::cells::{Cells, SetAside};
use super::column::Column;
use super::dates;
use super::field::Field;
use super::problems::quoted;
use super::record::{Day, Key, Link, Record, Span, Value};
use super::spelling::{direction, folded};
use crate::domain::RelationKind;

/// The days 1,828 to 2,192 of a spreadsheet's calendar.
const TYPED_YEAR: i32 = 1905;
/// No road was rated or counted before this.
const FIRST_SURVEY_YEAR: i32 = 1920;

/// Each column that is observed on a date, with the field that it is kept in.
fn observed() -> impl Iterator<Item = (Column, Field)> {
    let counts = [(Column::Aadt, Field::Aadt), (Column::Esal, Field::Esal)];
    Column::surveyed().map(|column| (column, Field::Condition)).chain(counts)
}

/// Adds the row's records to `out`. A bad cell costs only the records that need it.
pub fn read(mut cells: Cells, out: &mut Vec<Record>) {
    if cells.layout.trip_ends().is_some() || cells.layout.is_of_nodes() {
        return out.extend(trips::read(&mut cells).ok().flatten());
    }
    let Ok((section, span)) = place(&mut cells) else { return };
    let mut reader = Reader { cells, section, span, out, last_date: None, warned: false };
    let (layout, subject) = (reader.cells.layout, reader.subject());
    reader.observations();
    if layout.has(Column::Commitment) {
        reader.commitment().ok();
    } else if layout.has(Column::Treatment) {
        reader.work(subject).ok();
    }
    reader.last_work();
    if layout.has(Column::OtherId) && layout.has(Column::Relation) && !layout.is_linear() {
        reader.relation().ok();
    }
    if layout.has_attributes() {
        reader.attributes(subject);
    }
    reader.explain_silence();
    if layout.has_details() {
        reader.details(subject);
    }
}

/// The section's id, or else the route and the stretch of it.
fn place(cells: &mut Cells) -> Result<(String, Option<Span>), SetAside> {
    if !cells.layout.is_linear() {
        return Ok((cells.required(Column::SectionId, "section id")?, None));
    }
    let route = cells.required(Column::Route, "route")?;
    let is_stretch = cells.layout.has(Column::To);
    let mut milepost = |column| match cells.content(column) {
        Some((binding, content)) => cells.read_number(binding, &content),
        None => Err(cells.reject(column, "the milepost is missing".into())),
    };
    let from = milepost(Column::From)?;
    let to = if is_stretch { milepost(Column::To)? } else { from };
    let way = cells.text(Column::Direction).and_then(|text| direction(&text));
    Ok((route, Some(Span(from.min(to), from.max(to), way))))
}

/// What a row's length, mileposts, lanes and shape describe.
#[derive(Clone, Copy, PartialEq)]
enum Subject {
    Section,
    Job,
    /// The job, and the section too unless any other row describes it: a programme, or an inventory with last work.
    Either,
}

struct Reader<'r, 'o> {
    cells: Cells<'r>,
    section: String,
    span: Option<Span>,
    out: &'o mut Vec<Record>,
    /// So that a date shared by several records is parsed, and complained of, once.
    last_date: Option<(Column, Result<NaiveDate, SetAside>)>,
    warned: bool,
}

impl Reader<'_, '_> {
    fn add(&mut self, field: Field, day: Day, tag: &str, value: Value) {
        let span = self.span.as_ref().map(Span::to_string).unwrap_or_default();
        let key = Key { section: self.section.clone(), field, day, tag: tag.into(), span };
        self.out.push(Record { key, value, origin: self.cells.origin });
    }

    /// The date of what `column` holds. If the table has no dates, that has been said once already.
    fn date_of(&mut self, column: Column) -> Result<Day, SetAside> {
        let own = self.cells.content(Column::ValueDate).map(|_| Column::ValueDate);
        let mut from = own.or(self.cells.layout.date_of(column)).ok_or(SetAside)?;
        // HPMS dates only some of its readings.
        if from.is_survey_date() && self.cells.content(from).is_none() && self.cells.layout.header.is_hpms() {
            from = Column::Date;
        }
        let date = self.date_in(from)?;
        if column.is_observed() && date.year() < FIRST_SURVEY_YEAR {
            return Err(self.cells.reject(from, format!("{date} is too early for a survey or a count")));
        }
        if column != Column::Commitment && date.year() > self.cells.this_year + 1 && !replace(&mut self.warned, true) {
            let reason = format!("{date} is in the future, so the row is not used until then");
            self.cells.problems.warn(self.cells.origin, self.cells.layout.all(from).next().map(|b| &*b.label), reason);
        }
        Ok(date.into())
    }

    fn date_in(&mut self, column: Column) -> Result<NaiveDate, SetAside> {
        if let Some((_, date)) = self.last_date.filter(|(last, _)| *last == column) {
            return date;
        }
        let date = self.cells.try_date(column).ok_or_else(|| self.cells.reject_date(column)).and_then(|date| {
            if date.year() != TYPED_YEAR {
                return Ok(date);
            }
            let reason =
                format!("{TYPED_YEAR} is what a spreadsheet makes of a year typed in a cell for dates; give the year, or list {TYPED_YEAR} in `missing`");
            Err(self.cells.reject(column, reason))
        });
        self.last_date = Some((column, date));
        date
    }

    fn subject(&self) -> Subject {
        let (layout, filled) = (self.cells.layout, |column| self.cells.content(column).is_some());
        let is_log = !observed().any(|(column, _)| layout.has(column));
        if is_log && layout.has(Column::Cost) && layout.has(Column::Date) && !layout.has(Column::Commitment) {
            // It is a log even while nothing names its column of treatments.
            Subject::Job
        } else if !(layout.has(Column::Treatment) || layout.has(Column::Commitment)) || filled(Column::Condition) {
            Subject::Section
        } else if layout.has(Column::Commitment) {
            Subject::Either
        } else if layout.may_be_inventory() {
            if is_log && filled(Column::WorkDate) { Subject::Either } else { Subject::Section }
        } else if is_log || filled(Column::Treatment) {
            Subject::Job
        } else {
            Subject::Section
        }
    }

    fn direction(&mut self) -> Option<String> {
        direction(&self.cells.text(Column::Direction)?)
    }

    fn observations(&mut self) {
        let (layout, row) = (self.cells.layout, self.cells.row);
        for (column, field) in observed() {
            let mut has_read_cell = false;
            for binding in layout.all(column) {
                // A reading given in both its units is one reading, and the configured unit comes first.
                let is_cell = matches!(binding.place, Place::Cell(_));
                let Some(content) = binding.content(row).filter(|_| !(is_cell && has_read_cell)) else { continue };
                // A measure of NaN is a calculation that failed, which is worth a report.
                if binding.is_nothing(&content) && !content.text.eq_ignore_ascii_case("nan") {
                    continue;
                }
                let Ok(value) = self.cells.read_number(binding, &content) else { continue };
                has_read_cell |= is_cell;
                let day = match binding.place {
                    Place::Year(_, year) => dates::mid_year(year).map(Day::from),
                    _ => self.date_of(column).ok(),
                };
                let Some(day) = day else { continue };
                if field != Field::Condition {
                    let direction = if self.span.is_none() { self.direction() } else { None };
                    self.add(field, day, &direction.unwrap_or_default(), Value::Number(value));
                    continue;
                }
                self.add(field, day, &binding.known.name, Value::Number(value));
                if layout.defines_sections && column == Column::Condition {
                    self.stretch(day);
                }
            }
        }
    }

    fn relation(&mut self) -> Result<(), SetAside> {
        if self.cells.content(Column::OtherId).or(self.cells.content(Column::Relation)).is_none() {
            return Ok(());
        }
        let other = self.cells.required(Column::OtherId, "other section's id")?;
        if other == self.section {
            return Err(self.cells.reject(Column::OtherId, "a section cannot be related to itself".into()));
        }
        let words = [
            ("complement", Some(RelationKind::Complement)),
            ("substitute", Some(RelationKind::Substitute)),
            ("none", None),
        ];
        let kind = self.keyword(Column::Relation, "relation", &words)?;
        let link =
            Link { kind, lambda_u: self.cells.number(Column::LambdaU), lambda_x: self.cells.number(Column::LambdaX) };
        self.add(Field::Relation, Day::ALWAYS, &other, Value::json(&link));
        Ok(())
    }

    fn keyword<T: Copy>(&mut self, column: Column, name: &str, words: &[(&str, T)]) -> Result<T, SetAside> {
        let text = self.cells.required(column, name)?;
        let word = folded(&text);
        words.iter().find(|(known, _)| word.trim_end_matches('s') == *known).map(|&(_, value)| value).ok_or_else(|| {
            let allowed: Vec<&str> = words.iter().map(|&(word, _)| word).collect();
            self.cells.reject(column, format!("{} is not one of {}", quoted(&text), allowed.join(", ")))
        })
    }

    /// A row that gives nothing is reported, unless the table's form or the settings explain it.
    fn explain_silence(&mut self) {
        let (layout, row) = (self.cells.layout, self.cells.row);
        let mut wanted = layout.bindings.iter().filter(|binding| binding.needs_date());
        let Some(first) = wanted.next().filter(|_| self.out.is_empty() && !self.cells.rejected) else { return };
        let is_blank = |binding: &Binding| {
            binding.cells().iter().all(|&i| row.cell(i).text.is_empty())
                || binding.content(row).is_some_and(|content| binding.is_nothing(&content))
        };
        if is_blank(first) && wanted.all(is_blank) && !first.cells().is_empty() {
            self.cells.reject_at(Some(&first.label), "the value is missing".into());
        }
    }
}
