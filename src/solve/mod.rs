//! Solves the non-convex quadratic programme of `docs/solver.md`: a problem in, a feasible plan out.
//!
//! The products `b x q` and `c q y` make the cost non-convex. A proximal-linear descent (sequential convex
//! programming with momentum) reaches a local optimum. Each of its steps linearises the products by an adjoint pass,
//! and solves the convex problem that results by dual decomposition or by an interior-point method. Unless the
//! caller wants the first local optimum or the problem is proved convex, an iterated local search then looks for a
//! cheaper one.
//!
//! Each folder imports only from those below it:
//!
//! | Folder | Its job |
//! |---|---|
//! | `search` | Iterated local search past the first local optimum |
//! | `descent` | The proximal-linear method, and warm starts |
//! | `convex_step` | One step: dual decomposition with multipliers on the budgets, or the interior-point method |
//! | `linearisation` | The adjoint pass, the proximal weights, and the augmented Lagrangian on q >= 0 |
//! | `simd` | The problem laid out in batches of four facilities |
//! | `model` | The problem in scalars: validation, simulation, repair, and proofs of infeasibility and convexity |
//!
//! The notation is the problem file's: `y` is work, `x` deterioration and `q` traffic. `t` counts periods, `n`
//! facilities and `b` batches, and `f` holds the coefficients of a facility or a batch. Costs and multipliers are
//! discounted to period 0, except for the shadow prices that the caller sees.

mod arrays;
mod convex_step;
mod descent;
mod linearisation;
mod model;
mod problem;
mod search;
mod settings;
mod simd;
#[cfg(test)]
mod tests;
mod threads;

use std::sync::atomic::{AtomicU64, Ordering};

use ndarray::Array2;

pub use self::problem::{Elasticity, Error, Facility, Options, Problem, Solution, Status, Step};

use self::arrays::row_mut;
use self::descent::{DescentResult, LocalSolver};
use self::model::{Instance, is_convex, prove_infeasible};
use self::search::Search;
use self::settings::{SOLVE, THREADS};
use self::simd::PackedInstance;
use crate::progress::Progress;

pub fn solve(problem: &Problem, options: &Options) -> Result<Solution, Error> {
    // A residual can rise and a descent can start again, but the share that the caller hears must never fall.
    // The bits of positive numbers order as the numbers do.
    let largest = AtomicU64::new(0);
    let never_falling = |share: f64| {
        if share > 0.0 {
            let bits = share.min(1.0).to_bits();
            options.progress.report(f64::from_bits(largest.fetch_max(bits, Ordering::Relaxed).max(bits)));
        }
    };
    let run = || descend_and_search(problem, options, options.progress.reporting_to(&never_falling));
    if problem.facilities.len() < THREADS.pool_from_facilities { run() } else { rayon::scope(|_| run()) }
}

fn descend_and_search(problem: &Problem, options: &Options, progress: Progress) -> Result<Solution, Error> {
    let instance = Instance::new(problem)?;
    if !instance.do_nothing_is_feasible {
        prove_infeasible(&instance)?;
    }
    let start = starting_plan(&instance, options)?;
    let budget_multipliers = starting_multipliers(&instance, options)?;
    let (packed, convex) = (PackedInstance::new(&instance), is_convex(&instance));
    let searching = !(options.local || convex);
    let solver = LocalSolver {
        packed: &packed,
        step: options.step,
        tolerance: options.tolerance.unwrap_or(SOLVE.tolerance),
        progress: if searching { progress.stage(0.0, SOLVE.share_after_descent) } else { progress },
    };
    let mut best = solver.descend(&start, &budget_multipliers)?;
    let (mut iterations, mut finished) = (best.iterations, best.converged);
    if searching && finished {
        let stage = progress.stage(SOLVE.share_after_descent, SOLVE.share_after_search);
        let mut search = Search::new(solver, options.warm.map(|_| &start), stage);
        best = search.improve(best)?;
        iterations += search.iterations;
        finished = !progress.expired()?;
    }
    progress.report(1.0);
    let status = match (finished, convex) {
        (true, true) => Status::Optimal,
        (true, false) => Status::LocalOptimum,
        (false, _) => Status::TimeLimit,
    };
    let DescentResult { plan, residual, shadow_prices, .. } = best;
    Ok(Solution { status, objective: plan.cost, y: plan.y, residual, shadow_prices, iterations })
}

fn starting_plan(instance: &Instance, options: &Options) -> Result<Array2<f64>, Error> {
    let Some(warm) = options.warm else { return Ok(instance.do_nothing()) };
    let (periods, count) = (instance.periods(), instance.facilities.len());
    if warm.dim() != (periods, count) {
        let (rows, columns) = warm.dim();
        return Err(Error::Malformed(format!(
            "the warm start has {rows} periods of {columns} facilities, and the problem has {periods} of {count}"
        )));
    }
    let mut start = warm.as_standard_layout().into_owned();
    for t in 0..periods {
        for (n, y) in row_mut(&mut start, t).iter_mut().enumerate() {
            // `max` turns NaN into 0.
            *y = y.max(0.0).min(instance.y_max(t, n));
        }
    }
    Ok(start)
}

/// The warm start's shadow prices, discounted.
fn starting_multipliers(instance: &Instance, options: &Options) -> Result<Vec<f64>, Error> {
    let periods = instance.periods();
    let Some(prices) = options.warm_prices.filter(|prices| instance.budget.is_some() && !prices.is_empty()) else {
        return Ok(vec![0.0; periods]);
    };
    if prices.len() != periods {
        let count = prices.len();
        return Err(Error::Malformed(format!(
            "the warm start has {count} prices, and the problem has {periods} periods"
        )));
    }
    let usable = |t: usize| prices[t].is_finite() && prices[t] > 0.0 && !instance.zero_budget[t];
    Ok((0..periods).map(|t| if usable(t) { prices[t] * instance.discounts[t] } else { 0.0 }).collect())
}
