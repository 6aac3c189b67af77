//! A section's state: its condition, and all that the rules need to know of its past.

use super::measure::Measures;
use super::section::PlannedSection;
use super::treatment_option::TreatmentOption;
use super::treatment_set::TreatmentSet;
use crate::domain::Treatment;

/// At the start of a period. Two equal states have the same futures.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct State {
    pub x: f64,
    pub measures: Measures,
    pub past: Past,
}

/// What earlier work has left behind. The rests after recorded work are fixed, so `Eligibility` has those.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Hash)]
pub struct Past {
    /// Four bits for each treatment whose uses are counted.
    uses: u64,
    /// The last treatment of the plan, and its period.
    last: Option<(u8, u8)>,
    family: u8,
}

impl State {
    /// Once treatment `k` is done in period `t`.
    #[inline]
    pub fn after(self, t: usize, k: usize, section: &PlannedSection, options: &[TreatmentOption]) -> Self {
        let family = section.family_after(self.past.family(), options[k].treatment) as u8;
        let past = Past { last: Some((k as u8, t as u8)), family, ..self.past.counting(&options[k]) };
        let mut measures = self.measures;
        measures.iter_mut().zip(&options[k].measures).for_each(|(x, action)| *x = action.effect.apply(*x));
        Self { x: options[k].effect.apply(self.x), measures, past }
    }

    /// At the end of period `t`, if this is what its work leaves.
    #[inline]
    pub fn worn(mut self, t: usize, section: &PlannedSection, q: f64) -> Self {
        self.x = section.next(t, self.past.family(), self.x, q);
        for m in 0..section.measures.len() {
            self.measures[m] = section.next_measure(t, self.past.family(), m, self.measures[m], q);
        }
        self
    }

    /// What the floors charge for ending period `t` in this state.
    #[inline]
    pub fn penalty(&self, t: usize, section: &PlannedSection) -> f64 {
        let measures = (0..section.measures.len()).map(|m| section.measure_floor_in(t, m).penalty(self.measures[m]));
        measures.fold(section.floor_in(t, self.past.family()).penalty(self.x), |sum, penalty| sum + penalty)
    }

    /// The deterioration on one scale: the index, and then each measure.
    #[inline]
    pub fn on_scale(&self, place: usize) -> f64 {
        if place == 0 { self.x } else { self.measures[place - 1] }
    }
}

impl Past {
    /// The counts of uses that recorded work leaves.
    pub(super) fn recorded(section: &PlannedSection, options: &[TreatmentOption], catalogue: &[Treatment]) -> Self {
        let counted = options.iter().any(|option| option.counter.is_some());
        let work = section.model.past_work.iter().filter(|_| counted);
        let done = work.filter_map(|work| Treatment::find(catalogue, &work.treatment));
        done.fold(Self::default(), |past, k| past.counting(&options[k]))
    }

    /// A place in the section's `families`.
    pub fn family(self) -> usize {
        self.family.into()
    }

    /// The last treatment of the plan and its period.
    pub fn last(self) -> Option<(usize, usize)> {
        self.last.map(|(k, t)| (k.into(), t.into()))
    }

    /// The first period that may have work of any kind.
    pub fn free_from(self, options: &[TreatmentOption]) -> usize {
        self.last().map_or(0, |(k, t)| t + options[k].min_interval)
    }

    /// The treatments that its family, its rest and its counts allow in period `t`.
    #[inline]
    pub fn allowed(self, t: usize, section: &PlannedSection, options: &[TreatmentOption]) -> TreatmentSet {
        let rested = match self.last() {
            Some((k, done)) if t < done + options[k].sooner_interval => TreatmentSet::NONE,
            Some((k, done)) if t < done + options[k].min_interval => options[k].sooner,
            _ => TreatmentSet::ALL,
        };
        let open = rested.within(section.families[self.family()].suited);
        if self.uses == 0 { open } else { open.keeping(|k| !self.has_used_up(&options[k])) }
    }

    pub fn has_used_up(self, option: &TreatmentOption) -> bool {
        option.counter.zip(option.treatment.max_uses).is_some_and(|(i, most)| (self.uses >> (4 * i)) as u8 & 15 >= most)
    }

    /// Forgets a rest that is over by period `t`, so that states with the same futures are equal.
    pub fn seen_from(self, t: usize, options: &[TreatmentOption]) -> Self {
        Self { last: self.last.filter(|_| t < self.free_from(options)), ..self }
    }

    fn counting(self, option: &TreatmentOption) -> Self {
        let own = option.counter.map_or(0, |i| 15 << (4 * i));
        let uses = if option.treatment.rebuilds { self.uses & own } else { self.uses };
        let one_more = option.counter.filter(|_| !self.has_used_up(option)).map_or(0, |i| 1 << (4 * i));
        Self { uses: uses + one_more, ..self }
    }
}
