//! Which imports supersede which, and which was the last to hold a record.

use std::collections::HashMap;

use rusqlite::Connection;

/// The imports that stand, those that supersede coming last. An import's precedence is its place here.
pub struct Precedence {
    pub imports: Vec<Version>,
    /// For each import, the precedence of its source's version before it.
    previous: HashMap<i64, u32>,
    /// For each source, the precedence of its present version.
    present: HashMap<String, u32>,
}

pub struct Version {
    pub id: i64,
    pub has_records: bool,
    source: String,
}

impl Precedence {
    pub fn read(db: &Connection) -> rusqlite::Result<Self> {
        let mut select = db.prepare_cached(
            "SELECT id, records > 0, source FROM imports WHERE error IS NULL AND NOT retracted ORDER BY rank, id",
        )?;
        let version =
            |row: &rusqlite::Row| Ok(Version { id: row.get(0)?, has_records: row.get(1)?, source: row.get(2)? });
        let imports: Vec<Version> = select.query_map([], version)?.collect::<Result<_, _>>()?;
        let (mut previous, mut present) = (HashMap::new(), HashMap::new());
        for (order, import) in (0..).zip(&imports) {
            previous.extend(present.insert(import.source.clone(), order).map(|before| (import.id, before)));
        }
        Ok(Self { imports, previous, present })
    }

    pub fn is_outdated(&self, import: &Version) -> bool {
        self.imports[self.present[&import.source] as usize].id != import.id
    }

    /// The precedence of the newest import that held a record of `import`, which `left_by` may have dropped.
    pub fn revision(&self, import: &Version, left_by: Option<i64>) -> u32 {
        left_by.and_then(|later| self.previous.get(&later)).copied().unwrap_or(self.present[&import.source])
    }
}
