//! The weeks of the year's projects.

use chrono::NaiveDate;
use serde::Serialize;
use utoipa::ToSchema;

use super::{Report, Stamp};
use crate::domain::{number, percent};
use crate::refusal::Refusal;
use crate::season::{Booking, Delay, Season, Standing};
use crate::traffic::Source;

/// A smaller share of the delay would be written as 0.0%.
const LEAST_STATED: f64 = 5e-4;

#[derive(Debug, Serialize, ToSchema)]
pub struct SeasonCalendar<'a> {
    #[serde(flatten)]
    pub stamp: Stamp<'a>,
    /// The Monday of week 1.
    pub season_start: NaiveDate,
    pub season_weeks: usize,
    /// The first week that had not begun on the planning date.
    pub first_open_week: usize,
    /// The most projects that may be open in one week.
    pub crews: usize,
    /// No project ends after the season for want of weeks or crews.
    pub fits: bool,
    /// Null for a levelled calendar, which ignores traffic.
    pub delay: Option<SeasonDelay>,
    pub warnings: &'a [String],
    /// By start week.
    pub projects: Vec<CalendarProject<'a>>,
}

/// Vehicle-hours over the season.
#[derive(Debug, Serialize, ToSchema)]
pub struct SeasonDelay {
    pub hours: f64,
    /// Under a calendar that spreads the same work evenly and ignores traffic.
    pub levelled_hours: f64,
    pub saved_hours: f64,
    /// The hours saved, at `costs.delay_hour`.
    pub saved_cost: f64,
    /// What traffic is known from: `trips`, `counts`, or `relations` alone.
    pub basis: &'static str,
    /// Each week was solved whole. If not, delays are added up from projects alone and in pairs.
    pub solved_by_week: bool,
    /// All that, in a sentence.
    pub summary: String,
}

#[derive(Debug, Serialize, ToSchema)]
pub struct CalendarProject<'a> {
    pub project_id: &'a str,
    pub sections: &'a [String],
    /// The road and the limits.
    pub name: &'a str,
    pub treatment: &'a str,
    /// Weeks count from 1.
    pub start_week: usize,
    pub weeks: usize,
    pub first_day: NaiveDate,
    pub last_day: NaiveDate,
    /// The share of the road that it closes.
    pub capacity_taken: f64,
    pub cost: f64,
    pub committed: bool,
    pub standing: Standing,
    /// Vehicle-hours, were no other project open.
    pub delay_hours: Option<f64>,
    /// The roads that take most of its traffic, one section of each.
    pub detours: Vec<Detour<'a>>,
}

#[derive(Debug, Serialize, ToSchema)]
pub struct Detour<'a> {
    pub section_id: &'a str,
    pub name: Option<&'a str>,
    /// What it gains while the project is open.
    pub vehicles_a_day: f64,
}

impl CalendarProject<'_> {
    pub fn detours_in_words(&self) -> String {
        let words = |d: &Detour| format!("{} (+{})", d.name.unwrap_or(d.section_id), number(d.vehicles_a_day, 0));
        self.detours.iter().map(words).collect::<Vec<_>>().join("; ")
    }
}

impl Report {
    pub fn season(&self) -> Result<SeasonCalendar<'_>, Refusal> {
        let older =
            || Refusal::NotFound("an older pavecast made this plan, with no calendar; run a cycle first".into());
        let season = self.cycle.season.as_ref().ok_or_else(older)?;
        Ok(SeasonCalendar {
            stamp: self.stamp(),
            season_start: season.starts,
            season_weeks: season.weeks,
            first_open_week: season.first_open_week,
            crews: season.crews,
            fits: season.bookings.iter().all(|booking| booking.standing != Standing::Late),
            delay: season.delay.map(|delay| self.season_delay(delay)),
            warnings: &season.warnings,
            projects: season.bookings.iter().map(|booking| self.booked(season, booking)).collect(),
        })
    }

    fn booked<'a>(&'a self, season: &Season, booking: &'a Booking) -> CalendarProject<'a> {
        let (model, project) = (&self.cycle.model, &booking.project);
        let name = |id: &str| model.sections[model.position(id)?].section.name.as_deref();
        let detour = |(id, gain): &'a (String, f64)| Detour { section_id: id, name: name(id), vehicles_a_day: *gain };
        CalendarProject {
            project_id: &project.id,
            sections: &project.sections,
            name: &project.name,
            treatment: &project.treatment,
            start_week: booking.start_week,
            weeks: project.weeks,
            first_day: season.first_day(booking.start_week),
            last_day: season.last_day(booking),
            capacity_taken: project.capacity_taken,
            cost: project.cost,
            committed: project.committed,
            standing: booking.standing,
            delay_hours: booking.delay_hours,
            detours: booking.detours.iter().map(detour).collect(),
        }
    }

    fn season_delay(&self, Delay { hours, levelled_hours, source, by_week }: Delay) -> SeasonDelay {
        let saved_hours = levelled_hours - hours;
        let (basis, known_by) = match source {
            Some(Source::Trips) => ("trips", "By the assignment of trips"),
            Some(Source::Counts) => ("counts", "By counts and detours, which is a rough guide"),
            None => ("relations", "By the relations between sections, which is a rough guide"),
        };
        let share = if levelled_hours > 0.0 { saved_hours.abs() / levelled_hours } else { 0.0 };
        let beside = if share < LEAST_STATED {
            "about the same as".into()
        } else {
            let way = if saved_hours < 0.0 { "more" } else { "fewer" };
            format!("{} {way} ({}) than", number(saved_hours.abs(), 0), percent(share))
        };
        let summary = format!(
            "{known_by}, the work delays traffic by {} vehicle-hours: {beside} if it were spread evenly.",
            number(hours, 0)
        );
        let saved_cost = saved_hours * self.cycle.policy.costs.delay_hour;
        SeasonDelay { hours, levelled_hours, saved_hours, saved_cost, basis, solved_by_week: by_week, summary }
    }
}
