//! The route of forecast errors, which refits the models once for each cycle.

use std::sync::Arc;

use axum::extract::{Query, State};
use serde::Deserialize;
use utoipa::IntoParams;

use super::answer::{Result, json};
use super::app::App;
use crate::cycle;
use crate::estimate::Measure;
use crate::refusal::Refusal;
use crate::report::{Backtest, ForecastError, Report};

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
