//! The approved programmes as they stand.

use chrono::{DateTime, NaiveDate, Utc};
use serde::Serialize;
use utoipa::ToSchema;

use super::{Report, Stamp, total};
use crate::decide::{Progress, Review, Suggestion, Tracked};
use crate::store::{Decision, Store};

#[derive(Debug, Serialize, ToSchema)]
pub struct Approvals<'a> {
    #[serde(flatten)]
    pub stamp: Stamp<'a>,
    /// The newest year first.
    pub approvals: Vec<ApprovedYear<'a>>,
}

#[derive(Debug, Serialize, ToSchema)]
pub struct ApprovedYear<'a> {
    /// The decision to undo, to take the approval back.
    pub decision: i64,
    pub budget_year: &'a str,
    pub year_start: NaiveDate,
    pub at: DateTime<Utc>,
    pub who: String,
    pub note: String,
    /// The cycle whose programme was approved.
    pub cycle: i64,
    /// It is of the year that is being planned.
    pub is_current: bool,
    pub totals: ApprovedTotals,
    pub projects: &'a [Tracked],
    /// Where new surveys argue for a change, the dearest first.
    pub suggestions: &'a [Suggestion],
}

#[derive(Debug, Serialize, ToSchema)]
pub struct ApprovedTotals {
    pub projects: usize,
    /// How many of them are done.
    pub done: usize,
    pub approved: f64,
    pub spent: f64,
    /// Still to be paid. Work that was committed after the approval is not counted.
    pub committed: f64,
}

impl Report {
    pub fn approvals(&self, store: &Store) -> anyhow::Result<Approvals<'_>> {
        let decisions = store.decisions()?;
        let signed = |review| {
            let &Review { decision, cycle, ref budget_year, year_start, ref projects, ref suggestions } = review;
            let Decision { at, who, note, .. } = decisions.iter().find(|own| own.id == decision)?.clone();
            let sum = |amount: fn(&Tracked) -> f64| total(projects.iter().map(amount));
            let totals = ApprovedTotals {
                projects: projects.len(),
                done: projects.iter().filter(|project| project.progress == Progress::Done).count(),
                approved: sum(|project| project.approved),
                spent: sum(|project| project.spent),
                committed: sum(|project| project.committed),
            };
            let is_current = year_start == self.start(0);
            Some(ApprovedYear {
                decision,
                budget_year,
                year_start,
                at,
                who,
                note,
                cycle,
                is_current,
                totals,
                projects,
                suggestions,
            })
        };
        Ok(Approvals { stamp: self.stamp(), approvals: self.cycle.reviews.iter().filter_map(signed).collect() })
    }
}
