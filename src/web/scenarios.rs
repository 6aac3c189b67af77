//! The routes that plan again under other settings, and keep such scenarios by name.

use std::sync::Arc;

use axum::Json;
use axum::body::Bytes;
use axum::extract::{Path, Query, State};
use chrono::Utc;
use serde::Deserialize;
use utoipa::ToSchema;

use super::answer::{Error, Result, json};
use super::app::{App, Size};
use super::remark::{Remark, VIA};
use crate::config::Config;
use crate::cycle::scenario::{self, Bench};
use crate::cycle::variation::Variation;
use crate::decide::Signature;
use crate::progress::Progress;
use crate::refusal::Refusal;
use crate::report::{self, Comparison, Report, SavedRecord, SavedScenarios};
use crate::store::Signed;

const MOST_SCENARIOS: usize = 4;

#[derive(Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
pub struct ScenarioRequest {
    /// At most four. Their changes must lie under `plan` or `costs`.
    scenarios: Vec<Variation>,
}

#[derive(Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
pub struct SaveRequest {
    name: String,
    variation: Variation,
    /// Take the place of one that has this name.
    #[serde(default)]
    replace: bool,
    note: Option<String>,
    who: Option<String>,
}

fn compare<'a>(
    report: &'a Report,
    variations: &[Variation],
    config: &Config,
    progress: Progress,
) -> anyhow::Result<Comparison<'a>> {
    let bench = Bench { folder: &config.folder, tables: &["plan", "costs"], progress };
    Ok(report.compare(scenario::run(report.cycle(), variations, &bench)?))
}

/// Plans again under other settings, beside the current plan and doing nothing; nothing is stored
#[utoipa::path(
    post,
    path = "/api/v1/scenarios",
    request_body = ScenarioRequest,
    responses(
        (status = OK, body = Comparison),
        (status = TOO_MANY_REQUESTS, body = Error, description = "Two requests are being solved already"),
    )
)]
pub async fn scenarios(State(app): State<Arc<App>>, Json(request): Json<ScenarioRequest>) -> Result {
    if request.scenarios.len() > MOST_SCENARIOS {
        return Err(Refusal::Invalid(format!("a request holds at most {MOST_SCENARIOS} scenarios")).into());
    }
    let config = app.live().config;
    app.solve(move |report, progress| json(compare(&report, &request.scenarios, &config, progress)?)).await
}

/// The saved scenarios, each with the result that it had
#[utoipa::path(get, path = "/api/v1/scenarios/saved", responses((status = OK, body = SavedScenarios)))]
pub async fn saved(State(app): State<Arc<App>>) -> Result {
    Ok(app.read(Size::Small, |store| json(report::saved_scenarios(store)?)).await?)
}

/// Plans a scenario, and saves it by name
#[utoipa::path(
    post,
    path = "/api/v1/scenarios/saved",
    security(("editor" = [])),
    request_body = SaveRequest,
    responses((status = OK, body = SavedRecord))
)]
pub async fn save(State(app): State<Arc<App>>, Json(request): Json<SaveRequest>) -> Result {
    let by = Signature::new(request.who.as_deref(), VIA, request.note.as_deref())?;
    let (variations, config, signature) = ([request.variation.named(&request.name)?], app.live().config, by.clone());
    let planned = app.solve(move |report, progress| {
        let comparison = compare(&report, &variations, &config, progress)?;
        Ok(report.to_save(&variations[0], &comparison.scenarios[0], Signed { by: &signature, at: Utc::now() }))
    });
    let scenario = planned.await?;
    let saved =
        app.write(by, move |store, signed| store.save_scenario(&scenario, request.replace, signed).map(|()| scenario));
    Ok(json(SavedRecord::from(saved.await?))?)
}

/// Deletes a saved scenario, and gives those that are left
#[utoipa::path(
    delete,
    path = "/api/v1/scenarios/saved/{name}",
    security(("editor" = [])),
    params(("name" = String, Path, description = "Percent-encoded"), Remark),
    responses((status = OK, body = SavedScenarios))
)]
// The body is taken only so that its limit holds here too.
pub async fn delete(
    State(app): State<Arc<App>>,
    Path(name): Path<String>,
    Query(remark): Query<Remark>,
    _: Bytes,
) -> Result {
    let left = app.write(remark.signature()?, move |store, signed| {
        store.delete_scenario(&name, signed)?;
        report::saved_scenarios(store)
    });
    Ok(json(left.await?)?)
}
