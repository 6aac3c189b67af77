//! Watching, timing, signals and systemd.

use std::net::SocketAddr;
use std::path::Path;

use serde::Deserialize;

use crate::domain::Invalid;

/// `[daemon]`
#[derive(Debug, Clone, Default, PartialEq, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Settings {}

impl Settings {
    pub fn check(&self) -> Result<(), Invalid> {
        Ok(())
    }
}

/// What the daemon tells whoever started it.
pub enum Notice<'a> {
    Listening(SocketAddr),
    Cycle(&'a crate::store::Cycle),
}

/// Runs until SIGTERM or Ctrl-C.
pub fn run(_config_path: &Path, _notify: impl Fn(Notice) + Send + Sync + 'static) -> anyhow::Result<()> {
    todo!()
}
