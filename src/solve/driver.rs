//! One solve from start to finish: which step to take, when to search, and what to claim.

use ndarray::Array2;

use crate::solve::control::Control;
use crate::solve::descent::local_solver::{Local, Optimum};
use crate::solve::model::bound_propagation as infeasible;
use crate::solve::model::convexity;
use crate::solve::model::instance::{Network, row_mut};
use crate::solve::search::iterated_local_search::Search;
use crate::solve::simd::packed::Packed;
use crate::solve::{Error, Options, Problem, Solution, Status};

/// The cost is then within about 1e-6 of its local optimum.
const TOLERANCE: f64 = 1e-5;
/// From this many facilities the solve runs inside the thread pool, where handing out work costs least.
const POOLED: usize = 256;

pub fn solve(problem: &Problem, options: &Options) -> Result<Solution, Error> {
    if problem.facilities.len() < POOLED {
        solve_here(problem, options)
    } else {
        rayon::scope(|_| solve_here(problem, options))
    }
}

fn solve_here(problem: &Problem, options: &Options) -> Result<Solution, Error> {
    let control = Control::new(options);
    let (network, idle_is_feasible) = Network::new(problem)?;
    if !idle_is_feasible {
        infeasible::refute(&network)?;
    }
    let (start, prices) = (starting_plan(&network, options)?, starting_prices(&network, options)?);
    let (packed, convex) = (Packed::new(&network), convexity::is_convex(&network));
    let tolerance = options.tolerance.unwrap_or(TOLERANCE);
    let local = Local { packed: &packed, control: &control, step: options.step, tolerance };
    let searching = !(options.local || convex);
    let mut best = local.descend(&start, &prices, if searching { 0.3 } else { 1.0 })?;
    let (mut iterations, mut finished) = (best.iterations, best.converged);
    if searching && finished {
        let mut search = Search { local: &local, warm: options.warm.map(|_| &start), iterations };
        best = search.improve(best)?;
        (iterations, finished) = (search.iterations, !control.expired()?);
    }
    control.report(1.0);
    let status = match (finished, convex) {
        (true, true) => Status::Optimal,
        (true, false) => Status::LocalOptimum,
        (false, _) => Status::TimeLimit,
    };
    let Optimum { plan, residual, shadow_prices, .. } = best;
    Ok(Solution { status, objective: plan.cost, y: plan.y, residual, shadow_prices, iterations })
}

fn starting_plan(network: &Network, options: &Options) -> Result<Array2<f64>, Error> {
    let Some(warm) = options.warm else { return Ok(network.idle()) };
    let (periods, count) = (network.periods(), network.nodes.len());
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
            *y = y.max(0.0).min(network.y_max(t, n));
        }
    }
    Ok(start)
}

fn starting_prices(network: &Network, options: &Options) -> Result<Vec<f64>, Error> {
    let periods = network.periods();
    let Some(prices) = options.warm_prices.filter(|prices| network.budget.is_some() && !prices.is_empty()) else {
        return Ok(vec![0.0; periods]);
    };
    if prices.len() != periods {
        let count = prices.len();
        return Err(Error::Malformed(format!(
            "the warm start has {count} prices, and the problem has {periods} periods"
        )));
    }
    let usable = |t: usize| prices[t].is_finite() && prices[t] > 0.0 && !network.penniless[t];
    Ok((0..periods).map(|t| if usable(t) { prices[t] * network.weights[t] } else { 0.0 }).collect())
}
