//! Reads one version of a file or a query's rows into the store, or records why it cannot be read.

use std::fs;

use anyhow::Context;
use chrono::Datelike;
use tracing::{info, warn};

use super::inbox::{inbox_files, source_name};
use crate::config::Config;
use crate::cycle::guarded;
use crate::ingest::{self, Database, Input, ReadError, Rules};
use crate::store::{Delivery, Store};

pub fn take(
    store: &mut Store,
    new: &Delivery,
    input: &mut Input,
    rules: &Rules,
    unchanged: impl Fn() -> bool,
) -> anyhow::Result<()> {
    let source = new.source;
    // What was retracted stays out, whatever the settings, until its content changes.
    if store
        .last_read(source)?
        .is_some_and(|last| last.digest == new.digest && (last.rules == new.rules || last.retracted))
    {
        return store.clear_failure(source);
    }
    if store.stands_refused(new)? {
        return Ok(());
    }
    let read = guarded(|| ingest::read(input, rules, new.at.year()));
    match read.unwrap_or_else(|panic| Err(ReadError::Refused(panic.to_string()))) {
        _ if !unchanged() => warn!("{source} changed while it was read, and waits for the next scan"),
        Ok(mut batch) => {
            let import = store.load(new, &mut batch)?;
            let (records, rejected, warnings) = (import.records, import.rejected, batch.problems.warnings);
            info!(records, rejected, warnings, "took in {source}");
            for problem in batch.problems.listed.iter().filter(|p| p.origin.is_none() || !p.warning).take(3) {
                warn!("{source}: {problem}");
            }
        }
        Err(ReadError::Refused(reason)) => {
            warn!("cannot read {source}: {reason}");
            store.refuse(new, &reason)?;
        }
        Err(ReadError::Io(error)) => return Err(error).with_context(|| format!("cannot read {source} through")),
    }
    Ok(())
}

pub fn fail(store: &mut Store, source: &str, reason: &str) -> anyhow::Result<()> {
    if store.set_failure(source, reason)? {
        warn!("cannot read {source}: {reason}");
    }
    Ok(())
}

/// A source that has gone is failing no longer.
pub fn forget_gone(store: &mut Store, config: &Config) -> anyhow::Result<()> {
    for (source, _) in store.failures()? {
        let present = match source.strip_prefix(Database::PREFIX) {
            Some(name) => config.ingest.databases.iter().any(|database| database.name == name),
            // A name that was not valid text cannot be looked up again.
            None if source.contains(char::REPLACEMENT_CHARACTER) => {
                inbox_files(config).unwrap_or_default().iter().any(|path| source_name(config, path) == source)
            }
            None => {
                let path = config.inbox.join(&source);
                let is_source = ingest::main_file(&path) == path && fs::read_dir(&path).is_err();
                path.try_exists().unwrap_or(true) && is_source && config.ingest.rules_for(&source).is_some()
            }
        };
        if !present {
            store.clear_failure(&source)?;
        }
    }
    Ok(())
}
