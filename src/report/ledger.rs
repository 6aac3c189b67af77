//! Each budget's money, year by year.

use chrono::NaiveDate;
use serde::Serialize;
use utoipa::ToSchema;

use super::{Report, Stamp};
use crate::plan::LedgerLine;

#[derive(Debug, Serialize, ToSchema)]
pub struct Ledger<'a> {
    #[serde(flatten)]
    pub stamp: Stamp<'a>,
    /// By budget, then period. Empty for a cycle made before pavecast kept a ledger.
    pub ledger: Vec<LedgerRow<'a>>,
}

/// One budget in one period, at that period's prices.
#[derive(Debug, Serialize, ToSchema)]
pub struct LedgerRow<'a> {
    /// `total`, `category NAME`, `district NAME`, or `no budget` for work that none of them covers.
    pub budget: &'a str,
    pub budget_year: String,
    /// 1 for the first period of the plan; 0 or less for earlier ones.
    pub period: i32,
    pub start: NaiveDate,
    /// Null where no budget is set.
    pub allotted: Option<f64>,
    /// What the period before left, with `plan.carry_over`; negative if it was overspent.
    pub carried_in: f64,
    /// On recorded work.
    pub spent: f64,
    /// Ordered or under way, and not yet paid.
    pub committed: f64,
    /// Advised, beyond the commitments.
    pub recommended: f64,
    /// Negative where the agency's own spending and commitments exceed the budget.
    pub left: Option<f64>,
}

impl Report {
    pub fn ledger(&self) -> Ledger<'_> {
        Ledger { stamp: self.stamp(), ledger: self.ledger_rows(i32::MIN..=i32::MAX) }
    }

    /// The year that the programme is for, and the one before while it is still open.
    pub fn open_ledger(&self) -> Vec<LedgerRow<'_>> {
        let mut rows = self.ledger_rows(-1..=0);
        rows.retain(|row| row.period == 1 || row.committed > 0.0 || self.cycle.info.as_of < self.start(0));
        rows
    }

    fn ledger_rows(&self, periods: std::ops::RangeInclusive<i32>) -> Vec<LedgerRow<'_>> {
        let calendar = self.cycle.calendar();
        let lines = self.summary().ledger.iter().filter(|line| periods.contains(&line.period));
        lines
            .map(|&LedgerLine { ref budget, period, allotted, carried_in, spent, committed, recommended, left }| {
                LedgerRow {
                    budget,
                    budget_year: calendar.name(period),
                    period: period + 1,
                    start: calendar.start(period),
                    allotted,
                    carried_in,
                    spent,
                    committed,
                    recommended,
                    left,
                }
            })
            .collect()
    }
}

pub const LEDGER_COLUMNS: &[&str] = &[
    "budget",
    "budget_year",
    "period",
    "start",
    "allotted",
    "carried_in",
    "spent",
    "committed",
    "recommended",
    "left",
];
