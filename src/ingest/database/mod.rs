//! Databases as read-only sources. A query's rows are written out as JSON Lines, and then read as any file is.

mod postgres;
mod sqlite;

use std::fs::File;
use std::io::{BufWriter, Seek, Write};
use std::path::{Path, PathBuf};
use std::time::Duration;

use anyhow::ensure;

use super::limits::{FILE_BYTES, ROWS, mebibytes};
use super::rules::Rules;
use super::source::SourceSettings;
use crate::domain::{Invalid, within};

#[derive(Debug, Clone, PartialEq)]
pub struct Database {
    pub name: String,
    pub rules: Rules,
    pub interval: Duration,
    timeout: Duration,
    query: String,
    engine: Engine,
}

#[derive(Debug, Clone, PartialEq)]
enum Engine {
    Postgres(postgres::Server),
    Sqlite(PathBuf),
}

impl Database {
    pub(super) fn new(source: &SourceSettings, mut rules: Rules, place: &str, folder: &Path) -> Result<Self, Invalid> {
        let engine = match (&source.postgres, &source.sqlite) {
            (Some(address), None) => Engine::Postgres(postgres::Server::new(address, source, place, folder)?),
            (None, Some(path)) => {
                source.forbid(place, &["password_env", "password_file", "ca_file"], "is only for PostgreSQL")?;
                Engine::Sqlite(folder.join(path))
            }
            _ => return Err(Invalid::new(place, "needs one of `files`, `postgres` and `sqlite`")),
        };
        source.forbid(place, &["ignore", "sheet", "encoding", "delimiter"], "is only for a source with `files`")?;
        let text = |key: &str, value: &Option<String>| {
            let text = value.as_deref().map(str::trim).filter(|text| !text.is_empty());
            text.map(String::from).ok_or_else(|| Invalid::new(place, format!("needs a `{key}`")))
        };
        let seconds = |key: &str, value: f64| {
            within(&format!("{place}.{key}"), value, 0.1..=604_800.0, "seconds")
                .map(|()| Duration::from_secs_f64(value))
        };
        rules.encoding = None;
        Ok(Self {
            name: text("name", &source.name)?,
            query: text("query", &source.query)?.trim_end_matches(';').into(),
            interval: seconds("poll_seconds", source.poll_seconds.unwrap_or(300.0))?,
            timeout: seconds("timeout_seconds", source.timeout_seconds.unwrap_or(60.0))?,
            rules,
            engine,
        })
    }

    /// Runs the query. The file is empty if there were no rows.
    pub fn fetch(&self) -> anyhow::Result<File> {
        let mut dump = Dump { out: BufWriter::new(tempfile::tempfile()?), rows: 0, bytes: 0 };
        match &self.engine {
            Engine::Postgres(server) => dump = server.fetch(&self.query, self.timeout, dump)?,
            Engine::Sqlite(path) => sqlite::fetch(path, &self.query, self.timeout, &mut dump)?,
        }
        let mut file = dump.out.into_inner()?;
        file.rewind()?;
        Ok(file)
    }
}

struct Dump {
    out: BufWriter<File>,
    rows: u64,
    bytes: u64,
}

impl Dump {
    fn push(&mut self, object: &str) -> anyhow::Result<()> {
        (self.rows, self.bytes) = (self.rows + 1, self.bytes + object.len() as u64 + 1);
        let within_limits = self.rows <= ROWS && self.bytes <= FILE_BYTES;
        ensure!(within_limits, "the query gives more than the limit of {ROWS} rows or {}", mebibytes(FILE_BYTES));
        // A column of JSON keeps the line breaks that it was written with.
        Ok(writeln!(self.out, "{}", object.replace(['\n', '\r'], " "))?)
    }
}
