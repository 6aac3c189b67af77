//! What depends on a section's family, which work can change.

use super::condition_floor::Floor;
use super::measure::{SectionMeasure, law_in};
use super::treatment_set::TreatmentSet;
use crate::domain::{Scale, WearLaw, surface_of};
use crate::estimate::SectionModel;
use crate::plan::policy::Policy;

/// One section as a member of one family.
#[derive(Clone)]
pub struct Family<'a> {
    pub name: &'a str,
    pub law: WearLaw,
    pub measure_laws: Vec<WearLaw>,
    /// For a whole period.
    pub floor: Floor,
    /// The treatments for it.
    pub suited: TreatmentSet,
}

impl<'a> Family<'a> {
    /// A section's own family, and then each that work could bring it to. `committed` work need not suit it.
    pub(super) fn reachable(
        model: &'a SectionModel,
        measures: &[SectionMeasure],
        policy: &'a Policy,
        scale: &Scale,
        dearest: f64,
        committed: TreatmentSet,
    ) -> Vec<Self> {
        let catalogue = &policy.catalogue;
        let family = |after_work: Option<&'a str>| {
            let name = after_work.unwrap_or(model.section.family());
            let surface = surface_of(&model.section, name, catalogue);
            let suits = |&k: &usize| catalogue[k].suits_family(name) && catalogue[k].suits_surface(surface);
            Self {
                name,
                law: law_in(after_work, model.law(), &model.after_work),
                measure_laws: measures.iter().map(|measure| measure.law(after_work)).collect(),
                floor: Floor::new(policy, scale, policy.stated_floor(name), dearest),
                suited: (0..catalogue.len()).filter(suits).collect(),
            }
        };
        let mut all = vec![family(None)];
        let unseen = |all: &[Self]| {
            let possible = all.iter().fold(committed, |set, family| set.with(family.suited));
            let mut names = possible.iter().filter_map(|k| catalogue[k].becomes.as_deref());
            names.find(|name| place(all, name).is_none())
        };
        while let Some(name) = unseen(&all) {
            all.push(family(Some(name)));
        }
        all
    }
}

pub(super) fn place(families: &[Family], name: &str) -> Option<usize> {
    families.iter().position(|family| family.name.eq_ignore_ascii_case(name))
}
