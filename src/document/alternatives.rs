//! Plans the other budgets that a report compares.

use std::path::Path;

use crate::cycle::scenario::{self, Bench, Scenario};
use crate::cycle::variation::{Budget, Variation};
use crate::domain::significant;
use crate::progress::Progress;
use crate::refusal::Refusal;
use crate::report::Report;

/// One chart has room for no more.
pub const MOST_BUDGETS: usize = 4;
const USUAL: [Budget; 2] = [Budget::Percent(75.0), Budget::Percent(125.0)];

/// Plans again under the budgets asked for, or else the usual two.
pub fn other_budgets(
    report: &Report,
    asked: &[Budget],
    folder: &Path,
    progress: Progress,
) -> anyhow::Result<Vec<Scenario>> {
    let variations = variations(report, if asked.is_empty() { &USUAL } else { asked });
    match scenario::run(report.cycle(), &variations, &Bench { folder, tables: &["plan"], progress }) {
        // An older version's plan may have had another default catalogue. The rest of its report still holds.
        Err(error) if asked.is_empty() && error.is::<Refusal>() => {
            tracing::warn!("the report leaves out other budgets until a new cycle has run: {error}");
            Ok(Vec::new())
        }
        outcome => outcome,
    }
}

/// Where the plan has no overall budget, a percentage is of what it spends in an average period.
fn variations(report: &Report, budgets: &[Budget]) -> Vec<Variation> {
    let (cycle, currency) = (report.cycle(), report.currency());
    let outlook = &cycle.programme.summary.outlook;
    let spending = outlook
        .iter()
        .map(|period| period.agency_cost)
        .fold(cycle.programme.summary.spent_already(), |sum, cost| sum + cost)
        / outlook.len() as f64;
    let level = |amount: f64| {
        let name = format!("{} a {}", currency.write(amount), cycle.calendar().noun());
        Variation { name: Some(name), ..Budget::Amount(amount).variation(currency) }
    };
    let variation = |&budget: &Budget| match budget {
        Budget::Amount(amount) => Some(level(amount)),
        Budget::Percent(_) if cycle.policy.settings.budget.is_some() => Some(budget.variation(currency)),
        Budget::Percent(percent) => (spending > 0.0).then(|| level(significant(spending * percent / 100.0, 3))),
    };
    budgets.iter().filter_map(variation).collect()
}
