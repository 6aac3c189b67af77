//! `pavecast report`

use std::fs::Permissions;
use std::io::Write;
use std::os::unix::fs::PermissionsExt;
use std::path::{Path, PathBuf};

use anyhow::{Context, ensure};
use chrono::Utc;

use super::output::Current;
use super::progress;
use crate::cycle::variation::Budget;
use crate::document::{self, Extras, MOST_BUDGETS};
use crate::estimate::Measure;
use crate::progress::Progress;
use crate::report::ForecastError;
use crate::{cycle, store};

const EXAMPLES: &str = "\
Examples:
  pavecast report -o report.html                            with 75% and 125% of the budget
  pavecast report -o report.html --budget 50% --budget 8e6  with budgets of your choice
  pavecast report -o report.html --no-scenarios             quickly, with no other budgets

Open the file in a browser, and print it or save it as a PDF.";

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// The file to write, ending in .html
    #[arg(short, long, value_name = "FILE")]
    output: PathBuf,
    /// Another budget to compare, as an amount or a percentage; up to four [default: 75% and 125%]
    #[arg(long, value_name = "AMOUNT")]
    budget: Vec<Budget>,
    /// Leave out the other budgets, each of which takes as long as a plan
    #[arg(long, conflicts_with = "budget")]
    no_scenarios: bool,
}

pub fn run(Args { output, budget, no_scenarios }: Args, config: &Path) -> anyhow::Result<()> {
    let ending = output.extension().unwrap_or_default().to_ascii_lowercase();
    ensure!(ending == "html" || ending == "htm", "{} must end in .html", output.display());
    ensure!(budget.len() <= MOST_BUDGETS, "a report compares at most {MOST_BUDGETS} other budgets");
    let Current { config, store, report } = Current::open(config)?;
    let cannot_write = || format!("cannot write {}", output.display());
    let draft = || {
        let mode = Permissions::from_mode(0o666);
        tempfile::Builder::new().prefix(".pavecast-").permissions(mode).tempfile_in(store::folder_of(&output))
    };
    // A wrong folder should not wait for the planning, and an interrupted run should leave nothing behind.
    drop(draft().with_context(cannot_write)?);

    let bar = progress::bar("planning other budgets");
    let advance = |share| bar.set(share);
    let progress = Progress::default().reporting_to(&advance);
    let scenarios =
        if no_scenarios { Vec::new() } else { document::other_budgets(&report, &budget, &config.folder, progress)? };
    let errors = cycle::backtest(&store, report.cycle(), Measure::Index, &config.folder)?;
    let errors: Vec<_> = errors.into_iter().map(ForecastError::from).collect();
    let page =
        document::write(&report, &store, Extras { scenarios, errors: &errors, today: cycle::local_date(Utc::now()) })?;

    let written = draft().and_then(|mut file| file.write_all(page.as_bytes()).map(|()| file));
    written.map_err(anyhow::Error::from).and_then(|file| store::put_in_place(file, &output)).with_context(cannot_write)
}
