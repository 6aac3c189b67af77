//! Takes one file of the inbox.

use std::fs;
use std::io::ErrorKind;
use std::path::{Path, PathBuf};

use anyhow::Context;
use chrono::{DateTime, Utc};
use tracing::warn;

use super::delivery::{fail, take};
use super::inbox::source_name;
use crate::config::Config;
use crate::ingest::{self, Database, Input, ReadError, Rules};
use crate::store;
use crate::store::{Delivery, Store};

/// Takes one file, and says whether that settled it. One that breaks off in the reading must not keep out the rest.
pub fn offer(store: &mut Store, config: &Config, path: &Path, now: DateTime<Utc>) -> anyhow::Result<bool> {
    let source = source_name(config, path);
    match take_file(store, config, path, now) {
        Ok(()) => Ok(true),
        Err(error) if store::is_at_fault(&error) => Err(error.context(format!("cannot store {source}"))),
        Err(error) => {
            warn!("{error:#}");
            store.set_failure(&source, &error.root_cause().to_string()).map(|_| false)
        }
    }
}

/// Takes one complete file, unless it is already in as these settings read it. A file that is at fault
/// is recorded as such; an error means that the store or the reading failed, and the file should be tried again.
fn take_file(store: &mut Store, config: &Config, path: &Path, now: DateTime<Utc>) -> anyhow::Result<()> {
    let source = &source_name(config, path);
    let Some(rules) = config.ingest.rules_for(source) else { return Ok(()) };
    let stamp_of = |part: PathBuf| fs::metadata(part).ok().map(|metadata| (metadata.len(), metadata.modified().ok()));
    let stamp = || ingest::sidecars(path).chain([path.into()]).map(stamp_of).collect::<Vec<_>>();
    let before = stamp();
    let (mut input, digest) = match open(path) {
        Ok(opened) => opened,
        Err(ReadError::Io(error)) if error.kind() == ErrorKind::NotFound => return Ok(()),
        Err(ReadError::Io(error)) => return Err(error).with_context(|| format!("cannot open {source}")),
        Err(ReadError::Refused(reason)) => return fail(store, source, &reason),
    };
    let delivery = Delivery { source, digest: &digest, rules: &rules.fingerprint(), replace: rules.replace, at: now };
    if is_copy(store, config, &delivery, rules)? {
        return store.clear_failure(source);
    }
    take(store, &delivery, &mut input, rules, || stamp() == before)
}

fn open(path: &Path) -> Result<(Input, String), ReadError> {
    let input = Input::open(path)?;
    let digest = input.digest()?;
    Ok((input, digest))
}

/// Whether a new name only holds what was read under another. If that other has gone, its history moves to the new name.
fn is_copy(store: &mut Store, config: &Config, new: &Delivery, rules: &Rules) -> anyhow::Result<bool> {
    if store.last_read(new.source)?.is_some() {
        return Ok(false);
    }
    let Some(original) = store.source_of(new.digest)?.filter(|name| !name.starts_with(Database::PREFIX)) else {
        return Ok(false);
    };
    let is_latest = store.last_read(&original)?.is_some_and(|last| last.digest == new.digest);
    if is_latest && !config.inbox.join(&original).exists() {
        store.rename_source(&original, new.source)?;
        return Ok(false);
    }
    Ok(config.ingest.rules_for(&original).is_none_or(|theirs| theirs == rules))
}
