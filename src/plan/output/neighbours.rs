//! What a section's neighbours have to do with its first period's work, or with its having none.

use crate::domain::Distance;
use crate::plan::evaluate::{Schedule, runs_in};
use crate::plan::instance::{Instance, Road, Run};
use crate::plan::programme::{Reason, ReasonCode};

pub struct Neighbours<'a> {
    instance: &'a Instance<'a>,
    /// By section: its project in the first period.
    runs: Vec<Option<Run>>,
    unit: Distance,
}

impl<'a> Neighbours<'a> {
    pub fn new(instance: &'a Instance<'a>, schedule: &Schedule) -> Self {
        let mut runs = vec![None; instance.sections.len()];
        for (road, run) in runs_in(instance, schedule, 0) {
            run.sections(road).iter().for_each(|&n| runs[n] = Some(run));
        }
        let unit = instance.policy.style.distance(instance.sections.iter().map(|own| &own.model.section));
        Self { instance, runs, unit }
    }

    fn road(&self, n: usize) -> (&'a Road, usize) {
        let (r, place) = self.instance.network.road_of[n];
        (&self.instance.network.roads[r], place)
    }

    /// What treatment `k` costs section `n`: with its share of its project's mobilisation, or else with a usual share.
    pub fn cost(&self, n: usize, k: usize) -> f64 {
        let sections = &self.instance.sections;
        let Some(run) = self.runs[n].filter(|run| run.k() == k) else { return sections[n].costs[k] };
        let members = run.sections(self.road(n).0);
        let lane_km: f64 = members.iter().map(|&other| sections[other].unit_costs.lane_km).sum();
        sections[n].work[k] + self.instance.mobilisation(0, k, members) * sections[n].unit_costs.lane_km / lane_km
    }

    /// For a section that has work only for its project's sake. `pays` takes a section, and says if its own work does.
    pub fn carried(&self, n: usize, pays: impl Fn(usize) -> bool) -> Option<Reason> {
        let (instance, run, (road, place)) = (self.instance, self.runs[n]?, self.road(n));
        let treatment = instance.options[run.k()].treatment;
        let is_due = |n: usize| instance.choices(0, n, instance.first_state(n)).contains(run.k());
        let is_wanted = |place: usize| is_due(road.sections[place]) && pays(road.sections[place]);
        let (name, places) = (&treatment.name, run.places());
        let wanted = match (places.clone().find(|&p| is_wanted(p)), places.rev().find(|&p| is_wanted(p))) {
            _ if !treatment.is_let_in_runs() || is_wanted(place) => return None,
            (Some(first), Some(last)) => first..last + 1,
            _ if is_due(n) => return None,
            _ => run.places(),
        };
        let alone = if is_due(n) {
            "By itself it would wait".into()
        } else {
            format!("It is in better condition than {name} is meant for")
        };
        let why = if wanted.contains(&place) && treatment.mobilisation > 0.0 {
            format!(
                "is bridged to keep the project unbroken, since a second would cost {} to mobilise",
                instance.money(treatment.mobilisation)
            )
        } else if wanted.contains(&place) {
            "is bridged to keep the project unbroken".into()
        } else if !road.is_long_enough(wanted, run.k(), treatment) {
            format!(
                "is brought forward so that the project reaches its least length of {}",
                self.unit.rough_length(treatment.min_length_km)
            )
        } else {
            "is brought forward to go with its neighbours, and so needs no project of its own".into()
        };
        Some(Reason::new(ReasonCode::WithNeighbours, format!("{alone}, but it {why}.")))
    }

    /// For a section with no work, though treatment `k` would pay there. `surplus` takes a section, and gives what
    /// that treatment would save on it beyond what the work's money is worth, in units of cost.
    pub fn awaited(&self, n: usize, k: usize, surplus: impl Fn(usize) -> f64) -> Option<Reason> {
        let (instance, (road, place)) = (self.instance, self.road(n));
        let treatment = instance.options[k].treatment;
        let is_ready = |&place: &usize| {
            let other = road.sections[place];
            self.runs[other].is_none_or(|run| run.k() == k)
                && instance.choices(0, other, instance.first_state(other)).contains(k)
                && surplus(other) > 0.0
        };
        let ready = place - (0..place).rev().take_while(is_ready).count()
            ..place + (place..road.sections.len()).take_while(is_ready).count();
        let (length, name) = (self.unit.rough_length(road.km(ready.clone())), &treatment.name);
        let mobilisation = instance.mobilisation(0, k, &road.sections[ready.clone()]);
        let lack = if road.only().is_some()
            || !is_ready(&place)
            || road.sections[ready.clone()].iter().any(|&other| self.runs[other].is_some())
        {
            return None;
        } else if !road.is_long_enough(ready.clone(), k, treatment) {
            format!("a project must be {} long", self.unit.rough_length(treatment.min_length_km))
        } else if road.sections[ready].iter().map(|&other| surplus(other)).sum::<f64>() < mobilisation {
            format!("that would not repay the {} that it costs to mobilise", instance.money(mobilisation))
        } else {
            return None;
        };
        let text = format!("Only {length} of its road here is ready for {name}, and {lack}.");
        Some(Reason::new(ReasonCode::WaitingForNeighbours, text))
    }
}
