//! Which treatments a section may or must have in each period, whatever its condition and the money.

use chrono::NaiveDate;

use super::treatment_option::TreatmentOption;
use super::treatment_set::TreatmentSet;
use crate::plan::policy::Policy;

#[derive(Debug, Clone)]
pub struct Eligibility {
    /// The treatments for its family.
    pub suited: TreatmentSet,
    /// The first period that recorded work, or the want of a survey, leaves open.
    pub free_from: usize,
    /// The first period that it will not see out, since it retires.
    pub closed_from: usize,
    /// The treatments that bans with no end rule out, and the date of one such ban.
    pub banned_for_good: TreatmentSet,
    pub open_ban: Option<NaiveDate>,
    /// By period; empty if nothing is forbidden.
    forbidden: Vec<TreatmentSet>,
    /// By rising period.
    commitments: Vec<Committed>,
}

/// A period that the agency's own decisions have taken. The books hold its money.
#[derive(Debug, Clone, Copy)]
pub struct Committed {
    pub period: usize,
    /// The treatment that acts in it. None if the section is only held.
    pub option: Option<usize>,
}

impl Eligibility {
    pub fn new(policy: &Policy, family: &str) -> Self {
        let suited = (0..policy.catalogue.len()).filter(|&k| policy.catalogue[k].suits_family(family)).collect();
        Self {
            suited,
            free_from: 0,
            closed_from: usize::MAX,
            banned_for_good: TreatmentSet::NONE,
            open_ban: None,
            forbidden: Vec::new(),
            commitments: Vec::new(),
        }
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
        if !(self.free_from..self.closed_from).contains(&t) || self.committed(t).is_some() {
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

    /// Of several treatments in one period, the dearest acts.
    pub(super) fn commit(&mut self, new: Committed, options: &[TreatmentOption]) {
        let price = |c: Committed| c.option.map(|k| options[k].treatment.cost_per_lane_km);
        match self.commitments.binary_search_by_key(&new.period, |c| c.period) {
            Ok(i) if price(new) > price(self.commitments[i]) => self.commitments[i] = new,
            Ok(_) => {}
            Err(i) => self.commitments.insert(i, new),
        }
    }
}
