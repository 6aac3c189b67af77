//! Takes files and database rows into the store.

use std::path::{Path, PathBuf};
use std::time::Instant;

use chrono::{DateTime, Utc};

use crate::config::Config;
use crate::store::Store;

/// The files in the inbox and its folders that are meant as data, in the order to take them.
pub fn inbox_files(_config: &Config) -> std::io::Result<Vec<PathBuf>> {
    todo!()
}

/// Takes one complete file, unless it is already in as these settings read it. A file that cannot
/// be read is recorded as such; an error means that the store failed, and the file should be tried again.
pub fn take_file(_store: &mut Store, _config: &Config, _path: &Path, _now: DateTime<Utc>) -> anyhow::Result<()> {
    todo!()
}

/// The configured databases, each with its own polling interval and back-off.
#[derive(Default)]
pub struct Databases {}

impl Databases {
    /// Polls those that are due. An outage is recorded; an error means that the store failed.
    pub fn poll(
        &mut self,
        _store: &mut Store,
        _config: &Config,
        _clock: Instant,
        _now: DateTime<Utc>,
    ) -> anyhow::Result<()> {
        todo!()
    }
}
