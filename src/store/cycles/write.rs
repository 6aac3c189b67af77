//! Writes a cycle in one transaction, whether it is good or failed.

use anyhow::Context;
use chrono::SecondsFormat;
use rusqlite::{Connection, params};

use super::{Cycle, CycleInfo, Filing, INFO_COLUMNS};
use crate::store::packed::pack;
use crate::store::{Store, calendar, projects, results, ties};

impl Store {
    /// Stores a good cycle in one transaction, and gives its id.
    pub fn save_cycle(&mut self, cycle: &Cycle, filing: &Filing) -> anyhow::Result<i64> {
        let (model, programme) = rayon::join(|| pack(&cycle.model), || pack(&cycle.programme));
        let parts = [
            ("policy", pack(&cycle.policy)),
            ("commitments", pack(&cycle.commitments)),
            ("books", pack(&cycle.books)),
            ("model", model),
            ("programme", programme),
            ("projects", pack(&cycle.projects)),
            ("season", pack(&cycle.season)),
            ("reviews", pack(&cycle.reviews)),
        ];
        let transaction = self.db.transaction()?;
        let id = insert_record(&transaction, &cycle.info, filing)?;
        // Pruning first lets the new rows take the room of the old.
        filing.retention.prune(&transaction)?;
        for (name, data) in parts {
            let data = data.with_context(|| format!("the {name} is not fit to store"))?;
            transaction.prepare_cached("INSERT INTO cycle_parts VALUES (?, ?, ?)")?.execute(params![id, name, data])?;
        }
        ties::insert(&transaction, filing.new_ties)?;
        results::insert(&transaction, id, &cycle.model, &cycle.programme)?;
        projects::insert(&transaction, &cycle.model, &cycle.programme, &cycle.projects)?;
        projects::insert_approved(&transaction, &cycle.reviews)?;
        cycle.season.iter().try_for_each(|season| calendar::insert(&transaction, season))?;
        transaction.commit()?;
        Ok(id)
    }

    /// Records a failed cycle, which makes the current recommendations stale.
    pub fn save_failure(&mut self, info: &CycleInfo, filing: &Filing) -> anyhow::Result<()> {
        let transaction = self.db.transaction()?;
        insert_record(&transaction, info, filing)?;
        filing.retention.prune(&transaction)?;
        Ok(transaction.commit()?)
    }

    /// Deletes every cycle and undoes their approvals, so that a replay on a copy of the database starts afresh.
    pub fn forget_cycles(&mut self) -> anyhow::Result<()> {
        let transaction = self.db.transaction()?;
        results::clear_current(&transaction)?;
        transaction.execute_batch(
            "DELETE FROM cycles; DELETE FROM tied_settings; DELETE FROM sqlite_sequence WHERE name = 'cycles';
             UPDATE imports SET retracted = 1 WHERE id IN (SELECT import FROM decisions WHERE approval IS NOT NULL)",
        )?;
        Ok(transaction.commit()?)
    }
}

fn insert_record(db: &Connection, info: &CycleInfo, filing: &Filing) -> rusqlite::Result<i64> {
    db.prepare_cached(&format!(
        "INSERT INTO cycles ({INFO_COLUMNS}, settings_digest, calendar_period, condition_index, configuration)
         VALUES (NULL, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?)"
    ))?
    .insert(params![
        info.as_of,
        info.started.to_rfc3339_opts(SecondsFormat::AutoSi, true),
        info.trigger,
        info.data_version,
        info.error,
        info.load_seconds,
        info.estimate_seconds,
        info.plan_seconds,
        info.projects as i64,
        info.spending,
        filing.basis.settings_digest,
        filing.basis.period,
        filing.condition_index,
        filing.configuration
    ])
}
