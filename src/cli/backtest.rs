//! `pavecast backtest`

use std::path::Path;

use anyhow::{anyhow, ensure};
use chrono::{Local, NaiveDate};

use super::output::{self, Format};
use crate::config::Config;
use crate::estimate::{self, BacktestRow, Measure};
use crate::store::Store;

const EXAMPLES: &str = "\
Examples:
  pavecast backtest
  pavecast backtest --as-of 2020-12-31 --format csv
  pavecast backtest --measure cracking_pct

The model is refitted on what was known at each origin, and tested on later surveys of
sections that had no work. `rmse` is its error in the index or the measure, beside those of
assuming no change and of a plain fit for each family. `coverage` is the share of surveys
inside the 90% interval.";

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// Use nothing dated after this day [default: today]
    #[arg(long, value_name = "DATE")]
    as_of: Option<NaiveDate>,
    /// One of `condition.measures` [default: the index]
    #[arg(long, value_name = "NAME")]
    measure: Option<String>,
    /// How to print the result
    #[arg(long, value_enum, default_value_t)]
    format: Format,
}

pub fn run(args: Args, config: &Path) -> anyhow::Result<()> {
    let config = Config::load(config)?;
    let as_of = args.as_of.unwrap_or_else(|| Local::now().date_naive());
    let measure =
        args.measure.map_or(Ok(Measure::Index), |name| Measure::named(&name, &config.scale, &config.measures));
    let measure = measure.map_err(|cause| anyhow!("--measure {cause}"))?;
    let history = Store::read(&config.database)?.history(&config.scale, &config.measures, as_of)?;
    let rows: Vec<BacktestRow> = estimate::backtest(&history, measure, config.estimate_context());
    ensure!(
        !rows.is_empty(),
        "nothing can be held out: no section has two surveys one to five periods apart with no work between them"
    );
    let columns = ["origin", "periods_ahead", "forecasts", "rmse", "rmse_no_change", "rmse_family_fit", "coverage"];
    output::rows(args.format, &columns, &rows)
}
