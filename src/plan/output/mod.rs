//! Turns a schedule into the programme that users see, once it has passed the audit: the outlook for the network,
//! a reason for each section, and warnings. Nothing here chooses work.

mod outlook;
mod reasons;
mod warnings;

use chrono::NaiveDate;
use ndarray::s;
use rayon::prelude::*;

use self::reasons::Reasons;
use crate::plan::error::Error;
use crate::plan::evaluate::{Scheduled, Trajectory};
use crate::plan::evaluate::{audit, misses, projects};
use crate::plan::instance::Instance;
use crate::plan::policy::Method;
use crate::plan::programme::{Programme, Project, SectionPlan, Summary};
use crate::plan::section_dp::ValueFunction;
use crate::plan::select::Choice;

pub fn programme(
    instance: &Instance,
    terminal_values: &[ValueFunction],
    choice: Choice,
    as_of: NaiveDate,
) -> Result<Programme, Error> {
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
        projects: projects(&selection.schedule, n).map(|Scheduled { t, k }| project(instance, t, n, k)).collect(),
        reason: reasons.reason(n),
        delay_cost: reasons.delay_cost(n),
        timed_with: reasons.timed_with(n),
    };
    // Worst first ranks by condition, so its cut-offs are no prices.
    let cutoffs = (instance.policy.settings.method != Method::WorstFirst).then_some(&selection.cutoffs);
    let summary = Summary {
        present: outlook::condition(instance, trajectory.x.row(0)),
        outlook: outlook::outlook(instance, &trajectory, as_of),
        do_nothing: outlook::outlook(instance, &idle, as_of),
        budgets: outlook::budgets(instance, &selection.schedule, cutoffs),
        objective: trajectory.objective(instance, terminal_values),
        objective_do_nothing: idle.objective(instance, terminal_values),
        relaxed,
        targets_met: misses(instance, &trajectory).iter().all(|miss| miss.by <= 0.0),
        warnings: [warnings, warnings::all(instance, &trajectory)].concat(),
    };
    Ok(Programme { as_of, sections: (0..instance.sections.len()).into_par_iter().map(section).collect(), summary })
}

fn project(instance: &Instance, t: usize, n: usize, k: usize) -> Project {
    let treatment = instance.options[k].treatment;
    Project {
        period: t,
        treatment: treatment.name.clone(),
        category: treatment.category.clone(),
        cost: instance.cost(t, n, k),
        committed: instance.sections[n].eligibility.committed(t).is_some(),
    }
}
