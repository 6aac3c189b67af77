//! Finds the districts and families that the policy names and no section has.

use std::collections::BTreeSet;

use super::section::PlannedSection;
use crate::plan::policy::Policy;

/// A misspelt district or family would otherwise be a rule that silently does nothing.
pub fn unknown_names(policy: &Policy, sections: &[PlannedSection]) -> Vec<String> {
    let families: BTreeSet<&str> = sections.iter().flat_map(|s| &s.families).map(|family| family.name).collect();
    let districts: BTreeSet<&str> = sections.iter().filter_map(|s| s.model.section.district.as_deref()).collect();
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
