//! How a section's condition stands to the ranges of its treatments.

use super::section::PlannedSection;
use super::state::State;
use super::treatment_option::TreatmentOption;
use super::treatment_set::TreatmentSet;

/// How near a section is to a treatment's ranges, from the better side.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Readiness {
    Due,
    DueSoon,
    Early,
}

impl PlannedSection<'_> {
    /// How far a state lies inside a treatment's ranges, in points of the index: from their better ends, and from
    /// their worse.
    #[inline]
    pub fn clearances(&self, option: &TreatmentOption, state: &State) -> [f64; 2] {
        let [low, high] = option.eligible;
        let each = option.measures.iter().zip(&self.measures).zip(state.measures);
        each.fold([state.x - low, high - state.x], |[better, worse], ((action, own), x)| {
            let [low, high] = action.eligible;
            [better.min((x - low) / own.per_index_point), worse.min((high - x) / own.per_index_point)]
        })
    }

    /// `inside` is the first of the clearances.
    #[inline]
    pub fn readiness(&self, inside: f64) -> Readiness {
        match (inside >= 0.0, inside + self.lead >= 0.0) {
            (true, _) => Readiness::Due,
            (_, true) => Readiness::DueSoon,
            _ => Readiness::Early,
        }
    }

    /// Sorts some treatments by readiness, with `margin` to spare. Those that it could not have are left out.
    #[inline]
    pub fn by_readiness(
        &self,
        among: TreatmentSet,
        options: &[TreatmentOption],
        state: &State,
        margin: f64,
    ) -> [TreatmentSet; 3] {
        let mut sets = [TreatmentSet::NONE; 3];
        for k in among.iter() {
            let [better, worse] = self.clearances(&options[k], state);
            let readiness = self.readiness(better - margin);
            if worse >= margin && (readiness == Readiness::Due || self.bridgeable.contains(k)) {
                sets[readiness as usize] = sets[readiness as usize].with(TreatmentSet::only(k));
            }
        }
        sets
    }
}
