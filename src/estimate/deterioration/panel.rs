//! The surveys and work of every section, in the estimator's units.
//!
//! Deterioration is 0 when new and 1 where poor begins. Time is in years from the planning date.

use std::collections::HashMap;

use chrono::{Datelike, NaiveDate};

use super::shape::Curve;
use crate::domain::{Scale, Treatment, Work, treatment_key, years_between};
use crate::estimate::statistics::{effective_scale, mean, moments, quantile};
use crate::estimate::subject::{Road, Subject};

/// Surveys older than this many years share one year effect.
const YEARS_APART: i32 = 50;

/// What a survey is taken to show.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Verdict {
    Ordinary,
    /// A bad reading, which the next survey contradicts.
    Outlier,
    /// An improvement that only work explains, though none is on record.
    Work,
}

#[derive(Debug, Clone)]
pub struct Survey {
    pub date: NaiveDate,
    pub time: f64,
    pub x: f64,
    /// Years since the panel's first.
    pub year: usize,
    /// Traffic since the survey before, in multiples of the panel's `load_unit`.
    pub load: f64,
    pub weight: f64,
    /// How many of the section's jobs come before it.
    pub jobs_before: usize,
    pub verdict: Verdict,
    /// Whether the step that it ends tells the rate of deterioration.
    pub informative: bool,
}

/// Work on record.
#[derive(Debug, Clone)]
pub struct Job {
    pub date: NaiveDate,
    pub time: f64,
    /// A place in the panel's `treatments`. None only for an unknown name that comes with an intensity.
    pub treatment: Option<usize>,
    pub intensity: Option<f64>,
}

pub struct Series {
    pub family: usize,
    pub surveys: Vec<Survey>,
    pub jobs: Vec<Job>,
    /// The latest traffic.
    pub load: f64,
    pub load_per_vehicle: f64,
}

impl Series {
    /// The jobs between survey `i` and the one before. One past the last survey, those since.
    pub fn jobs_up_to(&self, i: usize) -> &[Job] {
        let first = i.checked_sub(1).map_or(0, |before| self.surveys[before].jobs_before);
        &self.jobs[first..self.surveys.get(i).map_or(self.jobs.len(), |survey| survey.jobs_before)]
    }

    /// A record often has only a year for its date. If the step that holds it shows no gain, and the step
    /// across a nearby survey shows one without a record, the work was done on that side of the survey.
    fn align_jobs(&mut self, clear_gain: f64) {
        for i in 1..self.surveys.len() {
            let gain = |i: usize| self.surveys.get(i).map(|survey| self.surveys[i - 1].x - survey.x);
            let (before, after) = (gain(i).unwrap_or_default(), gain(i + 1).unwrap_or_default());
            let (earlier, later) = (self.jobs_up_to(i), self.jobs_up_to(i + 1));
            let Survey { date, time, jobs_before, .. } = self.surveys[i];
            // A bare year is stored as 1 July. Where both dates are exact, their order stands.
            let vague = |day: NaiveDate| (day.month(), day.day()) == (7, 1);
            let near = |job: &&Job| job.date.year() == date.year() && (vague(job.date) || vague(date));
            let (near_earlier, near_later) =
                (earlier.iter().rev().take_while(near).count(), later.iter().take_while(near).count());
            let (moved, now_before) = if earlier.is_empty() && before > clear_gain && after < clear_gain / 2.0 {
                (jobs_before..jobs_before + near_later, jobs_before + near_later)
            } else if later.is_empty() && after > clear_gain && before < clear_gain / 2.0 {
                (jobs_before - near_earlier..jobs_before, jobs_before - near_earlier)
            } else {
                continue;
            };
            self.jobs[moved].iter_mut().for_each(|job| (job.date, job.time) = (date, time));
            self.surveys[i].jobs_before = now_before;
        }
    }
}

pub struct Panel {
    /// One for each section of the history.
    pub series: Vec<Series>,
    /// The catalogue's names, then the other names on record.
    pub treatments: Vec<String>,
    /// Index points from new to poor.
    pub unit: f64,
    /// The vehicles a day of a busy section.
    pub load_unit: f64,
    /// The deterioration of a failed pavement.
    pub span: f64,
    /// The worst deterioration that the scale can show.
    pub limit: f64,
    /// The length of a period in years.
    pub period: f64,
    pub first_year: i32,
    pub years: usize,
    /// The mean and variance of each family's first surveys.
    pub first_surveys: Vec<Option<(f64, f64)>>,
    /// The typical yearly change and the scatter of changes, to start the iteration from.
    pub rough: Option<(f64, f64)>,
    /// One for each family, or none if wear is straight.
    pub curves: Vec<Curve>,
    /// No smaller gain between two surveys is taken for work.
    pub least_gain: f64,
}

/// Points from new to poor.
pub fn unit(scale: &Scale) -> f64 {
    scale.deterioration(scale.poor).max(0.1 * scale.span())
}

impl Panel {
    pub fn new(subject: &Subject) -> Self {
        let &Subject { scale, context, ref roads, .. } = subject;
        let unit = unit(scale);
        let dates = || roads.iter().flat_map(|road| road.readings).map(|reading| reading.date);
        let newest = dates().max().unwrap_or(subject.as_of);
        let first_year = dates().min().unwrap_or(newest).year().max(newest.year() - YEARS_APART);
        let mut loads: Vec<f64> = roads.iter().map(|road| road.volume.usual() * road.volume.wear).collect();
        let mut panel = Self {
            series: Vec::new(),
            treatments: context.catalogue.iter().map(|treatment| treatment.name.clone()).collect(),
            unit,
            load_unit: quantile(&mut loads, 0.9).unwrap_or(1.0),
            span: scale.span() / unit,
            limit: scale.deterioration(scale.lowest).max(scale.deterioration(scale.highest)) / unit,
            period: context.period.years(),
            first_year,
            years: (newest.year() - first_year + 1) as usize,
            first_surveys: Vec::new(),
            rough: None,
            curves: Vec::new(),
            least_gain: 0.0,
        };
        let mut names = HashMap::new();
        for road @ &Road { volume, family, .. } in roads {
            let jobs = road.work.iter().map(|work| panel.job(work, &mut names, subject)).collect();
            let surveys = panel.surveys(road, newest, subject);
            let load_per_vehicle = volume.wear / panel.load_unit;
            let load = volume.latest() * load_per_vehicle;
            panel.series.push(Series { family, surveys, jobs, load, load_per_vehicle });
        }
        let scale = effective_scale(panel.series.iter().flat_map(|s| s.surveys.iter().skip(1)).map(|s| s.weight));
        panel.series.iter_mut().flat_map(|series| &mut series.surveys).for_each(|survey| survey.weight *= scale);
        panel.first_surveys = vec![None; subject.families.names.len()];
        panel.summarise();
        panel
    }

    pub fn year_of(&self, date: NaiveDate) -> usize {
        ((date.year() - self.first_year).max(0) as usize).min(self.years - 1)
    }

    fn surveys(&self, road: &Road, newest: NaiveDate, subject: &Subject) -> Vec<Survey> {
        let Road { readings, work, volume, .. } = *road;
        let survey = |i: usize| {
            let date = readings[i].date;
            Survey {
                date,
                time: years_between(subject.as_of, date),
                x: subject.scale.deterioration(readings[i].value) / self.unit,
                year: self.year_of(date),
                load: volume.between(readings[i.saturating_sub(1)].date, date) * volume.wear / self.load_unit,
                weight: subject.context.settings.weight(years_between(date, newest)),
                // A survey on the day of the work shows the road before it.
                jobs_before: work.partition_point(|work| work.date < date),
                verdict: Verdict::Ordinary,
                informative: false,
            }
        };
        (0..readings.len()).map(survey).collect()
    }

    fn job(&mut self, work: &Work, names: &mut HashMap<String, usize>, subject: &Subject) -> Job {
        let intensity = subject.intensity(work);
        let known = Treatment::find(subject.context.catalogue, &work.treatment);
        let other = || {
            *names.entry(treatment_key(&work.treatment)).or_insert_with(|| {
                self.treatments.push(work.treatment.trim().into());
                self.treatments.len() - 1
            })
        };
        Job {
            treatment: known.or_else(|| intensity.is_none().then(other)),
            date: work.date,
            time: years_between(subject.as_of, work.date),
            intensity: intensity.map(|points| (points / self.unit).clamp(0.0, 10.0 * self.limit)),
        }
    }

    /// Gives each treatment its new place, and drops the jobs of those that have none.
    pub fn renumber_treatments(&mut self, places: &[Option<usize>]) {
        let stays = |job: &Job| job.treatment.is_none_or(|old| places[old].is_some());
        for Series { surveys, jobs, .. } in &mut self.series {
            for survey in surveys {
                survey.jobs_before = jobs[..survey.jobs_before].iter().filter(|job| stays(job)).count();
            }
            jobs.retain(stays);
            jobs.iter_mut().for_each(|job| job.treatment = job.treatment.and_then(|old| places[old]));
        }
        self.summarise();
    }

    /// Adds to the deterioration that each survey before a date showed.
    pub fn shift_surveys(&mut self, before: NaiveDate, step: f64) {
        for survey in self.series.iter_mut().flat_map(|series| &mut series.surveys).filter(|s| s.date < before) {
            survey.x = (survey.x + step).clamp(survey.x.min(0.0), self.limit);
        }
        self.summarise();
    }

    fn summarise(&mut self) {
        let mut firsts = vec![Vec::new(); self.first_surveys.len()];
        self.series.iter().for_each(|series| firsts[series.family].extend(series.surveys.first().map(|s| s.x)));
        self.first_surveys = firsts.iter().map(|xs| moments(xs).filter(|_| xs.len() >= 10)).collect();
        self.rough = self.rough_steps();
        let clear_gain = (3.0 * self.rough.map_or(0.1, |(_, scatter)| scatter)).max(0.1);
        self.series.iter_mut().for_each(|series| series.align_jobs(clear_gain));
    }

    /// Unrecorded work hides among the improvements, so the scatter comes from the other side alone.
    fn rough_steps(&self) -> Option<(f64, f64)> {
        let pairs = self.series.iter().flat_map(|series| series.surveys.windows(2));
        let steps: Vec<(f64, f64)> = pairs
            .filter(|pair| pair[0].jobs_before == pair[1].jobs_before && pair[0].time < pair[1].time)
            .map(|pair| (pair[1].x - pair[0].x, pair[1].time - pair[0].time))
            .collect();
        let mut rates: Vec<f64> = steps.iter().map(|(change, years)| change / years).collect();
        let rate = quantile(&mut rates, 0.5).filter(|_| steps.len() >= 10)?.clamp(0.0, 10.0);
        let mut rises: Vec<f64> = steps.iter().map(|(change, years)| change - rate * years).collect();
        rises.retain(|&rise| rise >= 0.0);
        let cap = quantile(&mut rises, 0.95)?;
        Some((rate, mean(rises.iter().map(|rise| rise.min(cap).powi(2)))?.sqrt()))
    }
}
