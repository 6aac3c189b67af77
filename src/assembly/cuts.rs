//! The ends and the length that one id has had over time.

use chrono::NaiveDate;

use crate::ingest::{Day, Field};

/// Ends or lengths that differ by no more than this are only rounded differently.
pub const ROUNDING_KM: f64 = 0.01;

/// When a section's size was given: the day of its row, or `UNDATED`, and then its import.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Since {
    day: u32,
    pub import: u32,
}

const UNDATED: u32 = u32::MAX;

impl Since {
    /// By the year if they are dated, since one survey takes many days.
    pub fn is_with_or_after(self, other: Self) -> bool {
        if other.day == UNDATED { self >= other } else { self.day / 10_000 >= other.day / 10_000 }
    }

    pub fn date(self) -> Option<NaiveDate> {
        Day(self.day).date().filter(|_| self.day != UNDATED)
    }
}

/// A size that held for a time.
#[derive(Debug, Clone, Copy, Default)]
pub struct Cut {
    pub since: Since,
    pub from_km: Option<f64>,
    pub to_km: Option<f64>,
    pub length_km: Option<f64>,
}

impl Cut {
    pub fn stretch(&self) -> Option<[f64; 2]> {
        self.from_km.zip(self.to_km).map(|(a, b)| [a.min(b), a.max(b)])
    }

    fn is_like(&self, other: &Self) -> bool {
        let near = |a: f64, b: f64| (a - b).abs() <= ROUNDING_KM;
        match (self.stretch(), other.stretch()) {
            (Some(a), Some(b)) => near(a[0], b[0]) && near(a[1], b[1]),
            _ => self.length_km.zip(other.length_km).is_none_or(|(a, b)| near(a, b)),
        }
    }
}

/// Every milepost and length that a section has been given, in force or not.
#[derive(Debug, Clone, Default)]
pub struct Sizes(Vec<(Since, Field, f64)>);

impl Sizes {
    pub fn note(&mut self, field: Field, km: f64, day: Day, import: u32) {
        if matches!(field, Field::FromKm | Field::ToKm | Field::LengthKm) {
            let day = if day == Day::ALWAYS { UNDATED } else { day.0 };
            self.0.push((Since { day, import }, field, km));
        }
    }

    /// Oldest first. An undated inventory outranks dated rows, so beside one they show no change.
    pub fn cuts(&self) -> Vec<Cut> {
        let mut sizes = self.0.clone();
        sizes.sort_by_key(|&(since, ..)| since);
        let undated = sizes.iter().position(|(since, ..)| since.day == UNDATED).unwrap_or(0);
        let (mut cuts, mut cut) = (Vec::<Cut>::new(), Cut::default());
        for row in sizes[undated..].chunk_by(|a, b| a.0 == b.0) {
            for &(since, field, km) in row {
                cut.since = since;
                *match field {
                    Field::FromKm => &mut cut.from_km,
                    Field::ToKm => &mut cut.to_km,
                    _ => &mut cut.length_km,
                } = Some(km);
            }
            // Another account of the same day is a correction.
            let is_same_day = |last: &Cut| last.since.date().is_some_and(|day| Some(day) == cut.since.date());
            match cuts.last_mut().filter(|last| last.is_like(&cut) || is_same_day(last)) {
                Some(last) => *last = Cut { since: last.since, ..cut },
                None => cuts.push(cut),
            }
        }
        cuts
    }
}
