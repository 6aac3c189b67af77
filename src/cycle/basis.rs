//! What a cycle rests on.

use chrono::NaiveDate;

use crate::config::Config;
use crate::store::{Basis, Store};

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
