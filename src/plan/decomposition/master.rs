//! The master problem: weights on each section's columns that cost least within the limits, and the prices of those limits.
//!
//! It is solved through its dual, which has one variable for each row however large the network. The dual of a
//! choice among columns has corners, so the choice is smoothed: columns get weights that fall exponentially with their
//! priced cost. Newton's method then finds the peak. Prices stay near where the columns were found, since the pools
//! say little about any others.

use rayon::prelude::*;

use super::constraints::Constraints;
use super::curvature::{Curvature, Entry};
use super::newton_step::Model;
use super::pool::Pool;
use crate::plan::tuning::MASTER;
use crate::progress::{Cancelled, Progress};

#[derive(Clone)]
pub struct Master {
    pub prices: Vec<f64>,
    /// By row: what the weights take.
    pub used: Vec<f64>,
    /// A column that is dearer by this share of its section's cost gets 1/e of the weight.
    pub smoothing: f64,
    /// By row: the factor by which one solve may move its price, and the way that it was last stopped.
    reach: Vec<(f64, Option<bool>)>,
    damping: f64,
}

impl Master {
    pub fn new(prices: Vec<f64>) -> Self {
        let rows = prices.len();
        Self {
            prices,
            used: vec![0.0; rows],
            smoothing: MASTER.most_smoothing,
            reach: vec![(MASTER.least_reach, None); rows],
            damping: MASTER.first_damping,
        }
    }

    /// Sets the prices and the columns' weights, until a step would gain less than `tolerance`.
    /// Returns what the prices could still gain, were they not held back.
    pub fn solve(
        &mut self,
        constraints: &Constraints,
        pools: &mut [&mut Pool],
        limits: &[f64],
        tolerance: f64,
        progress: Progress,
    ) -> Result<f64, Cancelled> {
        let range = |row: usize| {
            let (footing, reach) = (constraints.footing(row), self.reach[row].0);
            let size = self.prices[row] + footing;
            let high = (size * reach - footing).min(constraints.most_price(row));
            [(size / reach - footing).max(0.0), high.max(self.prices[row])]
        };
        let ranges: Vec<[f64; 2]> = constraints.rows().map(range).collect();
        let mut value = self.weigh(pools, &self.prices, limits);
        for _ in 0..(MASTER.most_steps as f64 / constraints.haste()) as usize {
            if limits.is_empty() || progress.expired()? {
                break;
            }
            let Some(peak) = self.step(constraints, pools, limits, &ranges, progress) else { break };
            let slope = constraints.rows().map(|r| (self.used[r] - limits[r]) * (peak[r] - self.prices[r])).sum();
            // Prices that are far too low gain little by any step, and must still rise.
            if slope <= tolerance.min(MASTER.tolerance_of_prices * self.worth(constraints))
                || !self.advance(pools, limits, &peak, slope, &mut value)
            {
                break;
            }
        }
        self.used = used(pools, limits.len());
        Ok(self.widen(constraints, limits, &ranges))
    }

    /// How far the prices are from some earlier ones, as a share, weighted by use.
    pub fn moved_from(&self, earlier: &[f64], constraints: &Constraints) -> f64 {
        let moved = constraints.rows().map(|row| (self.prices[row] - earlier[row]).abs() * self.used[row]);
        moved.sum::<f64>() / self.worth(constraints).max(f64::MIN_POSITIVE)
    }

    /// Of all that is used.
    fn worth(&self, constraints: &Constraints) -> f64 {
        constraints.rows().map(|row| (self.prices[row] + constraints.footing(row)) * self.used[row]).sum()
    }

    /// Opens every column again, and weighs it at these prices.
    pub fn restore(&self, pools: &mut [Pool]) {
        for pool in pools.iter_mut() {
            pool.margin = 0.0;
            pool.columns.iter_mut().for_each(|column| column.usable = true);
        }
        self.weigh(&mut Vec::from_iter(pools), &self.prices, &[]);
    }

    /// The cost of the weighted columns.
    pub fn cost(pools: &[&mut Pool]) -> f64 {
        pools.iter().flat_map(|pool| &pool.columns).map(|column| column.weight * column.cost).sum()
    }

    fn step(
        &mut self,
        constraints: &Constraints,
        pools: &[&mut Pool],
        limits: &[f64],
        ranges: &[[f64; 2]],
        progress: Progress,
    ) -> Option<Vec<f64>> {
        self.used = used(pools, limits.len());
        let Self { prices, used, .. } = &*self;
        let excess: Vec<f64> = used.iter().zip(limits).map(|(used, limit)| used - limit).collect();
        // As if use fell in proportion to the price.
        let damping = |row: usize| {
            let amount = used[row].max(excess[row].abs().min(2.0 * used[row] + limits[row].abs()));
            self.damping * amount / (prices[row] + constraints.footing(row))
        };
        let damping: Vec<f64> = constraints.rows().map(damping).collect();
        let curvature = self.curvature(pools, constraints);
        let model = Model { constraints, prices, excess: &excess, curvature: &curvature, damping: &damping, ranges };
        model.peak(progress.time_left().map_or(f64::INFINITY, |left| left.as_secs_f64()))
    }

    /// Goes as far towards `peak` as raises the dual's value, if any way does.
    fn advance(&mut self, pools: &mut [&mut Pool], limits: &[f64], peak: &[f64], slope: f64, value: &mut f64) -> bool {
        for shortening in 0..MASTER.most_shortenings {
            let share = MASTER.shortening.powi(shortening);
            let prices: Vec<f64> = self.prices.iter().zip(peak).map(|(old, new)| old + share * (new - old)).collect();
            let reached = self.weigh(pools, &prices, limits);
            if reached >= *value + MASTER.least_gain * share * slope {
                let factor = if shortening == 0 { MASTER.shortening } else { share.recip() };
                self.damping = (self.damping * factor).clamp(MASTER.damping[0], MASTER.damping[1]);
                (self.prices, *value) = (prices, reached);
                return true;
            }
        }
        self.weigh(pools, &self.prices, limits);
        false
    }

    /// Gives every column its weight at some prices, and returns the smoothed dual's value there.
    fn weigh(&self, pools: &mut [&mut Pool], prices: &[f64], limits: &[f64]) -> f64 {
        let weigh = |pool: &mut &mut Pool| {
            let (spread, mut least, mut sum) = (self.spread(pool), f64::INFINITY, 0.0);
            for column in &mut pool.columns {
                column.weight = if column.usable { column.priced(prices) } else { f64::INFINITY };
                least = least.min(column.weight);
            }
            for column in &mut pool.columns {
                let dearer = (column.weight - least) / spread;
                column.weight = if dearer < MASTER.negligible { (-dearer).exp() } else { 0.0 };
                sum += column.weight;
            }
            pool.columns.iter_mut().for_each(|column| column.weight /= sum);
            least - spread * sum.ln()
        };
        // Summed in order, so that the result is the same on any number of threads.
        let values: Vec<f64> = pools.par_iter_mut().with_min_len(512).map(weigh).collect();
        values.iter().sum::<f64>() - prices.iter().zip(limits).map(|(price, limit)| price * limit).sum::<f64>()
    }

    fn spread(&self, pool: &Pool) -> f64 {
        (self.smoothing * pool.scale).max(f64::MIN_POSITIVE.sqrt())
    }

    /// The covariance of each section's uses under its weights, over its spread.
    fn curvature(&self, pools: &[&mut Pool], constraints: &Constraints) -> Curvature {
        let rows = constraints.rows().len();
        let mut curvature = Curvature::new(rows, constraints.periods(), constraints.near_periods());
        let (mut apart, mut mean) = (Sparse::new(rows), Sparse::new(rows));
        for pool in pools {
            // Columns are measured from the heaviest, with which they share most of their work.
            let (heaviest, spread) = (pool.heaviest(), self.spread(pool));
            let others = pool.columns.iter().filter(|c| c.weight > MASTER.least_weight && !std::ptr::eq(*c, heaviest));
            for column in others {
                for (sign, uses) in [(1.0, &column.uses), (-1.0, &heaviest.uses)] {
                    for used in uses {
                        apart.add(used.row, sign * used.amount);
                        mean.add(used.row, sign * used.amount * column.weight);
                    }
                }
                curvature.add(apart.take(&curvature), column.weight / spread);
            }
            curvature.add(mean.take(&curvature), -1.0 / spread);
        }
        curvature
    }

    /// A price that is stopped twice on its way gets further next time.
    fn widen(&mut self, constraints: &Constraints, limits: &[f64], ranges: &[[f64; 2]]) -> f64 {
        let mut held_back = 0.0;
        for (row, (reach, last)) in self.reach.iter_mut().enumerate() {
            let (price, [low, high]) = (self.prices[row], ranges[row]);
            let near = 0.01 * (price + constraints.footing(row));
            let rising = (price > high - near && high < constraints.most_price(row)).then_some(true);
            let stopped = rising.or((price < low + near && low > 0.0).then_some(false));
            let power = if stopped.is_some() && *last != stopped.map(|up| !up) { 2.0 } else { 0.5 };
            (*reach, *last) = (reach.powf(power).clamp(MASTER.least_reach, MASTER.most_reach), stopped);
            held_back += stopped.map_or(0.0, |_| (self.used[row] - limits[row]).abs() * 100.0 * near);
        }
        held_back
    }
}

fn used(pools: &[&mut Pool], rows: usize) -> Vec<f64> {
    let mut total = vec![0.0; rows];
    for column in pools.iter().flat_map(|pool| &pool.columns).filter(|column| column.weight > 0.0) {
        column.uses.iter().for_each(|used| total[used.row] += column.weight * used.amount);
    }
    total
}

/// Sums a few entries of a long vector.
struct Sparse {
    values: Vec<f64>,
    touched: Vec<usize>,
    entries: Vec<Entry>,
}

impl Sparse {
    fn new(rows: usize) -> Self {
        Self { values: vec![0.0; rows], touched: Vec::new(), entries: Vec::new() }
    }

    fn add(&mut self, row: usize, amount: f64) {
        if self.values[row] == 0.0 {
            self.touched.push(row);
        }
        self.values[row] += amount;
    }

    /// By rising row. The sum starts again from 0.
    fn take(&mut self, shape: &Curvature) -> &[Entry] {
        self.touched.retain(|&row| self.values[row] != 0.0);
        self.touched.sort_unstable();
        self.touched.dedup();
        self.entries.clear();
        self.entries.extend(self.touched.drain(..).map(|row| shape.entry(row, std::mem::take(&mut self.values[row]))));
        &self.entries
    }
}
