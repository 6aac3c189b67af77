//! `[daemon]`

use std::time::Duration;

use serde::Deserialize;

use crate::domain::{Invalid, within};

#[derive(Debug, Clone, PartialEq, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct DaemonSettings {
    /// How long a file must stay unchanged before it is read.
    settle_seconds: f64,
    /// How often the inbox is listed when no event says that it changed.
    scan_seconds: f64,
    /// The wait after a first failure. It doubles with each one that follows.
    retry_seconds: f64,
}

impl Default for DaemonSettings {
    fn default() -> Self {
        Self { settle_seconds: 2.0, scan_seconds: 5.0, retry_seconds: 5.0 }
    }
}

impl DaemonSettings {
    pub fn check(&self) -> Result<(), Invalid> {
        within("daemon.settle_seconds", self.settle_seconds, 0.01..=3_600.0, "seconds")?;
        within("daemon.scan_seconds", self.scan_seconds, 0.05..=86_400.0, "seconds")?;
        within("daemon.retry_seconds", self.retry_seconds, 0.05..=3_600.0, "seconds")
    }

    pub fn settle(&self) -> Duration {
        Duration::from_secs_f64(self.settle_seconds)
    }

    pub fn scan(&self) -> Duration {
        Duration::from_secs_f64(self.scan_seconds)
    }

    pub fn retry(&self) -> Duration {
        Duration::from_secs_f64(self.retry_seconds)
    }

    /// How often to look while something is changing.
    pub fn glance(&self) -> Duration {
        (self.settle() / 4).min(Duration::from_millis(250))
    }
}
