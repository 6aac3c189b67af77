//! From weights to whole schedules, by diving: the stretches with the largest projects are fixed first, and the master
//! is solved again for the rest, whose smaller projects make up for the rounding.

use tracing::debug;

use super::assignment::Assignment;
use super::columns::{Request, Room, extend, extend_all};
use super::master::Master;
use super::pool::{Column, Pool, ordered};
use crate::plan::tuning::{GENERATION, ROUNDING};
use crate::progress::{Cancelled, Progress};

/// Leaves every stretch a column that is legal under the traffic of them all.
/// A stretch goes earlier by what earlier dives have lost on it, which is its regret.
pub fn round(
    assignment: &mut Assignment,
    pools: &mut [Pool],
    master: Master,
    limits: &[f64],
    regrets: &[f64],
    progress: Progress,
) -> Result<(), Cancelled> {
    let size = Master::cost(&Vec::from_iter(&mut *pools)).abs();
    let mut dive = Dive { priced_at: master.prices.clone(), priced_count: pools.len(), master, limits, size, progress };
    for stage in 0.. {
        let instance = assignment.pricing.instance;
        let mut free: Vec<&mut Pool> = pools.iter_mut().filter(|pool| assignment.of(pool.s).is_none()).collect();
        let largest = |column: &Column| column.runs.iter().map(|&run| instance.present_cost(run)).fold(0.0, f64::max);
        free.sort_by_cached_key(|pool| {
            let likely = pool.columns.iter().filter(|column| column.weight > ROUNDING.likely);
            ordered(-regrets[pool.s] - likely.map(largest).fold(0.0, f64::max))
        });
        let in_time = progress.goes_on(stage as f64 / ROUNDING.most_stages as f64)?;
        let share = ROUNDING.stages.get(stage).filter(|_| in_time).unwrap_or(&1.0);
        let count = (share * free.len() as f64).ceil() as usize;
        let is_last = count == free.len();
        dive.fix(assignment, &mut free, count)?;
        let smallest: Vec<usize> =
            free[..count].iter().rev().take(assignment.pricing.batch(ROUNDING.reopened)).map(|pool| pool.s).collect();
        let illegal = assignment.simulate(pools);
        debug!(stage, count, illegal = illegal.len(), "rounded");
        if is_last && illegal.is_empty() {
            break;
        }
        let goes_on = in_time && stage < ROUNDING.most_stages;
        for s in illegal {
            assignment.release(s);
            // In the end only the column with no work is left, and that is always legal.
            let pool = &mut pools[s];
            let wider = (2.0 * pool.margin).max(assignment.pricing.drift(s));
            pool.margin = if stage < 2 * ROUNDING.most_stages { wider } else { f64::INFINITY };
        }
        if is_last && goes_on {
            smallest.into_iter().for_each(|s| drop(assignment.release(s)));
        }
    }
    Ok(())
}

struct Dive<'a> {
    master: Master,
    limits: &'a [f64],
    /// Of the whole network's cost.
    size: f64,
    /// When the free stretches were last searched: the prices, and how many were free.
    priced_at: Vec<f64>,
    priced_count: usize,
    progress: Progress<'a>,
}

/// What it costs the free stretches to make up for the rounding so far. Each list is by row.
struct Imbalance {
    /// How much more is taken than the master's weights took.
    excess: Vec<f64>,
    /// The rise in the row's price with each unit of that.
    stiffness: Vec<f64>,
}

impl Dive<'_> {
    /// Assigns the first `count` of the free stretches.
    fn fix(&mut self, assignment: &mut Assignment, free: &mut [&mut Pool], count: usize) -> Result<(), Cancelled> {
        let (mut done, mut room) = (0, Room::default());
        let haste = assignment.pricing.constraints.haste();
        while done < count {
            let mut imbalance = self.balance(assignment, &mut free[done..])?;
            let (first, left) = (done, free.len() - done);
            let least = (done.min(left) as f64 * ROUNDING.least_batch * haste) as usize;
            let most = (left as f64 * ROUNDING.most_batch) as usize;
            let rounded = &mut vec![0.0; self.limits.len()];
            while done < count {
                let is_late = self.progress.expired()?;
                self.fix_one(assignment, free[done], &mut imbalance, rounded, (!is_late).then_some(&mut room));
                done += 1;
                let is_lost = || {
                    let loss: f64 = rounded.iter().zip(&imbalance.stiffness).map(|(r, s)| r * r * s / 2.0).sum();
                    loss > ROUNDING.tolerance * self.size
                };
                if !is_late && done - first > least && (done - first > most || is_lost()) {
                    break;
                }
            }
        }
        Ok(())
    }

    /// Solves the master for the free stretches and the money that is left.
    fn balance(&mut self, assignment: &Assignment, free: &mut [&mut Pool]) -> Result<Imbalance, Cancelled> {
        let (pricing, progress, master) = (&assignment.pricing, self.progress, &mut self.master);
        let (constraints, near_periods) = (pricing.constraints, pricing.constraints.near_periods());
        let left: Vec<f64> = self.limits.iter().zip(&assignment.used).map(|(limit, used)| limit - used).collect();
        let solve = |master: &mut Master, free: &mut [&mut Pool]| {
            for pool in free.iter_mut() {
                for column in &mut pool.columns {
                    // A far-off year that is full bars nearly every column. The search steps round it when their turn comes.
                    let near = &column.runs[..column.runs.partition_point(|run| run.t() < near_periods)];
                    column.usable = column.clearance >= pool.margin && assignment.spending.affords_all(near);
                }
            }
            master.solve(constraints, free, &left, ROUNDING.tolerance * self.size, progress)
        };
        solve(master, free)?;
        let has_shrunk = free.len() as f64 <= ROUNDING.search_again_at * self.priced_count as f64;
        if has_shrunk && master.moved_from(&self.priced_at, constraints) > ROUNDING.moved && !progress.expired()? {
            extend_all(pricing, free, &master.prices, &assignment.spending, &GENERATION.whole.effort, progress)?;
            (self.priced_at, self.priced_count) = (master.prices.clone(), free.len());
            solve(master, free)?;
        }
        let stiffness = |row: usize| {
            let amount = master.used[row].max(left[row]).max(ROUNDING.least_left * self.limits[row]);
            (master.prices[row] + constraints.footing(row))
                / (ROUNDING.elasticity * amount).max(f64::MIN_POSITIVE.sqrt())
        };
        let spare = |row: usize| if master.prices[row] == 0.0 { (master.used[row] - left[row]).min(0.0) } else { 0.0 };
        Ok(Imbalance {
            excess: constraints.rows().map(spare).collect(),
            stiffness: constraints.rows().map(stiffness).collect(),
        })
    }

    /// `rounded` sums the changes in use. With no `room`, there is no time for a search.
    fn fix_one(
        &self,
        assignment: &mut Assignment,
        pool: &mut Pool,
        imbalance: &mut Imbalance,
        rounded: &mut [f64],
        room: Option<&mut Room>,
    ) {
        let (s, prices, pricing) = (pool.s, &self.master.prices, &assignment.pricing);
        let mut post = |imbalance: &mut Imbalance, column: &Column, share: f64| {
            for used in &column.uses {
                imbalance.excess[used.row] += share * used.amount;
                rounded[used.row] += share * used.amount;
            }
        };
        pool.columns.iter().filter(|c| c.weight > 0.0).for_each(|column| post(imbalance, column, -column.weight));
        let score = |column: &&Column| {
            let charges = column.uses.iter().map(|used| imbalance.charge(prices, used.row, used.amount));
            ordered(pricing.cost(s, column) + charges.sum::<f64>())
        };
        let is_barred = pool.columns.iter().min_by_key(score).is_some_and(|wanted| !assignment.admits(pool, wanted));
        if let Some(room) = room.filter(|_| is_barred) {
            extend(pricing, pool, Request::new(pool, prices, &assignment.spending, &GENERATION.exact.effort), room);
        }
        let best = pool.columns.iter().filter(|column| assignment.admits(pool, column)).min_by_key(score);
        let best = best.unwrap_or(&pool.columns[0]).clone();
        post(imbalance, &best, 1.0);
        assignment.assign(pool.s, best);
    }
}

impl Imbalance {
    /// For a further amount of a row, at a price that rises with the excess and is never negative.
    fn charge(&self, prices: &[f64], row: usize, amount: f64) -> f64 {
        let stiffness = self.stiffness[row];
        let from = prices[row] + stiffness * self.excess[row];
        let to = from + stiffness * amount;
        if from >= 0.0 { amount * (from + to) / 2.0 } else { to.max(0.0).powi(2) / (2.0 * stiffness) }
    }
}
