//! An approved project beside the work on record.

use std::collections::{BTreeMap, BTreeSet};

use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

use super::current::Current;
use crate::domain::{Expense, same_treatment};
use crate::plan::{Obligation, Obligations, Stage};
use crate::projects::Project;

/// A project as it was approved.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub(super) struct Approved {
    id: String,
    name: String,
    treatment: String,
    sections: Vec<String>,
    cost: f64,
    /// A contract may have been under way, and only its rest is in the programme.
    paid_before: f64,
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, ToSchema)]
pub struct Tracked {
    pub project_id: String,
    pub name: String,
    pub treatment: String,
    /// By their present ids, if they have been split or renamed since.
    pub sections: Vec<String>,
    /// Its cost when it was approved.
    pub approved: f64,
    pub spent: f64,
    /// Still to be paid.
    pub committed: f64,
    pub progress: Progress,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "snake_case")]
pub enum Progress {
    Waiting,
    UnderWay,
    Done,
    /// A decision or a later commitment has moved or withdrawn it.
    Changed,
    /// Its year is over, and it is not all on record.
    Overdue,
}

pub(super) fn approved(project: &Project, current: Current, obligations: &Obligations) -> Approved {
    let sections: Vec<String> = current.plans(project).map(|plan| plan.id.clone()).collect();
    let own = sections.iter().flat_map(|id| behind(obligations, id, &project.treatment, 0));
    Approved {
        id: project.id.clone(),
        name: current.name(project),
        treatment: project.treatment.clone(),
        cost: project.cost,
        paid_before: own.map(|obligation| obligation.paid).sum(),
        sections,
    }
}

fn behind<'a>(
    all: &'a Obligations,
    section_id: &str,
    treatment: &'a str,
    t: i32,
) -> impl Iterator<Item = &'a Obligation> + use<'a> {
    all.on(section_id).iter().filter(move |own| own.is_for(treatment, t))
}

/// The books and the network as they stand now.
pub(super) struct Tracker<'a> {
    pub current: Current<'a>,
    pub obligations: &'a Obligations,
    pub heirs: &'a BTreeMap<String, Vec<String>>,
}

impl Tracker<'_> {
    /// The projects that were approved for period `t`.
    pub fn track(&self, projects: &[Approved], t: i32) -> Vec<Tracked> {
        // A section that two projects' sections were merged into has its money counted once.
        let mut counted = BTreeSet::new();
        projects.iter().map(|project| self.one(project, t, &mut counted)).collect()
    }

    fn one(&self, project: &Approved, t: i32, counted: &mut BTreeSet<(String, String)>) -> Tracked {
        let (sections, mut stages) = (self.present_ids(&project.sections), Vec::new());
        let (mut spent, mut committed) = (-project.paid_before, 0.0);
        for id in &sections {
            let own: Vec<_> = behind(self.obligations, id, &project.treatment, t).collect();
            let unordered = if own.is_empty() { self.recorded(id, &project.treatment, t) } else { Vec::new() };
            stages.extend(own.iter().map(|obligation| obligation.stage));
            stages.extend(unordered.first().map(|_| Stage::Done));
            if counted.insert((id.clone(), project.treatment.clone())) {
                spent += own.iter().map(|own| own.paid).chain(unordered.iter().filter_map(|row| row.cost)).sum::<f64>();
                committed += own.iter().map(|own| own.left).sum::<f64>();
            }
        }
        let progress = match &stages[..] {
            [] => Progress::Changed,
            _ if stages.iter().all(|&stage| stage == Stage::Done) => Progress::Done,
            _ if self.current.programme.as_of > self.current.calendar().last_day(t) => Progress::Overdue,
            _ if stages.iter().all(|&stage| stage == Stage::Waiting) => Progress::Waiting,
            _ => Progress::UnderWay,
        };
        let Approved { id, name, treatment, cost, .. } = project.clone();
        Tracked {
            project_id: id,
            name,
            treatment,
            sections,
            approved: cost,
            spent: spent.max(0.0) + 0.0,
            committed,
            progress,
        }
    }

    /// Work that was done in the period, though its commitment has gone.
    fn recorded(&self, id: &str, treatment: &str, t: i32) -> Vec<&Expense> {
        let all = &self.current.inputs.books.expenses;
        let own = all[all.partition_point(|row| row.section_id.as_str() < id)..]
            .iter()
            .take_while(|row| row.section_id == id);
        let is_it = |row: &&Expense| {
            row.renews
                && !row.under_way
                && same_treatment(&row.treatment, treatment)
                && self.current.calendar().index(row.date) == t
        };
        own.filter(is_it).collect()
    }

    fn present_ids(&self, ids: &[String]) -> Vec<String> {
        let (mut present, mut seen) = (Vec::new(), BTreeSet::new());
        let mut waiting: Vec<&String> = ids.iter().rev().collect();
        while let Some(id) = waiting.pop() {
            match self.heirs.get(id) {
                _ if !seen.insert(id) => {}
                Some(heirs) => waiting.extend(heirs.iter().rev()),
                None => present.push(id.clone()),
            }
        }
        present
    }
}
