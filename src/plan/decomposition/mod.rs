//! The T-period quadratic programme, held to what the catalogue can do. It is solved by Dantzig-Wolfe decomposition.
//!
//! Each section puts weights on its legal schedules, and its work, wear and cost are linear in them. Only the budgets,
//! the targets and shared traffic tie sections together, and each gets a price: the master sets those of the budgets
//! and targets, and an adjoint pass linearises the products of traffic. At those prices each section finds its best
//! schedule alone, so the time grows in proportion to the network. The weights are then rounded to whole schedules.
//!
//! Where projects tie neighbours together, a whole stretch of road takes the section's place: `s` numbers those.
//!
//! With traffic held, the sections' best costs less the priced limits are a lower bound, at any prices.
//!
//! | Step | Files |
//! |---|---|
//! | What is priced | `pricing`, from `constraints`, `traffic`, `adjoint`, `incumbents` |
//! | Prices and weights | `generation` finds `columns` for each `pool`, and then the `master`, with its `curvature` and `newton_step` |
//! | Whole schedules | `first_period` ranks by the `savings`, and then `finish` runs `rounding` and `ruin_recreate` on an `assignment` |
//! | The bound | `held` |

mod adjoint;
mod assignment;
mod columns;
mod constraints;
mod curvature;
mod finish;
mod first_period;
mod generation;
mod held;
mod incumbents;
mod master;
mod newton_step;
mod pool;
mod pricing;
mod rounding;
mod ruin_recreate;
mod savings;
mod traffic;

pub use held::Held;
pub use traffic::Traffic;

use std::time::Instant;

use rayon::prelude::*;

use self::assignment::Assignment;
use self::constraints::Constraints;
use self::generation::{Generated, generate, sample};
use self::incumbents::Incumbents;
use self::master::Master;
use self::pool::Pool;
use self::pricing::Pricing;
use crate::plan::evaluate::{Schedule, schedule};
use crate::plan::inputs::Inputs;
use crate::plan::instance::Instance;
use crate::plan::programme::QpResult;
use crate::plan::section_dp::{LongRun, Projects};
use crate::plan::select::{Choice, Selection};
use crate::plan::tuning::{GENERATION, RUIN_RECREATE, TARGETS, TIME};
use crate::progress::{Cancelled, Progress};
use crate::solve::Status;

pub fn choose(
    instance: &Instance,
    long_run: &LongRun,
    inputs: Inputs,
    progress: Progress,
) -> Result<Choice, Cancelled> {
    let (began, terminal_values) = (Instant::now(), &long_run.terminal_values[..]);
    let (constraints, incumbents) =
        (&Constraints::new(instance, &long_run.shadow_prices), Incumbents::new(instance, inputs));
    let traffic = Traffic::responding(instance, terminal_values, &first_guess(instance, long_run));
    let stretches = &instance.network.stretches;
    let mut assignment = Assignment::new(Pricing {
        instance,
        terminal_values,
        constraints,
        incumbents,
        traffic,
        stretches,
        bridged: None,
    });
    let mut pools = assignment.pricing.new_pools();
    let mut master = Master::new(constraints.level_prices());
    let limits = constraints.limits_with_margin(TARGETS.margin);
    let share =
        |step: usize| progress.stage(TIME.done[step], TIME.done[step + 1]).within_share_of_time(TIME.share[step]);

    let relaxed = relax(&mut assignment, &mut pools, &mut master, &limits, share(0))?;
    let mut savings = None;
    if instance.sections.len() > RUIN_RECREATE.small {
        let savings = savings.insert(savings::at_prices(&assignment.pricing, &master.prices, share(1))?);
        first_period::favour(&mut assignment.pricing, &mut pools, &master.prices, savings, share(1))?;
        master.restore(&mut pools);
    }
    finish::finish(&mut assignment, &mut pools, &master, &limits, share(2))?;
    let mut shadow_prices = constraints.shadow_prices(&master.prices);
    incumbents::restore_prices(instance, inputs, &mut shadow_prices);
    let selection = Selection {
        schedule: assignment.schedule(&pools),
        shadow_prices,
        first_period_benefits: savings.unwrap_or_else(|| savings::in_place(&mut assignment, &master.prices)),
    };
    drop(assignment);
    let held = Held::new(instance, long_run, &selection.schedule);
    let (lower_bound, objective) = held.bound(pools, master, share(3))?;

    let status = match (relaxed.converged, instance.traffic_responds) {
        (false, _) => Status::TimeLimit,
        (true, true) => Status::LocalOptimum,
        (true, false) => Status::Optimal,
    };
    let Generated { residual, rounds: iterations, .. } = relaxed;
    let result = QpResult { status, objective, residual, iterations, seconds: began.elapsed().as_secs_f64() };
    Ok(Choice { selection, relaxed: Some(result), lower_bound: Some(lower_bound) })
}

/// Finds the prices and the weights: on a sample first if the network is large, and with a rough search until the end.
fn relax(
    assignment: &mut Assignment,
    pools: &mut [Pool],
    master: &mut Master,
    limits: &[f64],
    progress: Progress,
) -> Result<Generated, Cancelled> {
    let count = pools.len();
    let (mut sample, its_limits) = sample(&assignment.pricing, pools, limits);
    let stage = |step: usize| progress.stage(GENERATION.done[step], GENERATION.done[step + 1]);
    let mut rounds =
        generate(&assignment.pricing, &mut sample, master, &its_limits, &GENERATION.first, stage(0))?.rounds;
    if sample.len() < count {
        let all = &mut Vec::from_iter(&mut *pools);
        rounds += generate(&assignment.pricing, all, master, limits, &GENERATION.whole, stage(1))?.rounds;
    }
    assignment.simulate(pools);
    let last = generate(&assignment.pricing, &mut Vec::from_iter(pools), master, limits, &GENERATION.exact, stage(2))?;
    Ok(Generated { rounds: rounds + last.rounds, ..last })
}

/// A schedule to take the first picture of traffic from. It heeds no budget, and need not be legal.
fn first_guess(instance: &Instance, long_run: &LongRun) -> Schedule {
    let guess = |n: usize| if instance.traffic_responds { long_run.projects(instance, n) } else { Projects::new() };
    let projects: Vec<Projects> = (0..instance.sections.len()).into_par_iter().map(guess).collect();
    schedule(instance, |n| &projects[n][..])
}
