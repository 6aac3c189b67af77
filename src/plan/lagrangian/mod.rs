//! Chooses whole treatments by Lagrangian decomposition.
//!
//! Only the budgets, the targets and shared traffic tie sections together. Each gets a price: a multiplier for each
//! budget and target, and an adjoint pass for traffic. The sections can then be solved apart, so the time grows
//! in proportion to the network. The quadratic programme gives the prices and the traffic a start, and on a small
//! network a large neighbourhood search finishes the schedule.

mod adjoint;
mod budget_multipliers;
mod previous_programme;
mod qp_start;
mod ruin_recreate;
mod target_multipliers;

#[cfg(test)]
pub use adjoint::TrafficSensitivities;
pub use qp_start::problem as qp_problem;

use std::time::Duration;

use self::budget_multipliers::{Priced, Start};
use self::previous_programme::{PreviousProgramme, PreviousProject};
use self::qp_start::QpStart;
use crate::plan::error::Error;
use crate::plan::evaluate::Trajectory;
use crate::plan::inputs::Inputs;
use crate::plan::instance::Instance;
use crate::plan::section_dp::LongRun;
use crate::plan::select::Choice;
use crate::solve;

/// The shares of the work that are done when the start and the multipliers are found.
const STARTED: f64 = 0.3;
const PRICED: f64 = 0.95;

pub fn choose(instance: &Instance, long_run: &LongRun, inputs: Inputs) -> Result<Choice, Error> {
    let progress = inputs.progress.within(Duration::from_secs_f64(inputs.policy.settings.time_limit_seconds));
    let previous = inputs.previous.and_then(|programme| PreviousProgramme::new(instance, programme));
    let terminal_values = &long_run.terminal_values;
    let mut warnings = Vec::new();
    let solved = qp_start::solve(instance, terminal_values, previous.as_ref(), progress.stage(0.0, STARTED));
    let (continuous, trajectory) = match solved {
        Ok(QpStart { plan, trajectory }) => (Some(plan), trajectory),
        Err(solve::Error::Cancelled(cancelled)) => return Err(cancelled.into()),
        // Whole treatments need only a start from it, and are checked on their own.
        Err(error) => {
            warnings.push(format!(
                "The quadratic programme gave no plan ({error}), so treatments were chosen without its prices."
            ));
            (None, Trajectory::do_nothing(instance))
        }
    };
    let previous_projects = previous.map_or_else(Vec::new, |previous| previous.projects(instance));
    let shadow_prices = continuous.as_ref().map(|plan| &plan.result.shadow_prices[..]);
    let start = Start { trajectory: &trajectory, shadow_prices, previous_projects: &previous_projects };
    let Priced { mut selection, multipliers, .. } =
        budget_multipliers::search(instance, long_run, &start, &progress.stage(STARTED, PRICED))?;
    let finishing = progress.stage(PRICED, 1.0);
    ruin_recreate::improve(instance, terminal_values, &multipliers, &mut selection.schedule, &finishing)?;
    // The bonus for having been advised is no saving, and must not be reported as one.
    for PreviousProject { n, k, bonus } in previous_projects {
        selection.first_period_benefits[n * instance.options.len() + k] -= bonus;
    }
    if !progress.goes_on(1.0)? {
        warnings.push(
            "The time limit ended the search early: the programme keeps every rule, but a cheaper one is likely."
                .into(),
        );
    }
    Ok(Choice { selection, continuous, warnings })
}
