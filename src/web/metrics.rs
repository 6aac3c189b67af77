//! `/metrics`, in Prometheus's text format.

use std::sync::Arc;

use axum::Extension;
use axum::extract::State;
use axum::http::header;
use axum::response::IntoResponse;

use super::answer::Result;
use super::app::App;
use super::guard::Access;
use super::health::{self, DaemonStatus};
use crate::report::{Overview, Report};

const SECONDS_A_DAY: f64 = 86_400.0;

/// Gauges of health, freshness and the plan, for Prometheus
#[utoipa::path(get, path = "/metrics", responses((status = OK, body = String, content_type = "text/plain")))]
pub async fn metrics(State(app): State<Arc<App>>, Extension(access): Extension<Access>) -> Result {
    health::present(&app, access, |status, report| {
        let mut gauges = Gauges::default();
        gauges.daemon(&status);
        gauges.data(&status);
        if let Some(overview) = report.map(Report::overview) {
            gauges.plan(&overview);
        }
        Ok(([(header::CONTENT_TYPE, "text/plain; version=0.0.4; charset=utf-8")], gauges.0).into_response())
    })
    .await
}

#[derive(Default)]
struct Gauges(String);

impl Gauges {
    /// A gauge with no value is left out.
    fn add(&mut self, name: &str, help: &str, value: impl Into<Option<f64>>) {
        if let Some(value) = value.into() {
            self.0 +=
                &format!("# HELP pavecast_{name} {help}\n# TYPE pavecast_{name} gauge\npavecast_{name} {value}\n");
        }
    }

    fn daemon(&mut self, daemon: &DaemonStatus) {
        let (status, cycle) = (&daemon.status, daemon.status.current_cycle.as_ref());
        self.add("healthy", "1 if /healthz passes.", f64::from(daemon.health.healthy));
        self.add("last_cycle_failed", "1 if the latest cycle failed.", f64::from(status.failure().is_some()));
        self.add("config_refused", "1 if a reload was refused.", f64::from(daemon.config_error.is_some()));
        self.add("due_seconds", "How long a cycle has been waiting or running.", daemon.due_seconds.unwrap_or(0.0));
        self.add("scenario_runs", "Requests for scenarios that are being solved.", daemon.scenario_runs as f64);
        self.add("cycle", "The id of the current cycle.", cycle.map(|cycle| cycle.id as f64));
        let started = cycle.map(|cycle| cycle.started.timestamp() as f64);
        self.add("cycle_timestamp_seconds", "When the current cycle started.", started);
        self.add("cycle_duration_seconds", "How long the current cycle took.", cycle.map(|cycle| cycle.seconds));
    }

    fn data(&mut self, DaemonStatus { status, .. }: &DaemonStatus) {
        let (data, seconds) = (&status.data, |days: i64| days as f64 * SECONDS_A_DAY);
        self.add("sections", "Sections in the store.", data.sections as f64);
        self.add("rejected_rows", "Rows that were set aside.", data.rejected_rows as f64);
        self.add("failing_sources", "Files and databases that cannot be read.", data.failing_sources.len() as f64);
        self.add("condition_age_seconds", "The age of the newest survey.", data.condition_age_days.map(seconds));
        self.add("traffic_age_seconds", "The age of the newest traffic count.", data.traffic_age_days.map(seconds));
    }

    fn plan(&mut self, overview: &Overview) {
        self.add("planned_sections", "Sections in the plan.", overview.totals.sections as f64);
        self.add("projects", "Projects in the first period.", overview.totals.projects as f64);
        self.add("spending", "The cost of the first period's projects.", overview.totals.cost);
        self.add("budget", "The first period's budget.", overview.budget);
        self.add("average_condition", "In the configured index, by lane length.", overview.present.average);
        self.add("poor_ratio", "The share of lane length that is poor.", overview.present.poor);
    }
}
