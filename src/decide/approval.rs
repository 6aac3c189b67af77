//! The year's programme as it was approved, with what was then known of each section.

use chrono::NaiveDate;
use serde::{Deserialize, Serialize};

use super::current::Current;
use super::draft::Draft;
use super::request::{Action, Refused};
use super::tracking::{self, Approved};
use crate::domain::{Amendment, Commitment, Order, counted};
use crate::estimate::Model;
use crate::plan::Method;

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Approval {
    pub cycle: i64,
    pub budget_year: String,
    pub year_start: NaiveDate,
    pub(super) projects: Vec<Approved>,
    /// Sorted by id.
    pub(super) known: Vec<Known>,
}

/// A section's id, its last survey of any measure, and its deterioration in the index and then in each measure.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub(super) struct Known(pub String, pub Option<NaiveDate>, pub Vec<(String, f32)>);

impl Known {
    pub fn of(model: &Model, n: usize) -> Self {
        let index = &model.sections[n];
        let measures = || model.measures.iter().filter_map(|own| Some((&own.scale, own.sections[n].as_ref()?)));
        let states = [(&model.scale, index.x)].into_iter().chain(measures().map(|(scale, state)| (scale, state.x)));
        Self(
            index.section.id.clone(),
            measures().map(|(_, state)| state.last_survey).fold(index.last_survey, Option::max),
            states.map(|(scale, x)| (scale.name.clone(), x as f32)).collect(),
        )
    }
}

/// Commits each section's advised work at its planned cost, so that no total moves.
pub fn approve(current: Current, cycle: i64) -> Result<(Draft, Approval), Refused> {
    let (calendar, model) = (current.calendar(), current.inputs.model);
    let (budget_year, year_start) = (calendar.name(0), calendar.start(0));
    if current.inputs.books.approves(calendar) {
        return Err(Refused::Conflict(format!("the programme for {budget_year} is approved already")));
    } else if current.programme.calendar.is_none() {
        return Err(Refused::Conflict(
            "an older pavecast made this plan, with no budget years; run a cycle first".into(),
        ));
    } else if current.inputs.policy.settings.method == Method::Continuous {
        return Err(Refused::Invalid(
            "the continuous method advises no treatments, so there is nothing to commit".into(),
        ));
    } else if current.programme.sections.is_empty() {
        return Err(Refused::Conflict("no section is planned, so there is nothing to approve".into()));
    }
    let (projects, obligations) = (current.projects.in_period(0), current.inputs.obligations());
    let mut orders = Vec::new();
    for project in projects.iter().filter(|project| !project.committed) {
        orders.extend(current.plans(project).map(|plan| {
            let (treatment, cost) = (project.treatment.clone(), Some(project.cost_on(plan)));
            Commitment::new(&plan.id, current.opens(0), Order::Committed { treatment, cost, until: None })
        }));
    }
    let approved = projects.iter().map(|project| tracking::approved(project, current, &obligations)).collect();
    let cost = projects.iter().fold(0.0, |sum, project| sum + project.cost);
    let (count, amount) = (counted(projects.len(), "project"), current.inputs.policy.style.currency.write(cost));
    let draft = Draft {
        action: Action::Approve,
        summary: format!("Approve the programme for {budget_year}: {count}, costing {amount}."),
        project_id: None,
        sections: orders.iter().map(|order| order.section_id.clone()).collect(),
        budget_year: Some(budget_year.clone()),
        cost,
        amendment: Amendment { orders, lifts: Vec::new(), approves: Some(year_start) },
        cautions: Vec::new(),
        periods: Vec::new(),
    };
    let known = (0..model.sections.len()).map(|n| Known::of(model, n)).collect();
    Ok((draft, Approval { cycle, budget_year, year_start, projects: approved, known }))
}
