//! The catalogue as the planner sees it.

use super::measure::Measures;
use super::treatment_set::TreatmentSet;
use crate::domain::{Action, Effect, Treatment};
use crate::estimate::Model;
use crate::plan::policy::Policy;

/// A catalogue treatment with its estimated effect.
#[derive(Clone)]
pub struct TreatmentOption<'a> {
    pub treatment: &'a Treatment,
    pub effect: Effect,
    /// The least and the most deterioration at which it may be used.
    pub eligible: [f64; 2],
    /// The same two for each measure.
    pub measures: Vec<Action>,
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
        let option = |(k, treatment): (usize, &'a Treatment)| {
            let min_interval = periods(treatment.min_years);
            Self {
                treatment,
                effect: model.effects[k],
                eligible: treatment.eligible,
                measures: (model.measures.iter().enumerate())
                    .map(|(m, measure)| Action { effect: measure.effects[k], ..treatment.on_measure(m) })
                    .collect(),
                min_interval,
                sooner: (0..catalogue.len())
                    .filter(|&j| periods(treatment.rest_before(&catalogue[j])) < min_interval)
                    .collect(),
                sooner_interval: treatment.min_years_heavier.map_or(min_interval, periods),
                counter: treatment.max_uses.and_then(|_| counters.next()),
            }
        };
        catalogue.iter().enumerate().map(option).collect()
    }

    /// As it would be if measure `m` were the only one.
    pub(super) fn on_measure(&self, m: usize) -> Self {
        let Action { eligible, effect } = self.measures[m];
        Self { effect, eligible, measures: Vec::new(), ..self.clone() }
    }

    pub fn suits(&self, x: f64) -> bool {
        self.eligible[0] <= x && x <= self.eligible[1]
    }

    pub fn suits_measures(&self, measures: &Measures) -> bool {
        self.measures.iter().zip(measures).all(|(action, &x)| action.suits(x))
    }

    /// Whether a road whose measures get no worse than these can ever have enough distress for it.
    pub fn is_reached_by(&self, worst: &Measures) -> bool {
        self.measures.iter().zip(worst).all(|(action, &x)| action.eligible[0] <= x)
    }

    /// Periods from this to treatment `next`, or to work of no known kind.
    pub fn interval_before(&self, next: Option<usize>) -> usize {
        if next.is_some_and(|k| self.sooner.contains(k)) { self.sooner_interval } else { self.min_interval }
    }
}
