//! One step: load, estimate, plan, store.

mod backtest;
mod basis;
mod guarded;
pub mod intake;
mod network;
mod news;
pub mod scenario;
mod steps;
pub mod trial;
pub mod upload;
pub mod variation;

pub use backtest::backtest;
pub use basis::basis;
pub use guarded::guarded;

use anyhow::Context;
use chrono::{DateTime, Local, NaiveDate, Utc};

use crate::config::Config;
use crate::domain::History;
use crate::estimate::Model;
use crate::plan::{self, Ties};
use crate::progress::{Cancelled, Progress};
use crate::store::{Cycle, CycleInfo, Filing, Store};

pub type Belief<'a> = &'a dyn Fn(&History, Model) -> Model;

pub struct Request<'a> {
    pub as_of: NaiveDate,
    pub now: DateTime<Utc>,
    pub trigger: &'a str,
    /// Amends the fitted model, so that a replay can give a controller other knowledge.
    pub belief: Option<Belief<'a>>,
    pub progress: Progress<'a>,
}

impl<'a> Request<'a> {
    pub fn new(as_of: NaiveDate, now: DateTime<Utc>, trigger: &'a str) -> Self {
        Self { as_of, now, trigger, belief: None, progress: Progress::default() }
    }
}

/// The agency's own date at an instant, which is the planning date unless another is asked for.
pub fn local_date(now: DateTime<Utc>) -> NaiveDate {
    now.with_timezone(&Local).date_naive()
}

/// Runs a cycle on what the store holds. A failure is recorded before it is returned; a cancellation is not.
pub fn run(store: &mut Store, config: &Config, request: &Request) -> anyhow::Result<Cycle> {
    // Read before the history, so that a retraction in between leads to another cycle.
    let basis = basis(store, config, request.as_of)?;
    let stored = store.ties()?;
    let ties = Ties::new(&config.policy, request.as_of, &stored);
    let new_ties = ties.unrecorded();
    let backdated = basis.period < config.policy.calendar(local_date(request.now)).start(0);
    let filing = Filing {
        new_ties: if backdated && ties.look_back() { &[] } else { &new_ties },
        basis: &basis,
        condition_index: &config.scale.name,
        configuration: &config.without_connections()?,
        retention: &config.retention,
    };
    let mut info = CycleInfo {
        as_of: request.as_of,
        started: request.now,
        trigger: request.trigger.into(),
        data_version: basis.data_version,
        ..CycleInfo::default()
    };
    let outcome = guarded(|| {
        let mut cycle = steps::compute(store, config, request, &mut info, &filing, [&stored[..], &new_ties].concat())?;
        cycle.info.id = store.save_cycle(&cycle, &filing).context("cannot store the cycle")?;
        anyhow::Ok(cycle)
    })
    .flatten();
    if let Some(error) = outcome.as_ref().err().filter(|error| !was_cancelled(error)) {
        info.error = Some(format!("{error:#}"));
        store.save_failure(&info, &filing).with_context(|| format!("{error:#}; nor can that be recorded"))?;
    }
    outcome
}

pub fn was_cancelled(error: &anyhow::Error) -> bool {
    error.is::<Cancelled>() || matches!(error.downcast_ref(), Some(plan::Error::Cancelled(_)))
}
