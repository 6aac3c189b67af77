//! One step: load, estimate, plan, store.

pub mod intake;

use std::sync::atomic::AtomicBool;

use chrono::{DateTime, NaiveDate, Utc};

use crate::config::Config;
use crate::domain::History;
use crate::estimate::Model;
use crate::store::{Cycle, Store};

pub struct Request<'a> {
    pub as_of: NaiveDate,
    pub now: DateTime<Utc>,
    pub trigger: &'a str,
    /// Stands in for the estimator, so that a replay can give a controller other knowledge.
    pub estimator: Option<&'a dyn Fn(&History) -> Model>,
    pub cancel: Option<&'a AtomicBool>,
    /// Told the share done, from 0 to 1.
    pub progress: Option<&'a (dyn Fn(f64) + Sync)>,
}

/// Takes in every file of the inbox and polls every database, once.
pub fn take_in(_store: &mut Store, _config: &Config, _now: DateTime<Utc>) -> anyhow::Result<()> {
    todo!()
}

/// Runs a cycle on what the store holds. A failure is recorded before it is returned.
pub fn run(_store: &mut Store, _config: &Config, _request: &Request) -> anyhow::Result<Cycle> {
    todo!()
}
