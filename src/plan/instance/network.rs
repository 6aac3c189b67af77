//! The network's roads, and the stretches into which the search cuts the long ones.
//!
//! A stretch is planned as one. Projects that meet at its ends are joined afterwards, which only saves money.

use super::road::{FORWARD_YEARS, Road};
use super::section::PlannedSection;
use super::treatment_set::TreatmentSet;
use crate::domain::Treatment;
use crate::plan::policy::Policy;
use crate::plan::tuning::STRETCH;

pub struct Network {
    pub roads: Vec<Road>,
    pub stretches: Vec<Road>,
    /// By section: its stretch and its road, each with its place there.
    pub stretch_of: Vec<(usize, usize)>,
    pub road_of: Vec<(usize, usize)>,
}

impl Network {
    /// Also tells each section what its neighbours mean for its costs.
    pub fn new(chains: &[Vec<usize>], sections: &mut [PlannedSection], policy: &Policy) -> Self {
        let mut roads: Vec<Road> = chains.iter().map(|chain| Road::new(chain, sections)).collect();
        roads.sort_by_key(|road| road.sections[0]);
        let mut stretches = Vec::with_capacity(roads.len());
        roads.iter().for_each(|road| split(road.clone(), sections, &policy.catalogue, &mut stretches));
        let (mut stretch_of, mut road_of) = (vec![(0, 0); sections.len()], vec![(0, 0); sections.len()]);
        for (s, stretch) in stretches.iter().enumerate() {
            stretch.sections.iter().enumerate().for_each(|(place, &n)| stretch_of[n] = (s, place));
        }
        for (r, road) in roads.iter().enumerate() {
            for (place, &n) in road.sections.iter().enumerate() {
                road_of[n] = (r, place);
                join(&mut sections[n], road, place, policy);
            }
        }
        Self { roads, stretches, stretch_of, road_of }
    }

    /// Tells the sections of a road that treatment `k` is going on at its section `n`.
    pub fn note_going_on(&self, n: usize, k: usize, sections: &mut [PlannedSection]) {
        let ((r, place), job) = (self.road_of[n], TreatmentSet::only(k));
        for (other, &m) in self.roads[r].sections.iter().enumerate().filter(|_| self.roads[r].only().is_none()) {
            sections[m].going_on_along = sections[m].going_on_along.with(job);
            if other.abs_diff(place) == 1 {
                sections[m].going_on_beside = sections[m].going_on_beside.with(job);
            }
        }
    }

    /// Whether any section has a neighbour.
    pub fn is_joined(&self) -> bool {
        self.roads.len() < self.road_of.len()
    }
}

fn join(section: &mut PlannedSection, road: &Road, place: usize, policy: &Policy) {
    let (catalogue, period_years) = (&policy.catalogue, policy.period().years());
    let (own, whole) = (road.km(place..place + 1), road.km(road.places()));
    section.share_of_road = if road.only().is_some() { 1.0 } else { own / whole };
    for (cost, treatment) in section.costs.iter_mut().zip(catalogue) {
        let usual = STRETCH.usual_project_km.max(STRETCH.usual_least_lengths * treatment.min_length_km);
        *cost += treatment.mobilisation * (own / usual).clamp(section.share_of_road.min(1.0), 1.0);
    }
    if road.only().is_none() {
        // The rate of a road in middle age stands for all, since a new one may hardly wear at first.
        let (x, years) = (section.worst / 4.0, FORWARD_YEARS / period_years);
        section.lead = years * (section.wear(section.own_family().law, section.model.q).next(x) - x).max(0.0);
        section.bridgeable = (0..catalogue.len()).filter(|&k| catalogue[k].is_let_in_runs()).collect();
    }
}

/// Near the middle, where the condition changes most, since a project is least likely to run through there.
fn split(road: Road, sections: &[PlannedSection], catalogue: &[Treatment], stretches: &mut Vec<Road>) {
    let count = road.sections.len();
    if count <= STRETCH.most_sections {
        return stretches.push(road);
    }
    let whole = road.km(road.places());
    let long_enough = |(k, treatment): (usize, &Treatment)| {
        let per_km = road.sections.iter().map(|&n| sections[n].work[k]).sum::<f64>() / whole;
        let repays = treatment.mobilisation / per_km * STRETCH.least_mobilisations;
        let wanted = repays.max(STRETCH.least_lengths * treatment.min_length_km);
        if count > STRETCH.too_many_sections { treatment.min_length_km } else { wanted }
    };
    let least_km = catalogue.iter().enumerate().map(long_enough).fold(0.0, f64::max);
    let sum = |places: &[usize]| places.iter().map(|&n| sections[n].x).sum::<f64>();
    let change = |&at: &usize| {
        let side = STRETCH.compared.min(at).min(count - at);
        (sum(&road.sections[at - side..at]) - sum(&road.sections[at..at + side])).abs()
    };
    let open = (count / 3..=count - count / 3).filter(|&at| road.km(0..at).min(road.km(at..count)) >= least_km);
    match open.filter(|at| (1..count).contains(at)).max_by(|a, b| change(a).total_cmp(&change(b))) {
        Some(at) => {
            [0..at, at..count].into_iter().for_each(|part| split(road.part(part), sections, catalogue, stretches))
        }
        None => stretches.push(road),
    }
}
