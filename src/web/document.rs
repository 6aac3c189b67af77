//! The report for a council, as a file.

use std::sync::Arc;

use axum::extract::{Query, State};
use axum::http::header;
use axum::response::IntoResponse;
use chrono::Utc;
use serde::Deserialize;
use utoipa::IntoParams;

use super::answer::{Error, Result};
use super::app::{App, Size};
use super::backtest::forecast_errors;
use super::exports::attachment;
use crate::cycle::local_date;
use crate::cycle::variation::Budget;
use crate::document::{self, Extras, MOST_BUDGETS};
use crate::estimate::Measure;
use crate::refusal::Refusal;

#[derive(Deserialize, IntoParams)]
#[serde(deny_unknown_fields)]
#[into_params(parameter_in = Query)]
pub struct ReportQuery {
    /// Up to four other budgets, with commas between them: amounts, or percentages. 75% and 125% unless given
    budget: Option<String>,
    /// False leaves out the other budgets, each of which takes as long as a plan
    scenarios: Option<bool>,
}

/// The report for a council: one HTML document that prints well
#[utoipa::path(
    get,
    path = "/api/v1/report",
    params(ReportQuery),
    responses(
        (status = OK, content_type = "text/html", description = "The document, as an attachment"),
        (status = TOO_MANY_REQUESTS, body = Error, description = "Two requests are being solved already"),
    )
)]
pub async fn report(State(app): State<Arc<App>>, Query(query): Query<ReportQuery>) -> Result {
    let budget =
        |text: &str| text.trim().parse().map_err(|why| Refusal::Invalid(format!("budget has {text:?}; {why}")));
    let asked = query.budget.iter().flat_map(|list| list.split(',')).map(budget);
    let asked = asked.collect::<std::result::Result<Vec<Budget>, _>>()?;
    if asked.len() > MOST_BUDGETS {
        return Err(Refusal::Invalid(format!("a report compares at most {MOST_BUDGETS} other budgets")).into());
    }
    let (config, compares) = (app.live().config, query.scenarios.unwrap_or(true));
    let planned = app.solve(move |report, progress| {
        let scenarios =
            if compares { document::other_budgets(&report, &asked, &config.folder, progress)? } else { Vec::new() };
        Ok((scenarios, report))
    });
    let (scenarios, report) = planned.await?;
    let errors = forecast_errors(&app, &report, Measure::Index).await?;
    let response = app.read(Size::Large, move |store| {
        let page =
            document::write(&report, store, Extras { scenarios, errors: &errors, today: local_date(Utc::now()) })?;
        let disposition = attachment(&report, "report.html");
        let headers = [(header::CONTENT_TYPE, "text/html; charset=utf-8"), (header::CONTENT_DISPOSITION, &disposition)];
        Ok((headers, page).into_response())
    });
    Ok(response.await?)
}
