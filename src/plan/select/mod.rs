//! Feasible schedules, by greedy selection.
//!
//! Each period is a multiple-choice knapsack problem: at most one treatment for a section, within the budgets. The
//! usual heuristic for it takes increments in order of benefit over cost, which pavement engineers know as
//! incremental benefit-cost ranking. It keeps every rule whatever the benefits, so all methods end with it.

mod baselines;
mod greedy;

pub use baselines::{BenefitCost, WorstFirst};
pub use greedy::{BenefitModel, Selection, greedy};

use ndarray::Array2;

use crate::plan::programme::QpResult;

/// A selection, and what is known of how it was reached.
pub struct Choice {
    pub selection: Selection,
    pub continuous: Option<ContinuousPlan>,
    pub warnings: Vec<String>,
}

/// What the quadratic programme gave.
pub struct ContinuousPlan {
    pub result: QpResult,
    /// By period and section.
    pub intensity: Array2<f64>,
}

impl From<Selection> for Choice {
    fn from(selection: Selection) -> Self {
        Self { selection, continuous: None, warnings: Vec::new() }
    }
}
