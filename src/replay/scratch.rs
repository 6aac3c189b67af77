//! The real intake and cycle, on a store that is thrown away and a clock that is told the date.

use anyhow::Context;
use chrono::{NaiveDate, NaiveTime};
use tracing::subscriber::{NoSubscriber, with_default};

use crate::config::Config;
use crate::cycle::{self, Request};
use crate::domain::History;
use crate::estimate::Model;
use crate::store::{Cycle, Store};

pub struct Scratch {
    pub config: Config,
    pub store: Store,
}

impl Scratch {
    pub fn take_in(&mut self, date: NaiveDate) -> anyhow::Result<()> {
        cycle::take_in(&mut self.store, &self.config, date.and_time(NaiveTime::MIN).and_utc())
    }

    pub fn cycle(&mut self, as_of: NaiveDate, estimator: Option<&dyn Fn(&History) -> Model>) -> anyhow::Result<Cycle> {
        let now = as_of.and_time(NaiveTime::MIN).and_utc();
        let request = Request { estimator, ..Request::new(as_of, now, "replay") };
        quietly(|| cycle::run(&mut self.store, &self.config, &request)).with_context(|| format!("the cycle of {as_of}"))
    }
}

/// Hundreds of cycles would bury the report in their logs.
pub fn quietly<T>(work: impl FnOnce() -> T) -> T {
    with_default(NoSubscriber::new(), work)
}
