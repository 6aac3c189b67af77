//! The ranking methods, and the form in which every method of whole treatments gives its result.
//!
//! Each period is a multiple-choice knapsack problem: at most one treatment for a section, within the budgets. The
//! usual heuristic for it takes increments in order of benefit over cost, which pavement engineers know as
//! incremental benefit-cost ranking. It keeps every rule whatever the benefits. Where sections have neighbours, the
//! increments are whole cuttings of a road into projects.

mod along_roads;
mod baselines;
mod greedy;

pub use along_roads::Auction;
pub use baselines::{BenefitCost, WorstFirst};
pub use greedy::{Selection, greedy};

use crate::plan::programme::{LowerBound, QpResult};

/// A selection, and what is known of how good it is.
pub struct Choice {
    pub selection: Selection,
    pub relaxed: Option<QpResult>,
    pub lower_bound: Option<LowerBound>,
}

impl From<Selection> for Choice {
    fn from(selection: Selection) -> Self {
        Self { selection, relaxed: None, lower_bound: None }
    }
}
