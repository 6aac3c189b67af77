//! The routes that answer at once, from the cycle in memory or a short query.

use std::sync::Arc;

use axum::extract::{Path, Query, State};
use serde::Deserialize;
use utoipa::IntoParams;

use super::answer::{Result, json};
use super::app::{App, Size};
use super::paging::{Page, page};
use crate::domain::Sought;
use crate::report::{
    self, CycleRecord, Explanation, Flagged, Ledger, MapProperties, Models, Overview, ProjectDetail, ProjectList,
    Recommendations, Rejections, Schedule, SeasonCalendar, Selection, Shapes, Span,
};

#[derive(Deserialize, IntoParams)]
#[serde(deny_unknown_fields)]
#[into_params(parameter_in = Query)]
pub struct FlagQuery {
    /// Only sections of this street or route, or with this text in their id or name
    search: Option<String>,
    /// Skip this many rows
    offset: Option<u32>,
    /// List at most this many rows: 100 unless given, and at most 10,000
    limit: Option<usize>,
}

#[derive(Deserialize, IntoParams)]
#[serde(deny_unknown_fields)]
#[into_params(parameter_in = Query)]
pub struct MapQuery {
    /// The period to show, counting from 1; the first unless given
    period: Option<usize>,
    /// False leaves the geometry out, for a client that has it already
    geometry: Option<bool>,
}

fn size(selection: &Selection) -> Result<Size> {
    page(None, selection.limit)?;
    Ok(if selection.limit.is_some() { Size::Small } else { Size::Large })
}

/// The plan at a glance: spending, condition beside doing nothing, and budgets
#[utoipa::path(get, path = "/api/v1/overview", responses((status = OK, body = Overview)))]
pub async fn overview(State(app): State<Arc<App>>) -> Result {
    app.answer(Size::Small, |report, _| json(report.overview())).await
}

/// The first period's projects and their bid packages; whole unless `limit` is given
#[utoipa::path(get, path = "/api/v1/projects", params(Selection), responses((status = OK, body = ProjectList)))]
pub async fn projects(State(app): State<Arc<App>>, Query(selection): Query<Selection>) -> Result {
    app.answer(size(&selection)?, move |report, _| json(report.projects(&selection, Span::FirstPeriod))).await
}

/// Every period's projects; whole unless `limit` is given
#[utoipa::path(
    get, path = "/api/v1/schedule/projects", params(Selection), responses((status = OK, body = ProjectList))
)]
pub async fn project_schedule(State(app): State<Arc<App>>, Query(selection): Query<Selection>) -> Result {
    app.answer(size(&selection)?, move |report, _| json(report.projects(&selection, Span::Horizon))).await
}

/// One project of any period, with its sections
#[utoipa::path(
    get,
    path = "/api/v1/projects/{id}",
    params(("id" = String, Path, description = "The project's id")),
    responses((status = OK, body = ProjectDetail))
)]
pub async fn project(State(app): State<Arc<App>>, Path(id): Path<String>) -> Result {
    app.answer(Size::Small, move |report, _| json(report.project_detail(&id)?)).await
}

/// The first period's work on each section; whole unless `limit` is given
#[utoipa::path(
    get, path = "/api/v1/recommendations", params(Selection), responses((status = OK, body = Recommendations))
)]
pub async fn recommendations(State(app): State<Arc<App>>, Query(selection): Query<Selection>) -> Result {
    app.answer(size(&selection)?, move |report, _| json(report.recommendations(&selection))).await
}

/// What each budget was allotted in each year, and has spent, committed and left
#[utoipa::path(get, path = "/api/v1/ledger", responses((status = OK, body = Ledger)))]
pub async fn ledger(State(app): State<Arc<App>>) -> Result {
    app.answer(Size::Small, |report, _| json(report.ledger())).await
}

/// The weeks of the first period's projects, with the delay saved and each project's detours
#[utoipa::path(get, path = "/api/v1/calendar", responses((status = OK, body = SeasonCalendar)))]
pub async fn calendar(State(app): State<Arc<App>>) -> Result {
    app.answer(Size::Large, |report, _| json(report.season()?)).await
}

/// Each section's work over the horizon; whole unless `limit` is given
#[utoipa::path(get, path = "/api/v1/schedule", params(Selection), responses((status = OK, body = Schedule)))]
pub async fn schedule(State(app): State<Arc<App>>, Query(selection): Query<Selection>) -> Result {
    app.answer(size(&selection)?, move |report, _| json(report.schedule(&selection))).await
}

/// One section's history, forecast and reasons
#[utoipa::path(
    get,
    path = "/api/v1/sections/{id}",
    params(("id" = String, Path, description = "The section's id, percent-encoded")),
    responses((status = OK, body = Explanation))
)]
pub async fn section(State(app): State<Arc<App>>, Path(id): Path<String>) -> Result {
    app.answer(Size::Small, move |report, store| json(report.explain(store, &id)?)).await
}

/// Every section's condition and treatment in one period, as GeoJSON
#[utoipa::path(
    get,
    path = "/api/v1/map",
    params(MapQuery),
    responses((status = OK, body = inline(report::FeatureCollection<MapProperties>)))
)]
pub async fn map(State(app): State<Arc<App>>, Query(query): Query<MapQuery>) -> Result {
    app.answer(Size::Large, move |report, store| {
        let shapes = if query.geometry.unwrap_or(true) { Shapes::read(store)? } else { Shapes::default() };
        json(report.map(query.period.unwrap_or(1), shapes)?)
    })
    .await
}

/// The fitted coefficients, and whether data or the prior decided each
#[utoipa::path(get, path = "/api/v1/models", responses((status = OK, body = Models)))]
pub async fn models(State(app): State<Arc<App>>) -> Result {
    app.answer(Size::Small, |report, _| json(report.models())).await
}

/// Sections with no length, no survey or no traffic count
#[utoipa::path(get, path = "/api/v1/flags", params(FlagQuery), responses((status = OK, body = Flagged)))]
pub async fn flags(State(app): State<Arc<App>>, Query(query): Query<FlagQuery>) -> Result {
    let (offset, limit) = page(query.offset, query.limit)?;
    let sought = query.search.as_deref().map(Sought::new);
    app.answer(Size::Small, move |report, _| json(report.flagged_page(sought.as_ref(), offset, limit))).await
}

/// Cycles, good and failed, newest first
#[utoipa::path(get, path = "/api/v1/cycles", params(Page), responses((status = OK, body = Vec<CycleRecord>)))]
pub async fn cycles(State(app): State<Arc<App>>, Query(query): Query<Page>) -> Result {
    let (offset, limit) = query.bounds()?;
    let cycles = app.read(Size::Small, move |store| report::cycles(store, offset + limit)).await?;
    Ok(json(cycles.get(offset..).unwrap_or_default())?)
}

/// Rows that were set aside, or taken with a warning
#[utoipa::path(get, path = "/api/v1/rejections", params(Page), responses((status = OK, body = Rejections)))]
pub async fn rejections(State(app): State<Arc<App>>, Query(query): Query<Page>) -> Result {
    let (offset, limit) = query.bounds()?;
    Ok(app.read(Size::Small, move |store| json(report::rejections(store, offset, limit)?)).await?)
}
