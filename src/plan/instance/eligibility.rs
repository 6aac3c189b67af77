//! Which treatments a section may or must have in each period, whatever its condition and the money.

use chrono::NaiveDate;

use super::treatment_option::TreatmentOption;
use super::treatment_set::TreatmentSet;

#[derive(Debug, Clone)]
pub struct Eligibility {
    /// By treatment: the first period that recorded work leaves open to it. Empty if the section is not resting.
    pub(super) rested_from: Vec<usize>,
    /// No work may be advised in the first period: a survey must come first, or its programme is approved.
    pub waits: bool,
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

impl Default for Eligibility {
    fn default() -> Self {
        Self {
            rested_from: Vec::new(),
            waits: false,
            closed_from: usize::MAX,
            banned_for_good: TreatmentSet::NONE,
            open_ban: None,
            forbidden: Vec::new(),
            commitments: Vec::new(),
        }
    }
}

impl Eligibility {
    /// The first period that recorded work, or a wait, leaves open to treatment `k`.
    pub fn free_from(&self, k: usize) -> usize {
        self.rested_from.get(k).map_or(0, |&t| t).max(self.waits.into())
    }

    /// The first period that recorded work leaves open to every treatment.
    pub fn rested_from(&self) -> usize {
        self.rested_from.iter().copied().max().unwrap_or(0)
    }

    /// The period and the treatment of each commitment that acts.
    pub fn acting(&self) -> impl Iterator<Item = (usize, usize)> {
        self.commitments.iter().filter_map(|c| Some((c.period, c.option?)))
    }

    #[inline]
    pub fn committed(&self, t: usize) -> Option<&Committed> {
        self.commitments.iter().find(|c| c.period == t)
    }

    pub fn next_commitment(&self, t: usize) -> Option<&Committed> {
        self.commitments.iter().find(|c| c.period > t)
    }

    /// The first period from `t` on in which a commitment's treatment acts.
    #[inline]
    pub fn next_to_act(&self, t: usize) -> Option<usize> {
        self.acting().map(|(period, _)| period).find(|&period| period >= t)
    }

    pub fn forbidden(&self, t: usize) -> TreatmentSet {
        self.forbidden.get(t).copied().unwrap_or_default()
    }

    /// The treatments that the planner may choose in period `t`, whatever the section's state.
    /// None of them bars a commitment that follows.
    pub fn open(&self, t: usize, options: &[TreatmentOption]) -> TreatmentSet {
        if t >= self.closed_from || self.committed(t).is_some() {
            return TreatmentSet::NONE;
        }
        let open = (0..options.len()).filter(|&k| self.free_from(k) <= t).collect::<TreatmentSet>();
        let open = open.without(self.forbidden(t));
        self.next_commitment(t).map_or(open, |c| open.keeping(|k| t + options[k].interval_before(c.option) <= c.period))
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
