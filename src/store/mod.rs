//! pavecast's own database: all the SQL on it, and its migrations.

mod audit;
mod backup;
mod calendar;
mod cycles;
mod lock;
mod observations;
mod packed;
mod projects;
mod results;
mod retention;
mod scenarios;
mod schema;
mod study;
mod ties;

pub use audit::{AuditEntry, Signed};
pub use backup::{put_in_place, restore};
pub use cycles::*;
pub use lock::Lock;
pub use observations::*;
pub use retention::Retention;
pub use scenarios::SavedScenario;

use std::fs;
use std::path::Path;
use std::time::Duration;

use anyhow::{Context, ensure};
use rusqlite::config::DbConfig;
use rusqlite::{Connection, ErrorCode, OpenFlags, TransactionBehavior};

use crate::ingest::beside;

/// How long to wait for another program's lock on the database.
const BUSY_TIMEOUT: Duration = Duration::from_secs(10);
/// The write-ahead log is cut back to this after a large transaction.
const LOG_BYTES: i64 = 4 << 20;

pub struct Store {
    db: Connection,
}

impl Store {
    /// Opens for writing, and creates or migrates the database if need be.
    pub fn open(path: &Path) -> anyhow::Result<Self> {
        let open = || {
            make_folder_of(path)?;
            Self::writer(Connection::open(path)?)
        };
        open().with_context(|| format!("cannot open the database {}", path.display()))
    }

    /// A store that vanishes with the value, for replays.
    pub fn in_memory() -> anyhow::Result<Self> {
        Self::writer(Connection::open_in_memory()?)
    }

    /// Opens a database that exists, and changes nothing in it. One of an older format is read from a migrated copy.
    pub fn read(path: &Path) -> anyhow::Result<Self> {
        ensure!(
            path.try_exists().unwrap_or(true),
            "there is no database at {} yet; put files in the inbox and run `pavecast run --once`",
            path.display()
        );
        let open = || {
            let db = reader(path)?;
            anyhow::Ok(Self { db: if schema::is_current(&db)? { db } else { schema::migrated_copy(&db)? } })
        };
        open().with_context(|| format!("cannot read the database {}", path.display()))
    }

    fn writer(mut db: Connection) -> anyhow::Result<Self> {
        db.busy_timeout(BUSY_TIMEOUT)?;
        db.set_prepared_statement_cache_capacity(64);
        // A deferred transaction that has read fails at once if another program commits before it writes.
        db.set_transaction_behavior(TransactionBehavior::Immediate);
        // Closing would fold a log into its database, and one that is refused must stay untouched.
        db.set_db_config(DbConfig::SQLITE_DBCONFIG_NO_CKPT_ON_CLOSE, true)?;
        schema::version(&db)?;
        db.set_db_config(DbConfig::SQLITE_DBCONFIG_NO_CKPT_ON_CLOSE, false)?;
        db.pragma_update(None, "journal_mode", "wal")?;
        db.pragma_update(None, "journal_size_limit", LOG_BYTES)?;
        db.pragma_update(None, "synchronous", "full")?;
        db.pragma_update(None, "foreign_keys", true)?;
        schema::migrate(&mut db)?;
        Ok(Self { db })
    }
}

/// Whether the database itself was the trouble, as with a full disk or another program's lock.
pub fn is_at_fault(error: &anyhow::Error) -> bool {
    error.chain().any(|cause| cause.is::<rusqlite::Error>())
}

fn reader(path: &Path) -> anyhow::Result<Connection> {
    let flags = OpenFlags::SQLITE_OPEN_READ_ONLY | OpenFlags::SQLITE_OPEN_NO_MUTEX;
    let db = Connection::open_with_flags(path, flags)?;
    db.busy_timeout(BUSY_TIMEOUT)?;
    let first_read = db.pragma_query_value(None, "schema_version", |row| row.get::<_, i64>(0));
    let cannot_make_log =
        first_read.is_err_and(|e| matches!(e.sqlite_error_code(), Some(ErrorCode::ReadOnly | ErrorCode::CannotOpen)));
    if cannot_make_log && !beside(path, "-wal").exists() {
        // This user may not write the folder. With no log there is no writer, and the file alone is whole.
        let escaped = path.to_string_lossy().replace('%', "%25").replace('?', "%3f").replace('#', "%23");
        let uri = format!("file:{escaped}?immutable=1");
        return Ok(Connection::open_with_flags(uri, flags | OpenFlags::SQLITE_OPEN_URI)?);
    }
    Ok(db)
}

pub fn folder_of(path: &Path) -> &Path {
    path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

fn make_folder_of(path: &Path) -> std::io::Result<()> {
    fs::create_dir_all(folder_of(path))
}
