//! The work of every period in the horizon.

use chrono::NaiveDate;
use serde::Serialize;
use utoipa::ToSchema;

use super::{Planned, Report, Selection, Span, Stamp, Totals};
use crate::domain::RelationKind;
use crate::plan::{Project, Timing};

#[derive(Debug, Serialize, ToSchema)]
pub struct Schedule<'a> {
    #[serde(flatten)]
    pub stamp: Stamp<'a>,
    /// Over the whole horizon, each project at its own period's prices.
    pub totals: Totals,
    pub sections: Vec<ScheduledSection<'a>>,
}

#[derive(Debug, Serialize, ToSchema)]
pub struct ScheduledSection<'a> {
    pub section_id: &'a str,
    pub name: Option<&'a str>,
    pub family: &'a str,
    pub district: Option<&'a str>,
    pub lane_km: f64,
    pub projects: Vec<ScheduledProject<'a>>,
    pub timed_with: Vec<TimedWith<'a>>,
}

/// One section's part in a project.
#[derive(Debug, Serialize, ToSchema)]
pub struct ScheduledProject<'a> {
    pub project_id: Option<&'a str>,
    /// Counting from 1.
    pub period: usize,
    pub budget_year: String,
    pub start: NaiveDate,
    pub treatment: &'a str,
    pub category: &'a str,
    pub cost: f64,
    /// The agency has already ordered it.
    pub committed: bool,
    /// Expected at the start of the period, before the work.
    pub condition_before: f64,
}

/// How a section's next project stands to a related section's nearest one.
#[derive(Debug, Serialize, ToSchema)]
pub struct TimedWith<'a> {
    pub other_id: &'a str,
    /// `complement` along one route, or `substitute` on a parallel one.
    #[schema(value_type = String)]
    pub relation: RelationKind,
    pub period: usize,
    pub other_period: usize,
    /// Both fall in one period.
    pub together: bool,
    /// Together along one route, or apart on parallel routes: the timings that spare traffic.
    pub coordinated: bool,
}

pub(super) fn coordinated(timing: &Timing) -> bool {
    (timing.period == timing.other_period) == (timing.kind == RelationKind::Complement)
}

impl Report {
    /// Filters on work apply to every period here, not only the first.
    pub fn schedule(&self, selection: &Selection) -> Schedule<'_> {
        let (sections, totals) = selection.apply(self, Span::Horizon);
        let sections = sections.into_iter().map(|section| self.scheduled(section, selection)).collect();
        Schedule { stamp: self.stamp(), totals, sections }
    }

    pub(super) fn scheduled<'a>(&'a self, section: Planned<'a>, selection: &Selection) -> ScheduledSection<'a> {
        let Planned { model, plan, .. } = section;
        let timed_with = plan.timed_with.iter().map(|timing| TimedWith {
            other_id: &timing.other_id,
            relation: timing.kind,
            period: timing.period + 1,
            other_period: timing.other_period + 1,
            together: timing.period == timing.other_period,
            coordinated: coordinated(timing),
        });
        ScheduledSection {
            section_id: &plan.id,
            name: model.section.name.as_deref(),
            family: model.section.family(),
            district: model.section.district.as_deref(),
            lane_km: plan.lane_km,
            projects: selection.projects(section, Span::Horizon).map(|work| self.work(section, work)).collect(),
            timed_with: timed_with.collect(),
        }
    }

    fn work<'a>(&'a self, section: Planned, project: &'a Project) -> ScheduledProject<'a> {
        ScheduledProject {
            period: project.period + 1,
            budget_year: self.cycle.calendar().name(project.period as i32),
            start: self.start(project.period),
            treatment: &project.treatment,
            category: &project.category,
            cost: project.cost,
            committed: project.committed,
            project_id: self.project_id(section, project),
            condition_before: section.plan.condition[project.period].into(),
        }
    }
}
