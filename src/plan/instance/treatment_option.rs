//! The catalogue as the planner sees it.

use super::treatment_set::TreatmentSet;
use crate::domain::{Effect, Treatment};
use crate::estimate::Model;
use crate::plan::policy::Policy;

/// A catalogue treatment with its estimated effect.
#[derive(Clone)]
pub struct TreatmentOption<'a> {
    pub treatment: &'a Treatment,
    pub effect: Effect,
    /// Periods from one in which it is done to the first that may have any work again.
    pub min_interval: usize,
    /// The treatments that may follow sooner than that, and after how many periods.
    pub sooner: TreatmentSet,
    pub sooner_interval: usize,
    /// Its place among the treatments whose uses are counted.
    pub counter: Option<usize>,
}

impl<'a> TreatmentOption<'a> {
    pub(super) fn all(policy: &'a Policy, model: &Model) -> Vec<Self> {
        let catalogue = &policy.catalogue;
        let periods = |years: f64| ((years / policy.period().years() - 1e-9).ceil() as usize).max(1);
        let mut counters = 0..;
        let option = |(treatment, &effect): (&'a Treatment, &Effect)| {
            let min_interval = periods(treatment.min_years);
            Self {
                treatment,
                effect,
                min_interval,
                sooner: (0..catalogue.len())
                    .filter(|&k| periods(treatment.rest_before(&catalogue[k])) < min_interval)
                    .collect(),
                sooner_interval: treatment.min_years_heavier.map_or(min_interval, periods),
                counter: treatment.max_uses.and_then(|_| counters.next()),
            }
        };
        catalogue.iter().zip(&model.effects).map(option).collect()
    }

    /// Periods from this to treatment `next`, or to work of no known kind.
    pub fn interval_before(&self, next: Option<usize>) -> usize {
        if next.is_some_and(|k| self.sooner.contains(k)) { self.sooner_interval } else { self.min_interval }
    }
}
