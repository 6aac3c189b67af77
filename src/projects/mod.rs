//! The programme as it is let: unbroken runs of one treatment, with lasting ids, names and bid packages.

mod ids;
mod limits;
mod packages;
mod reason;
mod runs;

pub use limits::Limits;
pub use packages::Settings;

use std::sync::{LazyLock, OnceLock};

use serde::{Deserialize, Serialize};

use crate::domain::{Distance, Section, same_treatment};
use crate::estimate::Model;
use crate::plan::{self, Policy, Programme, SectionPlan};

/// Every project of a programme's horizon.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct Projects {
    /// By period, and then along each road.
    pub all: Vec<Project>,
    /// What the agency measures its roads in.
    pub unit: Distance,
    /// Each section's place beside each of its projects', sorted. It is made when first needed.
    #[serde(skip)]
    index: OnceLock<Vec<(usize, usize)>>,
}

impl PartialEq for Projects {
    fn eq(&self, other: &Self) -> bool {
        (&self.all, self.unit) == (&other.all, other.unit)
    }
}

/// As long a run of one treatment in one period as its road has. It is all committed, or all advised.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Project {
    pub id: String,
    pub period: usize,
    pub treatment: String,
    pub committed: bool,
    /// Places in the programme's sections, in order along the road.
    pub sections: Vec<usize>,
    pub cost: f64,
    /// The id of the contract that it shares with others.
    pub package: Option<String>,
}

/// A programme with its projects.
pub type Grouped<'a> = (&'a Programme, &'a Projects);

impl Projects {
    /// A project keeps the id that it had in `previous`.
    pub fn new(
        model: &Model,
        policy: &Policy,
        programme: &Programme,
        settings: &Settings,
        previous: Option<Grouped>,
    ) -> Self {
        let (sections, calendar) = (inventory(model, programme), programme.calendar(model.period));
        let mut all = runs::runs(&programme.sections, &sections);
        ids::give(&mut all, programme, calendar, &policy.catalogue, previous);
        let now = all.partition_point(|project| project.period == 0);
        match previous.filter(|_| all[..now].iter().all(|project| project.committed)) {
            Some((_, last)) => packages::keep(&mut all[..now], last.in_period(0)),
            None => packages::bundle(&mut all[..now], &sections, settings),
        }
        Self { all, unit: policy.style.distance(sections), index: OnceLock::new() }
    }

    /// Of the section at this place in the programme, by period.
    pub fn on_section(&self, place: usize) -> impl Iterator<Item = &Project> {
        let index = self.index.get_or_init(|| {
            let pairs = self.all.iter().zip(0..).flat_map(|(project, p)| project.sections.iter().map(move |&n| (n, p)));
            let mut index: Vec<_> = pairs.collect();
            index.sort_unstable();
            index
        });
        let own = index[index.partition_point(|&(n, _)| n < place)..].iter().take_while(move |&&(n, _)| n == place);
        own.map(|&(_, p)| &self.all[p])
    }

    pub fn in_period(&self, period: usize) -> &[Project] {
        let before = |period: usize| self.all.partition_point(|project| project.period < period);
        &self.all[before(period)..before(period + 1)]
    }
}

/// How many projects a programme's first period has.
pub fn count_now(model: &Model, programme: &Programme) -> usize {
    runs::runs(&programme.sections, &inventory(model, programme)).partition_point(|project| project.period == 0)
}

/// The section of each plan.
fn inventory<'a>(model: &'a Model, programme: &Programme) -> Vec<&'a Section> {
    static UNKNOWN: LazyLock<Section> = LazyLock::new(Section::default);
    let section = |plan: &SectionPlan| model.position(&plan.id).map_or(&*UNKNOWN, |n| &model.sections[n].section);
    programme.sections.iter().map(section).collect()
}

impl Project {
    /// Whether a section's work is of the kind that this is made of.
    pub fn is_like(&self, work: &plan::Project) -> bool {
        (self.period, self.committed) == (work.period, work.committed)
            && same_treatment(&self.treatment, &work.treatment)
    }

    /// Whether the text is its id or its package's.
    pub fn is_named(&self, text: &str) -> bool {
        [Some(&self.id), self.package.as_ref()].into_iter().flatten().any(|id| id.eq_ignore_ascii_case(text))
    }

    pub fn limits(&self, model: &Model, (programme, projects): Grouped) -> Limits {
        let places = self.sections.iter().filter_map(|&n| model.position(&programme.sections[n].id));
        Limits::of(&places.map(|n| &model.sections[n].section).collect::<Vec<_>>(), projects.unit)
    }

    pub fn cost_on(&self, plan: &SectionPlan) -> f64 {
        self.work_on(plan).fold(0.0, |sum, work| sum + work.cost)
    }

    /// Its work on one of its sections. Two contracts may order the same there.
    pub fn work_on<'a>(&self, plan: &'a SectionPlan) -> impl Iterator<Item = &'a plan::Project> {
        plan.projects.iter().filter(|work| self.is_like(work))
    }
}
