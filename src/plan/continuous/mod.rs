//! The published quadratic programme as it stands, in which work comes in any amount.
//!
//! It has no eligible ranges, rests or targets, and its wear has no ceiling. So it is no relaxation of whole
//! treatments, and bounds nothing.

mod obstacle;
mod problem;

pub use obstacle::{Obstacle, obstacle};
pub use problem::problem;

use std::time::Instant;

use ndarray::Array2;

use crate::plan::error::Error;
use crate::plan::evaluate::{AppliedWork, Trajectory};
use crate::plan::instance::{Closure, Instance, State};
use crate::plan::programme::QpResult;
use crate::plan::section_dp::TerminalValue;
use crate::plan::tuning::CONTINUOUS;
use crate::progress::Progress;
use crate::solve::{self, Solution};

/// Arrays are by period and section.
pub struct ContinuousPlan {
    pub result: QpResult,
    pub intensity: Array2<f64>,
    /// At each period's own prices.
    pub cost: Array2<f64>,
    /// Of the one budget, by period.
    pub shadow_prices: Vec<f64>,
    /// By the same simulation as whole treatments, so that their costs compare.
    pub trajectory: Trajectory,
}

/// As `pavecast solve` does it with no options.
pub fn choose(
    instance: &Instance,
    terminal_values: &[TerminalValue],
    progress: Progress,
) -> Result<ContinuousPlan, Error> {
    let (began, problem) = (Instant::now(), problem(instance, terminal_values));
    let Solution { status, objective, y: mut intensity, residual, shadow_prices, iterations } =
        solve::solve(&problem, &solve::Options { progress, ..solve::Options::default() }).map_err(
            |error| match error {
                solve::Error::Cancelled(cancelled) => Error::Cancelled(cancelled),
                other => Error::Failed(other.to_string()),
            },
        )?;
    let real_cost = |n: usize, y: f64| (problem.facilities[n].w + problem.facilities[n].a * y) * y;
    for (t, mut row) in intensity.rows_mut().into_iter().enumerate() {
        for (y, section) in row.iter_mut().zip(&instance.sections) {
            // The problem can close a section for good, but not for some periods.
            let is_work =
                *y > CONTINUOUS.least_gain * instance.scale.span() && obstacle(instance, section, t).is_none();
            *y = if is_work { *y } else { 0.0 };
        }
        // The solver keeps a budget only to its tolerance, and the books keep it to the cent.
        let spent: f64 = row.iter().enumerate().map(|(n, &y)| real_cost(n, y)).sum();
        if let Some(limit) =
            problem.budget.as_ref().map(|budget| budget[t]).filter(|&limit| spent > limit * (1.0 - 1e-11))
        {
            row *= limit * (1.0 - 1e-11) / spent;
        }
    }
    let opens = obstacle::first_open_period(instance);
    let days: Vec<f64> =
        instance.sections.iter().map(|section| problem::days_of_work(instance, section, opens)).collect();
    let trajectory = Trajectory::simulate(instance, |t, n, state| {
        let (facility, y) = (&problem.facilities[n], intensity[[t, n]]);
        let committed = instance.sections[n].eligibility.committed(t).and_then(|c| c.option);
        let leaves = State { x: (state.x - y).max(0.0), ..state };
        let closure = Closure { taken: facility.psi * y / facility.kappa, days: days[n] };
        let any_amount = AppliedWork { leaves, closure, cost: real_cost(n, y) };
        committed.map(|k| AppliedWork::of(instance, t, n, k, state)).or((y > 0.0).then_some(any_amount))
    });
    Ok(ContinuousPlan {
        result: QpResult { status, objective, residual, iterations, seconds: began.elapsed().as_secs_f64() },
        cost: Array2::from_shape_fn(intensity.dim(), |(t, n)| {
            real_cost(n, intensity[[t, n]]) * instance.price_level[t]
        }),
        intensity,
        shadow_prices,
        trajectory: trajectory.with_commitments_paid(instance),
    })
}
