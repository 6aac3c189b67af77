//! Which treatments a section may or must have in each period, whatever its condition and the money.

use super::option::TreatmentOption;
use super::treatment_set::TreatmentSet;
use crate::plan::policy::Policy;

#[derive(Debug, Clone)]
pub struct Eligibility {
    /// The treatments for its family.
    pub suited: TreatmentSet,
    /// The first period that recorded work, or the want of a survey, leaves open.
    pub free_from: usize,
    /// By period; empty if nothing is forbidden.
    forbidden: Vec<TreatmentSet>,
    /// By rising period.
    commitments: Vec<Committed>,
}

#[derive(Debug, Clone, Copy)]
pub struct Committed {
    pub period: usize,
    pub option: usize,
    pub cost: Option<f64>,
}

impl Eligibility {
    pub fn new(policy: &Policy, family: &str) -> Self {
        let suited = (0..policy.catalogue.len()).filter(|&k| policy.catalogue[k].suits_family(family)).collect();
        Self { suited, free_from: 0, forbidden: Vec::new(), commitments: Vec::new() }
    }

    pub fn commitments(&self) -> &[Committed] {
        &self.commitments
    }

    pub fn committed(&self, t: usize) -> Option<&Committed> {
        self.commitments.iter().find(|c| c.period == t)
    }

    pub fn next_commitment(&self, t: usize) -> Option<&Committed> {
        self.commitments.iter().find(|c| c.period > t)
    }

    pub fn forbidden(&self, t: usize) -> TreatmentSet {
        self.forbidden.get(t).copied().unwrap_or_default()
    }

    /// The treatments that the planner may choose in period `t`. None of them bars a commitment that follows.
    pub fn open(&self, t: usize, options: &[TreatmentOption]) -> TreatmentSet {
        if t < self.free_from || self.committed(t).is_some() {
            return TreatmentSet::NONE;
        }
        let open = self.suited.without(self.forbidden(t));
        self.next_commitment(t).map_or(open, |c| open.keeping(|k| t + options[k].min_interval <= c.period))
    }

    /// A treatment's least interval, which only a commitment cuts short.
    pub fn min_interval(&self, t: usize, option: &TreatmentOption) -> usize {
        self.next_commitment(t).map_or(option.min_interval, |c| option.min_interval.min(c.period - t))
    }

    pub(super) fn forbid(&mut self, t: usize, set: TreatmentSet) {
        self.forbidden.resize(self.forbidden.len().max(t + 1), TreatmentSet::NONE);
        self.forbidden[t] = self.forbidden[t].with(set);
    }

    pub(super) fn commit(&mut self, new: Committed) -> Option<Committed> {
        match self.commitments.binary_search_by_key(&new.period, |c| c.period) {
            Ok(i) => Some(std::mem::replace(&mut self.commitments[i], new)),
            Err(i) => {
                self.commitments.insert(i, new);
                None
            }
        }
    }
}
