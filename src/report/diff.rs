//! What changed between two cycles, and the data behind it.

use std::collections::{BTreeMap, BTreeSet};

use serde::Serialize;
use serde_json::{Value, json};
use utoipa::ToSchema;

use super::{ImportRecord, Planned, Report, Stamp, Totals, leaves};
use crate::estimate::Coefficient;
use crate::refusal::Refusal;
use crate::store::Store;

#[derive(Debug, Serialize, ToSchema)]
pub struct Diff<'a> {
    pub from: Side<'a>,
    pub to: Side<'a>,
    /// The files and polls that came in, or were withdrawn, between the two.
    pub imports: Vec<ImportRecord>,
    pub sections_with_new_data: usize,
    pub settings: Vec<SettingChange>,
    /// The largest move first, measured in standard errors.
    pub coefficients: Vec<CoefficientChange<'a>>,
    /// On all pages.
    pub changed_sections: usize,
    /// Sections whose first-period treatment or cost differs, or that only one cycle plans.
    pub recommendations: Vec<RecommendationChange<'a>>,
}

#[derive(Debug, Serialize, ToSchema)]
pub struct Side<'a> {
    #[serde(flatten)]
    pub stamp: Stamp<'a>,
    pub totals: Totals,
}

#[derive(Debug, Serialize, ToSchema)]
pub struct SettingChange {
    pub key: String,
    /// Null where it was not set.
    pub before: Value,
    pub after: Value,
}

#[derive(Debug, Serialize, ToSchema)]
pub struct CoefficientChange<'a> {
    pub equation: &'a str,
    pub group: &'a str,
    pub name: &'a str,
    pub before: Option<f64>,
    pub after: Option<f64>,
    pub standard_error: f64,
}

#[derive(Debug, Serialize, ToSchema)]
pub struct RecommendationChange<'a> {
    pub section_id: &'a str,
    pub name: Option<&'a str>,
    pub treatment_before: Option<&'a str>,
    pub treatment_after: Option<&'a str>,
    pub cost_before: f64,
    pub cost_after: f64,
    /// Null where that cycle did not plan the section.
    pub condition_before: Option<f64>,
    pub condition_after: Option<f64>,
    /// The section's own records changed between the two.
    pub new_data: bool,
    /// The reason in the `to` cycle.
    pub reason: Option<&'a str>,
}

impl Report {
    /// Two good cycles: unless named, the current one and the good one before it.
    pub fn pair(store: &Store, from: Option<i64>, to: Option<i64>) -> anyhow::Result<(Self, Self)> {
        let to = to.or(store.current_cycle_id()?).ok_or(Refusal::NoPlan)?;
        let later = Self::load(store, to)?;
        let from = match from {
            Some(from) => from,
            None => good_cycle_before(store, to)?,
        };
        Ok((Self::load(store, from)?, later))
    }

    pub fn diff<'a>(&'a self, to: &'a Self, store: &Store) -> anyhow::Result<Diff<'a>> {
        let versions = (self.cycle.info.data_version, to.cycle.info.data_version);
        let (first, last) = (versions.0.min(versions.1), versions.0.max(versions.1));
        let new_data = store.sections_changed_between(first, last)?;
        let recommendations = recommendation_changes(self, to, &new_data);
        Ok(Diff {
            from: Side { stamp: self.stamp(), totals: self.totals() },
            to: Side { stamp: to.stamp(), totals: to.totals() },
            imports: store.imports_between(first, last)?.into_iter().map(ImportRecord::from).collect(),
            sections_with_new_data: new_data.len(),
            settings: setting_changes(self.settings()?, to.settings()?),
            coefficients: coefficient_changes(&self.cycle.model.coefficients, &to.cycle.model.coefficients),
            changed_sections: recommendations.len(),
            recommendations,
        })
    }

    /// The settings that shape a plan, under their dotted keys.
    fn settings(&self) -> anyhow::Result<Vec<(String, Value)>> {
        let file: Value = toml::from_str(&self.cycle.configuration)?;
        let mut settings = json!({"plan": self.cycle.policy.settings, "costs": self.cycle.policy.costs});
        for table in ["condition", "columns", "input", "estimate", "treatment"] {
            settings[table] = file[table].clone();
        }
        Ok(leaves(&settings))
    }
}

fn good_cycle_before(store: &Store, id: i64) -> anyhow::Result<i64> {
    let earlier = store.cycles(super::ALL)?.into_iter().find(|cycle| cycle.id < id && cycle.error.is_none());
    Ok(earlier.ok_or_else(|| Refusal::NotFound(format!("no good cycle comes before cycle {id}")))?.id)
}

/// Each key of either list, in order, with its value in both.
fn paired<K: Ord + Clone, V>(
    before: impl IntoIterator<Item = (K, V)>,
    after: impl IntoIterator<Item = (K, V)>,
) -> impl Iterator<Item = (K, Option<V>, Option<V>)> {
    let (mut before, mut after) = (BTreeMap::from_iter(before), BTreeMap::from_iter(after));
    let keys: BTreeSet<K> = before.keys().chain(after.keys()).cloned().collect();
    keys.into_iter().map(move |key| (key.clone(), before.remove(&key), after.remove(&key)))
}

fn recommendation_changes<'a>(from: &'a Report, to: &'a Report, new_data: &[String]) -> Vec<RecommendationChange<'a>> {
    let by_id = |report: &'a Report| report.planned().map(|section| (section.plan.id.as_str(), section));
    let work = |section: Option<Planned<'a>>| {
        section
            .map_or((None, 0.0), |Planned { plan, .. }| (plan.now().map(|now| now.treatment.as_str()), plan.cost_now()))
    };
    paired(by_id(from), by_id(to))
        .filter(|&(_, before, after)| before.is_some() != after.is_some() || work(before) != work(after))
        .map(|(section_id, before, after)| RecommendationChange {
            section_id,
            name: after.or(before).and_then(|own| own.model.section.name.as_deref()),
            treatment_before: work(before).0,
            treatment_after: work(after).0,
            cost_before: work(before).1,
            cost_after: work(after).1,
            condition_before: before.map(Planned::condition),
            condition_after: after.map(Planned::condition),
            new_data: new_data.binary_search_by(|id| id.as_str().cmp(section_id)).is_ok(),
            reason: after.map(|section| section.plan.reason.text.as_str()),
        })
        .collect()
}

fn setting_changes(before: Vec<(String, Value)>, after: Vec<(String, Value)>) -> Vec<SettingChange> {
    paired(before, after)
        .map(|(key, a, b)| SettingChange { key, before: a.unwrap_or_default(), after: b.unwrap_or_default() })
        .filter(|change| change.before != change.after)
        .collect()
}

fn coefficient_changes<'a>(before: &'a [Coefficient], after: &'a [Coefficient]) -> Vec<CoefficientChange<'a>> {
    let by_name = |list: &'a [Coefficient]| list.iter().map(|c| ((&c.equation, &c.group, &c.name), c));
    let mut changes: Vec<_> = paired(by_name(before), by_name(after))
        .map(|((equation, group, name), before, after)| CoefficientChange {
            equation,
            group,
            name,
            before: before.map(|c| c.value),
            after: after.map(|c| c.value),
            standard_error: after.or(before).map_or(0.0, |c| c.standard_error),
        })
        .filter(|change| change.before != change.after)
        .collect();
    let size = |c: &CoefficientChange| c.before.zip(c.after).map_or(0.0, |(a, b)| (b - a).abs() / c.standard_error);
    changes.sort_by(|a, b| size(b).total_cmp(&size(a)));
    changes
}
