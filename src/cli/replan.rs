//! The plan that follows a change made from the command line.

use std::time::{Duration, Instant};

use anyhow::Context;
use chrono::{NaiveDate, Utc};
use tracing::{info, warn};

use super::progress;
use crate::config::Config;
use crate::cycle::{self, Request};
use crate::progress::Progress;
use crate::store::{Lock, Store};

/// How long to wait for a daemon's next plan, and how often to look.
const PATIENCE: Duration = Duration::from_secs(120);
const GLANCE: Duration = Duration::from_millis(100);

/// Waits for the daemon's next plan, or makes it for the same date as the last, so that the next command shows the change.
pub fn plan_again(config: &Config, as_of: NaiveDate) -> anyhow::Result<()> {
    let (mut store, began) = (Store::open(&config.database)?, Instant::now());
    let version = store.data_version()?;
    while began.elapsed() < PATIENCE {
        if let Some(cycle) = store.cycles(1)?.pop().filter(|cycle| cycle.data_version >= version) {
            match cycle.error {
                Some(error) => warn!("it is saved, but the daemon's next cycle failed: {error}"),
                None => info!("the daemon has planned again, in cycle {}", cycle.id),
            }
            return Ok(());
        }
        if let Ok(_lock) = Lock::take(&config.database) {
            let bar = progress::bar("Planning");
            let advance = |share| bar.set(share);
            let progress = Progress::default().reporting_to(&advance);
            let cycle =
                cycle::run(&mut store, config, &Request { progress, ..Request::new(as_of, Utc::now(), "a decision") });
            info!("{}", cycle.context("it is saved, but the next cycle failed")?.headline());
            return Ok(());
        }
        std::thread::sleep(GLANCE);
    }
    info!("it is saved, and the daemon is still planning");
    Ok(())
}
