//! A section's filtered deterioration through time.

use chrono::{Days, NaiveDate};

use super::Deterioration;
use super::law::{Law, Prediction};
use super::panel::{Job, Series, Verdict};
use crate::estimate::InferredWork;
use crate::estimate::armax::{Filter, Theta};

const NO_ECHO: Theta = [0.0; 3];

/// The state just after a survey or a job.
#[derive(Clone, Copy)]
pub(super) struct Point {
    pub date: NaiveDate,
    time: f64,
    year: usize,
    pub filter: Filter,
    rate: f64,
    /// The day of the work that it follows, if no earlier point follows that work.
    pub opens: Option<NaiveDate>,
}

#[derive(Default)]
pub struct Track {
    pub(super) points: Vec<Point>,
    pub(super) inferred: Vec<InferredWork>,
    unit: f64,
}

impl Track {
    /// Index points in the period between two times, before any work in it. None if the section was never surveyed.
    pub fn before_work(&self, began: f64, ended: f64) -> Option<f64> {
        let earlier = self.points.partition_point(|point| point.time <= began);
        let within = self.points[earlier..].iter().take_while(|point| point.time <= ended && point.opens.is_none());
        let point = self.points.get((earlier + within.count()).saturating_sub(1))?;
        Some((point.filter.x + point.rate * ((began + ended) / 2.0 - point.time)).max(0.0) * self.unit)
    }
}

impl Deterioration {
    pub fn track(&self, index: usize) -> Track {
        let series = &self.state.panel.series[index];
        let law = self.state.law(series);
        let mut track = Track { unit: self.state.panel.unit, ..Track::default() };
        if series.surveys.is_empty() {
            return track;
        }
        let at_survey = |i: usize, filter: Filter, opens| {
            let survey = &series.surveys[i];
            let rate = law.rate(filter.x, filter.s, survey.load).max(0.0);
            Point { date: survey.date, time: survey.time, year: survey.year, filter, rate, opens }
        };
        let mut last = at_survey(0, law.start(series), Some(series.surveys[0].date));
        track.points.push(last);
        law.walk(series, |i, predicted, [_, &after]| {
            track.points.extend(self.through(&law, last, series.jobs_up_to(i), series.surveys[i].load));
            let (from, to) = (series.surveys[i - 1].date, series.surveys[i].date);
            let inferred = series.surveys[i].verdict == Verdict::Work;
            if inferred {
                let gain = (predicted.filter.x - after.x) * track.unit;
                track.inferred.push(InferredWork { after: from, before: to, gain });
            }
            let midway = from + Days::new(((to - from).num_days() as u64).div_ceil(2));
            last = at_survey(i, self.hedged(predicted, after, series, i), inferred.then_some(midway));
            track.points.push(last);
        });
        track.points.extend(self.through(&law, last, series.jobs_up_to(series.surveys.len()), series.load));
        track
    }

    /// Nothing has yet tested a jump at the last survey, so it is believed as far as earlier ones proved true.
    fn hedged(&self, predicted: &Prediction, after: Filter, series: &Series, i: usize) -> Filter {
        if i + 1 < series.surveys.len() || !self.judge.is_jump(&self.state.law(series), predicted, series, i) {
            return after;
        }
        let (belief, jump) = (self.judge.belief(predicted), after.x - predicted.filter.x);
        Filter { x: after.x - (1.0 - belief) * jump, xx: after.xx + belief * (1.0 - belief) * jump * jump, ..after }
    }

    /// The state after each of some jobs.
    fn through(&self, law: &Law, mut point: Point, jobs: &[Job], load: f64) -> Vec<Point> {
        let after = |job: &Job| {
            let (year, shocks) = (self.state.panel.year_of(job.date), &self.state.years.shocks);
            let mut wear = law.wear(point.filter.x, job.time - point.time, load);
            wear.drift += (shocks[year] - shocks[point.year]) * law.scale(point.filter.x);
            let mut worn = point.filter.advanced(wear, NO_ECHO);
            worn.x = worn.x.max(point.filter.x).min(law.panel.limit);

            let filter = Filter { past: NO_ECHO, ..worn.advanced(law.work(worn.x, job), NO_ECHO) };
            let rate = law.rate(filter.x, filter.s, load).max(0.0);
            point = Point { date: job.date, time: job.time, year, filter, rate, opens: Some(job.date) };
            point
        };
        jobs.iter().map(after).collect()
    }

    /// The state that a section never surveyed would be in after its last day of work, had it been like `typical`.
    pub(super) fn after_last_work(&self, series: &Series, typical: Filter) -> Option<Point> {
        let &Job { date, time, .. } = series.jobs.last()?;
        let before =
            Point { date, time, year: self.state.panel.year_of(date), filter: typical, rate: 0.0, opens: None };
        let jobs = &series.jobs[series.jobs.partition_point(|job| job.date < date)..];
        self.through(&self.state.law(series), before, jobs, series.load).pop()
    }
}
