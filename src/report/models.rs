//! The fitted coefficients, and how well the models forecast surveys that they had not seen.

use std::path::Path;

use chrono::NaiveDate;
use serde::Serialize;
use utoipa::ToSchema;

use super::{Report, Stamp};
use crate::config::Config;
use crate::estimate::{self, BacktestRow, Coefficient, Source};
use crate::store::Store;

#[derive(Debug, Serialize, ToSchema)]
pub struct Models<'a> {
    #[serde(flatten)]
    pub stamp: Stamp<'a>,
    pub coefficients: Vec<FittedCoefficient<'a>>,
    pub warnings: &'a [String],
}

#[derive(Debug, Serialize, ToSchema)]
pub struct FittedCoefficient<'a> {
    /// `deterioration`, `demand` or `treatment`.
    pub equation: &'a str,
    /// `network`, a family, or a treatment.
    pub group: &'a str,
    pub name: &'a str,
    pub value: f64,
    pub standard_error: f64,
    pub samples: usize,
    /// `data`, `prior` or `constraint`.
    #[schema(value_type = String)]
    pub decided_by: Source,
}

#[derive(Debug, Serialize, ToSchema)]
pub struct Backtest<'a> {
    #[serde(flatten)]
    pub stamp: Stamp<'a>,
    /// Empty if the history is too short to hold any survey out.
    pub errors: &'a [ForecastError],
}

/// Root mean square errors in the units of the index, so many periods after one origin.
#[derive(Debug, Serialize, ToSchema)]
pub struct ForecastError {
    pub origin: NaiveDate,
    pub periods_ahead: usize,
    pub forecasts: usize,
    pub rmse: f64,
    pub rmse_no_change: f64,
    pub rmse_family_fit: f64,
    /// The share of surveys inside the 90% interval.
    pub coverage: f64,
}

impl<'a> From<&'a Coefficient> for FittedCoefficient<'a> {
    fn from(coefficient: &'a Coefficient) -> Self {
        let &Coefficient { ref equation, ref group, ref name, value, standard_error, samples, decided_by, .. } =
            coefficient;
        Self { equation, group, name, value, standard_error, samples, decided_by }
    }
}

impl From<BacktestRow> for ForecastError {
    fn from(row: BacktestRow) -> Self {
        let BacktestRow { origin, periods_ahead, forecasts, rmse, rmse_no_change, rmse_family_fit, coverage, .. } = row;
        Self { origin, periods_ahead, forecasts, rmse, rmse_no_change, rmse_family_fit, coverage }
    }
}

impl Report {
    pub fn models(&self) -> Models<'_> {
        let model = &self.cycle.model;
        Models {
            stamp: self.stamp(),
            coefficients: model.coefficients.iter().map(FittedCoefficient::from).collect(),
            warnings: &model.warnings,
        }
    }

    /// Refits the models several times under the cycle's own settings, so it is slow.
    pub fn forecast_errors(&self, store: &Store, folder: &Path) -> anyhow::Result<Vec<ForecastError>> {
        let config = Config::parse(&self.cycle.configuration, folder)?;
        let history = store.history(&config.scale, self.cycle.info.as_of)?;
        Ok(estimate::backtest(&history, config.estimate_context()).into_iter().map(ForecastError::from).collect())
    }
}
