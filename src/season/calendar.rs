//! The year's projects, and the calendar that is made of them. Weeks count from 1 here.

use chrono::{Days, NaiveDate};
use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

use crate::domain::Treatment;
use crate::estimate::Model;
use crate::plan::Policy;
use crate::projects::{self, Grouped};
use crate::traffic::Source;

/// Ten years. A slip in a pace must not make a calendar without end.
const MOST_WEEKS: usize = 520;

/// Work that is open on all its sections at once.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Project {
    pub id: String,
    pub name: String,
    pub sections: Vec<String>,
    pub treatment: String,
    pub weeks: usize,
    pub capacity_taken: f64,
    pub cost: f64,
    pub committed: bool,
    /// What waiting a year would lose. If the season cannot hold all, those that would lose least go late.
    pub urgency: f64,
}

/// The first period's projects, with how long each lasts and what it closes.
pub fn projects(model: &Model, policy: &Policy, (programme, grouped): Grouped) -> Vec<Project> {
    let timed = |project: &projects::Project| {
        let plans = || project.sections.iter().map(|&n| &programme.sections[n]);
        let sections: Vec<_> =
            plans().filter_map(|plan| Some(&model.sections[model.position(&plan.id)?].section)).collect();
        let treatment = Treatment::find(&policy.catalogue, &project.treatment).map(|k| &policy.catalogue[k]);
        let (lane_km, usual) =
            (sections.iter().map(|own| policy.costs.lane_km(own)).sum(), policy.costs.work_zone_days);
        let days = treatment.map_or(usual, |treatment| treatment.days(lane_km, usual));
        Project {
            id: project.id.clone(),
            name: project.limits(model, (programme, grouped)).name(),
            sections: plans().map(|plan| plan.id.clone()).collect(),
            treatment: project.treatment.clone(),
            weeks: ((days / 7.0 - 1e-9).ceil() as usize).clamp(1, MOST_WEEKS),
            capacity_taken: treatment.map_or(Treatment::USUAL_TAKEN, |treatment| treatment.capacity_taken),
            cost: project.cost,
            committed: project.committed,
            urgency: plans().filter_map(|plan| plan.delay_cost).fold(0.0, |sum, cost| sum + cost),
        }
    };
    grouped.in_period(0).iter().map(timed).collect()
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Season {
    /// The first day of the period whose work this is.
    pub period: NaiveDate,
    /// The first day of week 1.
    pub starts: NaiveDate,
    pub weeks: usize,
    /// The first week that had not begun on the planning date.
    pub first_open_week: usize,
    pub crews: usize,
    /// By start week, and then as the programme lists them.
    pub bookings: Vec<Booking>,
    /// None for a levelled calendar.
    pub delay: Option<Delay>,
    pub warnings: Vec<String>,
}

impl Season {
    pub fn first_day(&self, week: usize) -> NaiveDate {
        self.starts.checked_add_days(Days::new(7 * (week as u64 - 1))).unwrap_or(NaiveDate::MAX)
    }

    pub fn last_day(&self, booking: &Booking) -> NaiveDate {
        self.first_day(booking.start_week + booking.project.weeks) - Days::new(1)
    }
}

/// Vehicle-hours over the season.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
pub struct Delay {
    pub hours: f64,
    /// Under a calendar that spreads the same work evenly and ignores traffic.
    pub levelled_hours: f64,
    /// What the network's traffic is known from. None if only relations tie the sections.
    pub source: Option<Source>,
    /// Each week was solved whole. If not, delays are added up from projects alone and in pairs.
    pub by_week: bool,
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Booking {
    pub project: Project,
    pub start_week: usize,
    pub standing: Standing,
    /// Vehicle-hours, were no other project open.
    pub delay_hours: Option<f64>,
    /// The sections that take most of its traffic, with the vehicles a day that each gains.
    pub detours: Vec<(String, f64)>,
}

/// Why a project has its weeks.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "snake_case")]
pub enum Standing {
    /// pavecast chose them.
    Planned,
    /// The settings fix them.
    Fixed,
    /// An earlier calendar started it, and its weeks are not over.
    UnderWay,
    /// It does not fit, and ends after the season.
    Late,
}
