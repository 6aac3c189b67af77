//! The sections that a decision is about.

use super::current::Current;
use super::request::Request;
use super::review::Review;
use crate::domain::{Section, counted, listed, street_key, street_of};
use crate::plan::SectionPlan;
use crate::projects::Limits;
use crate::refusal::Refusal;

pub struct Target<'a> {
    /// Never empty.
    pub plans: Vec<&'a SectionPlan>,
    /// For a sentence.
    pub name: String,
    /// None for a road or a list of sections.
    pub project: Option<Work<'a>>,
}

/// What a project is, before the decision.
#[derive(Clone, Copy)]
pub struct Work<'a> {
    pub id: &'a str,
    pub treatment: &'a str,
    /// Negative for approved work that is left over from an earlier year.
    pub period: i32,
    pub committed: bool,
}

impl<'a> Target<'a> {
    pub fn find(request: &Request, current: Current<'a>, reviews: &'a [Review]) -> Result<Self, Refusal> {
        match (&request.project, &request.sections[..], &request.road) {
            (Some(id), [], None) => Self::project(id.trim(), current, reviews),
            (None, ids @ [_, ..], None) => Self::sections(ids, current),
            (None, [], Some(road)) => Self::road(road.trim(), current),
            _ => Err(Refusal::Invalid("a decision is about one of these: a project, some sections, or a road".into())),
        }
    }

    fn project(id: &str, current: Current<'a>, reviews: &'a [Review]) -> Result<Self, Refusal> {
        let named = |id: &str, name: &str| format!("{id} ({name})");
        if let Some(project) = current.projects.all.iter().find(|project| project.id.eq_ignore_ascii_case(id)) {
            let (period, committed) = (project.period as i32, project.committed);
            return Ok(Self {
                plans: current.plans(project).collect(),
                name: named(&project.id, &current.name(project)),
                project: Some(Work { id: &project.id, treatment: &project.treatment, period, committed }),
            });
        }
        // Approved work that is overdue, or that has joined a neighbour's project, is known by its approved id.
        let approved = reviews.iter().find_map(|review| {
            let project = review.projects.iter().find(|project| project.project_id.eq_ignore_ascii_case(id))?;
            let period = current.calendar().index(review.year_start);
            Some(Self {
                plans: project.sections.iter().filter_map(|id| current.plan_of(id)).collect(),
                name: named(&project.project_id, &project.name),
                project: Some(Work { id: &project.project_id, treatment: &project.treatment, period, committed: true }),
            })
        });
        let missing = || Refusal::NotFound(format!("the current plan has no project {id:?}"));
        approved.filter(|target| !target.plans.is_empty()).ok_or_else(missing)
    }

    fn sections(ids: &[String], current: Current<'a>) -> Result<Self, Refusal> {
        let mut plans: Vec<&SectionPlan> = Vec::new();
        for id in ids {
            let unknown = || Refusal::NotFound(format!("section {id:?} is unknown, retired or has no length"));
            plans.push(current.plan_of(id).ok_or_else(unknown)?);
        }
        plans.sort_by_key(|plan| &plan.id);
        plans.dedup_by_key(|plan| &plan.id);
        let ids: Vec<&str> = plans.iter().map(|plan| plan.id.as_str()).collect();
        let name = match (&ids[..], current.section(ids[0]).filter(|own| own.name.is_some() || own.route.is_some())) {
            ([id], Some(section)) => format!("section {id} ({})", Limits::of(&[section], current.projects.unit).road),
            ([id], None) => format!("section {id}"),
            _ => format!("sections {}", listed(&ids, 5)),
        };
        Ok(Self { plans, name, project: None })
    }

    /// The whole of a street or a route, however it is spelt. Part of a name is no match, since this orders work.
    fn road(road: &str, current: Current<'a>) -> Result<Self, Refusal> {
        let key = |name: &str| street_key(name).replace(' ', "");
        let wanted = key(road);
        let is_on_it = |section: &Section| {
            let names = [section.name.as_deref().map(street_of), section.route.as_deref()];
            let directed = |name: &str| section.direction.as_ref().map(|direction| key(&format!("{name} {direction}")));
            names.into_iter().flatten().any(|name| key(name) == wanted || directed(name).as_ref() == Some(&wanted))
        };
        let planned = current.programme.sections.iter().filter(|_| !wanted.is_empty());
        let plans: Vec<_> = planned.filter(|plan| current.section(&plan.id).is_some_and(is_on_it)).collect();
        match plans.len() {
            0 => Err(Refusal::NotFound(format!("no planned section is on a street or route named {road:?}"))),
            count => Ok(Self { plans, name: format!("{road} ({})", counted(count, "section")), project: None }),
        }
    }
}
