//! Follows the configuration file.

use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use super::inbox::stamp;
use super::settling::Settling;
use crate::config::Config;

pub struct ConfigFile {
    path: PathBuf,
    settling: Settling,
}

/// The outcome of reading the file again.
pub struct Reload {
    /// The settings to go on with.
    pub config: Config,
    /// Why they are not, or not all, the file's.
    pub trouble: Option<String>,
}

impl ConfigFile {
    pub fn open(path: &Path) -> anyhow::Result<(Self, Config)> {
        let mut file = Self { path: path.into(), settling: Settling::default() };
        let config = file.load()?;
        Ok((file, config))
    }

    /// Whether it has changed and then stayed still. Half a file can be valid, and lack its budget.
    pub fn changed(&mut self, now: Instant, settle: Duration) -> bool {
        let listing = vec![(self.path.clone(), stamp(&self.path).unwrap_or_default())];
        !self.settling.ready(listing, now, settle).is_empty()
    }

    pub fn changing(&self) -> bool {
        self.settling.waiting()
    }

    pub fn reload(&mut self, old: &Config) -> Reload {
        match self.load() {
            Ok(new) if new.database == old.database && new.server == old.server => {
                Reload { config: new, trouble: None }
            }
            Ok(new) => Reload {
                config: Config { database: old.database.clone(), server: old.server.clone(), ..new },
                trouble: Some("a change to `database` or [server] takes a restart; the rest is in force".into()),
            },
            Err(error) => {
                Reload { config: old.clone(), trouble: Some(format!("keeping the old configuration: {error:#}")) }
            }
        }
    }

    fn load(&mut self) -> anyhow::Result<Config> {
        // Noted before it is read, so that a change in between counts as a new one.
        self.changed(Instant::now(), Duration::ZERO);
        self.settling.taken(&self.path);
        Config::load(&self.path)
    }
}
