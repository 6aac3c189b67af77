//! Takes files and database rows into the store.

use std::collections::HashMap;
use std::fs;
use std::io::{self, ErrorKind};
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant, SystemTime};

use anyhow::Context;
use chrono::{DateTime, Datelike, Utc};
use tracing::{info, warn};

use crate::config::Config;
use crate::ingest::{self, Database, Input, ReadError, Rules};
use crate::store::{Delivery, Store};

const FIRST_RETRY: Duration = Duration::from_secs(2);
const LAST_RETRY: Duration = Duration::from_secs(900);

/// The files in the inbox and its folders that are meant as data, in the order to take them.
pub fn inbox_files(config: &Config) -> io::Result<Vec<PathBuf>> {
    let (mut files, mut folders) = (Vec::new(), vec![config.inbox.clone()]);
    while let Some(folder) = folders.pop() {
        let entries = match fs::read_dir(&folder) {
            Err(error) if folder != config.inbox => {
                // It is offered as a file would be, so that the same failure puts it among the failing sources.
                files.extend((error.kind() != ErrorKind::NotFound).then_some((SystemTime::UNIX_EPOCH, folder)));
                continue;
            }
            entries => entries?,
        };
        for entry in entries {
            let entry = entry?;
            let path = entry.path();
            let name = entry.file_name().to_string_lossy().into_owned();
            if !ingest::may_be_data(&name) || is_own(config, &path) {
                continue;
            }
            // A link to a folder is not followed, since it could lead back here.
            if entry.file_type().is_ok_and(|kind| kind.is_dir()) {
                folders.push(path);
                continue;
            }
            let modified = match fs::metadata(&path) {
                Ok(metadata) if metadata.is_file() => metadata.modified().ok(),
                Err(error) if error.kind() == ErrorKind::PermissionDenied => None,
                _ => continue,
            };
            let is_source = !ingest::is_sidecar(&name) && ingest::main_file(&path) == path;
            if is_source && config.ingest.rules_for(&source_name(config, &path)).is_some() {
                files.push((modified.unwrap_or(SystemTime::UNIX_EPOCH), path));
            }
        }
    }
    // Oldest first, so that a correction supersedes what it corrects.
    files.sort_unstable();
    Ok(files.into_iter().map(|(_, path)| path).collect())
}

/// The store and its side files, should they lie in the inbox.
pub(super) fn is_own(config: &Config, path: &Path) -> bool {
    let ending = path.as_os_str().as_encoded_bytes().strip_prefix(config.database.as_os_str().as_encoded_bytes());
    matches!(ending, Some(b"" | b"-wal" | b"-shm" | b"-journal"))
}

/// A file is known by its path within the inbox.
pub(super) fn source_name(config: &Config, path: &Path) -> String {
    path.strip_prefix(&config.inbox).unwrap_or(path).to_string_lossy().into_owned()
}

/// Takes one complete file, unless it is already in as these settings read it. A file that is at fault
/// is recorded as such; an error means that the store or the reading failed, and the file should be tried again.
pub fn take_file(store: &mut Store, config: &Config, path: &Path, now: DateTime<Utc>) -> anyhow::Result<()> {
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

fn take(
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
    let read = super::guarded(|| ingest::read(input, rules, new.at.year()));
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

fn fail(store: &mut Store, source: &str, reason: &str) -> anyhow::Result<()> {
    if store.set_failure(source, reason)? {
        warn!("cannot read {source}: {reason}");
    }
    Ok(())
}

/// The configured databases, each with its own polling interval and back-off.
#[derive(Default)]
pub struct Databases {
    schedules: HashMap<String, Schedule>,
}

struct Schedule {
    /// As it was configured at the last poll. A change makes it due at once.
    database: Database,
    due: Instant,
    failures: u32,
}

impl Databases {
    /// Polls those that are due, and forgets the failures of sources that have gone.
    /// An outage is recorded; an error means that the store failed.
    pub fn poll(
        &mut self,
        store: &mut Store,
        config: &Config,
        clock: Instant,
        now: DateTime<Utc>,
        waiting: &dyn Fn(),
    ) -> anyhow::Result<()> {
        forget_gone(store, config)?;
        for database in &config.ingest.databases {
            let last = self.schedules.get(&database.name).filter(|last| last.database == *database);
            if last.is_some_and(|last| clock < last.due) {
                continue;
            }
            let began = Instant::now();
            let failures =
                if query(store, database, now, waiting)? { 0 } else { last.map_or(0, |last| last.failures) + 1 };
            let due = clock + began.elapsed() + wait(database.interval, failures);
            self.schedules.insert(database.name.clone(), Schedule { database: database.clone(), due, failures });
        }
        Ok(())
    }
}

/// The wait doubles with each failure in a row.
fn wait(interval: Duration, failures: u32) -> Duration {
    match failures.checked_sub(1) {
        None => interval,
        Some(doublings) => (FIRST_RETRY.min(interval) * (1 << doublings.min(20))).min(LAST_RETRY),
    }
}

/// Says whether the database answered.
fn query(store: &mut Store, database: &Database, now: DateTime<Utc>, waiting: &dyn Fn()) -> anyhow::Result<bool> {
    let (source, rules) = (&database.source_name(), &database.rules);
    let mut rows = match database.fetch_while(waiting) {
        Ok(Some(rows)) => rows,
        // A table is often empty for a moment while it is reloaded, which is no reason to withdraw its rows.
        Ok(None) => return store.clear_failure(source).map(|()| true),
        Err(error) => return fail(store, source, &format!("{error:#}")).map(|()| false),
    };
    let digest = &rows.digest()?;
    let delivery = Delivery { source, digest, rules: &rules.fingerprint(), replace: rules.replace, at: now };
    take(store, &delivery, &mut rows, rules, || true).map(|()| true)
}

fn forget_gone(store: &mut Store, config: &Config) -> anyhow::Result<()> {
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

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn retries_back_off_to_a_quarter_of_an_hour() {
        let waits = [0, 1, 2, 3, 9, 10, 5_000].map(|failures| wait(Duration::from_secs(300), failures).as_secs());
        assert_eq!(waits, [300, 2, 4, 8, 512, 900, 900]);
    }
}
