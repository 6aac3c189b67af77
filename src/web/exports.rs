//! The route that gives the programme as files.

use std::sync::Arc;

use axum::extract::{Path, Query, State};
use axum::http::header;
use axum::response::IntoResponse;

use super::answer::Result;
use super::app::{App, Size};
use crate::refusal::Refusal;
use crate::report::{Export, Report, Selection};

const XLSX: &str = "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet";
const EXPORTS: [(&str, Export, &str); 10] = [
    ("programme.csv", Export::Csv, "text/csv; charset=utf-8"),
    ("schedule.csv", Export::ScheduleCsv, "text/csv; charset=utf-8"),
    ("programme.xlsx", Export::Xlsx, XLSX),
    ("programme.geojson", Export::GeoJson, "application/geo+json"),
    ("projects.csv", Export::ProjectsCsv, "text/csv; charset=utf-8"),
    ("project-schedule.csv", Export::ProjectScheduleCsv, "text/csv; charset=utf-8"),
    ("projects.xlsx", Export::ProjectsXlsx, XLSX),
    ("projects.geojson", Export::ProjectsGeoJson, "application/geo+json"),
    ("calendar.csv", Export::CalendarCsv, "text/csv; charset=utf-8"),
    ("calendar.ics", Export::CalendarIcs, "text/calendar; charset=utf-8"),
];

/// The programme as a file
#[utoipa::path(
    get,
    path = "/api/v1/exports/{file}",
    params(
        ("file" = String, Path, description = "programme or projects, with .csv, .xlsx or .geojson; schedule.csv, \
                                               project-schedule.csv, calendar.csv or calendar.ics"),
        Selection,
    ),
    responses((status = OK, description = "The file, as an attachment"))
)]
pub async fn export(State(app): State<Arc<App>>, Path(file): Path<String>, Query(rows): Query<Selection>) -> Result {
    let Some((name, export, media_type)) = EXPORTS.into_iter().find(|(name, ..)| *name == file) else {
        let names = EXPORTS.map(|(name, ..)| name).join(", ");
        return Err(Refusal::NotFound(format!("no such export; there are {names}")).into());
    };
    app.answer(Size::Large, move |report, store| {
        let disposition = attachment(report, name);
        let headers = [(header::CONTENT_TYPE, media_type), (header::CONTENT_DISPOSITION, &disposition)];
        Ok((headers, report.export(export, &rows, store)?).into_response())
    })
    .await
}

/// A Content-Disposition whose file name says which plan it is of.
pub fn attachment(report: &Report, name: &str) -> String {
    let stamp = report.stamp();
    format!("attachment; filename=\"{}cycle-{}-{name}\"", if stamp.stale { "stale-" } else { "" }, stamp.cycle)
}
