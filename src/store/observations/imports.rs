//! The register of imports: what has been seen, what fails, and what is retracted.

use chrono::SubsecRound;
use rusqlite::{Connection, OptionalExtension, Params, TransactionBehavior, params};

use super::{Delivery, Import, coverage};
use crate::ingest::Matched;
use crate::store::{Signed, Store};

/// The last version of a source that could be read.
pub struct LastRead {
    pub id: i64,
    pub digest: String,
    pub rules: String,
    pub rank: i64,
    pub retracted: bool,
}

pub(super) fn last_read(db: &Connection, source: &str) -> rusqlite::Result<Option<LastRead>> {
    db.prepare_cached(
        "SELECT id, digest, rules, rank, retracted FROM imports WHERE source = ? AND error IS NULL ORDER BY id DESC LIMIT 1",
    )?
    .query_row([source], |row| {
        Ok(LastRead { id: row.get(0)?, digest: row.get(1)?, rules: row.get(2)?, rank: row.get(3)?, retracted: row.get(4)? })
    })
    .optional()
}

pub(super) fn insert(db: &Connection, new: &Delivery, rank: Option<i64>, error: Option<&str>) -> rusqlite::Result<i64> {
    db.prepare_cached(
        "INSERT INTO imports (source, digest, rules, at, rank, error)
         VALUES (?, ?, ?, ?, coalesce(?, (SELECT max(id) + 1 FROM imports), 1), ?)",
    )?
    .insert(params![new.source, new.digest, new.rules, new.at.trunc_subsecs(0), rank, error])
}

pub(super) fn raise_version(db: &Connection, import: i64) -> rusqlite::Result<()> {
    db.prepare_cached("INSERT INTO changes (import) VALUES (?)")?.execute([import]).map(drop)
}

pub(super) fn clear_failure(db: &Connection, source: &str) -> rusqlite::Result<()> {
    // Looking first spares the write lock, which a scan of the inbox would otherwise take for every file.
    if db.prepare_cached("SELECT 1 FROM failures WHERE source = ?")?.exists([source])? {
        db.execute("DELETE FROM failures WHERE source = ?", [source])?;
    }
    Ok(())
}

fn set_failure(db: &Connection, source: &str, error: &str) -> rusqlite::Result<bool> {
    let sql = "INSERT INTO failures VALUES (?1, ?2) ON CONFLICT DO UPDATE SET error = ?2 WHERE error <> ?2";
    Ok(db.execute(sql, [source, error])? > 0)
}

impl Store {
    pub fn last_read(&self, source: &str) -> anyhow::Result<Option<LastRead>> {
        Ok(last_read(&self.db, source)?)
    }

    /// What the settings found in the present version of each source.
    pub fn matched(&self) -> anyhow::Result<Vec<Matched>> {
        let mut select = self.db.prepare_cached(
            "SELECT source, matched FROM imports
             WHERE matched IS NOT NULL AND id IN (SELECT max(id) FROM imports WHERE error IS NULL GROUP BY source)",
        )?;
        let read = |row: &rusqlite::Row| {
            Ok(Matched { source: row.get(0)?, columns: serde_json::from_str(row.get_ref(1)?.as_str()?)? })
        };
        select.query_and_then([], read)?.collect()
    }

    /// The source under whose name this content was last read.
    pub fn source_of(&self, digest: &str) -> anyhow::Result<Option<String>> {
        let sql = "SELECT source FROM imports WHERE digest = ? AND error IS NULL ORDER BY id DESC LIMIT 1";
        Ok(self.db.prepare_cached(sql)?.query_row([digest], |row| row.get(0)).optional()?)
    }

    pub fn rename_source(&mut self, from: &str, to: &str) -> anyhow::Result<()> {
        self.db.execute("UPDATE imports SET source = ? WHERE source = ?", [to, from])?;
        Ok(())
    }

    /// Whether this very delivery is the one that stands refused.
    pub fn stands_refused(&self, delivery: &Delivery) -> anyhow::Result<bool> {
        let sql =
            "SELECT 1 FROM imports JOIN failures USING (source, error) WHERE source = ? AND digest = ? AND rules = ?";
        Ok(self.db.prepare_cached(sql)?.exists([delivery.source, delivery.digest, delivery.rules])?)
    }

    /// Records that a delivery cannot be read. What its source gave before stays in force.
    pub fn refuse(&mut self, delivery: &Delivery, reason: &str) -> anyhow::Result<()> {
        let db = self.db.transaction_with_behavior(TransactionBehavior::Immediate)?;
        insert(&db, delivery, None, Some(reason))?;
        set_failure(&db, delivery.source, reason)?;
        Ok(db.commit()?)
    }

    /// Records that a source cannot be reached, and says whether that is news.
    pub fn set_failure(&mut self, source: &str, error: &str) -> anyhow::Result<bool> {
        Ok(set_failure(&self.db, source, error)?)
    }

    pub fn clear_failure(&mut self, source: &str) -> anyhow::Result<()> {
        Ok(clear_failure(&self.db, source)?)
    }

    /// Each failing source and the cause.
    pub fn failures(&self) -> anyhow::Result<Vec<(String, String)>> {
        let mut select = self.db.prepare_cached("SELECT source, error FROM failures ORDER BY source")?;
        Ok(select.query_map([], |row| row.try_into())?.collect::<Result<_, _>>()?)
    }

    /// Withdraws imports, or with `retracted` false puts them back.
    pub fn set_retracted(&mut self, ids: &[i64], retracted: bool, signed: Signed) -> anyhow::Result<()> {
        let db = self.db.transaction_with_behavior(TransactionBehavior::Immediate)?;
        let (action, verb) = if retracted { ("retract", "Retracted") } else { ("put back", "Put back") };
        for &id in ids {
            if db.execute(
                "UPDATE imports SET retracted = ?1 WHERE id = ?2 AND retracted <> ?1",
                params![retracted, id],
            )? > 0
            {
                raise_version(&db, id)?;
                let source: String = db.query_row("SELECT source FROM imports WHERE id = ?", [id], |row| row.get(0))?;
                signed.record(&db, action, &format!("{verb} import {id}, of {source}"))?;
            }
        }
        coverage::rebuild(&db)?;
        Ok(db.commit()?)
    }

    /// Rises with every import that changes the data and every retraction.
    pub fn data_version(&self) -> anyhow::Result<i64> {
        Ok(self.db.prepare_cached("SELECT coalesce(max(version), 0) FROM changes")?.query_row([], |row| row.get(0))?)
    }

    /// Every import, oldest first.
    pub fn imports(&self) -> anyhow::Result<Vec<Import>> {
        self.select_imports("ORDER BY id", [])
    }

    /// The imports and retractions after one data version and up to another, oldest first.
    pub fn imports_between(&self, after: i64, upto: i64) -> anyhow::Result<Vec<Import>> {
        let rest = "JOIN changes ON import = id WHERE version > ? AND version <= ? GROUP BY id ORDER BY max(version)";
        self.select_imports(rest, [after, upto])
    }

    fn select_imports(&self, rest: &str, parameters: impl Params) -> anyhow::Result<Vec<Import>> {
        let mut select = self
            .db
            .prepare(&format!("SELECT id, source, at, records, rejected, error, retracted FROM imports {rest}"))?;
        let imports = select.query_map(parameters, |row| {
            let (id, source, at, records, rejected, error, retracted): (_, _, _, u32, u32, _, _) = row.try_into()?;
            Ok(Import { id, source, at, records: records as usize, rejected: rejected as usize, error, retracted })
        })?;
        Ok(imports.collect::<Result<_, _>>()?)
    }

    /// The ids of the sections whose records those changed, sorted. A change along a route counts for all its sections.
    pub fn sections_changed_between(&self, after: i64, upto: i64) -> anyhow::Result<Vec<String>> {
        let mut select = self.db.prepare(
            "WITH changed AS (SELECT import FROM changes WHERE version > ? AND version <= ?),
                  touched AS MATERIALIZED (
                      SELECT DISTINCT section, span <> '' AS linear FROM imports CROSS JOIN records ON import = id
                      WHERE source IN (SELECT source FROM imports WHERE id IN changed)
                        AND (import IN changed OR left_by IN (
                            SELECT id FROM imports WHERE id IN changed AND keeps_before IS NOT NULL)))
             SELECT section FROM touched WHERE NOT linear
             UNION
             SELECT value FROM decisions, json_each(sections) WHERE import IN changed
             UNION
             SELECT section FROM (SELECT 1 FROM touched WHERE linear LIMIT 1) CROSS JOIN standing_records
             WHERE field = 'route' AND value IN (SELECT section FROM touched WHERE linear)
             ORDER BY section",
        )?;
        Ok(select.query_map([after, upto], |row| row.get(0))?.collect::<Result<_, _>>()?)
    }
}
