//! The routes that refit, load other cycles or write files.

use std::sync::Arc;

use axum::extract::{Path, Query, State};
use axum::http::header;
use axum::response::IntoResponse;
use serde::Deserialize;
use utoipa::IntoParams;

use super::api::{json, page};
use super::app::{App, Size};
use super::error::Result;
use crate::cycle;
use crate::domain::Sought;
use crate::estimate::Measure;
use crate::report::{Backtest, Diff, Export, ForecastError, Refusal, Report, Selection};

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

#[derive(Deserialize, IntoParams)]
#[serde(deny_unknown_fields)]
#[into_params(parameter_in = Query)]
pub struct DiffQuery {
    /// The earlier cycle; the good one before `to` unless given
    from: Option<i64>,
    /// The later cycle; the current one unless given
    to: Option<i64>,
    /// Only the changed sections of this street or route, or with this text in their id or name
    search: Option<String>,
    /// Skip this many changed sections
    offset: Option<u32>,
    /// List at most this many changed sections: 100 unless given, and at most 10,000
    limit: Option<usize>,
}

#[derive(Deserialize, IntoParams)]
#[serde(deny_unknown_fields)]
#[into_params(parameter_in = Query)]
pub struct BacktestQuery {
    /// One of `condition.measures`; the index unless given
    measure: Option<String>,
}

/// Forecast error on surveys held out; computed on the first request after each cycle
#[utoipa::path(get, path = "/api/v1/backtest", params(BacktestQuery), responses((status = OK, body = Backtest)))]
pub async fn backtest(State(app): State<Arc<App>>, Query(query): Query<BacktestQuery>) -> Result {
    let report = app.report().await?;
    let measure = query.measure.map_or(Ok(Measure::Index), |name| report.cycle().model.measure_named(&name));
    let measure = measure.map_err(|cause| Refusal::Invalid(format!("measure {cause}")))?;
    Ok(json(report.backtest(&forecast_errors(&app, &report, measure).await?))?)
}

pub async fn forecast_errors(app: &App, report: &Report, measure: Measure) -> anyhow::Result<Arc<Vec<ForecastError>>> {
    let (subject, open, config) = (report.clone(), app.opener(), app.live().config);
    let place = if let Measure::Beside(m) = measure { m + 1 } else { 0 };
    let errors = app.backtests[place].get(report.stamp().cycle, move || {
        let rows = cycle::backtest(&open()?, subject.cycle(), measure, &config.folder)?;
        Ok(rows.into_iter().map(ForecastError::from).collect())
    });
    errors.await
}

/// What changed between two cycles, and the data behind it
#[utoipa::path(get, path = "/api/v1/diff", params(DiffQuery), responses((status = OK, body = Diff)))]
pub async fn diff(State(app): State<Arc<App>>, Query(query): Query<DiffQuery>) -> Result {
    let (offset, limit) = page(query.offset, query.limit)?;
    let response = app.read(Size::Large, move |store| {
        let (from, to) = Report::pair(store, query.from, query.to)?;
        let mut diff = from.diff(&to, store)?;
        if let Some(sought) = query.search.as_deref().map(Sought::new) {
            diff.recommendations.retain(|row| [&from, &to].iter().any(|side| side.mentions(row.section_id, &sought)));
            diff.changed_sections = diff.recommendations.len();
        }
        diff.recommendations = diff.recommendations.into_iter().skip(offset).take(limit).collect();
        json(diff)
    });
    Ok(response.await?)
}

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
