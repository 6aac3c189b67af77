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
    /// Records a change that is made outside the database. The entry goes first, so that no change is without one.
    pub fn audited(
        &mut self,
        signed: Signed,
        action: &str,
        what: &str,
        change: impl FnOnce() -> anyhow::Result<()>,
    ) -> anyhow::Result<()> {
        signed.record(&self.db, action, what)?;
        let outcome = change();
        if let Err(error) = &outcome {
            signed.record(&self.db, action, &format!("That failed ({error:#}): {what}"))?;
        }
        outcome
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

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_change_outside_the_database_has_its_entry_before_it_is_made() {
        let folder = tempfile::tempdir().unwrap();
        let (path, by) = (folder.path().join("pavecast.db"), Signature::new(None, "HTTP", None).unwrap());
        let change = || anyhow::bail!("{} on record", Store::read(&path)?.audit_length()?);
        let mut store = Store::open(&path).unwrap();
        assert!(store.audited(Signed { by: &by, at: Utc::now() }, "upload", "Uploaded a.csv", change).is_err());
        let trail: Vec<String> = store.audit(0, 9).unwrap().into_iter().map(|entry| entry.what).collect();
        assert_eq!(trail, ["That failed (1 on record): Uploaded a.csv", "Uploaded a.csv"]);
    }
}
