//! `pavecast run`

use std::path::Path;

use anyhow::{Context, ensure};
use chrono::{Datelike, NaiveDate, Utc};
use tracing::{info, warn};

use super::output::counted;
use super::progress;
use crate::config::Config;
use crate::cycle::{self, Request};
use crate::daemon;
use crate::progress::Progress;
use crate::store::{Cycle, Lock, Store};

const EXAMPLES: &str = "\
Examples:
  pavecast run                            watch the inbox and serve the page, until stopped
  pavecast run --once                     take in the inbox, plan and exit
  pavecast run --once --as-of 2011-12-31  plan with what was known on that day
  pavecast run --once --strict            in a script: fail if any source cannot be read";

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// Take in the inbox, run one cycle and exit
    #[arg(long)]
    once: bool,
    /// Use nothing dated after this day, written YYYY-MM-DD [default: today]
    #[arg(long, value_name = "DATE", requires = "once", value_parser = planning_date)]
    as_of: Option<NaiveDate>,
    /// Fail, after planning with the rest, if a file or a database cannot be read
    #[arg(long, requires = "once")]
    strict: bool,
}

pub fn run(args: Args, config: &Path) -> anyhow::Result<()> {
    if args.once { once(&args, &Config::load(config)?) } else { daemon::run(config, |_| {}) }
}

fn planning_date(text: &str) -> Result<NaiveDate, &'static str> {
    let date = text.parse().ok().filter(|date: &NaiveDate| (1900..=2500).contains(&date.year()));
    date.ok_or("expected a day from the years 1900 to 2500, such as 2011-12-31")
}

fn once(args: &Args, config: &Config) -> anyhow::Result<()> {
    let _lock = Lock::take(&config.database)?;
    let mut store = Store::open(&config.database)?;
    let now = Utc::now();
    cycle::intake::make_inbox(config)?;
    cycle::intake::take_in(&mut store, config, now)?;

    let request = Request::new(args.as_of.unwrap_or_else(|| cycle::local_date(now)), now, "run --once");
    let cycle = {
        let bar = progress::bar("Planning");
        let advance = |share| bar.set(share);
        let request = Request { progress: Progress::default().reporting_to(&advance), ..request };
        cycle::run(&mut store, config, &request).context("the cycle failed")?
    };

    let unread = summarise(&store, config, &cycle)?;
    ensure!(unread == 0 || !cycle.model.sections.is_empty(), "there is nothing to plan, since no source could be read");
    ensure!(unread == 0 || !args.strict, "the programme was made without the sources that cannot be read");
    Ok(())
}

/// Logs what is in the store and what was planned. Gives the number of sources that cannot be read.
fn summarise(store: &Store, config: &Config, cycle: &Cycle) -> anyhow::Result<usize> {
    let data = store.data_status()?;
    for (source, cause) in &data.failing_sources {
        warn!("{source} cannot be read: {cause}");
    }
    if data.rejected_rows > 0 {
        warn!("{} set aside; `pavecast status --list rejections` says why", counted(data.rejected_rows, "row"));
    }
    for warning in cycle.warnings() {
        warn!("{warning}");
    }
    match data.newest_condition {
        Some(date) => info!("the data holds {}, last surveyed on {date}", counted(data.sections, "section")),
        None if data.sections == 0 => warn!("no sections yet: put files in {}", config.inbox.display()),
        None => {
            warn!("no {} has been read yet; `pavecast check` shows how the files are understood", config.scale.name)
        }
    }
    info!("{}", cycle.headline());
    Ok(data.failing_sources.len())
}
