//! What the commands that change the database share: who is asking and why, and the plan that follows.

use std::time::{Duration, Instant};

use anyhow::Context;
use chrono::{NaiveDate, Utc};
use tracing::{info, warn};

use super::progress;
use crate::config::Config;
use crate::cycle::{self, Request};
use crate::decide::{Refused, Signature};
use crate::progress::Progress;
use crate::store::{Lock, Signed, Store};

/// How long to wait for a daemon's next plan, and how often to look.
const PATIENCE: Duration = Duration::from_secs(120);
const GLANCE: Duration = Duration::from_millis(100);

#[derive(clap::Args)]
pub struct Signing {
    /// Why, for the audit trail
    #[arg(long, value_name = "TEXT")]
    note: Option<String>,
    /// Who, for the audit trail [default: your login name]
    #[arg(long, value_name = "NAME")]
    who: Option<String>,
}

impl Signing {
    pub fn signature(&self) -> Result<Signature, Refused> {
        let login = || ["SUDO_USER", "USER", "LOGNAME"].iter().find_map(|name| std::env::var(name).ok());
        Signature::new(self.who.clone().or_else(login).as_deref(), "command line", self.note.as_deref())
    }
}

/// Makes one change, in one transaction. A daemon may be running: the database takes one writer at a time.
pub fn write<T>(
    config: &Config,
    by: &Signature,
    change: impl FnOnce(&mut Store, Signed) -> anyhow::Result<T>,
) -> anyhow::Result<T> {
    anyhow::ensure!(config.database.try_exists()?, "there is no database at {} yet", config.database.display());
    change(&mut Store::open(&config.database)?, Signed { by, at: Utc::now() })
}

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
