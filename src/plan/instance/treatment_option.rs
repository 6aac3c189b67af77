//! The catalogue as the planner sees it.

use crate::domain::{Effect, Treatment};
use crate::estimate::Model;
use crate::plan::policy::Policy;

/// A catalogue treatment with its estimated effect.
#[derive(Clone)]
pub struct TreatmentOption<'a> {
    pub treatment: &'a Treatment,
    pub effect: Effect,
    /// Periods from one in which it is done to the first that may have work again.
    pub min_interval: usize,
}

impl<'a> TreatmentOption<'a> {
    pub(super) fn all(policy: &'a Policy, model: &Model) -> Vec<Self> {
        let option = |(treatment, &effect): (&'a Treatment, &Effect)| Self {
            treatment,
            effect,
            min_interval: ((treatment.min_years / policy.period().years() - 1e-9).ceil() as usize).max(1),
        };
        policy.catalogue.iter().zip(&model.effects).map(option).collect()
    }
}
