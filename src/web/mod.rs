//! The HTTP API and the page.

mod answer;
mod api;
mod app;
mod backtest;
mod cache;
mod decisions;
mod diff;
mod document;
mod exports;
mod guard;
mod headers;
mod health;
mod metrics;
mod openapi;
mod page;
mod paging;
mod remark;
mod scenarios;
mod token;
mod uploads;

use std::sync::Arc;

use anyhow::Context;
use axum::extract::DefaultBodyLimit;
use axum::http::HeaderValue;
use axum::routing::{delete, get, post};
use axum::{Router, middleware};
use tokio::net::TcpListener;
use tokio::sync::watch;

use self::app::App;
use self::guard::Guard;
use crate::config::Config;
use crate::store::Store;

/// Of any body but an uploaded file.
const BODY_BYTES: usize = 16 * 1024;

/// A change to the store, for the daemon to make on its own connection.
pub type Change = Box<dyn FnOnce(&mut Store) + Send>;
pub type Writer = Box<dyn Fn(Change) + Send + Sync>;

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
    headers::content_policy(&config.server)?;
    let address = config.server.listen;
    TcpListener::bind(address).await.with_context(|| format!("cannot listen on {address} (`server.listen`)"))
}

/// Serves until the future is dropped.
pub async fn serve(listener: TcpListener, live: watch::Receiver<Live>, writer: Writer) -> anyhow::Result<()> {
    let config = live.borrow().config.clone();
    let (guard, policy) = (Guard::from_environment(&config.server)?, headers::content_policy(&config.server)?);
    let app = Arc::new(App::new(live, writer));
    tokio::select! {
        served = axum::serve(listener, routes(app.clone(), guard, policy)) => Ok(served?),
        never = app.keep_fresh() => match never {},
    }
}

fn routes(app: Arc<App>, guard: Guard, policy: HeaderValue) -> Router {
    let guard = Arc::new(guard);
    let writes = Router::new()
        .route("/decisions", post(decisions::decide))
        .route("/decisions/{id}/undo", post(decisions::undo))
        .route("/approval", post(decisions::approve))
        .route("/uploads", post(uploads::upload))
        .route("/uploads/check", post(uploads::check))
        .route("/scenarios/saved", post(scenarios::save))
        .route("/scenarios/saved/{name}", delete(scenarios::delete))
        .route_layer(middleware::from_fn_with_state(guard.clone(), guard::require_editor));
    let api = writes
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
        .route("/backtest", get(backtest::backtest))
        .route("/report", get(document::report))
        .route("/diff", get(diff::diff))
        .route("/exports/{file}", get(exports::export))
        .route("/scenarios", post(scenarios::scenarios))
        .route("/scenarios/saved", get(scenarios::saved))
        .route("/decisions", get(decisions::decisions))
        .route("/decisions/preview", post(decisions::preview))
        .route("/approval", get(decisions::approval))
        .route("/audit", get(decisions::audit))
        .route("/openapi.json", get(openapi::document));
    let private = Router::new()
        .nest("/api/v1", api)
        .route("/metrics", get(metrics::metrics))
        .layer(middleware::from_fn_with_state(guard.clone(), guard::require_token));
    // The page's files and the bare state of health say nothing about the network.
    let public = page::routes().route("/healthz", get(health::healthz));
    private
        .merge(public)
        .fallback(answer::no_route)
        .layer(DefaultBodyLimit::max(BODY_BYTES))
        .layer(middleware::from_fn_with_state(guard, guard::require_host))
        .layer(middleware::map_response(answer::as_json))
        .layer(middleware::map_response_with_state(policy, headers::harden))
        .with_state(app)
}
