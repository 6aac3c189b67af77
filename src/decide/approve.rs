//! Approving the year: the decision that commits all its advised work.

use super::approval::{Approval, Known};
use super::current::Current;
use super::draft::Draft;
use super::request::Action;
use super::tracking;
use crate::domain::{Amendment, Commitment, Order, counted};
use crate::plan::Method;
use crate::refusal::Refusal;

/// Commits each section's advised work at its planned cost, so that no total moves.
pub fn approve(current: Current, cycle: i64) -> Result<(Draft, Approval), Refusal> {
    let (calendar, model) = (current.calendar(), current.inputs.model);
    let (budget_year, year_start) = (calendar.name(0), calendar.start(0));
    if current.inputs.books.approves(calendar) {
        return Err(Refusal::Conflict(format!("the programme for {budget_year} is approved already")));
    } else if current.programme.calendar.is_none() {
        return Err(Refusal::Conflict(
            "an older pavecast made this plan, with no budget years; run a cycle first".into(),
        ));
    } else if current.inputs.policy.settings.method == Method::Continuous {
        return Err(Refusal::Invalid(
            "the continuous method advises no treatments, so there is nothing to commit".into(),
        ));
    } else if current.programme.sections.is_empty() {
        return Err(Refusal::Conflict("no section is planned, so there is nothing to approve".into()));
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
