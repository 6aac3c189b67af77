//! Checked copies of the database: write, check, sync, rename.

use std::fs::{self, File};
use std::io;
use std::os::unix::fs::{MetadataExt, chown};
use std::path::{Path, PathBuf};

use anyhow::{Context, ensure};
use chrono::{DateTime, Utc};
use rusqlite::Connection;
use tempfile::NamedTempFile;

use super::{Lock, Store, beside, folder_of, reader, schema};

impl Store {
    /// Writes a copy of one moment of the database, whatever is being written meanwhile.
    pub fn backup(database: &Path, to: &Path, replace: bool) -> anyhow::Result<()> {
        let store = Self::read(database)?;
        if to.exists() {
            ensure!(!to.is_dir(), "{} is a folder; name a file in it", to.display());
            ensure!(replace, "{} exists; name another file, or replace it with --force", to.display());
            let (database, to) = (fs::canonicalize(database)?, fs::canonicalize(to)?);
            let in_use = ["", "-wal", "-shm", ".lock"].iter().any(|suffix| beside(&database, suffix) == to);
            ensure!(!in_use, "{} is part of the database itself", to.display());
        }
        let write = || put_in_place(checked_copy(&store.db, database, to)?, to);
        write().with_context(|| format!("cannot back up to {}", to.display()))
    }
}

/// Puts a backup in the database's place. Gives the name under which the old database is kept, if there was one.
pub fn restore(backup: &Path, database: &Path, now: DateTime<Utc>) -> anyhow::Result<Option<PathBuf>> {
    let _lock = Lock::take(database)?;
    let database = &fs::canonicalize(database).unwrap_or_else(|_| database.into());
    let copy = || {
        ensure!(backup.is_file(), "there is no such file");
        let source = reader(backup)?;
        ensure!(schema::version(&source)? > 0, "it is empty");
        checked_copy(&source, if database.exists() { database } else { backup }, database)
    };
    let copy = copy().with_context(|| format!("cannot restore {}", backup.display()))?;
    if let Ok(old) = fs::metadata(database) {
        // Root must not leave a file that the daemon cannot write. Anyone else may be refused, and owns it already.
        chown(copy.path(), Some(old.uid()), Some(old.gid())).ok();
    }
    let kept = database.exists().then(|| beside(database, &now.format(".replaced-%Y%m%dT%H%M%S%.3fZ").to_string()));
    // The log goes with its database: left behind, it would be played into the restored one.
    for suffix in ["", "-wal", "-shm"] {
        let file = beside(database, suffix);
        match &kept {
            _ if !file.exists() => {}
            Some(kept) => fs::rename(&file, beside(kept, suffix))?,
            None => fs::remove_file(&file)?,
        }
    }
    put_in_place(copy, database)?;
    Ok(kept)
}

/// A sound copy of `source` beside `to`, with the permissions of the file `like`.
fn checked_copy(source: &Connection, like: &Path, to: &Path) -> anyhow::Result<NamedTempFile> {
    let copy = tempfile::Builder::new().prefix(".pavecast-").tempfile_in(folder_of(to))?;
    source.execute("VACUUM INTO ?", [copy.path().to_str().context("the path is not UTF-8")?])?;
    check(copy.path()).context("the copy fails its check")?;
    let mut permissions = fs::metadata(like)?.permissions();
    if permissions.readonly() {
        permissions = copy.as_file().metadata()?.permissions();
    }
    copy.as_file().set_permissions(permissions)?;
    Ok(copy)
}

/// Reads every page, and the current cycle whole. An older format is brought up to date first.
fn check(path: &Path) -> anyhow::Result<()> {
    let mut store = Store { db: Connection::open(path)? };
    let verdict: String = store.db.query_row("PRAGMA integrity_check(1)", [], |row| row.get(0))?;
    ensure!(verdict == "ok", "{verdict}");
    schema::migrate(&mut store.db)?;
    if let Some(id) = store.current_cycle_id()? {
        store.cycle(id)?.with_context(|| format!("cycle {id} is not whole"))?;
    }
    Ok(())
}

/// A reader finds the old file or the new one whole, even after a crash.
pub fn put_in_place(copy: NamedTempFile, to: &Path) -> anyhow::Result<()> {
    copy.as_file().sync_all()?;
    copy.persist(to).map_err(io::Error::from)?;
    Ok(File::open(folder_of(to))?.sync_all()?)
}
