//! `[columns]`, `[input]` and `[[source]]`, checked and laid over one another.

use std::collections::BTreeSet;
use std::path::Path;

use globset::{GlobBuilder, GlobMatcher};

use super::column::{Column, Known, known_columns};
use super::database::Database;
use super::rules::Rules;
use super::source::{Columns, InputSettings, Names, SourceSettings};
use crate::domain::{Invalid, Scale};

const DATABASE_KEYS: [&str; 10] = [
    "name",
    "odbc",
    "postgres",
    "sqlite",
    "query",
    "poll_seconds",
    "timeout_seconds",
    "password_env",
    "password_file",
    "ca_file",
];

#[derive(Debug, Clone)]
struct Pattern(GlobMatcher);

impl Pattern {
    /// By the path or the file's name. A shapefile is known by its table, but people name its shapes.
    fn matches(&self, source: &str) -> bool {
        let unpacked = source.strip_suffix(".gz");
        let shapes = source.to_lowercase().strip_suffix(".dbf").map(|stem| format!("{stem}.shp"));
        let names = [Some(source), unpacked, shapes.as_deref()].into_iter().flatten();
        names.flat_map(|name| [name, name.rsplit('/').next().unwrap_or(name)]).any(|name| self.0.is_match(name))
    }
}

impl PartialEq for Pattern {
    fn eq(&self, other: &Self) -> bool {
        self.0.glob() == other.0.glob()
    }
}

/// A source, and the names under `[columns]` that found a column in it.
pub struct Matched {
    pub source: String,
    pub columns: BTreeSet<String>,
}

#[derive(Debug, Clone, PartialEq)]
pub struct Settings {
    general: Rules,
    /// No rules means that the files are ignored.
    patterns: Vec<(Pattern, Option<Rules>)>,
    pub databases: Vec<Database>,
}

impl Settings {
    pub fn new(
        columns: Columns,
        input: InputSettings,
        sources: Vec<SourceSettings>,
        scale: &Scale,
        measures: &[Scale],
        folder: &Path,
    ) -> Result<Self, Invalid> {
        let known = known_columns(scale, measures);
        check_names(&known)?;
        refuse_password(&input, "input")?;
        input.forbid("input", &[&DATABASE_KEYS[..], &["files", "ignore"]].concat(), "belongs in a [[source]] entry")?;
        let general = Rules::new(known).with_columns(&columns, "columns")?.with(&input, "input")?;
        let mut settings = Self { general, patterns: Vec::new(), databases: Vec::new() };
        for (i, source) in sources.iter().enumerate() {
            settings.add(source, &format!("source.{i}"), folder)?;
        }
        Ok(settings)
    }

    fn add(&mut self, source: &SourceSettings, place: &str, folder: &Path) -> Result<(), Invalid> {
        refuse_password(source, place)?;
        let rules = self.general.clone().with(source, place)?;
        if let Some(files) = &source.files {
            source.forbid(place, &DATABASE_KEYS, "is for a database, and this source has `files`")?;
            let glob = GlobBuilder::new(files).case_insensitive(true).build();
            let glob = glob.map_err(|e| Invalid::new(format!("{place}.files"), format!("is no pattern: {e}")))?;
            self.patterns.push((Pattern(glob.compile_matcher()), (!source.ignore).then_some(rules)));
            return Ok(());
        }
        let database = Database::new(source, rules, place, folder)?;
        if self.databases.iter().any(|other| other.name == database.name) {
            return Err(Invalid::new(format!("{place}.name"), "must be a name that no other source has"));
        }
        self.databases.push(database);
        Ok(())
    }

    /// A sentence for each setting that has had no effect on any of the sources, since it is probably misspelt.
    pub fn unmatched(&self, sources: &[Matched]) -> Vec<String> {
        let idle = |columns: &Columns, sources: &[&Matched], place: &str| {
            let is_used = |name: &String| sources.iter().any(|source| source.columns.contains(name));
            let unused = columns.iter().filter(|(name, names)| !names.all().is_empty() && !is_used(name));
            let sentence = |(name, names): (&String, &Names)| {
                format!("{place} gives {name} as \"{}\", and no source has such a column", names.all().join("\", \""))
            };
            unused.map(sentence).collect::<Vec<_>>()
        };
        if sources.is_empty() {
            return Vec::new();
        }
        let mut sentences = idle(&self.general.columns, &sources.iter().collect::<Vec<_>>(), "[columns]");
        let own = |rules: &Rules| {
            let mut columns = rules.columns.clone();
            columns.retain(|name, names| self.general.columns.get(name) != Some(names));
            columns
        };
        for (pattern, rules) in self.patterns.iter().filter_map(|(pattern, rules)| Some((pattern, rules.as_ref()?))) {
            let place = format!("the [[source]] with files = \"{}\"", pattern.0.glob());
            match &sources.iter().filter(|source| pattern.matches(&source.source)).collect::<Vec<_>>()[..] {
                [] => sentences.push(format!("{place} matches no file that has been read")),
                matched => sentences.extend(idle(&own(rules), matched, &place)),
            }
        }
        for database in &self.databases {
            let polled = sources.iter().find(|source| source.source == database.source_name());
            let place = format!("the [[source]] named {}", database.name);
            sentences.extend(polled.into_iter().flat_map(|source| idle(&own(&database.rules), &[source], &place)));
        }
        sentences
    }

    /// How to read the file at this path within the inbox; None if it is to be ignored.
    pub fn rules_for(&self, name: &str) -> Option<&Rules> {
        let found = self.patterns.iter().find(|(pattern, _)| pattern.matches(name));
        found.map_or(Some(&self.general), |(_, rules)| rules.as_ref())
    }
}

fn check_names(known: &[Known]) -> Result<(), Invalid> {
    let repeats = |one: &&Known| known.iter().filter(|other| other.name == one.name).count() > 1;
    let Some(first) = known.iter().find(repeats) else { return Ok(()) };
    let key = if first.column == Column::Condition { "condition.index" } else { "condition.measures" };
    Err(Invalid::new(key, "must not be the name of another of pavecast's columns"))
}

fn refuse_password(source: &SourceSettings, place: &str) -> Result<(), Invalid> {
    let message = "must not be written here, since every cycle stores this file; use `password_env` or `password_file`";
    source.password.as_ref().map_or(Ok(()), |_| Err(Invalid::new(format!("{place}.password"), message)))
}
