//! The rule by which old cycles are pruned. Observations never are.

use rusqlite::{Connection, named_params};
use serde::Deserialize;

use crate::domain::{Invalid, within};

/// `[retention]`
#[derive(Debug, Clone, PartialEq, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Retention {
    /// The newest good cycles, kept whole.
    pub cycles: u32,
    /// The calendar periods whose last good cycle keeps its projects, coefficients and outlook.
    pub periods: u32,
    /// The newest cycles, good or failed, that keep their line in the history.
    pub history: u32,
}

impl Default for Retention {
    fn default() -> Self {
        Self { cycles: 10, periods: 100, history: 500 }
    }
}

impl Retention {
    pub fn check(&self) -> Result<(), Invalid> {
        within("retention.cycles", self.cycles, 1..=10_000, "cycles")?;
        within("retention.periods", self.periods, 0..=10_000, "periods")?;
        within("retention.history", self.history, 1..=1_000_000, "cycles")
    }

    pub(super) fn prune(&self, db: &Connection) -> rusqlite::Result<()> {
        let whole = "SELECT id FROM cycles WHERE error IS NULL ORDER BY id DESC LIMIT :cycles";
        let closing = "SELECT max(id) AS last FROM cycles WHERE error IS NULL
                       GROUP BY calendar_period ORDER BY last DESC LIMIT :periods";
        let ageing = format!("SELECT cycle FROM cycle_parts WHERE cycle NOT IN ({whole})");
        let spent = format!("SELECT id FROM cycles WHERE id NOT IN ({whole}) AND id NOT IN ({closing})");

        let cycles = named_params! {":cycles": self.cycles};
        db.prepare_cached(&format!(
            "DELETE FROM cycle_recommendations WHERE treatment IS NULL AND cycle IN ({ageing})"
        ))?
        .execute(cycles)?;
        db.prepare_cached(&format!("DELETE FROM cycle_parts WHERE cycle IN ({ageing})"))?.execute(cycles)?;
        for table in ["cycle_recommendations", "cycle_coefficients", "cycle_outlook"] {
            db.prepare_cached(&format!("DELETE FROM {table} WHERE cycle IN ({spent})"))?
                .execute(named_params! {":cycles": self.cycles, ":periods": self.periods})?;
        }
        db.prepare_cached(&format!(
            "DELETE FROM cycles WHERE id <= (SELECT max(id) FROM cycles) - :history AND id IN ({spent})"
        ))?
        .execute(named_params! {":cycles": self.cycles, ":periods": self.periods, ":history": self.history})?;
        Ok(())
    }
}
