//! Scenarios beside the current plan and doing nothing.

use serde::Serialize;
use utoipa::ToSchema;

use super::{Course, NetworkCondition, Report, Stamp, first_budget};
use crate::cycle::scenario::Scenario;
use crate::plan::{Policy, Programme};
use crate::projects;

#[derive(Debug, Serialize, ToSchema)]
pub struct Comparison<'a> {
    #[serde(flatten)]
    pub stamp: Stamp<'a>,
    pub present: NetworkCondition,
    pub current: Alternative,
    pub do_nothing: Alternative,
    pub scenarios: Vec<Alternative>,
}

#[derive(Debug, Serialize, ToSchema)]
pub struct Alternative {
    pub name: String,
    pub changes: Vec<String>,
    /// The first period's limit, if there is one. After a search for the least budget, the amount found.
    pub budget: Option<f64>,
    /// In the first period.
    pub projects: usize,
    #[serde(flatten)]
    pub course: Course,
    pub warnings: Vec<String>,
}

impl Alternative {
    fn new(name: String, programme: &Programme, policy: &Policy, projects: usize) -> Self {
        Self {
            name,
            changes: Vec::new(),
            budget: first_budget(&programme.summary),
            projects,
            course: Course::new(&programme.summary.outlook, programme, policy),
            warnings: programme.summary.warnings.clone(),
        }
    }
}

impl Report {
    pub fn compare(&self, scenarios: Vec<Scenario>) -> Comparison<'_> {
        Comparison {
            stamp: self.stamp(),
            present: self.summary().present.into(),
            current: Alternative::new(
                "current plan".into(),
                &self.cycle.programme,
                &self.cycle.policy,
                self.cycle.projects.in_period(0).len(),
            ),
            do_nothing: Alternative {
                name: "do nothing".into(),
                changes: Vec::new(),
                budget: Some(0.0),
                projects: 0,
                course: self.course(&self.summary().do_nothing),
                warnings: Vec::new(),
            },
            scenarios: scenarios.into_iter().map(|scenario| self.alternative(scenario)).collect(),
        }
    }

    fn alternative(&self, scenario: Scenario) -> Alternative {
        let Scenario { name, changes, policy, programme, least_budget } = scenario;
        let projects = projects::count_now(&self.cycle.model, &programme);
        let mut alternative = Alternative { changes, ..Alternative::new(name, &programme, &policy, projects) };
        alternative.budget = least_budget.or(alternative.budget);
        if !counted_alike(&policy, &self.cycle.policy) {
            let warning = "Its costs are counted by other prices, rates or periods than the current plan's.";
            alternative.warnings.push(warning.into());
        }
        alternative
    }
}

fn counted_alike(a: &Policy, b: &Policy) -> bool {
    let basis = |Policy { settings: s, .. }: &Policy| (s.horizon, s.discount_rate, s.inflation, s.traffic_responds);
    a.costs == b.costs && basis(a) == basis(b)
}
