//! What a cycle rests on, and how that differs from the last one.

use chrono::NaiveDate;

use crate::config::Config;
use crate::store::{Basis, Decision, Import, Store};

/// What a cycle on `as_of` would rest on.
pub fn basis(store: &Store, config: &Config, as_of: NaiveDate) -> anyhow::Result<Basis> {
    let period = config.policy.calendar(as_of).start(0);
    Ok(Basis {
        data_version: store.data_version()?,
        // A setting that matches nothing changes no data, yet the cycle's warning of it must come and go with it.
        settings_digest: config.planning_digest()? + &config.ingest.unmatched(&store.matched()?).concat(),
        period,
        begun: period <= as_of,
    })
}

/// Whether this cycle rests on just what the last one did, but for new decisions. An undoing asks for a free plan.
pub(super) fn only_decided(store: &Store, basis: &Basis, as_of: NaiveDate) -> anyhow::Result<bool> {
    let (Some(last), Some(info)) = (store.last_basis()?, store.cycles(1)?.pop()) else { return Ok(false) };
    let changes = store.imports_between(last.data_version, basis.data_version)?;
    let is_decision = |change: &Import| change.source.starts_with(Decision::PREFIX) && !change.retracted;
    let is_same_basis = *basis == Basis { data_version: basis.data_version, ..last };
    let are_decisions = !changes.is_empty() && changes.iter().all(is_decision);
    // The search for an observation that has come due reads every record, so it goes last.
    Ok(is_same_basis
        && are_decisions
        && as_of >= info.as_of
        && store.next_dated_observation()?.is_none_or(|day| day > as_of))
}
