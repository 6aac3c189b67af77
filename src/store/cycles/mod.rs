//! Cycles, written and read back.

mod cycle;
mod read;
mod write;

pub use cycle::{Cycle, CycleInfo};

use chrono::NaiveDate;

use super::Retention;
use crate::plan::Tie;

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
