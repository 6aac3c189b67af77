//! Writes one import: what differs from the last version of its source, in one transaction.

use chrono::{DateTime, Utc};
use rusqlite::types::{Assign, ValueRef};
use rusqlite::{CachedStatement, Connection, Row, Rows, ToSql, TransactionBehavior, params};

use super::{Import, imports, status};
use crate::ingest::{Batch, Day, Field, Key, Record, Value};
use crate::store::Store;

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

impl Store {
    pub fn load(&mut self, delivery: &Delivery, batch: &mut Batch) -> anyhow::Result<Import> {
        let db = self.db.transaction_with_behavior(TransactionBehavior::Immediate)?;
        let last = imports::last_read(&db, delivery.source)?;
        let reread = last.as_ref().filter(|last| last.digest == delivery.digest);
        let mut id = imports::insert(&db, delivery, reread.map(|last| last.rank), None)?;
        let tally = write_records(&db, id, delivery.source, batch)?;
        let keeps_before = tally.keeps_before(if reread.is_some() { Some(true) } else { delivery.replace });
        let withdraws = keeps_before.is_some_and(|day| tally.dropped_undated || tally.newest_dropped >= day);
        if withdraws && reread.is_none() && delivery.replace.is_none() {
            let count = tally.dropped;
            batch.problems.note(format!(
                "{count} values of its last version are gone from it, and are withdrawn; \
                 `pavecast retract {id}` brings that version back"
            ));
        }
        let records = tally.written + if withdraws { tally.dropped } else { 0 };
        let rejected = batch.problems.rejected_rows;
        db.prepare_cached("UPDATE imports SET records = ?, rejected = ?, keeps_before = ? WHERE id = ?")?
            .execute(params![records as i64, rejected as i64, keeps_before.map(|day| day.0), id])?;
        if records > 0 {
            imports::raise_version(&db, id)?;
        } else if let Some(last) = last.filter(|last| tally.dropped == 0 && !last.retracted) {
            // The same values in another order, or under settings that made no difference, are no new import.
            db.prepare_cached("DELETE FROM imports WHERE id = ?")?.execute([id])?;
            db.prepare_cached("UPDATE imports SET digest = ?, rules = ?, rejected = ? WHERE id = ?")?
                .execute(params![delivery.digest, delivery.rules, rejected as i64, last.id])?;
            id = last.id;
        }
        if withdraws {
            status::rebuild_coverage(&db)?;
        }
        write_problems(&db, id, delivery.source, batch)?;
        imports::clear_failure(&db, delivery.source)?;
        db.commit()?;
        let source = delivery.source.into();
        Ok(Import { id, source, at: delivery.at, records, rejected, error: None, retracted: false })
    }
}

/// How a version compares with the last.
struct Tally {
    written: usize,
    unchanged: usize,
    changed: usize,
    dropped: usize,
    dropped_undated: bool,
    newest_dropped: Day,
    /// Of the observations in the last version, and in this one.
    newest_before: Day,
    oldest_now: Day,
    newest_now: Day,
}

impl Tally {
    /// A version that repeats most of the last is an edit of it, and withdraws what it leaves out,
    /// except the old end of a window that has moved on. Any other is a new delivery under an old name.
    fn keeps_before(&self, replace: Option<bool>) -> Option<Day> {
        match replace {
            Some(replace) => replace.then_some(Day::ALWAYS),
            None if self.unchanged <= self.changed + self.dropped => None,
            None if self.newest_now > self.newest_before => Some(self.oldest_now),
            None => Some(Day::ALWAYS),
        }
    }
}

fn observed_on(key: &Key) -> Option<Day> {
    (key.day > Day::UNKNOWN && key.field != Field::Commitment).then_some(key.day)
}

/// A record of the source's last version.
struct Held {
    import: i64,
    key: Key,
    value: Value,
}

/// Walks the batch and the last version together, both in order of key.
fn write_records(db: &Connection, id: i64, source: &str, batch: &mut Batch) -> anyhow::Result<Tally> {
    let mut select = db.prepare_cached(
        "SELECT import, section, field, day, tag, span, value FROM imports CROSS JOIN records ON import = id
         WHERE source = ?1 AND id < ?2 AND NOT retracted
           AND (left_by IS NULL OR (SELECT retracted FROM imports AS later WHERE later.id = left_by))
         ORDER BY section, field, day, tag, span, import DESC",
    )?;
    let mut writer = Writer::new(db, id)?;
    let mut rows = select.query(params![source, id])?;
    let mut held = next_held(&mut rows)?;
    while let Some(record) = batch.next_record()? {
        while let Some(old) = held.take_if(|old| old.key < record.key) {
            writer.drop_record(&old)?;
            held = next_held(&mut rows)?;
        }
        let mut unchanged = None;
        while let Some(old) = held.take_if(|old| old.key == record.key) {
            // A retraction can leave two for one key, of which the newest comes first.
            writer.compare(&old, *unchanged.get_or_insert(old.value == record.value))?;
            held = next_held(&mut rows)?;
        }
        if let Some(day) = observed_on(&record.key) {
            writer.tally.oldest_now = writer.tally.oldest_now.min(day);
            writer.tally.newest_now = writer.tally.newest_now.max(day);
        }
        if unchanged != Some(true) {
            writer.insert(&record, batch.sheets[record.origin.table as usize].as_deref())?;
        }
    }
    while let Some(old) = held {
        writer.drop_record(&old)?;
        held = next_held(&mut rows)?;
    }
    writer.coverage.flush()?;
    Ok(writer.tally)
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
        Ok(Held { import: row.get(0)?, key, value })
    };
    rows.next()?.map(held).transpose()
}

struct Writer<'db> {
    id: i64,
    insert: CachedStatement<'db>,
    leave: CachedStatement<'db>,
    coverage: status::Coverage<'db>,
    tally: Tally,
}

impl<'db> Writer<'db> {
    fn new(db: &'db Connection, id: i64) -> rusqlite::Result<Self> {
        let none = Day::ALWAYS;
        Ok(Self {
            id,
            insert: db.prepare_cached("INSERT INTO records VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?, NULL)")?,
            leave: db.prepare_cached(
                "UPDATE records SET left_by = ? WHERE (import, section, field, day, tag, span) = (?, ?, ?, ?, ?, ?)",
            )?,
            coverage: status::Coverage::new(db)?,
            tally: Tally {
                written: 0,
                unchanged: 0,
                changed: 0,
                dropped: 0,
                dropped_undated: false,
                newest_dropped: none,
                newest_before: none,
                oldest_now: Day(u32::MAX),
                newest_now: none,
            },
        })
    }

    fn insert(&mut self, Record { key, value, origin }: &Record, sheet: Option<&str>) -> rusqlite::Result<()> {
        self.tally.written += 1;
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
        self.coverage.see(key)
    }

    fn compare(&mut self, old: &Held, unchanged: bool) -> rusqlite::Result<()> {
        if unchanged {
            self.tally.unchanged += 1;
            self.tally.newest_before = self.tally.newest_before.max(observed_on(&old.key).unwrap_or(Day::ALWAYS));
            return Ok(());
        }
        self.tally.changed += 1;
        self.leave(old)
    }

    fn drop_record(&mut self, old: &Held) -> rusqlite::Result<()> {
        self.tally.dropped += 1;
        self.tally.dropped_undated |= old.key.day <= Day::UNKNOWN;
        self.tally.newest_dropped = self.tally.newest_dropped.max(old.key.day);
        self.leave(old)
    }

    fn leave(&mut self, Held { import, key, .. }: &Held) -> rusqlite::Result<()> {
        self.tally.newest_before = self.tally.newest_before.max(observed_on(key).unwrap_or(Day::ALWAYS));
        self.leave
            .execute(params![self.id, import, key.section, key.field.name(), key.day.0, key.tag, key.span])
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
