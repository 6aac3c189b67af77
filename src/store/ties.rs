//! The periods that settings with no year of their own count from.

use rusqlite::{Connection, Row, params};

use super::Store;
use crate::plan::Tie;

impl Store {
    /// In the order in which they were seen.
    pub fn ties(&self) -> anyhow::Result<Vec<Tie>> {
        let mut select =
            self.db.prepare_cached("SELECT setting, value, seen, since, counts_from FROM tied_settings ORDER BY id")?;
        let tie = |row: &Row| {
            Ok(Tie {
                setting: row.get(0)?,
                value: row.get(1)?,
                seen: row.get(2)?,
                since: row.get(3)?,
                counts_from: row.get(4)?,
            })
        };
        Ok(select.query_map([], tie)?.collect::<Result<_, _>>()?)
    }
}

pub fn insert(db: &Connection, ties: &[Tie]) -> rusqlite::Result<()> {
    let mut insert = db.prepare_cached("INSERT INTO tied_settings VALUES (NULL, ?, ?, ?, ?, ?)")?;
    for Tie { setting, value, seen, since, counts_from } in ties {
        insert.execute(params![setting, value, seen, since, counts_from])?;
    }
    Ok(())
}
