//! `pavecast backtest`

use std::path::Path;

use anyhow::ensure;
use chrono::{Local, NaiveDate};

use super::output::{self, Format};
use crate::config::Config;
use crate::estimate::{self, BacktestRow};
use crate::store::Store;

const EXAMPLES: &str = "\
Examples:
  pavecast backtest
  pavecast backtest --as-of 2020-12-31 --format csv

The model is refitted on what was known at each origin, and tested on later surveys of
sections that had no work. `rmse` is its error in the condition index, beside the errors of
assuming no change and of a plain fit for each family. `coverage` is the share of surveys
inside the 90% interval.";

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// Use nothing dated after this day [default: today]
    #[arg(long, value_name = "DATE")]
    as_of: Option<NaiveDate>,
    /// How to print the result
    #[arg(long, value_enum, default_value_t)]
    format: Format,
}

pub fn run(args: Args, config: &Path) -> anyhow::Result<()> {
    let config = Config::load(config)?;
    let as_of = args.as_of.unwrap_or_else(|| Local::now().date_naive());
    let history = Store::read(&config.database)?.history(&config.scale, &config.measures, as_of)?;
    let rows: Vec<BacktestRow> = estimate::backtest(&history, config.estimate_context());
    ensure!(
        !rows.is_empty(),
        "nothing can be held out: no section has two surveys one to five periods apart with no work between them"
    );
    let columns = ["origin", "periods_ahead", "forecasts", "rmse", "rmse_no_change", "rmse_family_fit", "coverage"];
    output::rows(args.format, &columns, &rows)
}
