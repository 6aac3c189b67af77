//! What went wrong: with a whole source, or with some of its rows.

use std::collections::BTreeSet;
use std::fmt;

use super::limits::{NOTES_LISTED, PROBLEMS_LISTED};
use super::record::Origin;

#[derive(Debug, thiserror::Error)]
pub enum ReadError {
    /// The source itself is at fault, so reading it again would end the same way.
    #[error("{0}")]
    Refused(String),
    /// The machine is at fault, as when the disk is full.
    #[error(transparent)]
    Io(#[from] std::io::Error),
}

pub fn refuse<T>(reason: impl Into<String>) -> Result<T, ReadError> {
    Err(ReadError::Refused(reason.into()))
}

#[derive(Debug, Clone, PartialEq)]
pub struct Problem {
    /// None if it concerns the whole source.
    pub origin: Option<Origin>,
    pub column: Option<String>,
    pub reason: String,
    /// The data went in all the same.
    pub warning: bool,
}

impl fmt::Display for Problem {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        match (self.origin, &self.column) {
            (Some(origin), Some(column)) => write!(out, "line {}, column {column}: {}", origin.line, self.reason),
            (Some(origin), None) => write!(out, "line {}: {}", origin.line, self.reason),
            (None, _) => out.write_str(&self.reason),
        }
    }
}

#[derive(Debug, Default)]
pub struct Problems {
    pub listed: Vec<Problem>,
    /// Rows of which any part was set aside.
    pub rejected_rows: usize,
    pub warnings: usize,
    rejections: usize,
    last_rejected: Option<Origin>,
    noted: BTreeSet<String>,
}

impl Problems {
    pub fn reject(&mut self, origin: Origin, column: Option<&str>, reason: String) {
        self.rejected_rows += usize::from(self.last_rejected.replace(origin) != Some(origin));
        self.rejections += 1;
        if self.rejections <= PROBLEMS_LISTED {
            self.listed.push(Problem { origin: Some(origin), column: column.map(Into::into), reason, warning: false });
        }
    }

    pub fn warn(&mut self, origin: Origin, column: Option<&str>, reason: String) {
        self.warnings += 1;
        if self.warnings <= PROBLEMS_LISTED {
            self.listed.push(Problem { origin: Some(origin), column: column.map(Into::into), reason, warning: true });
        }
    }

    /// A warning about the whole source.
    pub fn note(&mut self, reason: String) {
        self.warnings += 1;
        self.listed.push(Problem { origin: None, column: None, reason, warning: true });
    }

    /// A warning about the whole source that many rows may call for.
    pub fn note_once(&mut self, reason: &str) {
        if self.noted.len() < NOTES_LISTED && !self.noted.contains(reason) {
            self.noted.insert(reason.into());
            self.note(reason.into());
        }
    }

    /// Adds those of an archive's member, whose tables are counted from `first_table`.
    pub fn absorb(&mut self, other: Self, first_table: u32, member: &str) {
        self.rejected_rows += other.rejected_rows;
        self.rejections += other.rejections;
        self.warnings += other.warnings;
        self.listed.extend(other.listed.into_iter().map(|problem| match problem.origin {
            Some(origin) => Problem { origin: Some(Origin { table: origin.table + first_table, ..origin }), ..problem },
            None => Problem { reason: format!("{member}: {}", problem.reason), ..problem },
        }));
    }

    /// Puts the list in the order of the source, and says how much it leaves out.
    pub(super) fn close(&mut self) {
        let unlisted = self.rejections + self.warnings - self.listed.len();
        if unlisted > 0 {
            self.note(format!("{unlisted} more problems are not listed"));
        }
        self.listed.sort_by_key(|problem| problem.origin);
    }
}

/// A cell's text for a message, cut short if it is long.
pub fn quoted(text: &str) -> String {
    match text.char_indices().nth(60) {
        Some((end, _)) => format!("\"{}...\"", &text[..end]),
        None => format!("\"{text}\""),
    }
}
