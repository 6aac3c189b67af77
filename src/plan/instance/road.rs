//! An unbroken road, and the rules on the projects along it.
//!
//! A section is *due* for a treatment when it is in that treatment's ranges, and *early* when it is better than they
//! ask. At least half of a project's length must be due. The rest may be *brought forward*, if it will soon be due, or
//! *bridged*, if it lies close to a section that is: in a gap, or at an end that the least length needs.

use std::ops::Range;

use smallvec::{SmallVec, smallvec};

use super::readiness::Readiness;
use super::section::PlannedSection;
use super::treatment_set::TreatmentSet;
use crate::domain::Treatment;

/// All of a bridged section must lie this near one that is due. It lets in a tenth of a mile from each side.
const BRIDGE_KM: f64 = 0.2;
/// A section may be brought forward by so many years of its wear.
pub const FORWARD_YEARS: f64 = 2.0;
/// Lengths that are sums of differences of mileposts must still reach a round least length.
pub const SLACK_KM: f64 = 1e-9;

/// A whole road, or a stretch of one. A *place* counts its sections from 0.
#[derive(Clone)]
pub struct Road {
    pub sections: SmallVec<[usize; 1]>,
    /// In kilometres: where each section starts, and then where the last ends.
    marks: SmallVec<[f64; 2]>,
    /// By place: the treatments that suit its surface, and its family now or after work.
    suited: SmallVec<[TreatmentSet; 1]>,
    /// Whether the road goes on before its first section, and after its last.
    goes_on: [bool; 2],
}

/// A project as the planner sees it: one treatment in one period, on an unbroken run of a road's places.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Run {
    t: u8,
    k: u8,
    places: [u32; 2],
    /// Its first section. A road lies in one district, so that tells which accounts pay.
    n: u32,
    /// With mobilisation, at the first period's prices.
    pub cost: f64,
}

/// By rising period, and then along the road.
pub type Runs = SmallVec<[Run; 4]>;

impl Road {
    pub fn new(chain: &[usize], sections: &[PlannedSection]) -> Self {
        let mut marks: SmallVec<_> = smallvec![0.0];
        for (place, &n) in chain.iter().enumerate() {
            marks.push(marks[place] + sections[n].model.section.length_km.unwrap_or(0.0));
        }
        Self {
            sections: chain.into(),
            marks,
            suited: chain.iter().map(|&n| sections[n].ever_suited()).collect(),
            goes_on: [false; 2],
        }
    }

    pub(super) fn part(&self, places: Range<usize>) -> Self {
        Self {
            goes_on: [self.goes_on[0] || places.start > 0, self.goes_on[1] || places.end < self.sections.len()],
            marks: self.marks[places.start..=places.end].into(),
            suited: self.suited[places.clone()].into(),
            sections: self.sections[places].into(),
        }
    }

    pub fn places(&self) -> Range<usize> {
        0..self.sections.len()
    }

    /// The section, if there is only one.
    #[inline]
    pub fn only(&self) -> Option<usize> {
        if let [n] = self.sections[..] { Some(n) } else { None }
    }

    #[inline]
    pub fn km(&self, places: Range<usize>) -> f64 {
        self.marks[places.end] - self.marks[places.start]
    }

    /// A road that is shorter than the least length may be done whole. So may a piece between surfaces that the
    /// treatment does not suit, or it would never be mended.
    #[inline]
    pub fn is_long_enough(&self, places: Range<usize>, k: usize, treatment: &Treatment) -> bool {
        let beside = [places.start.wrapping_sub(1), places.end].into_iter().zip(self.goes_on);
        let mut could_grow =
            beside.map(|(place, goes_on)| self.suited.get(place).map_or(goes_on, |set| set.contains(k)));
        self.km(places) + SLACK_KM >= treatment.min_length_km || !could_grow.any(|could| could)
    }

    /// Whether the same treatments suit a place and the one before it.
    pub fn is_like_last(&self, place: usize) -> bool {
        self.suited[place] == self.suited[place - 1]
    }

    /// The places from which a project could reach over to this one, itself among them.
    pub fn near(&self, place: usize) -> Range<usize> {
        let within = |places: Range<usize>| self.km(places) <= BRIDGE_KM + SLACK_KM;
        let before = (0..place).rev().take_while(|&other| within(other + 1..place + 1)).count();
        let after = (place + 1..self.sections.len()).take_while(|&other| within(place..other)).count();
        place - before..place + after + 1
    }

    /// One of these must be due, for a project on `places` to bridge `place`.
    pub fn anchors(&self, places: Range<usize>, place: usize, treatment: &Treatment) -> Range<usize> {
        // A project may be carried on by the next stretch's, and would then not need an early end.
        let is_cut = (places.start == 0 && self.goes_on[0]) || (places.end == self.sections.len() && self.goes_on[1]);
        let can_spare = |rest: Range<usize>| is_cut || self.km(rest) + SLACK_KM >= treatment.min_length_km;
        let is_spare_end = (place == places.start && can_spare(place + 1..places.end))
            || (place + 1 == places.end && can_spare(places.start..place));
        if is_spare_end {
            return place..place + 1;
        }
        let near = self.near(place);
        near.start.max(places.start)..near.end.min(places.end)
    }

    /// Whether a project keeps the rules on its length and on early sections. `of` takes a place.
    pub fn allows(
        &self,
        places: Range<usize>,
        k: usize,
        treatment: &Treatment,
        of: impl Fn(usize) -> Readiness,
    ) -> bool {
        let is_due = |place: usize| of(place) == Readiness::Due;
        let may_join =
            |place: usize| of(place) < Readiness::Early || self.anchors(places.clone(), place, treatment).any(is_due);
        self.is_long_enough(places.clone(), k, treatment)
            && if treatment.is_let_in_runs() {
                self.is_half_due(places.clone(), is_due) && places.clone().all(may_join)
            } else {
                places.clone().all(is_due)
            }
    }

    pub fn is_half_due(&self, places: Range<usize>, is_due: impl Fn(usize) -> bool) -> bool {
        let due: f64 = places.clone().filter(|&place| is_due(place)).map(|place| self.km(place..place + 1)).sum();
        2.0 * due + SLACK_KM >= self.km(places)
    }
}

impl Run {
    #[inline]
    pub fn new(t: usize, k: usize, road: &Road, places: Range<usize>, cost: f64) -> Self {
        let n = road.sections[places.start] as u32;
        Self { t: t as u8, k: k as u8, places: [places.start as u32, places.end as u32], n, cost }
    }

    /// On a section that is taken as a road by itself.
    #[inline]
    pub fn alone(t: usize, n: usize, k: usize, cost: f64) -> Self {
        Self { t: t as u8, k: k as u8, places: [0, 1], n: n as u32, cost }
    }

    pub fn t(self) -> usize {
        self.t.into()
    }

    pub fn k(self) -> usize {
        self.k.into()
    }

    pub fn n(self) -> usize {
        self.n as usize
    }

    #[inline]
    pub fn places(self) -> Range<usize> {
        self.places[0] as usize..self.places[1] as usize
    }

    pub fn sections(self, road: &Road) -> &[usize] {
        &road.sections[self.places()]
    }
}
