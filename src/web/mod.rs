//! The HTTP API and the page.

mod api;
mod app;
mod cache;
mod error;
mod guard;
mod health;
mod metrics;
mod openapi;
mod page;
mod slow;

use std::sync::Arc;

use anyhow::Context;
use axum::extract::DefaultBodyLimit;
use axum::routing::{get, post};
use axum::{Router, middleware};
use tokio::net::TcpListener;
use tokio::sync::watch;

use self::app::App;
use self::guard::Guard;
use crate::config::Config;

/// The only body that is ever read is a list of scenarios.
const BODY_BYTES: usize = 16 * 1024;

/// What only the running daemon knows.
#[derive(Debug, Clone)]
pub struct Live {
    pub config: Arc<Config>,
    /// When the work now waiting or under way fell due, if there is any.
    pub due_since: Option<std::time::Instant>,
    /// Trouble that the store cannot hold: a refused reload, or a database that cannot be written.
    pub config_error: Option<String>,
    pub store_error: Option<String>,
}

/// Checks the token and binds the configured address.
pub async fn bind(config: &Config) -> anyhow::Result<TcpListener> {
    Guard::from_environment(&config.server)?;
    let address = config.server.listen;
    TcpListener::bind(address).await.with_context(|| format!("cannot listen on {address} (`server.listen`)"))
}

/// Serves until the future is dropped.
pub async fn serve(listener: TcpListener, live: watch::Receiver<Live>) -> anyhow::Result<()> {
    let guard = Guard::from_environment(&live.borrow().config.server)?;
    let app = Arc::new(App::new(live));
    tokio::select! {
        served = axum::serve(listener, routes(app.clone(), guard)) => Ok(served?),
        never = app.keep_fresh() => match never {},
    }
}

fn routes(app: Arc<App>, guard: Guard) -> Router {
    let guard = Arc::new(guard);
    let api = Router::new()
        .route("/status", get(health::status))
        .route("/overview", get(api::overview))
        .route("/projects", get(api::projects))
        .route("/projects/{id}", get(api::project))
        .route("/schedule/projects", get(api::project_schedule))
        .route("/recommendations", get(api::recommendations))
        .route("/ledger", get(api::ledger))
        .route("/calendar", get(api::calendar))
        .route("/schedule", get(api::schedule))
        .route("/sections/{id}", get(api::section))
        .route("/map", get(api::map))
        .route("/models", get(api::models))
        .route("/cycles", get(api::cycles))
        .route("/rejections", get(api::rejections))
        .route("/flags", get(api::flags))
        .route("/backtest", get(slow::backtest))
        .route("/diff", get(slow::diff))
        .route("/exports/{file}", get(slow::export))
        .route("/scenarios", post(slow::scenarios))
        .route("/openapi.json", get(openapi::document));
    let private = Router::new()
        .nest("/api/v1", api)
        .route("/metrics", get(metrics::metrics))
        .layer(middleware::from_fn_with_state(guard.clone(), guard::require_token));
    // The page's files and the bare state of health say nothing about the network.
    let public = page::routes().route("/healthz", get(health::healthz));
    private
        .merge(public)
        .fallback(error::no_route)
        .layer(DefaultBodyLimit::max(BODY_BYTES))
        .layer(middleware::from_fn_with_state(guard, guard::require_host))
        .layer(middleware::map_response(error::as_json))
        .layer(middleware::map_response(guard::harden))
        .with_state(app)
}
