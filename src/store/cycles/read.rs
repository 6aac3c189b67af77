//! Reads cycles back, whole or in part.

use anyhow::Context;
use chrono::NaiveDate;
use rusqlite::{OptionalExtension, Row, params};
use serde::de::DeserializeOwned;

use super::{Basis, Cycle, CycleInfo, INFO_COLUMNS};
use crate::domain::Commitment;
use crate::estimate::Model;
use crate::plan::Programme;
use crate::projects::Projects;
use crate::season::Season;
use crate::store::Store;
use crate::store::packed::unpack;

impl Store {
    /// The newest cycles, good or failed, newest first.
    pub fn cycles(&self, limit: usize) -> anyhow::Result<Vec<CycleInfo>> {
        let mut query =
            self.db.prepare_cached(&format!("SELECT {INFO_COLUMNS} FROM cycles ORDER BY id DESC LIMIT ?"))?;
        Ok(query.query_map([i64::try_from(limit).unwrap_or(i64::MAX)], info)?.collect::<Result<_, _>>()?)
    }

    /// The newest good cycle. Its recommendations are stale if a failed one follows it.
    pub fn current_cycle_id(&self) -> anyhow::Result<Option<i64>> {
        Ok(self.db.query_row("SELECT max(id) FROM cycles WHERE error IS NULL", [], |row| row.get(0))?)
    }

    /// What the newest cycle rested on, unless it failed.
    pub fn last_basis(&self) -> anyhow::Result<Option<Basis>> {
        let sql = "SELECT data_version, settings_digest, calendar_period, calendar_period <= as_of FROM cycles
                   WHERE id = (SELECT max(id) FROM cycles) AND error IS NULL";
        let basis = |row: &Row| {
            Ok(Basis {
                data_version: row.get(0)?,
                settings_digest: row.get(1)?,
                period: row.get(2)?,
                begun: row.get(3)?,
            })
        };
        Ok(self.db.query_row(sql, [], basis).optional()?)
    }

    /// The digest of the settings behind the current recommendations.
    pub fn current_settings_digest(&self) -> anyhow::Result<Option<String>> {
        let sql = "SELECT settings_digest FROM cycles WHERE id = ?";
        Ok(self.db.query_row(sql, [self.current_cycle_id()?], |row| row.get(0)).optional()?)
    }

    /// The first day on which an observation that was too new for the current cycle comes to count.
    pub fn next_dated_observation(&self) -> anyhow::Result<Option<NaiveDate>> {
        let sql =
            "SELECT min(day) FROM standing_records WHERE field IN ('condition', 'aadt', 'esal', 'work', 'retired')
                   AND day > (SELECT CAST(replace(as_of, '-', '') AS INTEGER) FROM current_cycle)";
        let day: Option<u32> = self.db.query_row(sql, [], |row| row.get(0))?;
        Ok(day.and_then(|day| NaiveDate::from_ymd_opt((day / 10_000) as i32, day / 100 % 100, day % 100)))
    }

    /// None if it failed, or its detail has been pruned.
    pub fn cycle(&self, id: i64) -> anyhow::Result<Option<Cycle>> {
        let sql = format!("SELECT {INFO_COLUMNS}, configuration FROM cycles WHERE id = ?");
        let record = self.db.query_row(&sql, [id], |row| Ok((info(row)?, row.get("configuration")?))).optional()?;
        // An older cycle may lack these four. They are read first, so that pruning cannot take them unseen.
        let season = self.part(id, "season")?.flatten();
        let projects = self.part(id, "projects")?;
        let reviews = self.part(id, "reviews")?.unwrap_or_default();
        let books = self.part(id, "books")?.unwrap_or_default();
        // Parts never change, and go together: if each is found, the cycle is whole.
        let (Some((info, configuration)), Some(policy), Some(commitments), Some(model), Some(programme)) = (
            record,
            self.part(id, "policy")?,
            self.part(id, "commitments")?,
            self.part(id, "model")?,
            self.part(id, "programme")?,
        ) else {
            return Ok(None);
        };
        let projects =
            projects.unwrap_or_else(|| Projects::new(&model, &policy, &programme, &Default::default(), None));
        Ok(Some(Cycle { info, configuration, policy, commitments, books, model, programme, projects, season, reviews }))
    }

    /// The current cycle's model, without the cost of reading its programme.
    pub fn current_model(&self) -> anyhow::Result<Option<Model>> {
        self.current_cycle_id()?.map_or(Ok(None), |id| self.part(id, "model"))
    }

    pub fn current_commitments(&self) -> anyhow::Result<Option<Vec<Commitment>>> {
        self.current_cycle_id()?.map_or(Ok(None), |id| self.part(id, "commitments"))
    }

    /// The programme of the newest whole cycle that was planned no later than `as_of`.
    pub fn programme_before(&self, as_of: NaiveDate) -> anyhow::Result<Option<Programme>> {
        self.part_before(as_of, "programme")
    }

    /// Those of `programme_before`.
    pub fn projects_before(&self, as_of: NaiveDate) -> anyhow::Result<Option<Projects>> {
        self.part_before(as_of, "projects")
    }

    pub fn season_before(&self, as_of: NaiveDate) -> anyhow::Result<Option<Season>> {
        Ok(self.part_before(as_of, "season")?.flatten())
    }

    fn part_before<T: DeserializeOwned>(&self, as_of: NaiveDate, name: &str) -> anyhow::Result<Option<T>> {
        let sql = "SELECT max(id) FROM cycle_parts JOIN cycles ON id = cycle WHERE as_of <= ?";
        let id: Option<i64> = self.db.query_row(sql, [as_of], |row| row.get(0))?;
        id.map_or(Ok(None), |id| self.part(id, name))
    }

    fn part<T: DeserializeOwned>(&self, cycle: i64, name: &str) -> anyhow::Result<Option<T>> {
        let mut query = self.db.prepare_cached("SELECT data FROM cycle_parts WHERE cycle = ? AND name = ?")?;
        let data: Option<Vec<u8>> = query.query_row(params![cycle, name], |row| row.get(0)).optional()?;
        data.map(|data| unpack(&data)).transpose().with_context(|| format!("cannot read the {name} of cycle {cycle}"))
    }
}

fn info(row: &Row) -> rusqlite::Result<CycleInfo> {
    Ok(CycleInfo {
        id: row.get(0)?,
        as_of: row.get(1)?,
        started: row.get(2)?,
        trigger: row.get(3)?,
        data_version: row.get(4)?,
        error: row.get(5)?,
        load_seconds: row.get(6)?,
        estimate_seconds: row.get(7)?,
        plan_seconds: row.get(8)?,
        projects: row.get::<_, u32>(9)? as usize,
        spending: row.get(10)?,
    })
}
