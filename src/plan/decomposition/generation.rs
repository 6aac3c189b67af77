//! Column generation: the sections and the master answer each other in turn, until no section finds a better schedule.

use tracing::debug;

use super::columns::{Priced, extend_all};
use super::master::Master;
use super::pool::Pool;
use super::pricing::Pricing;
use crate::plan::evaluate::Spending;
use crate::plan::tuning::{GENERATION, MASTER, Rounds};
use crate::progress::{Cancelled, Progress};

#[derive(Clone, Copy)]
pub struct Generated {
    pub rounds: usize,
    /// The best Lagrangian bound of any round. It holds for the traffic and the limits as given.
    pub bound: f64,
    /// What the last round gained, as a share of the cost.
    pub residual: f64,
    pub converged: bool,
}

/// It always runs one round, so that there is work to choose from, and a bound, however short the time.
pub fn generate(
    pricing: &Pricing,
    pools: &mut [&mut Pool],
    master: &mut Master,
    limits: &[f64],
    rounds: &Rounds,
    progress: Progress,
) -> Result<Generated, Cancelled> {
    let spending = Spending::new(pricing.instance);
    let mut result = Generated { rounds: 0, bound: f64::NEG_INFINITY, residual: 0.0, converged: false };
    while result.rounds < rounds.most && !result.converged {
        let Priced { bound, gain } = extend_all(pricing, pools, &master.prices, &spending, &rounds.effort, progress)?;
        let charged: f64 = master.prices.iter().zip(limits).map(|(price, limit)| price * limit).sum();
        let size = (bound - charged).abs().max(GENERATION.least_size * bound.abs()).max(f64::MIN_POSITIVE);
        master.smoothing = (MASTER.smoothing_for_gain * gain / size).clamp(MASTER.least_smoothing, master.smoothing);
        let before = master.prices.clone();
        let held_back = master.solve(pricing.constraints, pools, limits, MASTER.tolerance * size, progress)?;
        // Columns found at the old prices say little if those were far out.
        let moved = master.moved_from(&before, pricing.constraints);
        let residual = (gain + held_back) / size;
        let converged = limits.is_empty() || (residual < rounds.tolerance && moved < GENERATION.settled);
        result = Generated { rounds: result.rounds + 1, bound: result.bound.max(bound - charged), residual, converged };
        debug!(
            stretches = pools.len(),
            bound = bound - charged,
            cost = Master::cost(pools),
            residual,
            moved,
            "a round"
        );
        if !progress.goes_on(result.rounds as f64 / rounds.most as f64)? {
            break;
        }
    }
    Ok(result)
}

/// Pools that stand for the whole network, and their share of the limits.
pub fn sample<'p>(pricing: &Pricing, pools: &'p mut [Pool], limits: &[f64]) -> (Vec<&'p mut Pool>, Vec<f64>) {
    let mut is_drawn = vec![false; pricing.instance.sections.len()];
    pricing.instance.sample(GENERATION.sample).into_iter().for_each(|n| is_drawn[n] = true);
    let sections = |pool: &Pool| &pricing.stretches[pool.s].sections[..];
    let is_in = |pool: &Pool| is_drawn[sections(pool)[sections(pool).len() / 2]];
    // A few very long stretches may all be missed.
    let is_empty = !pools.iter().any(is_in);
    let sample: Vec<&mut Pool> = pools.iter_mut().filter(|pool| is_empty || is_in(pool)).collect();
    let chosen: Vec<usize> = sample.iter().flat_map(|pool| sections(pool)).copied().collect();
    (sample, pricing.constraints.share_of(limits, &chosen))
}
