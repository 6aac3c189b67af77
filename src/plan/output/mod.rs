//! Turns a schedule into the programme that users see, once it has passed the audit: the outlook for the network,
//! a reason for each section, and warnings. Nothing here chooses work.

mod barred;
mod outlook;
mod reasons;
mod warnings;

use ndarray::s;
use rayon::prelude::*;

use self::reasons::Reasons;
use crate::domain::Treatment;
use crate::plan::error::Error;
use crate::plan::evaluate::{Schedule, Scheduled, Trajectory};
use crate::plan::evaluate::{audit, misses, projects};
use crate::plan::instance::Instance;
use crate::plan::policy::Method;
use crate::plan::programme::{Programme, Project, SectionPlan, Summary};
use crate::plan::section_dp::ValueFunction;
use crate::plan::select::Choice;

pub fn programme(instance: &Instance, terminal_values: &[ValueFunction], choice: Choice) -> Result<Programme, Error> {
    let Choice { selection, continuous, warnings } = choice;
    let (trajectory, idle) = (Trajectory::of(instance, &selection.schedule), Trajectory::do_nothing(instance));
    audit::check(instance, &selection.schedule, &trajectory)
        .map_err(|fault| Error::Failed(format!("the programme breaks a rule: {fault}")))?;
    let (relaxed, intensity) = continuous.map(|plan| (plan.result, plan.intensity)).unzip();
    // With no quadratic programme behind the programme, the intensity is the points that whole treatments win.
    let intensity = intensity.unwrap_or_else(|| &trajectory.x.slice(s![..-1, ..]) - &trajectory.treated);
    let reasons = Reasons::new(instance, &selection);
    let section = |n: usize| SectionPlan {
        id: instance.sections[n].id().into(),
        lane_km: instance.sections[n].unit_costs.lane_km,
        condition: trajectory.x.column(n).iter().map(|&x| instance.scale.value(x) as f32).collect(),
        intensity: intensity.column(n).iter().map(|&y| y as f32).collect(),
        projects: section_projects(instance, &selection.schedule, n),
        reason: reasons.reason(n),
        delay_cost: reasons.delay_cost(n),
        timed_with: reasons.timed_with(n),
    };
    // Worst first ranks by condition, so its cut-offs are no prices.
    let cutoffs = (instance.policy.settings.method != Method::WorstFirst).then_some(&selection.cutoffs);
    let ledger = audit::ledger(instance, &selection.schedule);
    let summary = Summary {
        present: outlook::condition(instance, &trajectory, 0),
        outlook: outlook::outlook(instance, &trajectory),
        do_nothing: outlook::outlook(instance, &idle),
        budgets: outlook::budgets(instance, &ledger, cutoffs),
        objective: trajectory.objective(instance, terminal_values),
        objective_do_nothing: idle.objective(instance, terminal_values),
        relaxed,
        targets_met: misses(instance, &trajectory).iter().all(|miss| miss.by <= 0.0),
        warnings: [warnings, warnings::all(instance, &trajectory, &ledger)].concat(),
        ledger: outlook::lines_in_use(instance, ledger),
    };
    let sections = (0..instance.sections.len()).into_par_iter().map(section).collect();
    Ok(Programme { as_of: instance.as_of, calendar: Some(instance.calendar), sections, summary })
}

/// The work that the planner chose, and each instalment that a contract has still to pay.
fn section_projects(instance: &Instance, schedule: &Schedule, n: usize) -> Vec<Project> {
    let is_chosen = |project: &Scheduled| instance.sections[n].eligibility.committed(project.t).is_none();
    let chosen = projects(schedule, n).filter(is_chosen).map(|Scheduled { t, k }| {
        let Treatment { name, category, .. } = instance.options[k].treatment;
        Project {
            period: t,
            treatment: name.clone(),
            category: category.clone(),
            cost: instance.cost(t, n, k),
            committed: false,
        }
    });
    let mut all: Vec<Project> = chosen.collect();
    for contract in instance.contracts(n).iter().filter(|contract| contract.holds_section) {
        let known = contract.option.map(|k| instance.options[k].treatment);
        for instalment in &contract.instalments {
            let period = usize::try_from(instalment.period).ok().filter(|&t| t < instance.periods);
            all.extend(period.map(|period| Project {
                period,
                treatment: known.map_or(contract.treatment, |treatment| &treatment.name).into(),
                category: known.map_or(Treatment::NO_CATEGORY, |treatment| &treatment.category).into(),
                cost: instalment.left,
                committed: true,
            }));
        }
    }
    all.sort_by(|a, b| a.period.cmp(&b.period).then(b.cost.total_cmp(&a.cost)));
    all
}
