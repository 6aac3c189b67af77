//! How far a programme is proved to be from the best.

use serde::Serialize;
use utoipa::ToSchema;

use crate::domain::{Currency, significant};
use crate::plan::{LowerBound, Summary};

/// A smaller share of the objective is stated as this one.
const LEAST_STATED: f64 = 1e-5;
/// A wider gap is mostly the slack of the bound.
const LOOSE: f64 = 0.02;

#[derive(Debug, Serialize, ToSchema)]
pub struct Proof {
    /// The present value of all that the plan minimises.
    pub objective: f64,
    /// No programme that keeps the rules has an objective under this.
    pub lower_bound: f64,
    /// Their difference, as a share of the objective.
    pub gap: f64,
    /// The same as a share of the present value of the money left to plan with; null if there is no limit, or no money.
    pub gap_of_budget: Option<f64>,
    /// Traffic responds to the plan, and the bound takes it as it is under this programme.
    pub traffic_held: bool,
    /// The bound allows a section to be treated before it is in range only where this programme does so.
    pub bridges_held: bool,
    /// All this in plain words.
    pub statement: String,
}

impl Proof {
    pub(super) fn of(summary: &Summary, currency: Currency) -> Option<Self> {
        let LowerBound { value, traffic_held, bridges_held, targets_held, budget } = summary.lower_bound?;
        let (objective, apart) = (summary.objective, summary.objective - value);
        let gap = if objective > 0.0 { apart / objective } else { 0.0 };
        let gap_of_budget = budget.filter(|&budget| budget > 0.0).map(|budget| apart / budget);
        let rules = match (targets_held, summary.targets_met) {
            (false, _) => "keeps your rules",
            (true, true) => "keeps your rules and meets your targets",
            (true, false) => "keeps your rules and comes as near your targets",
        };
        let stated = apart.max(LEAST_STATED * objective);
        // A share of the budget that is over the whole of it says nothing to anyone.
        let of_budget = gap_of_budget
            .filter(|&share| share < 1.0)
            .and(budget)
            .map(|budget| format!(", or {} of the budget's", at_most(stated / budget)));
        let held = if traffic_held {
            "the fitted models, and traffic as it is under this programme"
        } else {
            "the fitted models"
        };
        let bridges = if bridges_held {
            " Sections better than their range may be bridged only where they are here."
        } else {
            ""
        };
        let loose =
            if gap > LOOSE { " The proof is loose here, and does not show that such a saving exists." } else { "" };
        let statement = format!(
            "No programme that {rules} costs more than {} less: {} in present value{}. That counts the years after the \
             horizon too, and takes as given {held}.{bridges}{loose}",
            at_most(gap),
            currency.write(rounded_up(stated)),
            of_budget.unwrap_or_default()
        );
        Some(Self { objective, lower_bound: value, gap, gap_of_budget, traffic_held, bridges_held, statement })
    }

    /// The gap as the statement gives it.
    pub fn percent(&self) -> String {
        at_most(self.gap)
    }
}

/// As a percentage.
fn at_most(share: f64) -> String {
    format!("{}%", rounded_up(100.0 * share).max(significant(100.0 * LEAST_STATED, 1)))
}

/// To two figures. Rounding down would claim more than was proved.
fn rounded_up(amount: f64) -> f64 {
    let near = significant(amount, 2);
    if near >= amount { near } else { significant(near + 10f64.powf(amount.log10().floor() - 1.0), 2) }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_gap_is_never_understated() {
        assert_eq!([0.000_401, 0.000_396, 0.009_94, 0.0].map(at_most), ["0.041%", "0.04%", "1%", "0.001%"]);
    }
}
