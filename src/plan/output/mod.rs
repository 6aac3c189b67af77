//! Turns a schedule into the programme that users see, once it has passed the audit: the outlook for the network,
//! a reason for each section, and warnings. Nothing here chooses work.

mod amount;
mod appraisal;
mod barred;
mod measures;
mod neighbours;
mod outlook;
mod reasons;
mod timing;
mod warnings;

use ndarray::{Array2, ArrayView1, Axis, s};
use rayon::prelude::*;

use self::amount::why_this_amount;
use self::appraisal::Appraisal;
use self::reasons::Reasons;
use self::timing::timed_with;
use crate::domain::Treatment;
use crate::plan::continuous::ContinuousPlan;
use crate::plan::error::Error;
use crate::plan::evaluate::{Trajectory, audit, misses, projects, section_costs};
use crate::plan::instance::Instance;
use crate::plan::policy::Method;
use crate::plan::programme::{LedgerLine, Programme, Project, Reason, SectionPlan, Summary};
use crate::plan::section_dp::{Scheduled, TerminalValue};
use crate::plan::select::Choice;

/// What the continuous method calls its work, which is of no stated kind.
const ANY_WORK: &str = "work of any kind";

pub fn whole_treatments(
    instance: &Instance,
    terminal_values: &[TerminalValue],
    choice: Choice,
) -> Result<Programme, Error> {
    let Choice { selection, relaxed, lower_bound } = choice;
    let (schedule, trajectory) = (&selection.schedule, Trajectory::of(instance, &selection.schedule));
    audit::check(instance, schedule, &trajectory).map_err(broken)?;
    let intensity = &trajectory.x.slice(s![..-1, ..]) - &trajectory.treated;
    let appraisal = Appraisal::new(instance, &selection);
    let (reasons, costs) = (Reasons::new(&appraisal), section_costs(instance, schedule));
    let section = |n: usize| {
        let is_chosen = |project: &Scheduled| instance.sections[n].eligibility.committed(project.t()).is_none();
        let chosen = projects(schedule, n).filter(is_chosen).map(|project| {
            let Treatment { name, category, .. } = instance.options[project.k()].treatment;
            advised(project.t(), name, category, costs[[project.t(), n]])
        });
        let plan = section_plan(instance, &trajectory, n, intensity.column(n), chosen.collect(), reasons.reason(n));
        SectionPlan { delay_cost: appraisal.delay_cost(n), timed_with: timed_with(instance, schedule, n), ..plan }
    };
    // Worst first ranks by condition, so what it turns down sets no price.
    let prices = (instance.policy.settings.method != Method::WorstFirst).then_some(&selection.shadow_prices);
    let summary = summary(instance, terminal_values, &trajectory, audit::ledger(instance, schedule), prices);
    if lower_bound.is_some_and(|bound| bound.value > summary.objective) {
        return Err(Error::Failed("the programme costs less than its own lower bound".into()));
    }
    Ok(programme(instance, Summary { relaxed, lower_bound, ..summary }, section))
}

pub fn any_amount(
    instance: &Instance,
    terminal_values: &[TerminalValue],
    plan: ContinuousPlan,
) -> Result<Programme, Error> {
    let ContinuousPlan { result, intensity, cost, shadow_prices, trajectory } = plan;
    let ledger = instance.books.lines(cost.sum_axis(Axis(1)).insert_axis(Axis(0)).view());
    audit::check_budgets(instance, &ledger).map_err(broken)?;
    let section = |n: usize| {
        let worked = (0..instance.periods).filter(|&t| intensity[[t, n]] > 0.0);
        let chosen = worked.map(|t| advised(t, ANY_WORK, Treatment::NO_CATEGORY, cost[[t, n]]));
        let reason =
            barred::by_contract(instance, n).unwrap_or_else(|| why_this_amount(instance, n, intensity[[0, n]]));
        section_plan(instance, &trajectory, n, intensity.column(n), chosen.collect(), reason)
    };
    let prices =
        Array2::from_shape_fn((1, instance.periods), |(_, t)| shadow_prices.get(t).map_or(0.0, |&price| price));
    let summary = summary(instance, terminal_values, &trajectory, ledger, Some(&prices));
    Ok(programme(instance, Summary { relaxed: Some(result), ..summary }, section))
}

fn broken(fault: String) -> Error {
    Error::Failed(format!("the programme breaks a rule: {fault}"))
}

fn programme(instance: &Instance, summary: Summary, section: impl Fn(usize) -> SectionPlan + Send + Sync) -> Programme {
    let sections = (0..instance.sections.len()).into_par_iter().map(section).collect();
    Programme { as_of: instance.as_of, calendar: Some(instance.calendar), sections, summary }
}

fn summary(
    instance: &Instance,
    terminal_values: &[TerminalValue],
    trajectory: &Trajectory,
    ledger: Vec<LedgerLine>,
    shadow_prices: Option<&Array2<f64>>,
) -> Summary {
    let idle = Trajectory::do_nothing(instance);
    Summary {
        present: outlook::condition(instance, trajectory, 0),
        outlook: outlook::outlook(instance, trajectory),
        do_nothing: outlook::outlook(instance, &idle),
        budgets: outlook::budgets(instance, &ledger, shadow_prices),
        objective: trajectory.objective(instance, terminal_values),
        relaxed: None,
        lower_bound: None,
        targets_met: misses(instance, trajectory).iter().all(|miss| miss.by <= 0.0),
        warnings: warnings::all(instance, trajectory, &ledger),
        ledger: outlook::lines_in_use(instance, ledger),
    }
}

fn section_plan(
    instance: &Instance,
    trajectory: &Trajectory,
    n: usize,
    intensity: ArrayView1<f64>,
    chosen: Vec<Project>,
    reason: Reason,
) -> SectionPlan {
    SectionPlan {
        id: instance.sections[n].id().into(),
        lane_km: instance.sections[n].unit_costs.lane_km,
        condition: trajectory.x.column(n).iter().map(|&x| instance.scale.value(x) as f32).collect(),
        intensity: intensity.iter().map(|&y| y as f32).collect(),
        projects: with_contracts(instance, n, chosen),
        reason,
        delay_cost: None,
        timed_with: Vec::new(),
    }
}

fn advised(period: usize, treatment: &str, category: &str, cost: f64) -> Project {
    Project { period, treatment: treatment.into(), category: category.into(), cost, committed: false }
}

/// Adds each instalment that a contract has still to pay.
fn with_contracts(instance: &Instance, n: usize, mut all: Vec<Project>) -> Vec<Project> {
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
