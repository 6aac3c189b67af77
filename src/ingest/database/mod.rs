//! Databases as read-only sources. A query's rows are written out as JSON Lines, and then read as any file is.

mod dump;
mod odbc;
mod password;
mod postgres;
mod sqlite;
mod tls;

pub use sqlite::beside;

use std::path::{Path, PathBuf};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::{Duration, Instant};
use std::{panic, thread};

use self::dump::Dump;
use super::input::Input;
use super::rules::Rules;
use super::source::SourceSettings;
use crate::domain::{Invalid, within};

/// How often a query that is still running says so.
const HEARTBEAT: Duration = Duration::from_millis(100);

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
    Odbc(odbc::Server),
    Sqlite(PathBuf),
}

impl Database {
    /// Sets a database's name apart from a file's among the sources.
    pub const PREFIX: &str = "database:";

    pub(super) fn new(source: &SourceSettings, mut rules: Rules, place: &str, folder: &Path) -> Result<Self, Invalid> {
        let engine = match (&source.postgres, &source.odbc, &source.sqlite) {
            (None, Some(address), None) => Engine::Odbc(odbc::Server::new(address, source, place, folder)?),
            (Some(address), None, None) => Engine::Postgres(postgres::Server::new(address, source, place, folder)?),
            (None, None, Some(path)) => {
                source.forbid(place, &["password_env", "password_file", "ca_file"], "is only for a server")?;
                Engine::Sqlite(folder.join(path))
            }
            _ => return Err(Invalid::new(place, "needs one of `files`, `postgres`, `odbc` and `sqlite`")),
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

    pub fn source_name(&self) -> String {
        format!("{}{}", Self::PREFIX, self.name)
    }

    /// Runs the query, and calls `waiting` for as long as it is within its time. Past that it has hung.
    pub fn fetch_while(&self, waiting: &dyn Fn()) -> anyhow::Result<Option<Input>> {
        let (began, (running, ended)) = (Instant::now(), mpsc::channel::<()>());
        thread::scope(|scope| {
            let query = scope.spawn(move || {
                let _running = running;
                self.fetch()
            });
            waiting();
            while ended.recv_timeout(HEARTBEAT) == Err(RecvTimeoutError::Timeout) && began.elapsed() < self.timeout {
                waiting();
            }
            query.join().unwrap_or_else(|cause| panic::resume_unwind(cause))
        })
    }

    /// Runs the query. None if it gives no rows.
    pub fn fetch(&self) -> anyhow::Result<Option<Input>> {
        let dump = match &self.engine {
            Engine::Postgres(server) => server.fetch(&self.query, self.timeout, Dump::new()?)?,
            Engine::Odbc(server) => server.fetch(&self.query, self.timeout)?,
            Engine::Sqlite(path) => sqlite::fetch(path, &self.query, self.timeout)?,
        };
        Ok(dump.finish()?)
    }
}
