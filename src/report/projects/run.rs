//! A project beside its sections, and the sums over them.

use crate::domain::Distance;
use crate::projects::{Limits, Project};
use crate::report::{Planned, Sort, total};

pub(super) struct Run<'a> {
    pub project: &'a Project,
    pub sections: Vec<Planned<'a>>,
}

impl<'a> Run<'a> {
    pub(super) fn new(project: &'a Project, planned: &[Planned<'a>]) -> Self {
        Self { project, sections: project.sections.iter().map(|&n| planned[n]).collect() }
    }

    pub(super) fn limits(&self, unit: Distance) -> Limits {
        Limits::of(&self.sections.iter().map(|own| &own.model.section).collect::<Vec<_>>(), unit)
    }

    pub(super) fn sum(&self, amount: impl Fn(Planned) -> f64) -> f64 {
        total(self.sections.iter().map(|&section| amount(section)))
    }

    pub(super) fn mean(&self, amount: impl Fn(Planned) -> f64) -> f64 {
        self.sum(|section| section.plan.lane_km * amount(section)) / self.sum(lane_km)
    }

    pub(super) fn condition_of(&self, section: Planned) -> f64 {
        section.plan.condition[self.project.period].into()
    }

    pub(super) fn cost_of(&self, section: Planned) -> f64 {
        self.project.cost_on(section.plan)
    }

    /// The default order is by period, and then along each road.
    pub(super) fn key(&self, sort: Sort) -> (Option<&'a str>, f64) {
        let first = &self.sections[0].model.section;
        match sort {
            Sort::SectionId => (None, self.project.period as f64),
            Sort::Name => (first.name.as_deref().or(first.route.as_deref()), first.from_km.unwrap_or_default()),
            Sort::Route => (first.route.as_deref().or(first.name.as_deref()), first.from_km.unwrap_or_default()),
            Sort::Family => (Some(first.family()), 0.0),
            Sort::Condition => (None, self.mean(|section| self.condition_of(section))),
            Sort::Aadt => (None, self.mean(|section| section.model.q)),
            Sort::LaneKm => (None, self.sum(lane_km)),
            Sort::Treatment => (Some(&self.project.treatment), 0.0),
            Sort::Cost => (None, self.project.cost),
            Sort::DelayCost => (None, self.sum(|section| section.plan.delay_cost.unwrap_or(0.0))),
        }
    }
}

pub(super) fn lane_km(section: Planned) -> f64 {
    section.plan.lane_km
}

pub(super) fn length_km(section: Planned) -> f64 {
    section.model.section.length_km.unwrap_or_default()
}

pub(super) fn area_m2(section: Planned) -> f64 {
    section.model.section.paved_or_assumed_m2(section.plan.lane_km)
}
