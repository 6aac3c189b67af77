//! Takes files and database rows into the store.

mod delivery;
mod file;
mod inbox;
mod polling;

pub use file::offer;
pub(super) use inbox::{UPLOAD_PREFIX, is_own};
pub use inbox::{inbox_files, make_inbox};
pub use polling::Databases;

use std::time::Instant;

use anyhow::Context;
use chrono::{DateTime, Utc};

use crate::config::Config;
use crate::store::Store;

/// Takes in every file of the inbox and polls every database, once.
pub fn take_in(store: &mut Store, config: &Config, now: DateTime<Utc>) -> anyhow::Result<()> {
    let files = inbox_files(config).with_context(|| format!("cannot read the inbox {}", config.inbox.display()))?;
    for path in files {
        offer(store, config, &path, now)?;
    }
    Databases::default().poll(store, config, Instant::now(), now, &|| ())
}
