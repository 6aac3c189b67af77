//! The real intake and cycle, on a store that is thrown away and a clock that is told the date.

use anyhow::Context;
use chrono::{NaiveDate, NaiveTime};
use tracing::subscriber::{NoSubscriber, with_default};

use crate::config::Config;
use crate::cycle::{self, Belief, Request};
use crate::store::{Cycle, Store};

pub struct Scratch {
    pub config: Config,
    pub store: Store,
}

impl Scratch {
    pub fn take_in(&mut self, date: NaiveDate) -> anyhow::Result<()> {
        cycle::intake::take_in(&mut self.store, &self.config, date.and_time(NaiveTime::MIN).and_utc())
    }

    pub fn cycle(&mut self, as_of: NaiveDate, belief: Option<Belief>) -> anyhow::Result<Cycle> {
        let now = as_of.and_time(NaiveTime::MIN).and_utc();
        let request = Request { belief, ..Request::new(as_of, now, "replay") };
        quietly(|| cycle::run(&mut self.store, &self.config, &request)).with_context(|| format!("the cycle of {as_of}"))
    }
}

/// Hundreds of cycles would bury the report in their logs.
pub fn quietly<T>(work: impl FnOnce() -> T) -> T {
    with_default(NoSubscriber::new(), work)
}
