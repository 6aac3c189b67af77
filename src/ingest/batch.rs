//! What one source gave: a record for each key, once repeats and conflicts are settled.

use std::collections::BTreeSet;
use std::io;

use super::field::Field;
use super::geometry;
use super::problems::{Problems, quoted};
use super::record::{Key, Record, Value};
use super::rules::Rules;
use super::sorter::Sorted;
use super::source::Conflicts;
use super::work_row::WorkRow;

/// More work than this on one section in one day is a sign of a wrong key.
const WORK_ROWS_A_DAY: usize = 100;

/// What a table did not give because its columns were not understood.
#[derive(Clone, Copy, PartialEq)]
pub enum Unread {
    Everything,
    Observations,
    /// It is read by route and milepost, and one of its unused columns may be the id.
    Ids,
}

impl Unread {
    fn covers(self, key: &Key) -> bool {
        match self {
            Self::Everything => true,
            Self::Observations => matches!(key.field, Field::Condition | Field::Aadt | Field::Esal | Field::Work),
            Self::Ids => key.span.is_empty(),
        }
    }
}

pub struct Batch {
    /// The name of each table, if it is a sheet, a layer or an archive's member.
    pub sheets: Vec<Option<String>>,
    /// Complete once every record has been taken.
    pub problems: Problems,
    /// Records that another row had given already.
    pub repeats: usize,
    /// The source is one page of a reply, or an archive with a broken member.
    pub is_partial: bool,
    /// The names under `[columns]` that found a column.
    pub matched: BTreeSet<String>,
    /// Each with the name of its table.
    pub unread: Vec<(Option<String>, Unread)>,
    sorted: Sorted,
    rule: Conflicts,
    /// The index and the measures that it was read under, in each of their units.
    indexes: Vec<String>,
    keys: usize,
    conflicts: usize,
    closed: bool,
}

impl Batch {
    pub(super) fn new(sheets: Vec<Option<String>>, problems: Problems, sorted: Sorted, rules: &Rules) -> Self {
        let indexes = rules.known.iter().filter(|k| k.column.is_surveyed()).map(|k| k.name.clone()).collect();
        Self {
            sheets,
            problems,
            repeats: 0,
            matched: BTreeSet::new(),
            is_partial: false,
            unread: Vec::new(),
            sorted,
            rule: rules.conflicts,
            indexes,
            keys: 0,
            conflicts: 0,
            closed: false,
        }
    }

    /// Whether it says anything that a record of the last version, from `sheet`, is absent. It does not for a reading
    /// of another index, nor for what a table no longer gives because a column was renamed, which is warned of.
    pub fn could_hold(&mut self, key: &Key, sheet: &Option<String>) -> bool {
        if key.field == Field::Condition && !self.indexes.contains(&key.tag) {
            return false;
        }
        let is_unread = self.unread.iter().any(|(table, unread)| table == sheet && unread.covers(key));
        if is_unread {
            let table = sheet.as_ref().map_or("it".into(), |name| format!("sheet \"{name}\""));
            self.problems
                .note_once(&format!("what {table} gave before stays in force while its columns are not understood"));
        }
        !is_unread
    }

    /// The next record in order of key.
    pub fn next_record(&mut self) -> io::Result<Option<Record>> {
        let Some(mut kept) = self.sorted.pop()? else {
            self.close();
            return Ok(None);
        };
        let (mut distinct, mut conflict) = (BTreeSet::new(), false);
        if matches!(kept.key.field, Field::ShapeKm | Field::Geometry) {
            self.join_lines(&mut kept)?;
        }
        while self.sorted.peek().is_some_and(|next| next.key == kept.key) {
            let Some(next) = self.sorted.pop()? else { break };
            if let (Conflicts::Mean, Value::Number(a), Value::Number(b)) = (self.rule, &kept.value, &next.value) {
                distinct.extend([a, b].map(|number| number.to_bits()));
            }
            if next.value == kept.value {
                self.repeats += 1;
            } else if matches!(kept.key.field, Field::Work | Field::Commitment) {
                self.add_work(&mut kept, next);
            } else {
                conflict = true;
                self.settle(&mut kept, next);
            }
        }
        if distinct.len() > 1 && kept.key.field.is_measured() {
            let sum: f64 = distinct.iter().map(|&bits| f64::from_bits(bits)).sum();
            kept.value = Value::Number(sum / distinct.len() as f64);
        }
        self.keys += 1;
        self.conflicts += usize::from(conflict);
        Ok(Some(kept))
    }

    /// A section may be drawn as several lines. Takes those that follow `kept`, and counts a repeated one once.
    fn join_lines(&mut self, kept: &mut Record) -> io::Result<()> {
        let is_of_line = |record: &Record| match &record.value {
            Value::Number(_) => true,
            Value::Text(geojson) => geometry::is_line(geojson),
        };
        let mut lines = Vec::new();
        while self.sorted.peek().is_some_and(|next| next.key == kept.key && is_of_line(next) && is_of_line(kept)) {
            lines.extend(self.sorted.pop()?.map(|next| next.value));
        }
        if lines.is_empty() {
            return Ok(());
        }
        let (mut lengths, mut shapes) = (BTreeSet::new(), BTreeSet::new());
        for line in lines.iter().chain([&kept.value]) {
            let is_new = match line {
                Value::Number(km) => lengths.insert(km.to_bits()),
                Value::Text(geojson) => shapes.insert(geojson.as_str()),
            };
            self.repeats += usize::from(!is_new);
        }
        if !lengths.is_empty() {
            kept.value = Value::Number(lengths.into_iter().map(f64::from_bits).sum());
        } else if shapes.len() > 1 {
            kept.value = Value::Text(geometry::multiline(shapes).geojson());
        }
        Ok(())
    }

    fn settle(&mut self, kept: &mut Record, next: Record) {
        let show = |value: &Value| match value {
            Value::Number(number) => number.to_string(),
            Value::Text(text) => quoted(text),
        };
        self.report(kept, &next, &format!("{} here and {}", show(&next.value), show(&kept.value)));
        if self.rule != Conflicts::First {
            *kept = next;
        }
    }

    /// A section may get several treatments in a day, and in several stretches. Only two accounts of the same conflict.
    fn add_work(&mut self, kept: &mut Record, next: Record) {
        let mut all = kept.value.work_rows();
        for row in next.value.work_rows() {
            match all.iter().position(|other| other.is_about_same(&row)) {
                Some(i) if all[i] == (WorkRow { treatment: all[i].treatment.clone(), ..row.clone() }) => {
                    self.repeats += 1
                }
                Some(i) => {
                    self.report(kept, &next, "one treatment with different details here and");
                    if self.rule != Conflicts::First {
                        all[i] = row;
                    }
                }
                None if all.len() < WORK_ROWS_A_DAY => all.push(row),
                None => {
                    self.problems.reject(next.origin, None, format!("over {WORK_ROWS_A_DAY} treatments in one day"))
                }
            }
        }
        all.sort_by(|a, b| a.treatment.cmp(&b.treatment));
        kept.value = Value::json(&all);
    }

    fn report(&mut self, kept: &Record, next: &Record, values: &str) {
        let key = &kept.key;
        let outcome = match self.rule {
            Conflicts::First => "the first is kept",
            Conflicts::Mean if key.field.is_measured() => "the mean is kept",
            _ => "the last is kept",
        };
        let date = key.day.date().map(|date| format!(" on {date}")).unwrap_or_default();
        let sheet = self.sheets[kept.origin.table as usize].as_ref().filter(|_| kept.origin.table != next.origin.table);
        let line = format!("line {}{}", kept.origin.line, sheet.map(|name| format!(" of {name}")).unwrap_or_default());
        let column = if key.field == Field::Condition { &key.tag } else { key.field.name() };
        let is_of_trips = matches!(key.field, Field::Trips | Field::ZoneTrips);
        let to = if is_of_trips { format!(" to {}", quoted(&key.tag)) } else { String::new() };
        let reason = format!("conflict: {}{to}{date} has {values} on {line}; {outcome}", quoted(&key.section));
        self.problems.warn(next.origin, Some(column), reason);
    }

    fn close(&mut self) {
        if std::mem::replace(&mut self.closed, true) {
            return;
        }
        if self.conflicts >= 5 && 4 * self.conflicts >= self.keys {
            self.problems.note(format!(
                "{} of {} values conflict; if an id is made of several columns, set section_id = {{ join = [...] }}, \
                 or if sheets repeat one another, set `sheet`",
                self.conflicts, self.keys
            ));
        }
        self.problems.close();
    }
}
