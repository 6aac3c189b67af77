//! How well the models forecast surveys that they had not seen.

use std::collections::BTreeSet;

use chrono::NaiveDate;
use serde::Serialize;
use utoipa::ToSchema;

use super::{Report, Stamp};
use crate::estimate::BacktestRow;

#[derive(Debug, Serialize, ToSchema)]
pub struct Backtest<'a> {
    #[serde(flatten)]
    pub stamp: Stamp<'a>,
    /// Over all origins, for each number of periods ahead. Empty if the history is too short to hold a survey out.
    pub pooled: Vec<ForecastError>,
    pub by_origin: &'a [ForecastError],
}

/// Root mean square errors in the units of the index, or of the measure asked for.
#[derive(Debug, PartialEq, Serialize, ToSchema)]
pub struct ForecastError {
    /// The last day that the fit saw; null where origins are pooled.
    pub origin: Option<NaiveDate>,
    pub periods_ahead: usize,
    pub forecasts: usize,
    pub rmse: f64,
    pub rmse_no_change: f64,
    pub rmse_family_fit: f64,
    /// The share of surveys inside the 90% interval.
    pub coverage: f64,
}

impl From<BacktestRow> for ForecastError {
    fn from(row: BacktestRow) -> Self {
        let BacktestRow { origin, periods_ahead, forecasts, rmse, rmse_no_change, rmse_family_fit, coverage, .. } = row;
        Self { origin: Some(origin), periods_ahead, forecasts, rmse, rmse_no_change, rmse_family_fit, coverage }
    }
}

impl Report {
    pub fn backtest<'a>(&'a self, by_origin: &'a [ForecastError]) -> Backtest<'a> {
        let distances: BTreeSet<_> = by_origin.iter().map(|row| row.periods_ahead).collect();
        let pooled = distances.into_iter().map(|periods_ahead| pool(by_origin, periods_ahead)).collect();
        Backtest { stamp: self.stamp(), pooled, by_origin }
    }
}

fn pool(by_origin: &[ForecastError], periods_ahead: usize) -> ForecastError {
    let rows = || by_origin.iter().filter(|row| row.periods_ahead == periods_ahead);
    let forecasts: usize = rows().map(|row| row.forecasts).sum();
    let mean = |of: fn(&ForecastError) -> f64| {
        rows().map(|row| of(row) * row.forecasts as f64).sum::<f64>() / forecasts as f64
    };
    ForecastError {
        origin: None,
        periods_ahead,
        forecasts,
        rmse: mean(|row| row.rmse.powi(2)).sqrt(),
        rmse_no_change: mean(|row| row.rmse_no_change.powi(2)).sqrt(),
        rmse_family_fit: mean(|row| row.rmse_family_fit.powi(2)).sqrt(),
        coverage: mean(|row| row.coverage),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn pooling_weighs_squared_errors_by_their_number() {
        let row = |periods_ahead, forecasts, rmse: f64, coverage| {
            let (rmse_no_change, rmse_family_fit) = (2.0 * rmse, 3.0 * rmse);
            ForecastError { origin: None, periods_ahead, forecasts, rmse, rmse_no_change, rmse_family_fit, coverage }
        };
        // (5 * 1 + 3 * 9) / 8 = 4
        assert_eq!(pool(&[row(1, 5, 1.0, 1.0), row(2, 9, 7.0, 0.5), row(1, 3, 3.0, 0.0)], 1), row(1, 8, 2.0, 0.625));
    }
}
