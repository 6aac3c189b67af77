//! Which treatments each section of a road could have in one period.

use smallvec::SmallVec;

use crate::plan::instance::{Instance, Readiness, Road, State, TreatmentSet};
use crate::plan::tuning::STRETCH;

/// By place.
#[derive(Default, Clone)]
pub struct Openings {
    due: SmallVec<[TreatmentSet; 1]>,
    /// Those, and any for which it is due soon.
    ready: SmallVec<[TreatmentSet; 1]>,
    /// Those of them that some section is due for, and any that could be bridged.
    pub open: SmallVec<[TreatmentSet; 1]>,
    /// Whether it is out of step with the place before: of another surface, or resting until another year.
    pub is_seam: SmallVec<[bool; 1]>,
}

impl Openings {
    /// By the rules alone. `state` takes a section.
    pub fn of(instance: &Instance, t: usize, road: &Road, state: impl Fn(usize) -> State) -> Self {
        let mut openings = Self::default();
        openings
            .fill(road, |place| instance.choices_with_neighbours(t, road.sections[place], state(road.sections[place])));
        openings.find_seams(instance, t, road, |place| state(road.sections[place]));
        openings
    }

    /// `by_readiness` takes a place.
    pub fn fill(&mut self, road: &Road, by_readiness: impl Fn(usize) -> [TreatmentSet; 3]) {
        let Self { due, ready, open, .. } = self;
        [&mut *due, ready, open].into_iter().for_each(SmallVec::clear);
        for [now, soon, early] in road.places().map(by_readiness) {
            due.push(now);
            ready.push(now.with(soon));
            open.push(early);
        }
        let anywhere = union(due);
        for (place, open) in open.iter_mut().enumerate() {
            if !open.within(anywhere).is_empty() {
                *open = open.within(union(&due[road.near(place)]));
            }
            *open = open.with(ready[place]).within(anywhere);
        }
    }

    #[inline]
    pub fn readiness(&self, place: usize, k: usize) -> Readiness {
        match (self.due[place].contains(k), self.ready[place].contains(k)) {
            (true, _) => Readiness::Due,
            (_, true) => Readiness::DueSoon,
            _ => Readiness::Early,
        }
    }

    /// `state` takes a place.
    pub fn find_seams(&mut self, instance: &Instance, t: usize, road: &Road, state: impl Fn(usize) -> State) {
        let mut last = 0;
        self.is_seam.clear();
        for (place, &n) in road.sections.iter().enumerate() {
            let recorded = instance.sections[n].eligibility.rested_from();
            let rested = state(place).past.free_from(&instance.options).max(recorded).max(t + STRETCH.short_rest);
            self.is_seam
                .push(std::mem::replace(&mut last, rested) != rested || place == 0 || !road.is_like_last(place));
        }
    }

    /// Anywhere on the road.
    pub fn any(&self) -> TreatmentSet {
        union(&self.due)
    }
}

fn union(sets: &[TreatmentSet]) -> TreatmentSet {
    sets.iter().fold(TreatmentSet::NONE, |all, &set| all.with(set))
}
