//! What a decision would cost and push out, found by planning again with it.

use std::collections::HashSet;

use serde::Serialize;
use utoipa::ToSchema;

use super::current::Current;
use super::draft::Draft;
use crate::domain::same_treatment;
use crate::plan::{self, Inputs, SectionPlan};
use crate::progress::Progress;
use crate::projects::{Project, Projects, Settings};

#[derive(Debug, Serialize, ToSchema)]
pub struct Preview {
    pub summary: String,
    /// Of the work that it orders.
    pub cost: f64,
    pub cautions: Vec<String>,
    /// The first year, and any other that it takes work from or puts work in.
    pub years: Vec<YearChange>,
    /// Work on other sections that leaves the first year, the dearest first.
    pub pushed_out: Vec<Shift>,
    pub brought_in: Vec<Shift>,
    /// The rise in the present value of all that the plan minimises. Null if it is within the plan's proven gap, so that
    /// it may be only the search's luck.
    pub long_run_cost: Option<f64>,
}

#[derive(Debug, Serialize, ToSchema)]
pub struct YearChange {
    pub budget_year: String,
    pub before: YearTotals,
    pub after: YearTotals,
}

#[derive(Debug, Serialize, ToSchema)]
pub struct YearTotals {
    pub projects: usize,
    pub cost: f64,
    /// Of the total budget, if there is one. Negative if it is overspent.
    pub left: Option<f64>,
}

/// A project, or part of one, that only one of the two plans has in a year.
#[derive(Debug, Serialize, ToSchema)]
pub struct Shift {
    pub project_id: String,
    pub name: String,
    pub treatment: String,
    pub budget_year: String,
    /// Of the part that moves.
    pub cost: f64,
    /// The nearest year in which the other plan has that work there.
    pub other_year: Option<String>,
}

pub fn preview(draft: &Draft, before: Current, progress: Progress) -> Result<Preview, plan::Error> {
    let (commitments, books) = before.amended(&draft.amendment);
    let inputs = Inputs {
        commitments: &commitments,
        books: &books,
        previous: Some(before.programme),
        keeps_advice: true,
        progress,
        ..before.inputs
    };
    let programme = plan::plan(inputs)?;
    let projects = Projects::new(inputs.model, inputs.policy, &programme, &Settings::default(), Some(before.grouped()));
    let after = Current { inputs, programme: &programme, projects: &projects };

    let (old, new) = (&before.programme.summary, &programme.summary);
    // A warning that differs only in its figures says nothing of the decision.
    let wording = |warning: &String| warning.replace(|c: char| !c.is_alphabetic(), "");
    let standing: HashSet<String> = old.warnings.iter().map(wording).collect();
    let warnings = new.warnings.iter().filter(|warning| !standing.contains(&wording(warning)));
    let year = |&t: &i32| YearChange {
        budget_year: before.calendar().name(t),
        before: totals(before, t),
        after: totals(after, t),
    };
    Ok(Preview {
        summary: draft.summary.clone(),
        cost: draft.cost,
        cautions: draft.cautions.iter().chain(warnings).cloned().collect(),
        years: draft.periods.iter().map(year).collect(),
        pushed_out: shifts(draft, before, after),
        brought_in: shifts(draft, after, before),
        long_run_cost: Some(new.objective - old.objective)
            .filter(|rise| old.lower_bound.is_none_or(|bound| rise.abs() > old.objective - bound.value)),
    })
}

fn totals(plan: Current, t: i32) -> YearTotals {
    let projects = plan.projects.in_period(t as usize);
    let line = plan.programme.summary.total_line(t);
    YearTotals {
        projects: projects.len(),
        cost: projects.iter().fold(0.0, |sum, project| sum + project.cost),
        left: line.and_then(|line| line.left),
    }
}

/// The work that `own` has in the first year and `other` has not.
fn shifts(draft: &Draft, own: Current, other: Current) -> Vec<Shift> {
    let decided: HashSet<&str> = draft.sections.iter().map(String::as_str).collect();
    let shift = |project: &Project| {
        let elsewhere = |plan: &SectionPlan| {
            let all = other.plan_of(&plan.id).into_iter().flat_map(|theirs| &theirs.projects);
            let same = all.filter(|work| same_treatment(&work.treatment, &project.treatment));
            same.map(|work| work.period).min_by_key(|t| t.abs_diff(project.period))
        };
        let moves =
            |plan: &&SectionPlan| !decided.contains(plan.id.as_str()) && elsewhere(plan) != Some(project.period);
        let moved: Vec<&SectionPlan> = own.plans(project).filter(moves).collect();
        Some(Shift {
            other_year: elsewhere(moved.first()?).map(|t| own.calendar().name(t as i32)),
            project_id: project.id.clone(),
            name: own.name(project),
            treatment: project.treatment.clone(),
            budget_year: own.calendar().name(project.period as i32),
            cost: moved.iter().map(|plan| project.cost_on(plan)).sum(),
        })
    };
    // Later years are planned again at every cycle, so what moves among them says little.
    let mut shifts: Vec<Shift> = own.projects.in_period(0).iter().filter_map(shift).collect();
    shifts.sort_by(|a, b| b.cost.total_cmp(&a.cost));
    shifts
}
