//! The store's own records: cycles, imports and rejected rows.

use chrono::{DateTime, NaiveDate, SubsecRound, Utc};
use serde::Serialize;
use utoipa::ToSchema;

use crate::store::{CycleInfo, Import, Rejection, Store};

/// One cycle, good or failed.
#[derive(Debug, Clone, Serialize, ToSchema)]
pub struct CycleRecord {
    pub id: i64,
    pub as_of: NaiveDate,
    pub started: DateTime<Utc>,
    /// What set it off.
    pub trigger: String,
    /// Why it failed, if it did.
    pub error: Option<String>,
    /// Loading, estimating and planning together.
    pub seconds: f64,
    /// In the first period.
    pub projects: usize,
    pub spending: f64,
}

impl From<CycleInfo> for CycleRecord {
    fn from(info: CycleInfo) -> Self {
        let CycleInfo { id, as_of, started, trigger, error, projects, spending, .. } = info;
        let seconds = info.load_seconds + info.estimate_seconds + info.plan_seconds;
        Self { id, as_of, started: started.trunc_subsecs(0), trigger, error, seconds, projects, spending }
    }
}

/// One reading of a file, or one poll of a database that found something new.
#[derive(Debug, Serialize, ToSchema)]
pub struct ImportRecord {
    pub id: i64,
    pub source: String,
    pub at: DateTime<Utc>,
    pub records: usize,
    pub rejected: usize,
    pub retracted: bool,
}

impl From<Import> for ImportRecord {
    fn from(Import { id, source, at, records, rejected, retracted, .. }: Import) -> Self {
        Self { id, source, at, records, rejected, retracted }
    }
}

/// A row or cell that was set aside, or taken with a warning.
#[derive(Debug, Serialize, ToSchema)]
pub struct RejectedRow {
    pub source: String,
    pub line: Option<u64>,
    pub column: Option<String>,
    pub reason: String,
    /// It went in all the same.
    pub warning: bool,
}

impl From<Rejection> for RejectedRow {
    fn from(Rejection { source, line, column, reason, warning, .. }: Rejection) -> Self {
        Self { source, line, column, reason, warning }
    }
}

#[derive(Debug, Default, Serialize, ToSchema)]
pub struct Rejections {
    /// On all pages, warnings included.
    pub total: usize,
    pub rows: Vec<RejectedRow>,
}

/// Newest first.
pub fn cycles(store: &Store, limit: usize) -> anyhow::Result<Vec<CycleRecord>> {
    Ok(store.cycles(limit)?.into_iter().map(CycleRecord::from).collect())
}

pub fn rejections(store: &Store, offset: usize, limit: usize) -> anyhow::Result<Rejections> {
    let (rows, total) = store.rejections(offset, limit)?;
    Ok(Rejections { total, rows: rows.into_iter().map(RejectedRow::from).collect() })
}
