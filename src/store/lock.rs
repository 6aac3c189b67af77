//! Keeps a second daemon off a database.

use std::fs::{self, File, TryLockError};
use std::path::Path;

use anyhow::{Context, bail};

use super::{beside, make_folder_of};

/// The right to run cycles on one database. The system takes it back when the process ends, however it ends.
pub struct Lock {
    _file: File,
}

impl Lock {
    pub fn take(database: &Path) -> anyhow::Result<Self> {
        // A file of its own, since closing any handle on the database would drop SQLite's locks on it.
        let path = beside(&fs::canonicalize(database).unwrap_or_else(|_| database.into()), ".lock");
        let file = make_folder_of(&path)
            .and_then(|()| File::open(&path).or_else(|_| File::create(&path)))
            .with_context(|| format!("cannot create {}", path.display()))?;
        match file.try_lock() {
            Ok(()) => Ok(Self { _file: file }),
            Err(TryLockError::WouldBlock) => {
                bail!("another pavecast is already running on {}; stop it first", database.display())
            }
            Err(TryLockError::Error(error)) => Err(error).with_context(|| format!("cannot lock {}", path.display())),
        }
    }
}
