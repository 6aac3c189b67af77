//! Imports and the observations that they held.

use chrono::{DateTime, NaiveDate, Utc};
use serde::Serialize;

use super::Store;
use crate::domain::{History, Road, Scale};

/// One reading of one file, or one poll of a database that found something new.
#[derive(Debug, Clone, PartialEq, Serialize)]
pub struct Import {
    pub id: i64,
    pub source: String,
    pub at: DateTime<Utc>,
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

impl Store {
    /// The observations in force, by what was dated on or before `as_of`, in the units of `scale`.
    pub fn history(&self, _scale: &Scale, _as_of: NaiveDate) -> anyhow::Result<History> {
        todo!()
    }

    /// One section's part of `history`.
    pub fn road(&self, _id: &str, _scale: &Scale, _as_of: NaiveDate) -> anyhow::Result<Option<Road>> {
        todo!()
    }

    /// Section ids with their GeoJSON geometry, for those that have one.
    pub fn geometries(&self) -> anyhow::Result<Vec<(String, String)>> {
        todo!()
    }

    /// Rises with every import that changes the data and every retraction.
    pub fn data_version(&self) -> anyhow::Result<i64> {
        todo!()
    }

    /// The imports and retractions after one data version and up to another, oldest first.
    pub fn imports_between(&self, _after: i64, _upto: i64) -> anyhow::Result<Vec<Import>> {
        todo!()
    }

    /// The ids of the sections whose records those changed, sorted.
    pub fn sections_changed_between(&self, _after: i64, _upto: i64) -> anyhow::Result<Vec<String>> {
        todo!()
    }

    /// A page of the rejections that still stand, and their number.
    pub fn rejections(&self, _offset: usize, _limit: usize) -> anyhow::Result<(Vec<Rejection>, usize)> {
        todo!()
    }

    pub fn data_status(&self) -> anyhow::Result<DataStatus> {
        todo!()
    }
}
