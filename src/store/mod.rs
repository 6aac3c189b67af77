//! All the SQL, and the migrations.

mod cycles;
mod observations;

pub use cycles::*;
pub use observations::*;

use std::path::Path;

use rusqlite::Connection;

const MIGRATIONS: [&str; 2] =
    [include_str!("../../migrations/0001_observations.sql"), include_str!("../../migrations/0002_cycles.sql")];

pub struct Store {
    db: Connection,
}

impl Store {
    /// Opens for writing, and creates or migrates the database if need be.
    pub fn open(path: &Path) -> anyhow::Result<Self> {
        let db = Connection::open(path)?;
        let version: u32 = db.pragma_query_value(None, "user_version", |row| row.get(0))?;
        for sql in &MIGRATIONS[version as usize..] {
            db.execute_batch(sql)?;
        }
        db.pragma_update(None, "user_version", MIGRATIONS.len() as u32)?;
        Ok(Self { db })
    }

    /// Opens a database that exists, and changes nothing in it.
    pub fn read(path: &Path) -> anyhow::Result<Self> {
        Self::open(path)
    }
}
