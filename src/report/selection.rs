//! Filtering, sorting and paging the planned sections.

use std::cmp::Ordering;
use std::collections::{BTreeSet, HashSet};

use serde::de::{DeserializeOwned, IntoDeserializer};
use serde::{Deserialize, Serialize};
use utoipa::{IntoParams, ToSchema};

use super::{Flag, Planned, Report, coordinated, total};
use crate::domain::{Band, Sought, listed};
use crate::plan::{Project, ReasonCode};

/// The most names that a message offers in place of an unknown one.
const NAMES_OFFERED: usize = 12;

/// Which sections to list. The same names serve as flags and as query parameters.
#[derive(Debug, Clone, Default, Deserialize, IntoParams, clap::Args)]
#[serde(default, deny_unknown_fields)]
#[into_params(parameter_in = Query)]
#[command(next_help_heading = "Filters", about = None, long_about = None)]
pub struct Selection {
    /// Only sections that get work
    #[arg(long)]
    pub work: bool,
    /// Only sections of this street or route, with this text in their id or name, or in the project or package of this id
    #[arg(long, value_name = "TEXT")]
    pub search: Option<String>,
    /// Only this pavement family
    #[arg(long, value_name = "NAME")]
    pub family: Option<String>,
    /// Only this district
    #[arg(long, value_name = "NAME")]
    pub district: Option<String>,
    /// Only work of this treatment
    #[arg(long, value_name = "NAME")]
    pub treatment: Option<String>,
    /// Only work of this budget category
    #[arg(long, value_name = "NAME")]
    pub category: Option<String>,
    /// Only work of this period, counting from 1
    #[arg(long, value_name = "N")]
    pub period: Option<usize>,
    /// Only sections that are now good, fair or poor
    #[arg(long, value_parser = named::<Band>)]
    #[param(value_type = Option<String>)]
    pub band: Option<Band>,
    /// Only sections with this reason, such as no_money or better_later
    #[arg(long, value_name = "CODE", value_parser = named::<ReasonCode>)]
    #[param(value_type = Option<String>)]
    pub reason: Option<ReasonCode>,
    /// Only sections with this gap in their data
    #[arg(long)]
    #[param(inline)]
    pub flag: Option<Flag>,
    /// Only sections timed together along a route, or apart from a parallel one
    #[arg(long)]
    pub timed: bool,
    /// The order of the rows
    #[arg(long, value_enum, default_value_t)]
    #[param(inline)]
    pub sort: Sort,
    /// Sort from high to low
    #[arg(long)]
    pub descending: bool,
    /// Skip this many rows
    #[arg(long, value_name = "N", default_value_t, hide_default_value = true)]
    pub offset: usize,
    /// List at most this many rows; totals still cover all that match
    #[arg(long, value_name = "N")]
    pub limit: Option<usize>,
}

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Deserialize, ToSchema, clap::ValueEnum)]
#[serde(rename_all = "snake_case")]
#[value(rename_all = "snake_case")]
pub enum Sort {
    #[default]
    SectionId,
    Name,
    Route,
    Family,
    Condition,
    Aadt,
    LaneKm,
    Treatment,
    Cost,
    DelayCost,
}

/// Sums over every section that matches, on this page or not.
#[derive(Debug, Clone, Copy, Default, PartialEq, Serialize, ToSchema)]
pub struct Totals {
    pub sections: usize,
    /// Those that any of the work is part of.
    pub projects: usize,
    /// Lane-kilometres treated.
    pub lane_km: f64,
    pub cost: f64,
}

/// The periods whose work is filtered, sorted and summed.
#[derive(Clone, Copy)]
pub enum Span {
    FirstPeriod,
    Horizon,
}

fn named<T: DeserializeOwned>(name: &str) -> Result<T, serde::de::value::Error> {
    T::deserialize(name.into_deserializer())
}

fn wanted(filter: Option<&str>, value: &str) -> bool {
    filter.is_none_or(|filter| filter.eq_ignore_ascii_case(value))
}

fn unknown<'a>(kind: &str, filter: Option<&str>, known: impl Iterator<Item = &'a str>) -> Option<String> {
    let (name, known) = (filter?, known.collect::<BTreeSet<_>>());
    if known.iter().any(|known| wanted(filter, known)) {
        return None;
    }
    let known: Vec<_> = known.into_iter().filter(|known| !known.is_empty()).collect();
    let offer = if known.is_empty() { String::new() } else { format!("; it has {}", listed(&known, NAMES_OFFERED)) };
    Some(format!("the plan has no {kind} {name:?}{offer}"))
}

impl Selection {
    /// The sections on the page asked for, and the totals of all pages.
    pub(super) fn apply<'a>(&self, report: &'a Report, span: Span) -> (Vec<Planned<'a>>, Totals) {
        let search = self.sought();
        let is_named = |section: Planned, sought: &Sought| {
            let mut projects = self.projects(section, span).filter_map(|work| report.project_of(section, work));
            section.model.section.mentions(sought) || projects.any(|project| project.is_named(&sought.text))
        };
        let mut sections: Vec<_> = report
            .planned()
            .filter(|&section| self.admits(report, section, span))
            .filter(|&section| search.as_ref().is_none_or(|sought| is_named(section, sought)))
            .collect();
        let totals = self.totals(report, &sections, span);
        if self.sort != Sort::SectionId || self.descending {
            self.order(&mut sections, |&section| self.key(section, span));
        }
        (self.page(sections).collect(), totals)
    }

    pub(super) fn sought(&self) -> Option<Sought> {
        self.search.as_deref().map(Sought::new)
    }

    pub(super) fn page<T>(&self, rows: Vec<T>) -> impl Iterator<Item = T> + use<T> {
        rows.into_iter().skip(self.offset).take(self.limit.unwrap_or(usize::MAX))
    }

    /// A sentence for each filter that names something the plan does not know, since a slip of the pen
    /// would otherwise read as an empty programme.
    pub fn unknown_names(&self, report: &Report) -> Vec<String> {
        let (catalogue, sections) = (&report.cycle.policy.catalogue, &report.cycle.model.sections);
        let sections = || sections.iter().map(|model| &model.section);
        let unknown = [
            unknown("treatment", self.treatment.as_deref(), catalogue.iter().map(|t| t.name.as_str())),
            unknown("category", self.category.as_deref(), catalogue.iter().map(|t| t.category.as_str())),
            unknown("family", self.family.as_deref(), sections().map(|section| section.family())),
            unknown(
                "district",
                self.district.as_deref(),
                sections().map(|s| s.district.as_deref().unwrap_or_default()),
            ),
        ];
        unknown.into_iter().flatten().collect()
    }

    /// A section's projects that pass the filters on work.
    pub(super) fn projects<'a>(&self, section: Planned<'a>, span: Span) -> impl Iterator<Item = &'a Project> {
        section.plan.projects.iter().filter(move |work| self.wants(work, span))
    }

    pub(super) fn wants(&self, work: &Project, span: Span) -> bool {
        (matches!(span, Span::Horizon) || work.period == 0)
            && self.period.is_none_or(|period| period == work.period + 1)
            && wanted(self.treatment.as_deref(), &work.treatment)
            && wanted(self.category.as_deref(), &work.category)
    }

    pub(super) fn admits(&self, report: &Report, section: Planned, span: Span) -> bool {
        let inventory = &section.model.section;
        let needs_work = self.work || self.treatment.is_some() || self.category.is_some() || self.period.is_some();
        wanted(self.family.as_deref(), inventory.family())
            && wanted(self.district.as_deref(), inventory.district.as_deref().unwrap_or_default())
            && self.band.is_none_or(|band| band == report.band(section))
            && self.reason.is_none_or(|code| code == section.plan.reason.code)
            && self.flag.is_none_or(|flag| flag.marks(section.model, report))
            && (!self.timed || section.plan.timed_with.iter().any(coordinated))
            && (!needs_work || self.projects(section, span).next().is_some())
    }

    pub(super) fn totals(&self, report: &Report, sections: &[Planned], span: Span) -> Totals {
        let work =
            || sections.iter().flat_map(|&section| self.projects(section, span).map(move |work| (section, work)));
        let projects: HashSet<&str> = work().filter_map(|(section, work)| report.project_id(section, work)).collect();
        Totals {
            sections: sections.len(),
            projects: projects.len(),
            lane_km: total(work().map(|(section, _)| section.plan.lane_km)),
            cost: total(work().map(|(_, work)| work.cost)),
        }
    }

    /// The sort is stable, so ties stay in their order and pages never overlap.
    pub(super) fn order<'a, T>(&self, rows: &mut Vec<T>, key: impl Fn(&T) -> (Option<&'a str>, f64)) {
        let mut keyed: Vec<_> = rows.drain(..).map(|row| (key(&row), row)).collect();
        keyed.sort_by(|(a, _), (b, _)| {
            let order: Ordering = a.0.cmp(&b.0).then(a.1.total_cmp(&b.1));
            if self.descending { order.reverse() } else { order }
        });
        rows.extend(keyed.into_iter().map(|(_, row)| row));
    }

    fn key<'a>(&self, section: Planned<'a>, span: Span) -> (Option<&'a str>, f64) {
        let (inventory, plan) = (&section.model.section, section.plan);
        match self.sort {
            Sort::SectionId => (Some(&plan.id), 0.0),
            Sort::Name => (inventory.name.as_deref(), 0.0),
            Sort::Route => (inventory.route.as_deref(), inventory.from_km.unwrap_or_default()),
            Sort::Family => (Some(inventory.family()), 0.0),
            Sort::Condition => (None, section.condition()),
            Sort::Aadt => (None, section.model.q),
            Sort::LaneKm => (None, plan.lane_km),
            Sort::Treatment => (self.projects(section, span).next().map(|project| project.treatment.as_str()), 0.0),
            Sort::Cost => (None, total(self.projects(section, span).map(|project| project.cost))),
            Sort::DelayCost => (None, plan.delay_cost.unwrap_or(f64::MIN)),
        }
    }
}
