//! Tries a stored cycle's models on surveys that they had not seen.

use std::path::Path;

use crate::config::Config;
use crate::estimate::{self, BacktestRow, Measure};
use crate::store::{Cycle, Store};

/// Refits the models several times under a cycle's own settings, so it is slow.
pub fn backtest(store: &Store, cycle: &Cycle, measure: Measure, folder: &Path) -> anyhow::Result<Vec<BacktestRow>> {
    let config = Config::parse(&cycle.configuration, folder)?;
    let history = store.history(&config.scale, &config.measures, cycle.info.as_of)?;
    Ok(estimate::backtest(&history, measure, config.estimate_context()))
}
