//! Cycles, written and read back.

use anyhow::Context;
use chrono::{DateTime, NaiveDate, SecondsFormat, Utc};
use rusqlite::{Connection, OptionalExtension, Row, params};
use serde::Serialize;
use serde::de::DeserializeOwned;

use super::packed::{pack, unpack};
use super::{Retention, Store, network, projects, results, ties};
use crate::decide::{self, Approval, Current, Draft, Refused, Request, Review};
use crate::domain::{Calendar, Commitment};
use crate::estimate::Model;
use crate::plan::{Books, Inputs, Policy, Programme, Tie};
use crate::progress::Progress;
use crate::projects::Projects;
use crate::season::Season;

/// The record of one cycle, good or failed.
#[derive(Debug, Clone, Default, PartialEq, Serialize)]
pub struct CycleInfo {
    pub id: i64,
    pub as_of: NaiveDate,
    pub started: DateTime<Utc>,
    /// What set it off, in a few words.
    pub trigger: String,
    pub data_version: i64,
    /// Why it failed, if it did.
    pub error: Option<String>,
    pub load_seconds: f64,
    pub estimate_seconds: f64,
    pub plan_seconds: f64,
    pub projects: usize,
    pub spending: f64,
}

/// A good cycle, whole.
#[derive(Debug, Clone, PartialEq)]
pub struct Cycle {
    pub info: CycleInfo,
    /// The settings that it ran under, as TOML.
    pub configuration: String,
    pub policy: Policy,
    pub commitments: Vec<Commitment>,
    pub books: Books,
    pub model: Model,
    pub programme: Programme,
    pub projects: Projects,
    /// None in a cycle of an older format.
    pub season: Option<Season>,
    /// Of each approved programme, the newest year first.
    pub reviews: Vec<Review>,
}

impl Cycle {
    /// What its programme was made from.
    pub fn inputs(&self) -> Inputs<'_> {
        let Self { model, policy, commitments, books, .. } = self;
        Inputs {
            model,
            policy,
            commitments,
            books,
            previous: None,
            follows_decision: false,
            progress: Progress::default(),
        }
    }

    pub fn current(&self) -> Current<'_> {
        Current { inputs: self.inputs(), programme: &self.programme, projects: &self.projects }
    }

    pub fn draft(&self, request: &Request) -> Result<Draft, Refused> {
        self.is_the_one_seen(request.cycle)?;
        decide::draft(request, self.current(), &self.reviews)
    }

    /// `seen` is the cycle that the approver has read, if they say.
    pub fn approval(&self, seen: Option<i64>) -> Result<(Draft, Approval), Refused> {
        self.is_the_one_seen(seen)?;
        decide::approve(self.current(), self.info.id)
    }

    fn is_the_one_seen(&self, seen: Option<i64>) -> Result<(), Refused> {
        let id = self.info.id;
        let moved_on =
            |seen| Refused::Conflict(format!("the plan is now that of cycle {id}, not {seen}; look at it again first"));
        seen.filter(|&seen| seen != id).map(moved_on).map_or(Ok(()), Err)
    }

    /// Whether the first period's programme is binding.
    pub fn is_approved(&self) -> bool {
        self.books.approves(self.calendar())
    }

    pub fn calendar(&self) -> Calendar {
        self.programme.calendar(self.model.period)
    }

    /// One line for a log.
    pub fn headline(&self) -> String {
        let CycleInfo { id, as_of, projects, spending, .. } = self.info;
        let seconds = self.info.load_seconds + self.info.estimate_seconds + self.info.plan_seconds;
        format!(
            "cycle {id}, as of {as_of}, for {}: sections planned {} of {}, projects in the first period {projects}, \
             cost {spending:.2} ({seconds:.1} s)",
            self.calendar().name(0),
            self.programme.sections.len(),
            self.model.sections.len()
        )
    }

    pub fn warnings(&self) -> impl Iterator<Item = &String> {
        self.model.warnings.iter().chain(&self.programme.summary.warnings)
    }
}

/// What a cycle rests on. While none of it changes, another cycle would only repeat the last.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Basis {
    pub data_version: i64,
    pub settings_digest: String,
    /// The first day of the period that is planned for.
    pub period: NaiveDate,
    /// That day has come, and the period before has closed.
    pub begun: bool,
}

/// What a cycle is filed under, whether it is good or failed.
pub struct Filing<'a> {
    pub basis: &'a Basis,
    pub condition_index: &'a str,
    pub configuration: &'a str,
    pub retention: &'a Retention,
    /// To be remembered if the cycle is good.
    pub new_ties: &'a [Tie],
}

const INFO_COLUMNS: &str = "id, as_of, started, triggered_by, data_version, error, load_seconds, estimate_seconds,
                            plan_seconds, projects, spending";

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
        cycle.season.iter().try_for_each(|season| network::insert_calendar(&transaction, season))?;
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
