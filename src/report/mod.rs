//! The figures that the command line, the API, the exports and the page share.
//!
//! Each is computed once, here, and none is rounded. The types are the wire format: their
//! comments become the OpenAPI document, and they stay put when the planner's own types change.

mod approvals;
mod assignment;
mod audit;
mod backtest;
mod calendar;
mod decisions;
mod diff;
mod display;
mod export;
mod federal;
mod flags;
mod json;
mod ledger;
mod map;
mod models;
mod outlook;
mod overview;
mod projects;
mod proof;
mod recommendations;
mod records;
mod saved;
mod scenario;
mod schedule;
mod section;
mod selection;
mod shapes;
mod status;

pub use approvals::*;
pub use assignment::*;
pub use audit::*;
pub use backtest::*;
pub use calendar::*;
pub use decisions::*;
pub use diff::*;
pub use display::*;
pub use export::*;
pub use federal::*;
pub use flags::*;
pub use json::*;
pub use ledger::*;
pub use map::*;
pub use models::*;
pub use outlook::*;
pub use overview::*;
pub use projects::*;
pub use proof::Proof;
pub use recommendations::*;
pub use records::*;
pub use saved::*;
pub use scenario::*;
pub use schedule::*;
pub use section::*;
pub use selection::*;
pub use shapes::*;
pub use status::*;

use std::sync::Arc;

use chrono::NaiveDate;
use serde::Serialize;
use utoipa::ToSchema;

use crate::domain::{Band, Scale};
use crate::estimate::SectionModel;
use crate::plan::{self, Outlook, SectionPlan, Summary};
use crate::projects::Project;
use crate::refusal::Refusal;
use crate::store::{Cycle, Store};

/// More rows than any store holds, yet a number that SQL can take.
pub const ALL: usize = i32::MAX as usize;

/// One good cycle, from which every figure is drawn.
#[derive(Clone)]
pub struct Report {
    cycle: Arc<Cycle>,
    /// Why a later cycle failed, if the latest did.
    failure: Option<String>,
    /// Some section has a width or an area.
    has_widths: bool,
}

/// Which plan the figures come from.
#[derive(Debug, Serialize, ToSchema)]
pub struct Stamp<'a> {
    pub cycle: i64,
    /// The planning date.
    pub as_of: NaiveDate,
    /// The budget year that the first period's work is for, such as `2026` or `2026/27`, and its first day.
    pub budget_year: String,
    pub year_start: NaiveDate,
    /// A later cycle failed, so the newest data or settings are not in these figures.
    pub stale: bool,
    pub stale_reason: Option<&'a str>,
    /// The condition index that the figures are in.
    pub index: &'a str,
}

impl Stamp<'_> {
    /// What to tell a reader of stale figures.
    pub fn warning(&self) -> Option<String> {
        self.stale_reason.map(|why| format!("STALE: this is cycle {}, and the latest cycle failed: {why}", self.cycle))
    }
}

/// What the model and the plan hold about one planned section.
#[derive(Clone, Copy)]
struct Planned<'a> {
    model: &'a SectionModel,
    plan: &'a SectionPlan,
    /// Among the programme's sections.
    place: usize,
}

impl Planned<'_> {
    /// On the planning date.
    fn condition(self) -> f64 {
        self.plan.condition[0].into()
    }
}

impl Report {
    pub fn new(cycle: Arc<Cycle>, store: &Store) -> anyhow::Result<Self> {
        let later = store.cycles(1)?.pop().filter(|latest| latest.id > cycle.info.id);
        let has_widths = cycle.model.sections.iter().any(|model| model.section.paved_m2().is_some());
        Ok(Self { failure: later.and_then(|latest| latest.error), has_widths, cycle })
    }

    /// The newest good cycle, if there has been one.
    pub fn current(store: &Store) -> anyhow::Result<Option<Self>> {
        store.current_cycle_id()?.map(|id| Self::load(store, id)).transpose()
    }

    fn load(store: &Store, id: i64) -> anyhow::Result<Self> {
        let missing = || Refusal::NotFound(format!("cycle {id} has no results: it failed, was pruned or never ran"));
        Self::new(store.cycle(id)?.ok_or_else(missing)?.into(), store)
    }

    pub fn stamp(&self) -> Stamp<'_> {
        Stamp {
            cycle: self.cycle.info.id,
            as_of: self.cycle.info.as_of,
            budget_year: self.cycle.calendar().name(0),
            year_start: self.start(0),
            stale: self.failure.is_some(),
            stale_reason: self.failure.as_deref(),
            index: &self.scale().name,
        }
    }

    pub fn cycle(&self) -> &Cycle {
        &self.cycle
    }

    pub fn scale(&self) -> &Scale {
        &self.cycle.model.scale
    }

    fn summary(&self) -> &Summary {
        &self.cycle.programme.summary
    }

    /// The first day of a period, counting from 0.
    fn start(&self, period: usize) -> NaiveDate {
        self.cycle.calendar().start(period as i32)
    }

    fn course(&self, outlook: &[Outlook]) -> Course {
        Course::new(outlook, &self.cycle.programme, &self.cycle.policy)
    }

    fn band(&self, section: Planned) -> Band {
        self.scale().band(section.condition())
    }

    /// Every section in order of id, with its plan unless it was left out.
    fn sections(&self) -> impl Iterator<Item = (&SectionModel, Option<&SectionPlan>)> {
        let mut plans = self.cycle.programme.sections.iter().peekable();
        self.cycle.model.sections.iter().map(move |model| (model, plans.next_if(|plan| plan.id == model.section.id)))
    }

    fn planned(&self) -> impl Iterator<Item = Planned<'_>> {
        let planned = self.sections().filter_map(|(model, plan)| Some((model, plan?)));
        planned.enumerate().map(|(place, (model, plan))| Planned { model, plan, place })
    }

    /// The project that some of a section's work is part of.
    fn project_of(&self, section: Planned, work: &plan::Project) -> Option<&Project> {
        self.cycle.projects.on_section(section.place).find(|project| project.is_like(work))
    }

    fn project_id(&self, section: Planned, work: &plan::Project) -> Option<&str> {
        self.project_of(section, work).map(|project| project.id.as_str())
    }
}

/// `Iterator::sum` makes -0 of nothing, which JSON would show.
fn total(amounts: impl IntoIterator<Item = f64>) -> f64 {
    amounts.into_iter().fold(0.0, |sum, amount| sum + amount)
}
