//! The audit trail: who changed what, when and why. An entry is written with its change, and never altered.

use chrono::{DateTime, SubsecRound, Utc};
use rusqlite::{Connection, Row, params};

use super::Store;
use crate::decide::Signature;

#[derive(Debug, Clone)]
pub struct AuditEntry {
    pub id: i64,
    pub at: DateTime<Utc>,
    pub who: String,
    pub via: String,
    pub action: String,
    pub what: String,
    pub note: String,
}

/// A signature, and when it was given.
#[derive(Clone, Copy)]
pub struct Signed<'a> {
    pub by: &'a Signature,
    pub at: DateTime<Utc>,
}

impl Signed<'_> {
    pub(super) fn record(self, db: &Connection, action: &str, what: &str) -> rusqlite::Result<()> {
        let Signature { who, via, note } = self.by;
        let mut insert = db.prepare_cached("INSERT INTO audit VALUES (NULL, ?, ?, ?, ?, ?, ?)")?;
        insert.execute(params![self.at.trunc_subsecs(0), who, via, action, what, note]).map(drop)
    }
}

impl Store {
    /// Records a change that is made outside the database. If the change fails, so does its entry.
    pub fn audited(
        &mut self,
        signed: Signed,
        action: &str,
        what: &str,
        change: impl FnOnce() -> anyhow::Result<()>,
    ) -> anyhow::Result<()> {
        let db = self.db.transaction()?;
        signed.record(&db, action, what)?;
        change()?;
        Ok(db.commit()?)
    }

    /// Newest first.
    pub fn audit(&self, offset: usize, limit: usize) -> anyhow::Result<Vec<AuditEntry>> {
        let entry = |row: &Row| {
            let (id, at, who, via, action, what, note) = row.try_into()?;
            Ok(AuditEntry { id, at, who, via, action, what, note })
        };
        let mut select = self.db.prepare_cached("SELECT * FROM audit_trail ORDER BY id DESC LIMIT ? OFFSET ?")?;
        let page = [limit, offset].map(|n| i64::try_from(n).unwrap_or(i64::MAX));
        Ok(select.query_map(page, entry)?.collect::<Result<_, _>>()?)
    }

    /// The newest entry's id, which is also their number.
    pub fn audit_length(&self) -> anyhow::Result<i64> {
        Ok(self.db.query_row("SELECT coalesce(max(id), 0) FROM audit", [], |row| row.get(0))?)
    }
}
