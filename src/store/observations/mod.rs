//! Imports, the observations that they held, and the agency's decisions.

mod coverage;
mod decisions;
mod edit;
mod history;
mod imports;
mod load;
mod precedence;
mod redated;
mod status;
#[cfg(test)]
mod tests;

use chrono::{DateTime, NaiveDate, Utc};
use serde::Serialize;

pub use decisions::Decision;

/// One version of a source.
pub struct Delivery<'a> {
    pub source: &'a str,
    pub digest: &'a str,
    /// The fingerprint of the rules that it is read under.
    pub rules: &'a str,
    /// Whether what it no longer holds is withdrawn. None leaves that to how much it repeats.
    pub replace: Option<bool>,
    pub at: DateTime<Utc>,
}

/// One reading of one file, or one poll of a database that found something new.
#[derive(Debug, Clone, PartialEq, Serialize)]
pub struct Import {
    pub id: i64,
    pub source: String,
    pub at: DateTime<Utc>,
    /// Values added, changed or withdrawn.
    pub records: usize,
    pub rejected: usize,
    /// Why none of it could be read.
    pub error: Option<String>,
    pub retracted: bool,
}

/// A row or cell that was set aside, or taken with a warning.
#[derive(Debug, Clone, PartialEq, Serialize)]
pub struct Rejection {
    pub source: String,
    pub line: Option<u64>,
    pub column: Option<String>,
    pub reason: String,
    /// It went in all the same.
    pub warning: bool,
}

/// How much data there is, how fresh, and what went wrong with it.
#[derive(Debug, Clone, Default, PartialEq, Serialize)]
pub struct DataStatus {
    pub sections: usize,
    pub newest_condition: Option<NaiveDate>,
    pub newest_traffic: Option<NaiveDate>,
    pub newest_work: Option<NaiveDate>,
    pub rejected_rows: usize,
    /// Files whose present version cannot be read, and databases that cannot be reached: name and cause.
    pub failing_sources: Vec<(String, String)>,
}
