//! Whether the daemon is doing its job.

use std::sync::Arc;
use std::time::Duration;

use axum::extract::State;
use axum::http::StatusCode;
use axum::response::Response;
use axum::{Extension, Json};
use chrono::Local;
use serde::Serialize;
use utoipa::ToSchema;

use super::Live;
use super::answer::{Result, json};
use super::app::{App, Size};
use super::guard::Access;
use crate::report::{Report, Status};

#[derive(Debug, Serialize, ToSchema)]
pub struct Health {
    pub healthy: bool,
    pub problems: Vec<Problem>,
}

#[derive(Debug, PartialEq, Serialize, ToSchema)]
#[serde(rename_all = "snake_case")]
pub enum Problem {
    CycleFailed,
    PlanOverdue,
    StoreFailing,
}

/// What `pavecast status` gives, and what only the running daemon knows.
#[derive(Serialize, ToSchema)]
pub struct DaemonStatus<'a> {
    #[serde(flatten)]
    pub status: Status<'a>,
    #[serde(flatten)]
    pub health: Health,
    /// For how long a cycle has been waiting or running, if one is.
    pub due_seconds: Option<f64>,
    /// Requests for scenarios that are being solved.
    pub scenario_runs: usize,
    /// Why the configuration file was not reloaded; the settings from before still hold.
    pub config_error: Option<String>,
    pub store_error: Option<String>,
    /// The folder in which to put data.
    pub inbox: String,
    /// An editor's token is set, so changes can be made over HTTP.
    pub writes: bool,
    /// This request carried it.
    pub editor: bool,
    pub tiles: Option<Tiles>,
}

/// The base map that the page draws under the roads.
#[derive(Serialize, ToSchema)]
pub struct Tiles {
    /// With `{z}`, `{x}` and `{y}`.
    pub url: String,
    pub credit: String,
}

impl Health {
    /// `cycle_failed` is None if the store cannot say.
    fn new(live: &Live, cycle_failed: Option<bool>) -> Self {
        let limit = Duration::from_secs_f64(live.config.server.overdue_minutes * 60.0);
        let checks = [
            (Problem::CycleFailed, cycle_failed == Some(true)),
            (Problem::PlanOverdue, live.due_since.is_some_and(|due| due.elapsed() > limit)),
            (Problem::StoreFailing, live.store_error.is_some() || cycle_failed.is_none()),
        ];
        let problems: Vec<_> = checks.into_iter().filter_map(|(problem, found)| found.then_some(problem)).collect();
        Self { healthy: problems.is_empty(), problems }
    }
}

/// Fails when the latest cycle failed, a cycle is overdue or the database is failing; needs no token
#[utoipa::path(
    get,
    path = "/healthz",
    security(()),
    responses((status = OK, body = Health), (status = SERVICE_UNAVAILABLE, body = Health))
)]
pub async fn healthz(State(app): State<Arc<App>>) -> (StatusCode, Json<Health>) {
    let latest = app.read(Size::Small, |store| store.cycles(1)).await;
    let health = Health::new(&app.live(), latest.ok().map(|latest| latest.iter().any(|cycle| cycle.error.is_some())));
    (if health.healthy { StatusCode::OK } else { StatusCode::SERVICE_UNAVAILABLE }, Json(health))
}

/// The latest cycle, the age of the data and what was rejected; answers before there is a plan
#[utoipa::path(get, path = "/api/v1/status", responses((status = OK, body = DaemonStatus)))]
pub async fn status(State(app): State<Arc<App>>, Extension(access): Extension<Access>) -> Result {
    present(&app, access, |status, _| json(status)).await
}

/// Gathers the status, and lets `show` make a response of it.
pub async fn present(
    app: &App,
    access: Access,
    show: fn(DaemonStatus, Option<&Report>) -> anyhow::Result<Response>,
) -> Result {
    let (cycle, live, scenario_runs) = (app.cycle().await?, app.live(), app.scenarios_running());
    let response = app.read(Size::Small, move |store| {
        let report = cycle.map(|cycle| Report::new(cycle, store)).transpose()?;
        let status = Status::read(store, report.as_ref(), Local::now().date_naive())?;
        let server = &live.config.server;
        let status = DaemonStatus {
            writes: access.writes,
            editor: access.is_editor,
            tiles: server.tiles.clone().map(|url| Tiles { url, credit: server.tiles_credit.clone() }),
            health: Health::new(&live, Some(status.failure().is_some())),
            status,
            due_seconds: live.due_since.map(|due| due.elapsed().as_secs_f64()),
            scenario_runs,
            inbox: std::path::absolute(&live.config.inbox)?.display().to_string(),
            config_error: live.config_error,
            store_error: live.store_error,
        };
        show(status, report.as_ref())
    });
    Ok(response.await?)
}

#[cfg(test)]
mod tests {
    use std::path::Path;
    use std::time::Instant;

    use super::*;
    use crate::config::Config;

    #[test]
    fn each_kind_of_trouble_fails_the_check() {
        let text = "[condition]\nindex = 'pci'\n[server]\noverdue_minutes = 1";
        let config = Config::parse(text, Path::new(".")).unwrap().into();
        let idle = Live { config, due_since: None, config_error: Some("refused".into()), store_error: None };
        let due_for = |seconds| Live { due_since: Some(Instant::now() - Duration::from_secs(seconds)), ..idle.clone() };
        let full_disk = Live { store_error: Some("disk full".into()), ..idle.clone() };

        assert!(Health::new(&idle, Some(false)).healthy && Health::new(&due_for(0), Some(false)).healthy);
        assert_eq!(Health::new(&idle, Some(true)).problems, [Problem::CycleFailed]);
        assert_eq!(Health::new(&due_for(61), Some(false)).problems, [Problem::PlanOverdue]);
        assert_eq!(Health::new(&full_disk, Some(false)).problems, [Problem::StoreFailing]);
        assert!(!Health::new(&idle, None).healthy);
    }
}
