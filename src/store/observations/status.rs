//! How much data there is, and what was wrong with it.

use super::{DataStatus, Rejection};
use crate::ingest::Day;
use crate::store::Store;

impl Store {
    /// A page of the rejections that still stand, and their number. Rows set aside come before warnings.
    pub fn rejections(&self, offset: usize, limit: usize) -> anyhow::Result<(Vec<Rejection>, usize)> {
        let mut select = self.db.prepare_cached(
            "SELECT source || coalesce(' [' || sheet || ']', ''), line, column_name, reason, warning FROM rejections
             ORDER BY warning AND line IS NOT NULL, import_id DESC, sheet, line LIMIT ? OFFSET ?",
        )?;
        let page = select.query_map([limit, offset].map(|n| i64::try_from(n).unwrap_or(i64::MAX)), |row| {
            let (source, line, column, reason, warning): (_, Option<u32>, _, _, _) = row.try_into()?;
            Ok(Rejection { source, line: line.map(u64::from), column, reason, warning })
        })?;
        let page = page.collect::<Result<_, _>>()?;
        Ok((page, self.count("SELECT count(*) FROM rejections")?))
    }

    pub fn data_status(&self) -> anyhow::Result<DataStatus> {
        let sql = "SELECT coalesce(nullif(count(*) FILTER (WHERE NOT linear), 0), count(*) FILTER (WHERE linear = 2)), max(condition), max(traffic), max(work) FROM coverage";
        let (sections, condition, traffic, work): (u32, _, _, _) = self.db.query_row(sql, [], |row| row.try_into())?;
        let date = |day: Option<u32>| Day(day?).date();
        Ok(DataStatus {
            sections: sections as usize,
            newest_condition: date(condition),
            newest_traffic: date(traffic),
            newest_work: date(work),
            rejected_rows: self.count(
                "SELECT coalesce(sum(rejected), 0) FROM imports
                 WHERE rejected > 0 AND NOT retracted AND EXISTS (SELECT 1 FROM problems WHERE import = id)",
            )?,
            failing_sources: self.failures()?,
        })
    }

    fn count(&self, sql: &str) -> rusqlite::Result<usize> {
        self.db.query_row(sql, [], |row| row.get(0)).map(|count: i64| count as usize)
    }
}
