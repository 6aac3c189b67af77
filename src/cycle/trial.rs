//! Reads sources as a cycle would, and stores nothing.

use std::collections::BTreeSet;
use std::path::Path;

use anyhow::{Context, ensure};
use chrono::{Datelike, Utc};
use serde::Serialize;

use super::intake;
use crate::config::Config;
use crate::domain::counts_without_roads;
use crate::ingest::{self, Database, Input, Inspection, Matched};

#[derive(Serialize)]
pub struct Checked {
    pub source: String,
    #[serde(flatten)]
    pub found: Inspection,
}

/// Every file in the inbox, and every database.
pub fn all(config: &Config) -> anyhow::Result<Vec<Checked>> {
    let files = intake::inbox_files(config).with_context(|| format!("cannot read {}", config.inbox.display()))?;
    Ok(files.iter().map(|path| file(config, path)).chain(config.ingest.databases.iter().map(database)).collect())
}

/// What no one source shows: settings that match nothing, and counts that match no section.
pub fn warnings(config: &Config, all: &[Checked]) -> Vec<String> {
    let read = || all.iter().filter(|one| one.found.error.is_none());
    let matched = |one: &Checked| Matched { source: one.source.clone(), columns: one.found.matched.clone() };
    let mut warnings = config.ingest.unmatched(&read().map(matched).collect::<Vec<_>>());
    let roads: BTreeSet<&String> = read().flat_map(|one| &one.found.roads).collect();
    let counted: BTreeSet<&String> = read().flat_map(|one| &one.found.counted).collect();
    let stray: Vec<&str> = counted.difference(&roads).map(|id| id.as_str()).collect();
    warnings.extend(counts_without_roads(&stray, counted.len()).filter(|_| !roads.is_empty()));
    warnings
}

pub fn file(config: &Config, path: &Path) -> Checked {
    // A file from elsewhere is read as it would be at the top of the inbox.
    let path = if path.exists() || !config.inbox.join(path).exists() { path.into() } else { config.inbox.join(path) };
    let path = ingest::main_file(&path);
    let folder = path.parent().and_then(|folder| Path::new(".").join(folder).canonicalize().ok()).unwrap_or_default();
    let inner = config.inbox.canonicalize().ok().and_then(|inbox| Some(folder.strip_prefix(inbox).ok()?.to_owned()));
    let source = inner.unwrap_or_default().join(path.file_name().unwrap_or_default()).to_string_lossy().into_owned();
    file_as(config, &path, source)
}

/// A file that lies anywhere, read as it would be under this name in the inbox.
pub(super) fn file_as(config: &Config, path: &Path, source: String) -> Checked {
    let inspect = || {
        let rules = config.ingest.rules_for(&source).context("its [[source]] has ignore = true")?;
        if path.is_dir() {
            path.read_dir().context("the folder cannot be listed")?;
        }
        ensure!(path.metadata()?.is_file(), "it is not a file");
        Ok(ingest::inspect(&mut Input::open(path)?, rules, Utc::now().year()))
    };
    let found = inspect();
    checked(source, found)
}

pub fn database(database: &Database) -> Checked {
    let inspect = |mut rows: Input| ingest::inspect(&mut rows, &database.rules, Utc::now().year());
    checked(database.source_name(), database.fetch().map(|rows| rows.map(inspect).unwrap_or_default()))
}

fn checked(source: String, found: anyhow::Result<Inspection>) -> Checked {
    let found = found.unwrap_or_else(|error| Inspection { error: Some(format!("{error:#}")), ..Inspection::default() });
    Checked { source, found }
}
