//! One solve from start to finish: which step to take, when to search, and what to claim.

use ndarray::Array2;

use super::control::Control;
use super::descent::{Descent, Ending, Goal, Outcome};
use super::network::Network;
use super::packed::Packed;
use super::repair::repair;
use super::{Error, Options, Plan, Problem, Status, Step, convexity, infeasible};

const TOLERANCE: f64 = 1e-6;
/// A descent that stalls below this residual has reached the limit of its arithmetic, and counts as converged.
const ACCEPTABLE: f64 = 1e-4;
/// Up to this many decisions, Clarabel is quick enough to take over whenever the decomposed step stalls.
const MEDIUM: usize = 10_000;
/// From this many facilities the solve runs inside the thread pool, where handing out work costs least.
const POOLED: usize = 256;

pub fn solve(problem: &Problem, options: &Options) -> Result<Plan, Error> {
    if problem.facilities.len() < POOLED {
        solve_here(problem, options)
    } else {
        rayon::scope(|_| solve_here(problem, options))
    }
}

fn solve_here(problem: &Problem, options: &Options) -> Result<Plan, Error> {
    let control = Control::new(options);
    let network = Network::new(problem)?;
    if !network.idle_is_feasible {
        infeasible::refute(&network)?;
    }
    let packed = Packed::new(&network);
    let convex = convexity::is_convex(&network);
    let start = starting_plan(&network, options)?;
    let mut descent = Descent::new(&packed, &start, starting_prices(&network, options)?);
    let tolerance = options.tolerance.unwrap_or(TOLERANCE);
    let goal = Goal { step: options.step.unwrap_or(Step::Decomposed), tolerance, control: &control, progress: 1.0 };
    let mut outcome = descent.run(goal)?;
    if options.step.is_none() && needs_clarabel(&network, &outcome) {
        let from = outcome.best.as_ref().map_or(&start, |(plan, _)| &plan.y);
        let first = std::mem::replace(&mut descent, Descent::new(&packed, from, vec![0.0; network.periods()]));
        descent.iterations = first.iterations;
        let second = descent.run(Goal { step: Step::Whole, ..goal })?;
        if second.best.is_some() || outcome.best.is_none() {
            outcome = second;
        } else {
            descent = first;
        }
    }
    let plan = conclude(&network, outcome, start, convex, &mut descent)?;
    control.report(1.0);
    Ok(plan)
}

fn needs_clarabel(network: &Network, outcome: &Outcome) -> bool {
    outcome.ending == Ending::Stalled && (outcome.best.is_none() || network.decisions() <= MEDIUM)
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
    // `max` turns NaN into 0.
    Ok(Array2::from_shape_fn(warm.dim(), |(t, n)| warm[[t, n]].max(0.0).min(network.y_max(t, n))))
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
    let usable = |t: usize| prices[t].is_finite() && prices[t] > 0.0 && !network.penniless(t);
    Ok((0..periods).map(|t| if usable(t) { prices[t] * network.weights[t] } else { 0.0 }).collect())
}

fn conclude(
    network: &Network,
    outcome: Outcome,
    start: Array2<f64>,
    convex: bool,
    descent: &mut Descent,
) -> Result<Plan, Error> {
    let Outcome { ending, mut best } = outcome;
    let converged = match ending {
        Ending::Converged => true,
        Ending::Stalled => best.as_ref().is_some_and(|(_, residual)| *residual <= ACCEPTABLE),
        Ending::OutOfTime => false,
    };
    if !converged {
        let fallbacks = [start, network.idle()].into_iter().filter_map(|y| Some((repair(network, y)?, 1.0)));
        best = best.into_iter().chain(fallbacks).min_by(|a, b| a.0.cost.total_cmp(&b.0.cost));
    }
    let (plan, residual) = best.ok_or_else(|| {
        Error::Failed(match ending {
            Ending::OutOfTime => "the time limit came before any feasible plan".into(),
            _ => "it found no feasible plan, and no proof that there is none".into(),
        })
    })?;
    let status = match (converged, convex) {
        (true, true) => Status::Optimal,
        (true, false) => Status::LocalOptimum,
        (false, _) => Status::TimeLimit,
    };
    let shadow_prices = descent.shadow_prices();
    Ok(Plan { status, objective: plan.cost, y: plan.y, residual, shadow_prices, iterations: descent.iterations })
}
