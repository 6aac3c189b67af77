//! Cycles and their results.

use chrono::{DateTime, NaiveDate, Utc};
use serde::{Deserialize, Serialize};

use super::Store;
use crate::domain::{Commitment, Invalid};
use crate::estimate::Model;
use crate::plan::{Policy, Programme};

/// `[retention]`
#[derive(Debug, Clone, Default, PartialEq, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Retention {}

impl Retention {
    pub fn check(&self) -> Result<(), Invalid> {
        Ok(())
    }
}

/// The record of one cycle, good or failed.
#[derive(Debug, Clone, PartialEq, Serialize)]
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
    /// The text of the configuration file that it ran under.
    pub configuration: String,
    pub policy: Policy,
    pub commitments: Vec<Commitment>,
    pub model: Model,
    pub programme: Programme,
}

impl Store {
    /// The newest cycles, good or failed, newest first.
    pub fn cycles(&self, _limit: usize) -> anyhow::Result<Vec<CycleInfo>> {
        todo!()
    }

    /// The newest good cycle. Its recommendations are stale if a failed one follows it.
    pub fn current_cycle_id(&self) -> anyhow::Result<Option<i64>> {
        todo!()
    }

    /// None if it failed, or its detail has been pruned.
    pub fn cycle(&self, _id: i64) -> anyhow::Result<Option<Cycle>> {
        todo!()
    }
}
