//! The season's dates, and the weeks that each project may have. Weeks count from 0 here.

use std::collections::HashMap;
use std::ops::Range;

use chrono::{Datelike, Days, NaiveDate};

use super::calendar::{Booking, Season, Standing};
use super::project::Project;
use super::settings::Settings;
use super::timetable::Job;
use crate::domain::{Calendar, Period, listed};

pub struct Weeks<'a> {
    settings: &'a Settings,
    pub period: NaiveDate,
    pub starts: NaiveDate,
    /// The first that has not begun.
    pub first_open: usize,
    /// The day after the period.
    period_ends: NaiveDate,
    /// By project, what the last calendar of this period advised, and on which day that starts.
    advised: HashMap<&'a str, (&'a Booking, NaiveDate)>,
}

impl<'a> Weeks<'a> {
    pub fn new(settings: &'a Settings, periods: Calendar, as_of: NaiveDate, previous: Option<&'a Season>) -> Self {
        let period = periods.start(0);
        let previous = previous.filter(|season| season.period == period);
        let opens = match settings.starts {
            Some(day) => {
                let year = periods.first_day_of_year(period);
                let seasons = Calendar::holding(year, day, Period { months: 12 });
                seasons.start(i32::from(seasons.start(0) < year))
            }
            None => previous.map_or(period.max(as_of), |season| season.starts),
        };
        let starts = opens + Days::new(u64::from((7 - opens.weekday().num_days_from_monday()) % 7));
        let advised = previous.iter().flat_map(|season| {
            season.bookings.iter().map(|own| (own.project.id.as_str(), (own, season.first_day(own.start_week))))
        });
        let first_open = usize::try_from((as_of - starts).num_days()).map_or(0, |days| days.div_ceil(7));
        Self { settings, period, starts, first_open, period_ends: periods.start(1), advised: advised.collect() }
    }

    /// None before the season.
    fn holding(&self, day: NaiveDate) -> Option<usize> {
        usize::try_from((day - self.starts).num_days()).ok().map(|days| days / 7)
    }

    /// Whether a date that the user fixed is meant for this season, and not another year's.
    fn is_this_year(&self, day: NaiveDate) -> bool {
        (self.period..self.period_ends).contains(&day) || self.holding(day).is_some_and(|w| w < self.settings.weeks)
    }

    fn as_advised(&self, project: &Project) -> Option<(&'a Booking, NaiveDate)> {
        self.advised.get(project.id.as_str()).copied().filter(|(old, _)| old.project.treatment == project.treatment)
    }

    /// The plan no longer weighs work that is committed, so it keeps the urgency with which it was advised.
    /// Work that was ordered without advice goes first.
    pub fn urgency(&self, project: &Project) -> f64 {
        match self.as_advised(project) {
            _ if !project.committed => project.urgency,
            Some((old, _)) => old.project.urgency,
            None => f64::MAX,
        }
    }

    pub fn job(&self, project: &Project) -> (Job, Standing) {
        let concerns =
            |sections: &[String]| sections.is_empty() || sections.iter().any(|s| project.sections.contains(s));
        let bars = self.settings.barred.iter().filter(|bar| concerns(&bar.sections));
        let barred: Vec<Range<usize>> =
            bars.filter_map(|bar| Some(self.holding(bar.from.0).unwrap_or(0)..self.holding(bar.to.0)? + 1)).collect();
        let fixed = self.settings.fixed.iter().rev().filter(|fixed| project.sections.contains(&fixed.section));
        let fixed =
            fixed.filter(|fixed| self.is_this_year(fixed.start.0)).find_map(|fixed| self.holding(fixed.start.0));
        let advised = self.as_advised(project).and_then(|(_, day)| self.holding(day));
        // Work whose weeks are over and that no record shows has not been done, so it is placed again.
        let under_way = advised.filter(|&start| start < self.first_open && self.first_open < start + project.weeks + 1);
        // Work that the log shows started holds its crew and its road until the log ends it.
        let logged = |day| self.holding(day).unwrap_or(0).max(self.first_open.saturating_sub(project.weeks));
        let under_way = under_way.or(project.under_way.map(logged));
        let standing = match (fixed, under_way) {
            (Some(_), _) => Standing::Fixed,
            (_, Some(_)) => Standing::UnderWay,
            _ => Standing::Planned,
        };
        let Project { weeks, committed, urgency, .. } = *project;
        (Job { weeks, fixed: fixed.or(under_way), advised, barred, committed, urgency }, standing)
    }

    /// The settings that do nothing, or contradict one another.
    pub fn warnings(&self, projects: &[Project], jobs: &[Job], is_section: impl Fn(&str) -> bool) -> Vec<String> {
        let this_year = || self.settings.fixed.iter().filter(|fixed| self.is_this_year(fixed.start.0));
        let has_project = |id: &String| projects.iter().any(|project| project.sections.contains(id));
        let idle = this_year().map(|fixed| &fixed.section).filter(|id| !has_project(id));
        let early = this_year().filter(|fixed| fixed.start.0 < self.starts).map(|fixed| &fixed.section);
        let unknown = self.settings.barred.iter().flat_map(|bar| &bar.sections).filter(|id| !is_section(id));
        let clashing = projects.iter().zip(jobs).filter(|(_, job)| job.fixed.is_some_and(|start| job.is_barred(start)));
        let cases: [(Vec<&String>, &str); 4] = [
            (idle.collect(), "`season.fixed` names sections with no work this year; a commitment orders work"),
            (early.collect(), "`season.fixed` gives dates before the season opens, which are not kept"),
            (unknown.collect(), "`season.barred` names sections that are not in the network"),
            (clashing.map(|(project, _)| &project.id).collect(), "Projects are fixed or under way in barred weeks"),
        ];
        let warning = |(ids, what): (Vec<&String>, &str)| {
            (!ids.is_empty()).then(|| format!("{what}: {}.", listed(&Vec::from_iter(ids.iter().map(|id| &***id)), 5)))
        };
        cases.into_iter().filter_map(warning).collect()
    }
}
