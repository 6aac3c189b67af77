//! Planning a stored cycle again under other settings. Nothing here writes.

use std::path::Path;

use super::variation::Variation;
use crate::config::Config;
use crate::plan::{self, Allotment, Policy, Programme, Ties};
use crate::progress::Progress;
use crate::refusal::Refusal;
use crate::store::Cycle;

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

pub fn run(cycle: &Cycle, variations: &[Variation], bench: &Bench) -> anyhow::Result<Vec<Scenario>> {
    // A mistake in the last scenario should not wait for the first to be solved.
    let policies = variations.iter().map(|variation| policy(cycle, variation, bench)).collect::<Result<Vec<_>, _>>()?;
    variations.iter().zip(policies).map(|(variation, policy)| plan_again(cycle, variation, policy, bench)).collect()
}

fn plan_again(cycle: &Cycle, variation: &Variation, policy: Policy, bench: &Bench) -> anyhow::Result<Scenario> {
    let inputs =
        plan::Inputs { policy: &policy, previous: Some(&cycle.programme), progress: bench.progress, ..cycle.inputs() };
    let (mut programme, least_budget) = if variation.least_budget {
        let unreachable = || Refusal::Invalid("no budget meets the target; ease it or allow more periods".into());
        let least = plan::least_budget(inputs)?.ok_or_else(unreachable)?;
        (least.result, Some(least.budget))
    } else {
        (plan::plan(inputs)?, None)
    };
    if variation.budget_percent.is_some() {
        // That list is of our making, so the advice to name its years is for nobody.
        programme.summary.warnings.retain(|warning| !warning.starts_with("plan.budget is a list"));
    }
    Ok(Scenario { name: variation.name(), changes: variation.changes.clone(), policy, programme, least_budget })
}

fn policy(cycle: &Cycle, variation: &Variation, bench: &Bench) -> Result<Policy, Refusal> {
    variation.changes.iter().try_for_each(|change| permitted(change, bench.tables))?;
    let mut changes = variation.changes.clone();
    changes.extend(variation.budget_percent.map(|percent| scaled_budget(cycle, percent)).transpose()?);
    let changed = Config::parse(&cycle.configuration, bench.folder).and_then(|config| config.with(&changes));
    let policy = changed.map_err(|error| Refusal::Invalid(format!("{error:#}")))?.policy;
    if !fitted_alike(&policy, &cycle.policy) {
        let fixed = "the length of a period and the treatments' names and effects";
        return Err(Refusal::Invalid(format!("a scenario keeps the fitted models, and so {fixed}")));
    }
    if variation.least_budget && !policy.settings.target.is_set() {
        let keys = "plan.target.average, plan.target.share_poor or plan.target.federal";
        return Err(Refusal::Invalid(format!("the least budget needs a target: set {keys}")));
    }
    Ok(policy)
}

/// As a list, since a list that no cycle has seen starts with the first period.
fn scaled_budget(cycle: &Cycle, percent: f64) -> Result<String, Refusal> {
    let policy = &cycle.policy;
    if policy.settings.budget.is_none() {
        return Err(Refusal::Invalid("the plan has no budget to take a percentage of".into()));
    }
    let total = &Allotment::all(Ties::new(policy, cycle.info.as_of, &cycle.books.ties))[0];
    let periods = 0..policy.settings.horizon.max(policy.long_run_periods()) as i32;
    let amounts: Vec<f64> = periods.map(|t| total.amount(t).unwrap_or(0.0) * percent / 100.0).collect();
    Ok(format!("plan.budget={amounts:?}"))
}

fn permitted(change: &str, tables: &[&str]) -> Result<(), Refusal> {
    let table = change.split_once('.').map(|(table, _)| table.trim());
    if table.is_some_and(|table| tables.contains(&table)) && !change.contains(char::is_control) {
        return Ok(());
    }
    let tables = tables.join(", ");
    Err(Refusal::Invalid(format!("cannot change {change:?}: a scenario takes one key=value a change, under {tables}")))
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
