//! Reads the records in force.

use anyhow::Context;
use chrono::NaiveDate;
use rusqlite::types::ValueRef;
use rusqlite::{Row, ToSql, Transaction, TransactionBehavior};

use super::decisions;
use super::precedence::Precedence;
use crate::assembly::{Assembly, Sourced, Stored, set_aside_zeros};
use crate::domain::{History, Scale, SectionHistory};
use crate::ingest::{Day, Field};
use crate::store::Store;

impl Store {
    /// The observations in force, by what was dated on or before `as_of`, in the units of these scales.
    pub fn history(&self, scale: &Scale, measures: &[Scale], as_of: NaiveDate) -> anyhow::Result<History> {
        let mut assembly = Assembly::new(scale, measures, as_of);
        self.in_snapshot(|| {
            let precedence = Precedence::read(&self.db)?;
            assembly.amendments = decisions::amendments(&self.db, &precedence)?;
            self.scan(None, &precedence, &mut assembly)
        })?;
        let mut history = without_unplaced(assembly.history());
        history.warnings.extend(set_aside_zeros(&mut history.sections, scale));
        Ok(history)
    }

    /// One section's part of `history`, with any zeros that it sets aside.
    pub fn section_history(
        &self,
        id: &str,
        scale: &Scale,
        measures: &[Scale],
        as_of: NaiveDate,
    ) -> anyhow::Result<Option<SectionHistory>> {
        let mut assembly = Assembly::new(scale, measures, as_of);
        self.in_snapshot(|| {
            let precedence = Precedence::read(&self.db)?;
            self.scan(Some(id), &precedence, &mut assembly)?;
            if !assembly.reaches_beyond(id) {
                return Ok(());
            }
            assembly = Assembly::new(scale, measures, as_of);
            self.scan(None, &precedence, &mut assembly)
        })?;
        Ok(assembly.history().0.sections.into_iter().find(|section| section.section.id == id))
    }

    /// As `history`, with the import and line of each observation.
    pub fn sourced_history(&self, scale: &Scale, measures: &[Scale], as_of: NaiveDate) -> anyhow::Result<Vec<Sourced>> {
        let mut assembly = Assembly::new(scale, measures, as_of);
        self.in_snapshot(|| self.scan(None, &Precedence::read(&self.db)?, &mut assembly))?;
        Ok(without_unplaced(assembly.sourced()))
    }

    pub fn has_geometry(&self) -> anyhow::Result<bool> {
        Ok(self.db.prepare_cached("SELECT 1 FROM standing_records WHERE field = 'geometry'")?.exists([])?)
    }

    /// Section ids with their GeoJSON geometry, for those that have one.
    pub fn geometries(&self) -> anyhow::Result<Vec<(String, String)>> {
        let mut select = self.db.prepare_cached(
            "SELECT section, value FROM (
                 SELECT section, value,
                        row_number() OVER (PARTITION BY section ORDER BY day = 0 DESC, day DESC, rank DESC, import DESC) AS place
                 FROM standing_records WHERE field = 'geometry')
             WHERE place = 1 ORDER BY section",
        )?;
        Ok(select.query_map([], |row| row.try_into())?.collect::<Result<_, _>>()?)
    }

    /// Several queries see one state of the database, whether or not the caller has a transaction open.
    fn in_snapshot(&self, read: impl FnOnce() -> anyhow::Result<()>) -> anyhow::Result<()> {
        let _snapshot = self
            .db
            .is_autocommit()
            .then(|| Transaction::new_unchecked(&self.db, TransactionBehavior::Deferred))
            .transpose()?;
        read()
    }

    /// Feeds in the standing records of one section, or of all, those that supersede coming last.
    fn scan(&self, only: Option<&str>, precedence: &Precedence, assembly: &mut Assembly) -> anyhow::Result<()> {
        const RECORDS: &str = "SELECT section, field, day, tag, span, value, line, left_by FROM standing_records
                               WHERE import = ?1 AND (day <= ?2 OR field IN ('commitment', 'retired'))
                                 AND (field <> 'geometry' OR instr(value, 'LineString'))";
        let mut records = self.db.prepare_cached(&format!("{RECORDS}{}", only.map_or("", |_| " AND section = ?3")))?;
        let last_day = Day::from(assembly.as_of).0;
        for (order, import) in (0..).zip(&precedence.imports).filter(|(_, import)| import.has_records) {
            let parameters: [&dyn ToSql; 3] = [&import.id, &last_day, &only];
            let mut rows = records.query(&parameters[..2 + usize::from(only.is_some())])?;
            while let Some(row) = rows.next()? {
                let record = stored(row, import.id, order, |left_by| precedence.revision(import, left_by));
                let added = record.and_then(|record| assembly.add(&record));
                added.with_context(|| format!("import {} holds a damaged record", import.id))?;
            }
        }
        // An inventory that is edited in place still shows which road its old ids stood for.
        let mut left = self.db.prepare_cached(
            "SELECT section, field, day, tag, span, value, line, left_by FROM records
             WHERE import = ?1 AND day <= ?2 AND field IN ('route', 'from_km', 'to_km', 'length_km')
               AND left_by IN (SELECT id FROM imports WHERE NOT retracted)",
        )?;
        for import in precedence.imports.iter().filter(|import| only.is_none() && precedence.is_outdated(import)) {
            let mut rows = left.query((import.id, last_day))?;
            while let Some(row) = rows.next()? {
                assembly.recall(&stored(row, import.id, 0, |_| 0)?);
            }
        }
        Ok(())
    }
}

fn without_unplaced<T>((placed, unplaced): (T, usize)) -> T {
    if unplaced > 0 {
        tracing::warn!(
            "{unplaced} observations by route and milepost wait for sections with that route and mileposts, \
             or cover too little of a section to count"
        );
    }
    placed
}

fn stored<'r>(
    row: &'r Row,
    import: i64,
    order: u32,
    revision: impl Fn(Option<i64>) -> u32,
) -> anyhow::Result<Stored<'r>> {
    let field = Field::named(row.get_ref(1)?.as_bytes()?).context("its field is unknown")?;
    let text = |index: usize, wanted: bool| anyhow::Ok(if wanted { row.get_ref(index)?.as_str()? } else { "" });
    let (number, value) = match row.get_ref(5)? {
        ValueRef::Real(number) => (number, ""),
        other => (0.0, other.as_str()?),
    };
    // Each column costs time on millions of rows, so only those that the field uses are fetched.
    let observed = matches!(field, Field::Condition | Field::Aadt | Field::Esal | Field::Work);
    let revised = field.is_of_demand()
        || matches!(field, Field::Work | Field::Commitment | Field::Retired | Field::FromKm | Field::Stretch);
    Ok(Stored {
        section: text(0, true)?,
        field,
        day: Day(row.get(2)?),
        tag: text(3, observed || field.is_of_demand() || matches!(field, Field::Relation | Field::Stretch))?,
        span: text(4, true)?,
        number,
        text: value,
        import: import as u32,
        line: if observed { row.get(6)? } else { 0 },
        order,
        revision: if revised { revision(row.get(7)?) } else { order },
    })
}
