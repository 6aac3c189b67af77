//! The projects that an agency lets, and their bid packages.

mod run;

use std::collections::{BTreeMap, HashMap, HashSet};

use chrono::NaiveDate;
use serde::Serialize;
use utoipa::ToSchema;

use self::run::{Run, area_m2, lane_km, length_km};
use super::{Flag, Planned, Report, Selection, Span, Stamp, Totals, first_budget, total};
use crate::domain::Band;
use crate::projects::{Limits, Project};
use crate::refusal::Refusal;

#[derive(Debug, Serialize, ToSchema)]
pub struct ProjectList<'a> {
    #[serde(flatten)]
    pub stamp: Stamp<'a>,
    /// What recorded work leaves of the first period's limit on the whole network, if there is one.
    pub budget: Option<f64>,
    /// Of the projects that match, whole.
    pub totals: Totals,
    pub projects: Vec<ProjectRecord<'a>>,
    /// Those of the first period that hold a project that matches.
    pub packages: Vec<BidPackage<'a>>,
}

/// An unbroken run of sections with one treatment in one period.
#[derive(Debug, Serialize, ToSchema)]
pub struct ProjectRecord<'a> {
    /// It stays the same from plan to plan, while the treatment and most of the road do.
    pub project_id: &'a str,
    /// Its road and its limits.
    pub name: String,
    pub road: String,
    /// Cross streets, mileposts or nodes, in words.
    pub from: Option<String>,
    pub to: Option<String>,
    pub route: Option<&'a str>,
    pub from_km: Option<f64>,
    pub to_km: Option<f64>,
    pub district: Option<&'a str>,
    /// Counting from 1.
    pub period: usize,
    /// The period's name, such as `2026/27`.
    pub year: String,
    pub start: NaiveDate,
    pub treatment: &'a str,
    pub category: &'a str,
    /// The agency has already ordered it.
    pub committed: bool,
    /// In order along the road.
    pub sections: Vec<&'a str>,
    pub length_km: f64,
    /// The same in words, in the agency's unit.
    pub length: String,
    pub lane_km: f64,
    /// With 12 ft for each lane of a section that has no width.
    pub area_m2: f64,
    /// The same in words.
    pub area: String,
    /// The sum of its sections' costs, which include mobilisation.
    pub cost: f64,
    /// The mean by lane length, at the start of the period.
    pub condition: f64,
    #[schema(value_type = String)]
    pub band: Band,
    pub reason: String,
    /// Those of any of its sections.
    pub flags: Vec<Flag>,
    pub package_id: Option<&'a str>,
    #[serde(skip)]
    source: &'a Project,
}

/// Small projects of one treatment in one neighbourhood, to be let as one contract.
#[derive(Debug, Serialize, ToSchema)]
pub struct BidPackage<'a> {
    pub package_id: &'a str,
    pub treatment: &'a str,
    pub district: Option<&'a str>,
    pub projects: Vec<&'a str>,
    pub length_km: f64,
    pub cost: f64,
}

#[derive(Debug, Serialize, ToSchema)]
pub struct ProjectDetail<'a> {
    #[serde(flatten)]
    pub stamp: Stamp<'a>,
    #[serde(flatten)]
    pub project: ProjectRecord<'a>,
    /// One for each of its sections.
    pub parts: Vec<ProjectPart<'a>>,
    pub package: Option<BidPackage<'a>>,
}

#[derive(Debug, Serialize, ToSchema)]
pub struct ProjectPart<'a> {
    pub section_id: &'a str,
    /// Its road and its limits.
    pub name: String,
    pub length: String,
    pub area_m2: f64,
    /// At the start of the period.
    pub condition: f64,
    #[schema(value_type = String)]
    pub band: Band,
    pub cost: f64,
    /// Null after the first period.
    pub reason: Option<&'a str>,
    pub flags: Vec<Flag>,
}

impl Report {
    /// A project matches if any of its sections does, or if the text sought is its own id or its package's.
    pub fn projects(&self, selection: &Selection, span: Span) -> ProjectList<'_> {
        let (planned, search): (Vec<Planned>, _) = (self.planned().collect(), selection.sought());
        let span = if selection.period.is_some() { Span::Horizon } else { span };
        let matches = |project: &&Project| {
            let search = search.as_ref().filter(|sought| !project.is_named(&sought.text));
            project.sections.iter().map(|&n| planned[n]).any(|section| {
                project.work_on(section.plan).any(|work| selection.wants(work, span))
                    && selection.admits(self, section, span)
                    && search.is_none_or(|sought| section.model.section.mentions(sought))
            })
        };
        let mut runs: Vec<Run> = self.projects_in(span).iter().filter(matches).map(|p| Run::new(p, &planned)).collect();
        let places: HashSet<usize> = runs.iter().flat_map(|run| &run.project.sections).copied().collect();
        let totals = Totals {
            sections: places.len(),
            projects: runs.len(),
            lane_km: total(runs.iter().map(|run| run.sum(lane_km))),
            cost: total(runs.iter().map(|run| run.project.cost)),
        };
        let wanted: HashSet<&str> = runs.iter().filter_map(|run| run.project.package.as_deref()).collect();
        let packages = self.packages(&planned, |id| wanted.contains(id));
        selection.order(&mut runs, |run| run.key(selection.sort));
        let projects = selection.page(runs).map(|run| self.record(&run)).collect();
        ProjectList { stamp: self.stamp(), budget: first_budget(self.summary()), totals, projects, packages }
    }

    pub fn project_detail(&self, id: &str) -> Result<ProjectDetail<'_>, Refusal> {
        let missing = || Refusal::NotFound(format!("the current plan has no project {id:?}"));
        let project = self.cycle.projects.all.iter().find(|project| project.id.eq_ignore_ascii_case(id));
        let planned: Vec<Planned> = self.planned().collect();
        let project = self.record(&Run::new(project.ok_or_else(missing)?, &planned));
        let package = self.packages(&planned, |id| Some(id) == project.package_id).pop();
        Ok(ProjectDetail { stamp: self.stamp(), parts: self.parts_of(&project), project, package })
    }

    pub(super) fn parts_of<'a>(&'a self, record: &ProjectRecord<'a>) -> Vec<ProjectPart<'a>> {
        let sections = record.sections.iter().filter_map(|id| self.find(id)).collect();
        let (run, unit) = (Run { project: record.source, sections }, self.distance());
        let part = |section: Planned<'a>| ProjectPart {
            section_id: &section.plan.id,
            name: Limits::of(&[&section.model.section], unit).name(),
            length: unit.length(length_km(section)),
            area_m2: area_m2(section),
            condition: run.condition_of(section),
            band: self.scale().band(run.condition_of(section)),
            cost: run.cost_of(section),
            reason: (run.project.period == 0).then_some(&section.plan.reason.text),
            flags: Flag::of(section.model, self).collect(),
        };
        run.sections.iter().copied().map(part).collect()
    }

    pub(super) fn projects_in(&self, span: Span) -> &[Project] {
        match span {
            Span::FirstPeriod => self.cycle.projects.in_period(0),
            Span::Horizon => &self.cycle.projects.all,
        }
    }

    /// By id, for a period that counts from 0.
    pub(super) fn project_names(&self, period: usize) -> HashMap<&str, String> {
        let (planned, projects): (Vec<Planned>, _) = (self.planned().collect(), &self.cycle.projects);
        let name = |project: &Project| Run::new(project, &planned).limits(projects.unit).name();
        projects.in_period(period).iter().map(|project| (project.id.as_str(), name(project))).collect()
    }

    fn record<'a>(&'a self, run: &Run<'a>) -> ProjectRecord<'a> {
        let (project, first, unit) = (run.project, run.sections[0], self.distance());
        let limits = run.limits(unit);
        let [from, to] = limits.ends.clone().map_or([None, None], |ends| ends.map(Some));
        let condition = run.mean(|section| run.condition_of(section));
        ProjectRecord {
            project_id: &project.id,
            name: limits.name(),
            from,
            to,
            route: first.model.section.route.as_deref(),
            from_km: limits.stretch_km.map(|[from, _]| from),
            to_km: limits.stretch_km.map(|[_, to]| to),
            road: limits.road,
            district: first.model.section.district.as_deref(),
            period: project.period + 1,
            year: self.cycle.calendar().name(project.period as i32),
            start: self.start(project.period),
            treatment: &project.treatment,
            category: project.work_on(first.plan).next().map_or("", |work| &work.category),
            committed: project.committed,
            sections: run.sections.iter().map(|section| section.plan.id.as_str()).collect(),
            length_km: run.sum(length_km),
            length: unit.length(run.sum(length_km)),
            lane_km: run.sum(lane_km),
            area_m2: run.sum(area_m2),
            area: unit.area(run.sum(area_m2)),
            cost: project.cost,
            condition,
            band: self.scale().band(condition),
            reason: project.reason(&self.cycle.programme, self.scale()),
            flags: Flag::of_any(&run.sections, self),
            package_id: project.package.as_deref(),
            source: project,
        }
    }

    /// The dearest first.
    fn packages<'a>(&'a self, planned: &[Planned<'a>], is_wanted: impl Fn(&str) -> bool) -> Vec<BidPackage<'a>> {
        let mut packages = BTreeMap::new();
        for project in self.projects_in(Span::FirstPeriod) {
            let Some(package_id) = project.package.as_deref().filter(|id| is_wanted(id)) else { continue };
            let run = Run::new(project, planned);
            let package = packages.entry(package_id).or_insert_with(|| BidPackage {
                package_id,
                treatment: &project.treatment,
                district: run.sections[0].model.section.district.as_deref(),
                projects: Vec::new(),
                length_km: 0.0,
                cost: 0.0,
            });
            package.projects.push(&project.id);
            package.length_km += run.sum(length_km);
            package.cost += project.cost;
        }
        let mut packages: Vec<_> = packages.into_values().collect();
        packages.sort_by(|a, b| b.cost.total_cmp(&a.cost));
        packages
    }
}
