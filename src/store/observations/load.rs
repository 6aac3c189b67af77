//! Writes one import: what differs from the last version of its source, in one transaction.

use rusqlite::types::{Assign, ValueRef};
use rusqlite::{CachedStatement, Connection, Row, Rows, ToSql, TransactionBehavior, params};

use super::edit::{Comparison, Verdict};
use super::redated::{Held, Redated};
use super::{Delivery, Import, coverage, imports};
use crate::ingest::{Batch, Day, Field, Key, Record, Value};
use crate::store::Store;

impl Store {
    pub fn load(&mut self, delivery: &Delivery, batch: &mut Batch) -> anyhow::Result<Import> {
        let db = self.db.transaction_with_behavior(TransactionBehavior::Immediate)?;
        let last = imports::last_read(&db, delivery.source)?;
        let reread = last.as_ref().filter(|last| last.digest == delivery.digest);
        let mut id = imports::insert(&db, delivery, reread.map(|last| last.rank), None)?;
        // What other settings made of the same content has no claim to stay.
        let replace = reread.map_or(if batch.is_partial { Some(false) } else { delivery.replace }, |_| Some(true));
        if reread.is_some() {
            batch.unread.clear();
        }
        let (written, verdict) = write_records(&db, id, delivery.source, batch, replace)?;
        verdict.remarks(id).filter(|_| replace.is_none()).for_each(|remark| batch.problems.note(remark));
        let records = written + verdict.withdrawn;
        let rejected = batch.problems.rejected_rows;
        db.prepare_cached("UPDATE imports SET records = ?, rejected = ?, keeps_before = ? WHERE id = ?")?
            .execute(params![records as i64, rejected as i64, verdict.keeps_before.map(|day| day.0), id])?;
        if records > 0 {
            imports::raise_version(&db, id)?;
        } else if let Some(last) = last.filter(|last| verdict.kept == 0 && !last.retracted) {
            // The same values in another order, or under settings that made no difference, are no new import.
            db.prepare_cached("DELETE FROM imports WHERE id = ?")?.execute([id])?;
            db.prepare_cached("UPDATE imports SET digest = ?, rules = ?, rejected = ? WHERE id = ?")?
                .execute(params![delivery.digest, delivery.rules, rejected as i64, last.id])?;
            id = last.id;
        }
        db.prepare_cached("UPDATE imports SET matched = ? WHERE id = ?")?
            .execute(params![serde_json::to_string(&batch.matched)?, id])?;
        if verdict.withdrawn > 0 {
            coverage::rebuild(&db)?;
        }
        write_problems(&db, id, delivery.source, batch)?;
        imports::clear_failure(&db, delivery.source)?;
        db.commit()?;
        let source = delivery.source.into();
        Ok(Import { id, source, at: delivery.at, records, rejected, error: None, retracted: false })
    }
}

/// Walks the batch and the last version together, both in order of key. Gives the number of records written.
fn write_records(
    db: &Connection,
    id: i64,
    source: &str,
    batch: &mut Batch,
    replace: Option<bool>,
) -> anyhow::Result<(usize, Verdict)> {
    let mut select = db.prepare_cached(
        "SELECT import, section, field, day, tag, span, value, sheet FROM imports CROSS JOIN records ON import = id
         WHERE source = ?1 AND id < ?2 AND NOT retracted
           AND (left_by IS NULL OR (SELECT retracted FROM imports AS later WHERE later.id = left_by))
         ORDER BY section, field, day, tag, span, import DESC",
    )?;
    let (mut writer, mut comparison, mut redated) = (Writer::new(db, id)?, Comparison::default(), Redated::default());
    let mut rows = select.query(params![source, id])?;
    let mut held = next_held(&mut rows)?;
    loop {
        let record = batch.next_record()?;
        while let Some(old) = held.take_if(|old| record.as_ref().is_none_or(|record| old.key < record.key)) {
            // The absence of what was not looked for says nothing.
            if batch.could_hold(&old.key, &old.sheet) {
                writer.leave(&old, false)?;
                comparison.dropped(old.key.clone());
                redated.dropped(old);
            }
            held = next_held(&mut rows)?;
        }
        let Some(record) = record else { break };
        // A retraction can leave two for one key, of which the newest comes first.
        let unchanged = held.as_ref().filter(|old| old.key == record.key).map(|old| old.value == record.value);
        while let Some(old) = held.take_if(|old| old.key == record.key) {
            if unchanged == Some(false) {
                writer.leave(&old, true)?;
            }
            held = next_held(&mut rows)?;
        }
        if let Some(unchanged) = unchanged {
            comparison.held_by_both(&record.key, unchanged);
            redated.held_by_both(&record.key);
        } else {
            comparison.added(&record.key);
            redated.added(&record.key, &record.value);
        }
        if unchanged != Some(true) {
            writer.insert(&record, batch.sheets[record.origin.table as usize].as_deref())?;
        }
    }
    writer.coverage.flush()?;
    let mut verdict = comparison.verdict(replace);
    if verdict.is_edit_that_keeps_some() {
        for old in redated.finish() {
            writer.leave(&old, true)?;
            (verdict.kept, verdict.withdrawn) = (verdict.kept - 1, verdict.withdrawn + 1);
        }
    }
    Ok((writer.written, verdict))
}

fn next_held(rows: &mut Rows) -> anyhow::Result<Option<Held>> {
    let held = |row: &Row| {
        let field = Field::named(row.get_ref(2)?.as_bytes()?)
            .ok_or_else(|| anyhow::anyhow!("a record has an unknown field"))?;
        let key = Key { section: row.get(1)?, field, day: Day(row.get(3)?), tag: row.get(4)?, span: row.get(5)? };
        let value = match row.get_ref(6)? {
            ValueRef::Text(_) => Value::Text(row.get(6)?),
            _ => Value::Number(row.get(6)?),
        };
        Ok(Held { import: row.get(0)?, key, value, sheet: row.get(7)? })
    };
    rows.next()?.map(held).transpose()
}

struct Writer<'db> {
    id: i64,
    insert: CachedStatement<'db>,
    leave: CachedStatement<'db>,
    coverage: coverage::Coverage<'db>,
    written: usize,
}

impl<'db> Writer<'db> {
    fn new(db: &'db Connection, id: i64) -> rusqlite::Result<Self> {
        Ok(Self {
            id,
            insert: db.prepare_cached("INSERT INTO records VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?, NULL, 0)")?,
            leave: db.prepare_cached(
                "UPDATE records SET left_by = ?, superseded = ?
                 WHERE (import, section, field, day, tag, span) = (?, ?, ?, ?, ?, ?)",
            )?,
            coverage: coverage::Coverage::new(db)?,
            written: 0,
        })
    }

    fn insert(&mut self, record @ Record { key, value, origin }: &Record, sheet: Option<&str>) -> rusqlite::Result<()> {
        self.written += 1;
        let field = key.field.name();
        self.insert.execute(params![
            self.id,
            key.section,
            field,
            key.day.0,
            key.tag,
            key.span,
            value,
            sheet,
            origin.line
        ])?;
        self.coverage.see(record)
    }

    fn leave(&mut self, Held { import, key, .. }: &Held, superseded: bool) -> rusqlite::Result<()> {
        self.leave
            .execute(params![self.id, superseded, import, key.section, key.field.name(), key.day.0, key.tag, key.span])
            .map(drop)
    }
}

impl ToSql for Value {
    fn to_sql(&self, slot: Assign) -> rusqlite::Result<()> {
        match self {
            Self::Number(number) => number.to_sql(slot),
            Self::Text(text) => text.to_sql(slot),
        }
    }
}

fn write_problems(db: &Connection, id: i64, source: &str, batch: &Batch) -> rusqlite::Result<()> {
    db.prepare_cached("DELETE FROM problems WHERE import IN (SELECT id FROM imports WHERE source = ?)")?
        .execute([source])?;
    let mut insert = db.prepare_cached("INSERT INTO problems VALUES (?, ?, ?, ?, ?, ?, ?)")?;
    for (number, problem) in (0_u32..).zip(&batch.problems.listed) {
        let sheet = problem.origin.and_then(|origin| batch.sheets[origin.table as usize].as_deref());
        let line = problem.origin.map(|origin| origin.line);
        insert.execute(params![id, number, sheet, line, problem.column, problem.reason, problem.warning])?;
    }
    Ok(())
}
