//! Which calendar is advised.

use std::collections::BTreeMap;

use rayon::prelude::*;

use super::anneal::{Pairs, Search, added_delay};
use super::calendar::{Booking, Delay, Season, Standing};
use super::delay::{Delays, Week};
use super::pairs::pairs;
use super::project::Project;
use super::settings::{Method, Settings};
use super::solved::Solved;
use super::timetable::{Problem, Timetable};
use super::weeks::Weeks;
use crate::domain::{Calendar, listed};
use crate::estimate::Model;
use crate::plan::Policy;
use crate::progress::{Cancelled, Progress};
use crate::traffic::Study;

/// The most effort, in nodes searched, that goes on solving whole weeks.
const EFFORT_ON_WEEKS: usize = 60_000_000;
/// The annealing is run as often as moves about so many projects, within these bounds.
const PROJECTS_ANNEALED: usize = 600;
const RUNS: [usize; 2] = [2, 12];
/// At most so many of its results are solved week by week.
const MOST_JUDGED: usize = 6;
/// Of so many levelled calendars, the middle one is the yardstick.
const LEVELLED: u64 = 9;
/// One project's move must save this share of what `season.least_saving` asks of them all.
const INERTIA: f64 = 0.05;

pub struct Inputs<'a> {
    pub projects: Vec<Project>,
    pub periods: Calendar,
    pub model: &'a Model,
    pub policy: &'a Policy,
    pub study: Option<&'a Study>,
    pub solved: &'a Solved,
    /// A day's delay over the peak hour's.
    pub peak_hours: f64,
    pub settings: &'a Settings,
    pub previous: Option<&'a Season>,
    pub progress: Progress<'a>,
}

pub fn plan(inputs: Inputs) -> Result<Season, Cancelled> {
    let Inputs { mut projects, model, policy, study, settings, .. } = inputs;
    let weeks = Weeks::new(settings, inputs.periods, model.as_of, inputs.previous);
    projects.iter_mut().for_each(|project| project.urgency = weeks.urgency(project));
    let (jobs, mut standings): (Vec<_>, Vec<_>) = projects.iter().map(|project| weeks.job(project)).unzip();
    let mut warnings = weeks.warnings(&projects, &jobs, |id| model.position(id).is_some());
    let mut problem = Problem::new(jobs, weeks.first_open..settings.weeks, settings.crews);
    // Crews that were only assumed do not leave as work is done, or the rest would have to move.
    let assumed = inputs.previous.filter(|last| last.period == weeks.period && settings.crews.is_none());
    problem.crews = problem.crews.max(assumed.map_or(0, |last| last.crews));

    let (mut table, mut delay, mut alone) = (problem.as_advised(), None, Vec::new());
    if settings.method == Method::LeastDelay && policy.settings.traffic_responds {
        let delays =
            Delays::new(&projects, (model, policy), (study, inputs.solved), inputs.peak_hours, inputs.progress);
        let each = delays.alone(&projects)?;
        let amends = problem.jobs.iter().any(|job| job.advised.is_some());
        let judge = Judge { pairs: pairs(&delays, &each, amends)?, delays: &delays, alone: &each };
        let (best, [hours, levelled_hours], by_week) = judge.least_delay(table, settings.least_saving)?;
        (table, delay) = (best, Some(Delay { hours, levelled_hours, source: study.map(|s| s.source), by_week }));
        alone = each.iter().map(|week| (week.hours, delays.detours(week))).collect();
    }
    table.late().for_each(|i| standings[i] = Standing::Late);
    warnings.extend(misfits(&table, &projects));

    let mut alone = alone.into_iter();
    let book = |(i, project): (usize, Project)| {
        let (weekly, detours) = alone.next().unzip();
        let (delay_hours, detours) = (weekly.map(|hours| hours * project.weeks as f64), detours.unwrap_or_default());
        Booking { project, start_week: table.starts[i] + 1, standing: standings[i], delay_hours, detours }
    };
    let mut bookings: Vec<Booking> = projects.into_iter().enumerate().map(book).collect();
    bookings.sort_by_key(|booking| booking.start_week);
    let Weeks { period, starts, first_open, .. } = weeks;
    let (weeks, first_open_week, crews) = (settings.weeks, first_open + 1, problem.crews);
    Ok(Season { period, starts, weeks, first_open_week, crews, bookings, delay, warnings })
}

struct Judge<'a> {
    delays: &'a Delays<'a>,
    alone: &'a [Week],
    pairs: Pairs,
}

impl Judge<'_> {
    /// The calendar, its delay and a levelled one's, and whether those are of whole weeks.
    fn least_delay<'t>(
        &self,
        start: Timetable<'t>,
        least_saving: f64,
    ) -> Result<(Timetable<'t>, [f64; 2], bool), Cancelled> {
        let problem = start.problem;
        let is_free = |&i: &usize| problem.jobs[i].fixed.is_none() && start.span(i).end <= problem.open.end;
        let free: Vec<usize> = (0..problem.jobs.len()).filter(is_free).collect();
        let (kept, new): (Vec<usize>, Vec<usize>) =
            free.iter().partition(|&&i| problem.jobs[i].advised == Some(start.starts[i]));
        let inertia = INERTIA * least_saving * self.by_pairs(&start).abs();
        let search = |free: &[usize]| {
            let runs = (PROJECTS_ANNEALED / free.len().max(1)).clamp(RUNS[0], RUNS[1]) as u64;
            let search = Search { pairs: &self.pairs, free, inertia };
            self.best_first((0..runs).into_par_iter().map(|seed| search.run(&start, seed)).collect())
        };
        let levelled = self.best_first((0..LEVELLED).map(|seed| problem.levelled(seed)).collect());
        // The yardstick, the calendar that moves nothing already advised, and then any.
        let mut tables = vec![levelled[levelled.len() / 2].clone()];
        tables.extend(if kept.is_empty() { None } else { search(&new).into_iter().next() });
        let first_free = tables.len();
        let one_calendar: usize = self.alone.iter().map(Week::effort).sum::<usize>() * self.mean_weeks(problem);
        let affordable = EFFORT_ON_WEEKS / one_calendar.max(1);
        let by_week = affordable > first_free && self.alone.iter().all(|week| week.is_solved);
        let is_trifle = |before: f64, after: f64| before - after <= least_saving * before.abs();
        let may_serve =
            |table: &Timetable| kept.is_empty() || !is_trifle(self.by_pairs(&tables[1]), self.by_pairs(table));
        let most = affordable.saturating_sub(first_free).clamp(1, MOST_JUDGED);
        let rivals: Vec<_> = search(&free).into_iter().take(most).filter(may_serve).collect();
        tables.extend(rivals);

        let hours = if by_week { self.by_weeks(&tables)? } else { tables.iter().map(|t| self.by_pairs(t)).collect() };
        let may_be_levelled = kept.is_empty() && tables[0].lateness() <= start.lateness();
        let candidates = (first_free..tables.len()).chain(may_be_levelled.then_some(0));
        let best = candidates.min_by(|&a, &b| hours[a].total_cmp(&hours[b])).unwrap_or(1);
        let chosen = if !kept.is_empty() && is_trifle(hours[1], hours[best]) { 1 } else { best };
        Ok((tables.swap_remove(chosen), [hours[chosen], hours[0]], by_week))
    }

    fn mean_weeks(&self, problem: &Problem) -> usize {
        problem.jobs.iter().map(|job| job.weeks).sum::<usize>().div_ceil(self.alone.len().max(1))
    }

    fn best_first<'t>(&self, tables: Vec<Timetable<'t>>) -> Vec<Timetable<'t>> {
        let mut costed: Vec<_> = tables.into_iter().map(|table| (self.by_pairs(&table), table)).collect();
        costed.sort_by(|a, b| a.0.total_cmp(&b.0));
        costed.into_iter().map(|(_, table)| table).collect()
    }

    fn by_pairs(&self, table: &Timetable) -> f64 {
        let alone = self.alone.iter().zip(&table.problem.jobs).map(|(week, job)| week.hours * job.weeks as f64);
        alone.fold(0.0, |sum, hours| sum + hours) + added_delay(table, &self.pairs)
    }

    fn by_weeks(&self, tables: &[Timetable]) -> Result<Vec<f64>, Cancelled> {
        let weeks: Vec<Vec<Vec<usize>>> = tables.iter().map(Timetable::by_week).collect();
        let mut sets: Vec<Vec<usize>> = weeks.concat();
        sets.sort();
        sets.dedup();
        let hours: BTreeMap<&Vec<usize>, f64> = sets.iter().zip(self.delays.together(&sets)?).collect();
        Ok(weeks.iter().map(|season| season.iter().fold(0.0, |sum, open| sum + hours[open])).collect())
    }
}

/// What does not fit the season or the crews.
fn misfits(table: &Timetable, projects: &[Project]) -> Vec<String> {
    let (Problem { open, crews, .. }, mut warnings) = (table.problem, Vec::new());
    let late: Vec<&str> = table.late().map(|i| projects[i].id.as_str()).collect();
    if let Some(last) = table.late().map(|i| table.span(i).end).max() {
        let cure = match table.problem.crews_needed() {
            Some(crews) => format!("{crews} crews would do all in time"),
            None => format!("More crews would not do all in the {} weeks that are left", open.len()),
        };
        warnings.push(format!(
            "The work does not fit the season: {} of {} projects end after week {}, the last in week {last}. {cure}. \
             None is dropped. Late: {}.",
            late.len(),
            projects.len(),
            open.end,
            listed(&late, 5)
        ));
    }
    if table.peak() > *crews {
        let peak = table.peak();
        warnings
            .push(format!("Projects that are fixed or under way need {peak} crews at once, and there are {crews}."));
    }
    warnings
}
