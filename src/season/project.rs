//! The year's projects as the calendar sees them: how long each lasts, and what it closes.

use chrono::NaiveDate;
use serde::{Deserialize, Serialize};

use crate::domain::Treatment;
use crate::plan::{Inputs, SectionPlan};
use crate::projects::{self, Grouped};

/// Ten years. A slip in a pace must not make a calendar without end.
const MOST_WEEKS: usize = 520;

/// Work that is open on all its sections at once.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Project {
    pub id: String,
    pub name: String,
    pub sections: Vec<String>,
    pub treatment: String,
    pub weeks: usize,
    pub capacity_taken: f64,
    pub cost: f64,
    pub committed: bool,
    /// What waiting a year would lose. If the season cannot hold all, those that would lose least go late.
    pub urgency: f64,
    /// The last day on which the work log showed any of it started and not finished.
    #[serde(default)]
    pub under_way: Option<NaiveDate>,
}

/// The first period's projects, with how long each lasts and what it closes.
pub fn projects(inputs: &Inputs, (programme, grouped): Grouped) -> Vec<Project> {
    let Inputs { model, policy, books, .. } = *inputs;
    let obligations = books.expenses.iter().any(|row| row.under_way).then(|| inputs.obligations());
    let under_way = |plan: &SectionPlan, treatment: &str| {
        let own = obligations.iter().flat_map(|all| all.on(&plan.id));
        own.filter(|own| own.is_for(treatment, 0)).filter_map(|own| own.under_way).max()
    };
    let timed = |project: &projects::Project| {
        let plans = || project.sections.iter().map(|&n| &programme.sections[n]);
        let sections: Vec<_> =
            plans().filter_map(|plan| Some(&model.sections[model.position(&plan.id)?].section)).collect();
        let treatment = Treatment::find(&policy.catalogue, &project.treatment).map(|k| &policy.catalogue[k]);
        let (lane_km, usual) =
            (sections.iter().map(|own| policy.costs.lane_km(own)).sum(), policy.costs.work_zone_days);
        let days = treatment.map_or(usual, |treatment| treatment.days(lane_km, usual));
        Project {
            id: project.id.clone(),
            name: project.limits(model, (programme, grouped)).name(),
            sections: plans().map(|plan| plan.id.clone()).collect(),
            treatment: project.treatment.clone(),
            weeks: ((days / 7.0 - 1e-9).ceil() as usize).clamp(1, MOST_WEEKS),
            capacity_taken: treatment.map_or(Treatment::USUAL_TAKEN, |treatment| treatment.capacity_taken),
            cost: project.cost,
            committed: project.committed,
            urgency: plans().filter_map(|plan| plan.delay_cost).fold(0.0, |sum, cost| sum + cost),
            under_way: plans().filter_map(|plan| under_way(plan, &project.treatment)).max(),
        }
    };
    grouped.in_period(0).iter().map(timed).collect()
}
