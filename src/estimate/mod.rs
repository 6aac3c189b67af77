//! History in; coefficients, the present state and their uncertainty out.

mod model;

pub use model::*;

use serde::{Deserialize, Serialize};

use crate::domain::{History, Invalid, Period, Scale, Treatment};

/// `[estimate]`
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Settings {}

impl Settings {
    pub fn check(&self) -> Result<(), Invalid> {
        Ok(())
    }
}

#[derive(Clone, Copy)]
pub struct Context<'a> {
    pub scale: &'a Scale,
    pub period: Period,
    pub catalogue: &'a [Treatment],
    pub settings: &'a Settings,
}

/// Never fails: what the data cannot decide, the priors do. Every number in the result is finite.
pub fn estimate(_history: &History, _context: Context) -> Model {
    todo!()
}

/// Held-out error of one method so many periods ahead of one forecast origin, in index units.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct BacktestRow {
    pub origin: chrono::NaiveDate,
    pub periods_ahead: usize,
    pub forecasts: usize,
    pub rmse: f64,
    pub rmse_no_change: f64,
    pub rmse_family_fit: f64,
    /// The share of surveys inside the 90% interval.
    pub coverage: f64,
}

/// Refits at each origin that the history allows, so it takes several times as long as `estimate`.
pub fn backtest(_history: &History, _context: Context) -> Vec<BacktestRow> {
    todo!()
}
