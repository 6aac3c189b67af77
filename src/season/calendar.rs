//! The calendar that users see. Weeks count from 1 here.

use chrono::{Days, NaiveDate};
use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

use super::project::Project;
use crate::traffic::Source;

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
