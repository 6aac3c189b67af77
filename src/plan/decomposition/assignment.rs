//! One whole schedule for each stretch that has been given one, within the money.

use rayon::prelude::*;

use super::pool::{Column, Pool, projects_at};
use super::pricing::Pricing;
use super::traffic::Traffic;
use crate::plan::evaluate::{Schedule, Spending, schedule};
use crate::plan::instance::Run;

pub struct Assignment<'a> {
    /// Its traffic follows the closures as they are assigned.
    pub pricing: Pricing<'a>,
    pub spending: Spending<'a>,
    /// By row.
    pub used: Vec<f64>,
    chosen: Vec<Option<Column>>,
}

impl<'a> Assignment<'a> {
    pub fn new(pricing: Pricing<'a>) -> Self {
        Self {
            spending: Spending::new(pricing.instance),
            used: vec![0.0; pricing.constraints.rows().len()],
            chosen: vec![None; pricing.stretches.len()],
            pricing,
        }
    }

    pub fn of(&self, s: usize) -> Option<&Column> {
        self.chosen[s].as_ref()
    }

    /// Whether a column fits the money that is left, and keeps its pool's margin.
    pub fn admits(&self, pool: &Pool, column: &Column) -> bool {
        column.clearance >= pool.margin && self.spending.affords_all(&column.runs)
    }

    pub fn assign(&mut self, s: usize, column: Column) {
        column.runs.iter().for_each(|&run| self.spending.pay(run));
        column.uses.iter().for_each(|used| self.used[used.row] += used.amount);
        self.close(s, &column.runs);
        self.chosen[s] = Some(column);
    }

    pub fn release(&mut self, s: usize) -> Option<Column> {
        let column = self.chosen[s].take()?;
        column.runs.iter().for_each(|&run| self.spending.refund(run));
        column.uses.iter().for_each(|used| self.used[used.row] -= used.amount);
        self.close(s, &[]);
        Some(column)
    }

    fn close(&mut self, s: usize, runs: &[Run]) {
        let Pricing { instance, stretches, ref mut traffic, .. } = self.pricing;
        for (place, &n) in stretches[s].sections.iter().enumerate().filter(|_| instance.traffic_responds) {
            traffic.close(n, &projects_at(runs, place));
        }
    }

    /// By stretch: what its column costs at some prices, over the best in its pool.
    pub fn regrets(&self, pools: &[Pool], prices: &[f64]) -> Vec<f64> {
        let regret = |pool: &Pool| {
            let priced = |column: &Column| self.pricing.priced(pool.s, column, prices);
            let own = self.of(pool.s).map_or(0.0, priced);
            own - pool.columns.iter().map(priced).fold(own, f64::min)
        };
        pools.par_iter().with_min_len(self.pricing.batch(256)).map(regret).collect()
    }

    /// About what whole schedules cost over the master's weights: their regrets, and what they leave of the limits.
    pub fn loss(&self, pools: &[Pool], prices: &[f64]) -> f64 {
        let constraints = self.pricing.constraints;
        let left = constraints.rows().map(|row| prices[row] * (constraints.limits[row] - self.used[row]));
        left.chain(self.regrets(pools, prices)).sum::<f64>() + constraints.penalty(&self.used)
    }

    /// The cost of the schedule as last simulated, with the penalty for missed targets and the bonus for kept advice.
    pub fn score(&self) -> f64 {
        let Pricing { instance, terminal_values, constraints, ref traffic, .. } = self.pricing;
        let columns = self.chosen.iter().enumerate().filter_map(|(s, column)| Some((s, column.as_ref()?)));
        let cost = if instance.traffic_responds {
            let bonus = columns
                .flat_map(|(s, column)| column.first_period().iter().map(move |&run| self.pricing.bonus(s, run)));
            traffic.trajectory.objective(instance, terminal_values) - bonus.sum::<f64>()
        } else {
            columns.map(|(_, column)| column.cost).sum()
        };
        cost + constraints.penalty(&self.used)
    }

    /// A stretch with no column yet has its heaviest.
    pub fn schedule(&self, pools: &[Pool]) -> Schedule {
        let instance = self.pricing.instance;
        schedule(instance, |n| {
            let (s, place) = instance.network.stretch_of[n];
            projects_at(&self.of(s).unwrap_or_else(|| pools[s].heaviest()).runs, place)
        })
    }

    /// Simulates the schedule, and takes every cost afresh under the traffic that results. That traffic may wear a
    /// road out of a treatment's range. Such stretches are returned.
    pub fn simulate(&mut self, pools: &mut [Pool]) -> Vec<usize> {
        let Pricing { instance, terminal_values, .. } = self.pricing;
        if !instance.traffic_responds {
            return Vec::new();
        }
        self.pricing.traffic = Traffic::responding(instance, terminal_values, &self.schedule(pools));
        let pricing = &self.pricing;
        let refresh = |(pool, chosen): (&mut Pool, &mut Option<Column>)| {
            let course = pricing.course(pool.s);
            pricing.refresh(&course, pool);
            let column = chosen.as_mut()?;
            let fresh = pricing.column(&course, pool.s, column.runs.clone());
            fresh.map(|fresh| *column = fresh).is_none().then_some(pool.s)
        };
        let illegal: Vec<usize> =
            pools.par_iter_mut().zip(&mut self.chosen).with_min_len(pricing.batch(64)).filter_map(refresh).collect();
        self.used.fill(0.0);
        self.chosen.iter().flatten().flat_map(|column| &column.uses).for_each(|u| self.used[u.row] += u.amount);
        illegal
    }
}
