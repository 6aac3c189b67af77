//! Scenarios that are kept by name, each with the result that it had when it was saved.

use anyhow::bail;
use chrono::{DateTime, NaiveDate, SubsecRound, Utc};
use rusqlite::{Row, params};
use serde_json::Value;

use super::{Signed, Store};
use crate::refusal::Refusal;

#[derive(Debug, Clone)]
pub struct SavedScenario {
    pub name: String,
    pub at: DateTime<Utc>,
    pub who: String,
    pub note: String,
    pub cycle: i64,
    pub as_of: NaiveDate,
    pub variation: Value,
    pub result: Value,
}

impl Store {
    pub fn save_scenario(&mut self, scenario: &SavedScenario, replace: bool, signed: Signed) -> anyhow::Result<()> {
        let SavedScenario { name, at, who, note, cycle, as_of, variation, result } = scenario;
        let db = self.db.transaction()?;
        if !replace && db.prepare("SELECT 1 FROM saved_scenarios WHERE name = ?")?.exists([name])? {
            bail!(Refusal::Conflict(format!(
                "a scenario is saved as {name:?} already; give another name, or replace it"
            )));
        }
        db.execute(
            "INSERT OR REPLACE INTO saved_scenarios VALUES (?, ?, ?, ?, ?, ?, ?, ?)",
            params![name, at.trunc_subsecs(0), who, note, cycle, as_of, variation.to_string(), result.to_string()],
        )?;
        signed.record(&db, "save scenario", &format!("Saved the scenario {name}"))?;
        Ok(db.commit()?)
    }

    pub fn delete_scenario(&mut self, name: &str, signed: Signed) -> anyhow::Result<()> {
        let db = self.db.transaction()?;
        if db.execute("DELETE FROM saved_scenarios WHERE name = ?", [name])? == 0 {
            bail!(Refusal::NotFound(format!("no scenario is saved as {name:?}")));
        }
        signed.record(&db, "delete scenario", &format!("Deleted the scenario {name}"))?;
        Ok(db.commit()?)
    }

    /// By name.
    pub fn saved_scenarios(&self) -> anyhow::Result<Vec<SavedScenario>> {
        let read = |row: &Row| {
            let (name, at, who, note, cycle, as_of, variation, result): (_, _, _, _, _, _, String, String) =
                row.try_into()?;
            let (variation, result) = (serde_json::from_str(&variation)?, serde_json::from_str(&result)?);
            Ok(SavedScenario { name, at, who, note, cycle, as_of, variation, result })
        };
        self.db.prepare_cached("SELECT * FROM saved_scenarios ORDER BY name")?.query_and_then([], read)?.collect()
    }
}
