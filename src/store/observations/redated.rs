//! Finds the work whose date an edited log has corrected, so that it is not kept, and paid for, under both dates.
//!
//! A log also loses rows that stay true: it may hold only each section's last work, or only the last few months.

use std::collections::HashMap;

use crate::ingest::{Day, Field, Key, Value};

/// Under a year, since a list of each section's last work may show the same seal every season.
const MOST_DAYS_LATER: i64 = 300;

/// A record of the source's last version.
pub struct Held {
    pub import: i64,
    pub key: Key,
    pub value: Value,
    pub sheet: Option<String>,
}

/// It must be shown both versions in order of key.
#[derive(Default)]
pub struct Redated {
    /// The section or route whose work `dropped` and `added` hold.
    section: String,
    dropped: Vec<Held>,
    /// By stretch and rows.
    added: HashMap<(String, String), Vec<Day>>,
    found: Vec<Held>,
    /// Of the work that both versions hold. Anything before it may only have grown too old for the export.
    first_day: Option<Day>,
}

impl Redated {
    pub fn held_by_both(&mut self, key: &Key) {
        if key.field == Field::Work {
            self.first_day = Some(self.first_day.map_or(key.day, |first| first.min(key.day)));
        }
    }

    pub fn dropped(&mut self, old: Held) {
        if old.key.field == Field::Work {
            self.enter(&old.key.section);
            self.dropped.push(old);
        }
    }

    pub fn added(&mut self, key: &Key, value: &Value) {
        if let (Field::Work, Value::Text(rows)) = (key.field, value) {
            self.enter(&key.section);
            self.added.entry((key.span.clone(), rows.clone())).or_default().push(key.day);
        }
    }

    /// The dropped records that came back under another date.
    pub fn finish(mut self) -> Vec<Held> {
        self.pair();
        self.found.retain(|old| self.first_day.is_some_and(|first| first <= old.key.day));
        self.found
    }

    fn enter(&mut self, section: &str) {
        if self.section != section {
            self.pair();
            section.clone_into(&mut self.section);
        }
    }

    fn pair(&mut self) {
        for old in self.dropped.drain(..) {
            let Value::Text(rows) = &old.value else { continue };
            let Some(days) = self.added.get_mut(&(old.key.span.clone(), rows.clone())) else { continue };
            if let Some(place) = days.iter().position(|&day| old.may_move_to(day)) {
                days.remove(place);
                self.found.push(old);
            }
        }
        self.added.clear();
    }
}

impl Held {
    /// An order's number settles it. Without one, upkeep recurs too often to tell.
    fn may_move_to(&self, day: Day) -> bool {
        let is_near =
            day.date().zip(self.key.day.date()).is_some_and(|(new, old)| (new - old).num_days() <= MOST_DAYS_LATER);
        self.value.work_rows().iter().all(|row| row.order.is_some() || (is_near && !row.is_routine()))
    }
}
