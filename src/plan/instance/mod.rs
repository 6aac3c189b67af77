//! The fixed data of one run: what each section may have, at what cost, and whose traffic it moves.
//!
//! In the literature this is the problem instance. It is laid out once, by index, so that the methods
//! that search it never look at a name or a date.

mod budgets;
mod commitments;
mod eligibility;
mod floor;
mod option;
mod section;
mod treatment_set;
mod unit_costs;

pub use floor::Floor;
pub use option::TreatmentOption;
pub use section::PlannedSection;
pub use treatment_set::TreatmentSet;
pub use unit_costs::UnitCosts;

use std::collections::BTreeSet;

use self::budgets::Accounts;
use crate::domain::Scale;
use crate::plan::inputs::Inputs;
use crate::plan::policy::Policy;

pub struct Instance<'a> {
    pub policy: &'a Policy,
    pub scale: &'a Scale,
    pub periods: usize,
    pub discount: f64,
    /// Each period's prices as a multiple of today's.
    pub price_level: Vec<f64>,
    pub options: Vec<TreatmentOption<'a>>,
    pub sections: Vec<PlannedSection<'a>>,
    pub accounts: Accounts,
    /// What the inputs ask that cannot be done.
    pub warnings: Vec<String>,
}

impl<'a> Instance<'a> {
    pub fn new(inputs: Inputs<'a>) -> Self {
        let Inputs { model, policy, .. } = inputs;
        let periods = policy.settings.horizon;
        let options = TreatmentOption::all(policy, model);
        let mut sections: Vec<PlannedSection> = model
            .sections
            .iter()
            .filter(|s| s.section.has_length())
            .map(|s| PlannedSection::new(s, policy, &model.scale))
            .collect();
        section::connect(&mut sections, model, policy.settings.traffic_responds);
        let mut warnings = commitments::apply(&mut sections, &options, inputs);
        warnings.extend(unknown_names(policy, &sections));
        Self {
            policy,
            scale: &model.scale,
            periods,
            discount: policy.discount(),
            price_level: (0..periods).map(|t| policy.price_level(t)).collect(),
            accounts: Accounts::new(policy, &sections),
            options,
            sections,
            warnings,
        }
    }

    /// What treatment `k` costs on section `n` in period `t`, at that period's prices.
    pub fn cost(&self, t: usize, n: usize, k: usize) -> f64 {
        let agreed = self.sections[n].eligibility.committed(t).and_then(|c| c.cost);
        agreed.unwrap_or(self.sections[n].costs[k] * self.price_level[t])
    }

    pub fn lane_km(&self) -> f64 {
        self.sections.iter().map(|section| section.unit_costs.lane_km).sum()
    }

    /// The most deterioration that is not yet poor.
    pub fn poor(&self) -> f64 {
        self.scale.deterioration(self.scale.poor)
    }

    /// About `size` sections that stand for the whole, with budgets to match and traffic that stays put.
    /// None if the network is hardly larger than that.
    pub fn sample(&self, size: usize) -> Option<Self> {
        let step = self.sections.len() / size;
        if step < 2 {
            return None;
        }
        // Evenly through districts, and within them from the best road to the worst.
        let mut order: Vec<usize> = (0..self.sections.len()).collect();
        let district = |n: usize| self.accounts.district(n);
        order.sort_by(|&a, &b| district(a).cmp(&district(b)).then(self.sections[a].x.total_cmp(&self.sections[b].x)));
        let chosen: Vec<usize> = order.into_iter().skip(step / 2).step_by(step).collect();
        Some(Self {
            sections: chosen
                .iter()
                .map(|&n| PlannedSection { links: Vec::new(), ..self.sections[n].clone() })
                .collect(),
            accounts: self.accounts.share(&self.sections, &chosen),
            price_level: self.price_level.clone(),
            options: self.options.clone(),
            warnings: Vec::new(),
            ..*self
        })
    }
}

/// A misspelt district or family would otherwise be a rule that silently does nothing.
fn unknown_names(policy: &Policy, sections: &[PlannedSection]) -> Vec<String> {
    let sections = || sections.iter().map(|section| &section.model.section);
    let families: BTreeSet<&str> = sections().map(|s| s.family()).collect();
    let districts: BTreeSet<&str> = sections().filter_map(|s| s.district.as_deref()).collect();
    let settings = &policy.settings;
    let named = (settings.district_budget.keys().map(|name| ("plan.district_budget", "district", name, &districts)))
        .chain(settings.family_floor.keys().map(|name| ("plan.family_floor", "family", name, &families)))
        .chain(
            policy.catalogue.iter().flat_map(|t| &t.families).map(|name| ("A treatment", "family", name, &families)),
        );
    let unknown: BTreeSet<String> = named
        .filter(|(_, _, name, known)| !known.iter().any(|k| k.eq_ignore_ascii_case(name)))
        .map(|(place, kind, name, _)| format!("{place} names the {kind} \"{name}\", which no planned section has."))
        .collect();
    unknown.into_iter().collect()
}
