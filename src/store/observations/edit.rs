//! Decides what becomes of the records that a new version of a source no longer holds.
//!
//! The same file name is used for two things: a correction, where a deleted row is meant to go,
//! and the next delivery, where last year's survey is meant to stay. In doubt, records stay.

use crate::ingest::{Day, Field, Key};

/// How a version compares with the last. It must be shown both in order of key.
#[derive(Default)]
pub struct Comparison {
    unchanged: usize,
    changed: usize,
    /// Records that it no longer holds: condition, traffic and work, and then the rest.
    dropped_observations: usize,
    dropped_others: usize,
    last_dropped: Option<Key>,
    /// A table of trips is whole, so one that it no longer holds is gone however much else has changed.
    dropped_trips: bool,
    /// An observation has made way for a later one, as in an export of each section's latest survey.
    succeeded: bool,
    newest_before: Option<Day>,
    newest_added: Option<Day>,
}

pub struct Verdict {
    /// Dropped records dated before this stay, and the others are withdrawn. None if all stay.
    pub keeps_before: Option<Day>,
    pub withdrawn: usize,
    pub kept: usize,
}

fn observed_on(key: &Key) -> Option<Day> {
    (key.day > Day::UNKNOWN && key.field != Field::Commitment).then_some(key.day)
}

impl Comparison {
    pub fn held_by_both(&mut self, key: &Key, unchanged: bool) {
        *if unchanged { &mut self.unchanged } else { &mut self.changed } += 1;
        self.newest_before = self.newest_before.max(observed_on(key));
    }

    pub fn dropped(&mut self, key: Key) {
        *if observed_on(&key).is_some() { &mut self.dropped_observations } else { &mut self.dropped_others } += 1;
        self.newest_before = self.newest_before.max(observed_on(&key));
        self.dropped_trips |= key.field.is_of_demand();
        self.last_dropped = Some(key);
    }

    pub fn added(&mut self, key: &Key) {
        let precedes = |old: &Key| (&old.section, old.field) == (&key.section, key.field) && observed_on(old).is_some();
        self.succeeded |= self.last_dropped.as_ref().is_some_and(precedes);
        self.newest_added = self.newest_added.max(observed_on(key));
    }

    /// `replace` is the user's own word on it.
    pub fn verdict(&self, replace: Option<bool>) -> Verdict {
        let dropped = self.dropped_observations + self.dropped_others;
        let is_edit = self.dropped_trips || (self.unchanged > 0 && self.unchanged >= self.changed + dropped);
        let newest = self.newest_added.max(self.newest_before);
        let moved_on = self.succeeded || newest > self.newest_before;
        match replace {
            None if is_edit && moved_on => Verdict {
                keeps_before: newest.map(|day| Day(day.0 + 1)),
                withdrawn: self.dropped_others,
                kept: self.dropped_observations,
            },
            _ if replace.unwrap_or(is_edit) => Verdict { keeps_before: Some(Day::ALWAYS), withdrawn: dropped, kept: 0 },
            _ => Verdict { keeps_before: None, withdrawn: 0, kept: dropped },
        }
    }
}

impl Verdict {
    pub fn is_edit_that_keeps_some(&self) -> bool {
        self.keeps_before.is_some() && self.kept > 0
    }

    /// Tells the user what was decided for them.
    pub fn remarks(&self, import: i64) -> impl Iterator<Item = String> {
        let withdrawn = format!("are withdrawn; `pavecast retract {import}` brings that version back");
        let kept = "stay in force, since this looks like a new delivery; `pavecast retract` can withdraw them".into();
        let outcomes = [(self.withdrawn, withdrawn), (self.kept, kept)].into_iter().filter(|(count, _)| *count > 0);
        outcomes.map(|(count, outcome)| format!("values of its last version that are gone from it ({count}) {outcome}"))
    }
}
