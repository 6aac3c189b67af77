//! Polls the agency's databases, each at its own interval.

use std::collections::HashMap;
use std::time::{Duration, Instant};

use chrono::{DateTime, Utc};

use super::delivery::{fail, forget_gone, take};
use crate::config::Config;
use crate::ingest::Database;
use crate::store::{Delivery, Store};

const FIRST_RETRY: Duration = Duration::from_secs(2);
const LAST_RETRY: Duration = Duration::from_secs(900);

/// The configured databases, each with its own polling interval and back-off.
#[derive(Default)]
pub struct Databases {
    schedules: HashMap<String, Schedule>,
}

struct Schedule {
    /// As it was configured at the last poll. A change makes it due at once.
    database: Database,
    due: Instant,
    failures: u32,
}

impl Databases {
    /// Polls those that are due, and forgets the failures of sources that have gone.
    /// An outage is recorded; an error means that the store failed.
    pub fn poll(
        &mut self,
        store: &mut Store,
        config: &Config,
        clock: Instant,
        now: DateTime<Utc>,
        waiting: &dyn Fn(),
    ) -> anyhow::Result<()> {
        forget_gone(store, config)?;
        for database in &config.ingest.databases {
            let last = self.schedules.get(&database.name).filter(|last| last.database == *database);
            if last.is_some_and(|last| clock < last.due) {
                continue;
            }
            let began = Instant::now();
            let failures =
                if query(store, database, now, waiting)? { 0 } else { last.map_or(0, |last| last.failures) + 1 };
            let due = clock + began.elapsed() + wait(database.interval, failures);
            self.schedules.insert(database.name.clone(), Schedule { database: database.clone(), due, failures });
        }
        Ok(())
    }
}

/// The wait doubles with each failure in a row.
fn wait(interval: Duration, failures: u32) -> Duration {
    match failures.checked_sub(1) {
        None => interval,
        Some(doublings) => (FIRST_RETRY.min(interval) * (1 << doublings.min(20))).min(LAST_RETRY),
    }
}

/// Says whether the database answered.
fn query(store: &mut Store, database: &Database, now: DateTime<Utc>, waiting: &dyn Fn()) -> anyhow::Result<bool> {
    let (source, rules) = (&database.source_name(), &database.rules);
    let mut rows = match database.fetch_while(waiting) {
        Ok(Some(rows)) => rows,
        // A table is often empty for a moment while it is reloaded, which is no reason to withdraw its rows.
        Ok(None) => return store.clear_failure(source).map(|()| true),
        Err(error) => return fail(store, source, &format!("{error:#}")).map(|()| false),
    };
    let digest = &rows.digest()?;
    let delivery = Delivery { source, digest, rules: &rules.fingerprint(), replace: rules.replace, at: now };
    take(store, &delivery, &mut rows, rules, || true).map(|()| true)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn retries_back_off_to_a_quarter_of_an_hour() {
        let waits = [0, 1, 2, 3, 9, 10, 5_000].map(|failures| wait(Duration::from_secs(300), failures).as_secs());
        assert_eq!(waits, [300, 2, 4, 8, 512, 900, 900]);
    }
}
