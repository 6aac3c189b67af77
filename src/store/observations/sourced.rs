//! One section's records, each with the import and line that gave it.

use chrono::NaiveDate;

use super::jobs::{Job, Logged, jobs};
use crate::domain::{Expense, Reading, Section, SectionHistory, Traffic};
use crate::ingest::{Day, Field, WorkRow};

/// A record as it lies in the store. Its value is `number` or `text`.
pub struct Stored<'a> {
    pub section: &'a str,
    pub field: Field,
    pub day: Day,
    pub tag: &'a str,
    pub span: &'a str,
    pub number: f64,
    pub text: &'a str,
    pub import: u32,
    pub line: u32,
    /// The precedence of its import.
    pub order: u32,
    /// The precedence of the newest import that held it.
    pub revision: u32,
}

#[derive(Debug, Clone, PartialEq)]
pub struct Seen<T> {
    pub date: NaiveDate,
    pub value: T,
    pub import: u32,
    pub line: u32,
}

/// A section and its observations, each with its origin.
#[derive(Debug, Clone, Default)]
pub struct Sourced {
    pub section: Section,
    pub condition: Vec<Seen<f64>>,
    pub aadt: Vec<Seen<f64>>,
    pub esal: Vec<Seen<f64>>,
    pub work: Vec<Seen<Vec<WorkRow>>>,
    /// The date that each attribute came with.
    attribute_days: [u32; Field::ALL.len()],
    retired_always: bool,
}

impl Sourced {
    pub(super) fn new(id: &str) -> Self {
        Self { section: Section { id: id.into(), ..Section::default() }, ..Self::default() }
    }

    pub(super) fn measure(&mut self, field: Field) -> &mut Vec<Seen<f64>> {
        match field {
            Field::Aadt => &mut self.aadt,
            Field::Esal => &mut self.esal,
            _ => &mut self.condition,
        }
    }

    /// An inventory outranks dated rows, and of those the latest holds.
    pub(super) fn describe(&mut self, record: &Stored) {
        if (record.field, record.day) == (Field::Retired, Day::ALWAYS) {
            self.retired_always = record.number != 0.0;
            return;
        }
        let (day, held) = (record.day.0.wrapping_sub(1), &mut self.attribute_days[record.field as usize]);
        if day < *held {
            return;
        }
        *held = day;
        let text = |slot: &mut Option<String>| record.text.clone_into(slot.get_or_insert_default());
        let (section, number) = (&mut self.section, Some(record.number));
        match record.field {
            Field::Name => text(&mut section.name),
            Field::Family => text(&mut section.family),
            Field::District => text(&mut section.district),
            Field::Route => text(&mut section.route),
            Field::FromNode => text(&mut section.from_node),
            Field::ToNode => text(&mut section.to_node),
            Field::LengthKm => section.length_km = number,
            Field::Lanes => section.lanes = number,
            Field::Capacity => section.capacity = number,
            Field::FromKm => section.from_km = number,
            Field::ToKm => section.to_km = number,
            Field::Retired => section.retired = record.number != 0.0,
            _ => {}
        }
    }

    pub(super) fn settle(&mut self) {
        [&mut self.condition, &mut self.aadt, &mut self.esal].into_iter().for_each(keep_last_of_each_date);
        drop_corrected_work(&mut self.work);
        let section = &mut self.section;
        section.retired |= self.retired_always;
        let between_posts = section.from_km.zip(section.to_km).map(|(from, to)| (to - from).abs());
        section.length_km = section.length_km.or(between_posts.filter(|&km| km > 0.0));
    }

    /// The rows of its work log, by date.
    pub fn log(&self) -> impl Iterator<Item = (&Seen<Vec<WorkRow>>, &WorkRow)> {
        self.work.iter().flat_map(|seen| seen.value.iter().map(move |row| (seen, row)))
    }

    pub fn jobs(&self) -> Vec<Job<'_>> {
        jobs(&self.log().map(|(seen, row)| Logged { date: seen.date, row }).collect::<Vec<_>>(), &self.section)
    }

    /// Adds what its work cost to `expenses`.
    pub(super) fn history(self, expenses: &mut Vec<Expense>) -> SectionHistory {
        let mut traffic: Vec<Traffic> =
            self.aadt.iter().map(|s| Traffic { date: s.date, aadt: Some(s.value), esal: None }).collect();
        for seen in &self.esal {
            match traffic.binary_search_by_key(&seen.date, |count| count.date) {
                Ok(i) => traffic[i].esal = Some(seen.value),
                Err(i) => traffic.insert(i, Traffic { date: seen.date, aadt: None, esal: Some(seen.value) }),
            }
        }
        let jobs = self.jobs();
        expenses.extend(jobs.iter().flat_map(|job| job.expenses(&self.section.id)));
        let work = jobs.iter().filter_map(Job::work).collect();
        let condition = self.condition.iter().map(|seen| Reading { date: seen.date, value: seen.value }).collect();
        SectionHistory { section: self.section, condition, traffic, work }
    }
}

fn keep_last_of_each_date<T>(list: &mut Vec<Seen<T>>) {
    list.sort_by_key(|seen| seen.date);
    list.dedup_by(|later, kept| {
        let same = later.date == kept.date;
        if same {
            std::mem::swap(later, kept);
        }
        same
    });
}

/// Each day's lists come in order of precedence.
fn drop_corrected_work(lists: &mut Vec<Seen<Vec<WorkRow>>>) {
    lists.sort_by_key(|seen| seen.date);
    for day in lists.chunk_by_mut(|a, b| a.date == b.date) {
        for i in 1..day.len() {
            let (earlier, later) = day.split_at_mut(i);
            let is_corrected = |old: &WorkRow| later[0].value.iter().any(|new| new.corrects(old));
            earlier.iter_mut().for_each(|list| list.value.retain(|old| !is_corrected(old)));
        }
    }
}
