//! Planning a stored cycle again under other settings. Nothing here writes.

use std::path::Path;
use std::str::FromStr;

use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

use crate::config::Config;
use crate::domain::Currency;
use crate::plan::{self, Allotment, Policy, Programme, Ties};
use crate::progress::Progress;
use crate::store::Cycle;

/// A scenario that cannot be planned as it was asked for.
#[derive(Debug, thiserror::Error)]
#[error("{0}")]
pub struct Refused(String);

/// How one scenario departs from the current plan.
#[derive(Debug, Clone, Default, Serialize, Deserialize, ToSchema)]
#[serde(default, deny_unknown_fields)]
pub struct Variation {
    /// For headings; made from the changes if left out.
    pub name: Option<String>,
    /// Settings as `key=value` with a TOML value, such as `plan.budget=5e6`.
    pub changes: Vec<String>,
    /// The total budget of every period, as a percentage of the current plan's.
    pub budget_percent: Option<f64>,
    /// Search for the least level budget that meets `plan.target`.
    pub least_budget: bool,
}

/// Another budget for each period, as a person asks for one: `5e6` or `80%`.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Budget {
    Amount(f64),
    Percent(f64),
}

impl FromStr for Budget {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let figure = text.trim_end_matches('%').replace('_', "").parse::<f64>().ok();
        let figure = figure.filter(|f| (0.0..1e18).contains(f)).ok_or("it must be an amount such as 5e6, or 80%")?;
        Ok(if text.ends_with('%') { Self::Percent(figure) } else { Self::Amount(figure) })
    }
}

impl Budget {
    pub fn variation(self, currency: Currency) -> Variation {
        match self {
            Self::Percent(percent) => Variation { budget_percent: Some(percent), ..Variation::default() },
            Self::Amount(amount) => Variation {
                name: Some(format!("budget {}", currency.write(amount))),
                changes: vec![format!("plan.budget={amount}")],
                ..Variation::default()
            },
        }
    }
}

/// Where and how scenarios run.
pub struct Bench<'a> {
    /// The folder from which the configuration's paths start.
    pub folder: &'a Path,
    /// The tables of the configuration that may be changed.
    pub tables: &'a [&'a str],
    /// Of the scenario in hand.
    pub progress: Progress<'a>,
}

/// A variation, planned.
pub struct Scenario {
    pub name: String,
    pub changes: Vec<String>,
    pub policy: Policy,
    pub programme: Programme,
    /// The amount found, if it was searched for.
    pub least_budget: Option<f64>,
}

impl Variation {
    fn name(&self) -> String {
        let percent = self.budget_percent.map(|percent| format!("{percent}% of the budget"));
        let search = self.least_budget.then(|| "least budget".to_owned());
        let parts: Vec<_> = search.into_iter().chain(percent).chain(self.changes.iter().cloned()).collect();
        self.name.clone().unwrap_or_else(|| if parts.is_empty() { "no change".into() } else { parts.join(", ") })
    }
}

pub fn run(cycle: &Cycle, variations: &[Variation], bench: &Bench) -> anyhow::Result<Vec<Scenario>> {
    // A mistake in the last scenario should not wait for the first to be solved.
    let policies = variations.iter().map(|variation| policy(cycle, variation, bench)).collect::<Result<Vec<_>, _>>()?;
    variations.iter().zip(policies).map(|(variation, policy)| plan_again(cycle, variation, policy, bench)).collect()
}

fn plan_again(cycle: &Cycle, variation: &Variation, policy: Policy, bench: &Bench) -> anyhow::Result<Scenario> {
    let inputs =
        plan::Inputs { policy: &policy, previous: Some(&cycle.programme), progress: bench.progress, ..cycle.inputs() };
    let (programme, least_budget) = if variation.least_budget {
        let unreachable = || Refused("no budget meets the target; ease it or allow more periods".into());
        let least = plan::least_budget(inputs)?.ok_or_else(unreachable)?;
        (least.result, Some(least.budget))
    } else {
        (plan::plan(inputs)?, None)
    };
    Ok(Scenario { name: variation.name(), changes: variation.changes.clone(), policy, programme, least_budget })
}

fn policy(cycle: &Cycle, variation: &Variation, bench: &Bench) -> Result<Policy, Refused> {
    variation.changes.iter().try_for_each(|change| permitted(change, bench.tables))?;
    let mut changes = variation.changes.clone();
    changes.extend(variation.budget_percent.map(|percent| scaled_budget(cycle, percent)).transpose()?);
    let changed = Config::parse(&cycle.configuration, bench.folder).and_then(|config| config.with(&changes));
    let policy = changed.map_err(|error| Refused(format!("{error:#}")))?.policy;
    if !fitted_alike(&policy, &cycle.policy) {
        let fixed = "the length of a period and the treatments' names and effects";
        return Err(Refused(format!("a scenario keeps the fitted models, and so {fixed}")));
    }
    if variation.least_budget && !policy.settings.target.is_set() {
        let keys = "plan.target.average, plan.target.share_poor or plan.target.federal";
        return Err(Refused(format!("the least budget needs a target: set {keys}")));
    }
    Ok(policy)
}

/// As a list, since a list that no cycle has seen starts with the first period.
fn scaled_budget(cycle: &Cycle, percent: f64) -> Result<String, Refused> {
    let policy = &cycle.policy;
    if policy.settings.budget.is_none() {
        return Err(Refused("the plan has no budget to take a percentage of".into()));
    }
    let total = &Allotment::all(Ties::new(policy, cycle.info.as_of, &cycle.books.ties))[0];
    let periods = 0..policy.settings.horizon.max(policy.long_run_periods()) as i32;
    let amounts: Vec<f64> = periods.map(|t| total.amount(t).unwrap_or(0.0) * percent / 100.0).collect();
    Ok(format!("plan.budget={amounts:?}"))
}

fn permitted(change: &str, tables: &[&str]) -> Result<(), Refused> {
    let table = change.split_once('.').map(|(table, _)| table.trim());
    if table.is_some_and(|table| tables.contains(&table)) && !change.contains(char::is_control) {
        return Ok(());
    }
    let tables = tables.join(", ");
    Err(Refused(format!("cannot change {change:?}: a scenario takes one key=value a change, under {tables}")))
}

/// Whether a model that was fitted for one policy serves the other.
fn fitted_alike(a: &Policy, b: &Policy) -> bool {
    let effects = |policy: &Policy| policy.catalogue.iter().map(|t| (t.name.clone(), t.effect)).collect::<Vec<_>>();
    a.period() == b.period() && effects(a) == effects(b)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_change_must_name_one_key_in_an_open_table() {
        let allowed = |change| permitted(change, &["plan", "costs"]).is_ok();
        assert!(allowed("plan.budget=5e6") && allowed(" costs .delay_hour = 12"));
        for change in ["database=plan.db", "plan={}", "planet.x=1", "server.listen=1", "plan.horizon=5\ninbox='x'"] {
            assert!(!allowed(change), "{change}");
        }
    }
}
