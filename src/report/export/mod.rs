//! The programme as files for spreadsheets and GIS.

mod calendar;
mod projects;
mod sheet;
mod workbook;

pub use calendar::{CALENDAR_COLUMNS, calendar_row};
pub use projects::{PACKAGE_COLUMNS, PROJECT_COLUMNS, package_row, project_row};
pub use sheet::could_be_formula;

use serde::Serialize;
use serde_json::{Value, json};

use self::sheet::Sheet;
use super::{Course, LEDGER_COLUMNS, Report, ScheduledProject, ScheduledSection, Selection, Shapes, Span, leaves};
use crate::store::Store;

const RECOMMENDATION_COLUMNS: &[&str] = &[
    "section_id",
    "name",
    "route",
    "family",
    "district",
    "lane_km",
    "aadt",
    "condition",
    "band",
    "intensity",
    "treatment",
    "category",
    "cost",
    "delay_cost",
    "reason_code",
    "reason",
    "flags",
    "project_id",
];
const SCHEDULE_COLUMNS: &[&str] = &[
    "section_id",
    "name",
    "family",
    "district",
    "lane_km",
    "period",
    "start",
    "condition_before",
    "treatment",
    "category",
    "cost",
    "committed",
    "project_id",
];
const OUTLOOK_COLUMNS: &[&str] =
    &["period", "start", "agency_cost", "upkeep_cost", "user_cost", "average", "good", "fair", "poor", "backlog"];

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Export {
    /// One row for each section, with the first period's work.
    Csv,
    /// One row for each section's work in each period.
    ScheduleCsv,
    /// Both of those, with a summary, the outlook, the ledger and the projects.
    Xlsx,
    /// One feature for each section, with the first period's work.
    GeoJson,
    /// One row for each project of the first period, or of the horizon.
    ProjectsCsv,
    ProjectScheduleCsv,
    /// Both of those, with the first period's packages and each of its projects' sections.
    ProjectsXlsx,
    ProjectsGeoJson,
    /// One row, or one event, for each of the season's projects. No selection applies.
    CalendarCsv,
    CalendarIcs,
}

#[derive(Serialize)]
struct ProjectRow<'a> {
    section_id: &'a str,
    name: Option<&'a str>,
    family: &'a str,
    district: Option<&'a str>,
    lane_km: f64,
    #[serde(flatten)]
    project: &'a ScheduledProject<'a>,
}

impl Report {
    pub fn export(&self, export: Export, selection: &Selection, store: &Store) -> anyhow::Result<Vec<u8>> {
        let list = || self.recommendations(selection).recommendations;
        match export {
            Export::Csv => recommendation_sheet(&list()).csv(&self.stamp()),
            Export::ScheduleCsv => schedule_sheet(&self.schedule(selection).sections).csv(&self.stamp()),
            Export::ProjectsCsv => projects::csv(&self.projects(selection, Span::FirstPeriod)),
            Export::ProjectScheduleCsv => projects::csv(&self.projects(selection, Span::Horizon)),
            Export::ProjectsXlsx => projects::workbook(self, selection),
            Export::ProjectsGeoJson => {
                projects::geojson(self, &self.projects(selection, Span::FirstPeriod).projects, &Shapes::read(store)?)
            }
            Export::CalendarCsv => calendar::csv(&self.season()?),
            Export::CalendarIcs => Ok(calendar::ics(&self.season()?, self.cycle.info.started)),
            Export::Xlsx => self.workbook(selection),
            Export::GeoJson => {
                let rows = list().into_iter().map(|row| (row.section_id, row));
                Ok(serde_json::to_vec(&self.features(rows, Shapes::read(store)?)?)?)
            }
        }
    }

    fn workbook(&self, selection: &Selection) -> anyhow::Result<Vec<u8>> {
        let (list, schedule) = (self.recommendations(selection), self.schedule(selection));
        let (plan, do_nothing) = (self.course(&self.summary().outlook), self.course(&self.summary().do_nothing));
        let mut summary = json!(list.stamp);
        summary["budget"] = json!(list.budget);
        summary["first_period"] = json!(list.totals);
        summary["horizon"] = json!(schedule.totals);
        summary["warnings"] = json!(self.warnings());
        summary["display"] = json!(self.display());
        summary["in_words"] =
            json!({"first_period": self.in_words(list.totals), "horizon": self.in_words(schedule.totals)});
        let field = |(field, value): (String, Value)| json!({"field": field, "value": value});
        let to_let = self.projects(selection, Span::FirstPeriod);
        let sheets = [
            Sheet::new("Summary", &["field", "value"], leaves(&summary).into_iter().map(field)),
            recommendation_sheet(&list.recommendations),
            schedule_sheet(&schedule.sections),
            outlook_sheet("Outlook", &plan),
            outlook_sheet("Do nothing", &do_nothing),
            Sheet::new("Flags", &["section_id", "flag", "meaning"], self.flagged()),
            Sheet::new("Ledger", LEDGER_COLUMNS, self.ledger().ledger.into_iter()),
        ];
        workbook::write(sheets.into_iter().chain(projects::sheets(&to_let)))
    }
}

fn recommendation_sheet(rows: &[impl Serialize]) -> Sheet<'_> {
    Sheet::new("Recommendations", RECOMMENDATION_COLUMNS, rows.iter())
}

fn schedule_sheet<'a>(sections: &'a [ScheduledSection]) -> Sheet<'a> {
    let rows = sections.iter().flat_map(|section| {
        let &ScheduledSection { section_id, name, family, district, lane_km, .. } = section;
        section.projects.iter().map(move |project| ProjectRow { section_id, name, family, district, lane_km, project })
    });
    Sheet::new("Schedule", SCHEDULE_COLUMNS, rows)
}

fn outlook_sheet<'a>(name: &'static str, course: &'a Course) -> Sheet<'a> {
    Sheet::new(name, OUTLOOK_COLUMNS, course.periods.iter())
}
