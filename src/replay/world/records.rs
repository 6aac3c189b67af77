//! The records that a year leaves: noisy surveys and counts, of the sections that the crews visit.

use chrono::{Days, NaiveDate};

use super::World;
use crate::replay::luck::Luck;
use crate::replay::scenario::Sampling;
use crate::replay::town::Class;

/// Surveys fall in the last so many days of a year.
const SURVEY_SEASON: f64 = 60.0;

/// What the agency gets to know. Each entry is a section's place, a date and a value.
#[derive(Debug, Clone, Default, PartialEq)]
pub struct Records {
    pub surveys: Vec<(usize, NaiveDate, f64)>,
    /// A reading of each of the agency's measures.
    pub distress: Vec<(usize, NaiveDate, [f64; 2])>,
    pub counts: Vec<(usize, NaiveDate, f64)>,
    /// The value is a place in the catalogue.
    pub work: Vec<(usize, NaiveDate, usize)>,
}

/// A section's deterioration at a year's start and end: before its work, and after it.
#[derive(Clone, Copy)]
pub struct Course {
    pub idle: [f64; 2],
    pub worked: [f64; 2],
    /// The share of the year that has gone when the work is done.
    pub switch: f64,
}

impl World {
    pub(super) fn count(&self, n: usize, year: usize, q: f64, luck: &mut Luck) -> Option<(usize, NaiveDate, f64)> {
        let date = self.date(year) + Days::new(luck.between(14.0, 42.0) as u64);
        let counted = (q * luck.factor(self.scenario.counts.noise)).round().max(1.0);
        self.is_visited(n, year, self.scenario.counts, luck).then_some((n, date, counted))
    }

    pub(super) fn survey(
        &self,
        n: usize,
        year: usize,
        course: Course,
        luck: &mut Luck,
    ) -> Option<(usize, NaiveDate, f64)> {
        let days_left = luck.between(0.0, SURVEY_SEASON).floor();
        let [from, to] = if 1.0 - days_left / 365.25 < course.switch { course.idle } else { course.worked };
        let x = to - (to - from) * days_left / 365.25 + luck.normal(self.scenario.surveys.noise);
        let date = self.date(year + 1) - Days::new(days_left as u64);
        self.is_visited(n, year, self.scenario.surveys, luck).then_some((n, date, self.config.scale.value(x)))
    }

    /// Crews cover the lesser streets by turns, a run of blocks at a time.
    fn is_visited(&self, n: usize, year: usize, sampling: Sampling, luck: &mut Luck) -> bool {
        let due = self.town.blocks[n].class == Class::Arterial || (year + n / 10).is_multiple_of(sampling.every);
        !luck.chance(sampling.missed) && due
    }
}
