//! Planning the current cycle again under other settings. Nothing here writes.

use std::path::Path;

use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

use super::{Course, NetworkCondition, Refusal, Report, Stamp, first_budget};
use crate::config::Config;
use crate::plan::{self, Inputs, Policy, Programme};
use crate::progress::Progress;

/// How one scenario departs from the current plan.
#[derive(Debug, Clone, Default, Deserialize, ToSchema)]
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

/// Where and how scenarios run.
pub struct Bench<'a> {
    /// The folder from which the configuration's paths start.
    pub folder: &'a Path,
    /// The tables of the configuration that may be changed.
    pub tables: &'a [&'a str],
    /// Of the scenario in hand.
    pub progress: Progress<'a>,
}

#[derive(Debug, Serialize, ToSchema)]
pub struct Comparison<'a> {
    #[serde(flatten)]
    pub stamp: Stamp<'a>,
    pub present: NetworkCondition,
    pub current: Alternative,
    pub do_nothing: Alternative,
    pub scenarios: Vec<Alternative>,
}

#[derive(Debug, Serialize, ToSchema)]
pub struct Alternative {
    pub name: String,
    pub changes: Vec<String>,
    /// The first period's limit, if there is one. After a search for the least budget, the amount found.
    pub budget: Option<f64>,
    /// In the first period.
    pub projects: usize,
    #[serde(flatten)]
    pub course: Course,
    pub warnings: Vec<String>,
}

impl Alternative {
    fn new(name: String, programme: &Programme, policy: &Policy) -> Self {
        Self {
            name,
            changes: Vec::new(),
            budget: first_budget(&programme.summary),
            projects: programme.sections.iter().filter(|section| section.now().is_some()).count(),
            course: Course::new(&programme.summary.outlook, programme.as_of, policy),
            warnings: programme.summary.warnings.clone(),
        }
    }
}

impl Variation {
    fn name(&self) -> String {
        let percent = self.budget_percent.map(|percent| format!("{percent}% of the budget"));
        let search = self.least_budget.then(|| "least budget".to_owned());
        let parts: Vec<_> = search.into_iter().chain(percent).chain(self.changes.iter().cloned()).collect();
        self.name.clone().unwrap_or_else(|| if parts.is_empty() { "no change".into() } else { parts.join(", ") })
    }
}

impl Report {
    pub fn compare(&self, variations: &[Variation], bench: &Bench) -> anyhow::Result<Comparison<'_>> {
        // A mistake in the last scenario should not wait for the first to be solved.
        let policies =
            variations.iter().map(|variation| self.policy(variation, bench)).collect::<Result<Vec<_>, _>>()?;
        let scenarios = variations.iter().zip(&policies).map(|(variation, policy)| self.run(variation, policy, bench));
        Ok(Comparison {
            stamp: self.stamp(),
            present: self.summary().present.into(),
            current: Alternative::new("current plan".into(), &self.cycle.programme, &self.cycle.policy),
            do_nothing: Alternative {
                name: "do nothing".into(),
                changes: Vec::new(),
                budget: Some(0.0),
                projects: 0,
                course: self.course(&self.summary().do_nothing),
                warnings: Vec::new(),
            },
            scenarios: scenarios.collect::<anyhow::Result<_>>()?,
        })
    }

    fn run(&self, variation: &Variation, policy: &Policy, bench: &Bench) -> anyhow::Result<Alternative> {
        let inputs = Inputs {
            model: &self.cycle.model,
            policy,
            commitments: &self.cycle.commitments,
            previous: Some(&self.cycle.programme),
            progress: bench.progress,
        };
        let mut alternative = if variation.least_budget {
            let unreachable = || Refusal::Invalid("no budget meets the target; ease it or allow more periods".into());
            let (budget, programme) = plan::least_budget(inputs)?.ok_or_else(unreachable)?;
            Alternative { budget: Some(budget), ..Alternative::new(variation.name(), &programme, policy) }
        } else {
            Alternative::new(variation.name(), &plan::plan(inputs)?, policy)
        };
        alternative.changes.clone_from(&variation.changes);
        if !counted_alike(policy, &self.cycle.policy) {
            let warning = "Its costs are counted by other prices, rates or periods than the current plan's.";
            alternative.warnings.push(warning.into());
        }
        Ok(alternative)
    }

    fn policy(&self, variation: &Variation, bench: &Bench) -> Result<Policy, Refusal> {
        variation.changes.iter().try_for_each(|change| permitted(change, bench.tables))?;
        let mut changes = variation.changes.clone();
        changes.extend(variation.budget_percent.map(|percent| self.scaled_budget(percent)).transpose()?);
        let changed = Config::parse(&self.cycle.configuration, bench.folder).and_then(|config| config.with(&changes));
        let policy = changed.map_err(|error| Refusal::Invalid(format!("{error:#}")))?.policy;
        if !fitted_alike(&policy, &self.cycle.policy) {
            let fixed = "the length of a period and the treatments' names and effects";
            return Err(Refusal::Invalid(format!("a scenario keeps the fitted models, and so {fixed}")));
        }
        if variation.least_budget && !policy.settings.target.is_set() {
            let keys = "plan.target.average or plan.target.share_poor";
            return Err(Refusal::Invalid(format!("the least budget needs a target: set {keys}")));
        }
        Ok(policy)
    }

    fn scaled_budget(&self, percent: f64) -> Result<String, Refusal> {
        let no_budget = || Refusal::Invalid("the plan has no budget to take a percentage of".into());
        let amounts = self.cycle.policy.settings.budget.as_ref().ok_or_else(no_budget)?.amounts();
        let amounts: Vec<_> = amounts.iter().map(|amount| amount * percent / 100.0).collect();
        Ok(format!("plan.budget={amounts:?}"))
    }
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

fn counted_alike(a: &Policy, b: &Policy) -> bool {
    let basis = |Policy { settings: s, .. }: &Policy| (s.horizon, s.discount_rate, s.inflation, s.traffic_responds);
    a.costs == b.costs && basis(a) == basis(b)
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
