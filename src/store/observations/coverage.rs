//! The `coverage` table: each section's newest survey, count and work, so that the status needs no scan of the records.

use rusqlite::{CachedStatement, Connection, params};

use crate::ingest::{Field, MADE_ID, Record};

/// Keeps the table up with records as they are written, a section at a time.
pub(super) struct Coverage<'db> {
    upsert: CachedStatement<'db>,
    section: Option<(String, u8)>,
    newest: [u32; 3],
}

impl<'db> Coverage<'db> {
    pub fn new(db: &'db Connection) -> rusqlite::Result<Self> {
        let upsert = db.prepare_cached(
            "INSERT INTO coverage VALUES (?1, ?2, ?3, ?4, ?5) ON CONFLICT DO UPDATE
             SET condition = max(condition, ?3), traffic = max(traffic, ?4), work = max(work, ?5)",
        )?;
        Ok(Self { upsert, section: None, newest: [0; 3] })
    }

    pub fn see(&mut self, Record { key, value, .. }: &Record) -> rusqlite::Result<()> {
        // A section that an HPMS reading made is 2, since it counts only where there is no inventory.
        let linear = if key.tag == MADE_ID && key.field == Field::Stretch { 2 } else { u8::from(!key.span.is_empty()) };
        let slot = match key.field {
            Field::Relation | Field::Commitment | Field::Geometry => return Ok(()),
            field if field.is_of_demand() => return Ok(()),
            Field::Condition => Some(0),
            Field::Aadt | Field::Esal => Some(1),
            Field::Work if value.work_rows().iter().any(|row| row.status.is_done()) => Some(2),
            _ => None,
        };
        if self.section.as_ref().is_none_or(|(section, was_linear)| (section, *was_linear) != (&key.section, linear)) {
            self.flush()?;
            self.section = Some((key.section.clone(), linear));
        }
        slot.into_iter().for_each(|slot| self.newest[slot] = self.newest[slot].max(key.day.0));
        Ok(())
    }

    pub fn flush(&mut self) -> rusqlite::Result<()> {
        let [condition, traffic, work] = std::mem::take(&mut self.newest);
        let Some((section, linear)) = self.section.take() else { return Ok(()) };
        self.upsert.execute(params![section, linear, condition, traffic, work]).map(drop)
    }
}

/// A withdrawal can lower what `Coverage` only raises.
pub(super) fn rebuild(db: &Connection) -> rusqlite::Result<()> {
    db.execute_batch(
        "DELETE FROM coverage;
         INSERT INTO coverage
         SELECT section, iif(field = 'stretch' AND tag = 'made', 2, span <> ''), max(day * (field = 'condition')), max(day * (field IN ('aadt', 'esal'))),
                max(CASE WHEN field <> 'work' THEN 0
                         ELSE day * EXISTS (SELECT 1 FROM json_each(standing_records.value) AS job
                                            WHERE json_extract(job.value, '$.status') IS NULL) END)
         FROM standing_records
         WHERE field NOT IN ('relation', 'commitment', 'geometry', 'trips', 'zone', 'zone_trips') GROUP BY 1, 2",
    )
}
