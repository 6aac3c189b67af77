//! One whole schedule for each section that has been given one, within the money.

use rayon::prelude::*;

use super::pool::{Column, Pool};
use super::pricing::Pricing;
use super::traffic::Traffic;
use crate::plan::evaluate::{Schedule, Spending, schedule};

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
            chosen: vec![None; pricing.instance.sections.len()],
            pricing,
        }
    }

    pub fn of(&self, n: usize) -> Option<&Column> {
        self.chosen[n].as_ref()
    }

    /// Whether a column fits the money that is left, and keeps its pool's margin.
    pub fn admits(&self, pool: &Pool, column: &Column) -> bool {
        column.clearance >= pool.margin && self.spending.affords_all(pool.n, &column.projects)
    }

    pub fn assign(&mut self, n: usize, column: Column) {
        column.projects.iter().for_each(|project| self.spending.pay(project.t(), n, project.k()));
        column.uses.iter().for_each(|used| self.used[used.row] += used.amount);
        self.pricing.traffic.close(n, &column.projects);
        self.chosen[n] = Some(column);
    }

    pub fn release(&mut self, n: usize) -> Option<Column> {
        let column = self.chosen[n].take()?;
        column.projects.iter().for_each(|project| self.spending.refund(project.t(), n, project.k()));
        column.uses.iter().for_each(|used| self.used[used.row] -= used.amount);
        self.pricing.traffic.close(n, &[]);
        Some(column)
    }

    /// By section: what its column costs at some prices, over the best in its pool.
    pub fn regrets(&self, pools: &[Pool], prices: &[f64]) -> Vec<f64> {
        let regret = |pool: &Pool| {
            let priced = |column: &Column| self.pricing.priced(pool.n, column, prices);
            let own = self.of(pool.n).map_or(0.0, priced);
            own - pool.columns.iter().map(priced).fold(own, f64::min)
        };
        pools.par_iter().with_min_len(256).map(regret).collect()
    }

    /// About what whole schedules cost over the master's weights: their regrets, and what they leave of the limits.
    pub fn loss(&self, pools: &[Pool], prices: &[f64]) -> f64 {
        let constraints = self.pricing.constraints;
        let left = constraints.rows().map(|row| prices[row] * (constraints.limits[row] - self.used[row]));
        left.chain(self.regrets(pools, prices)).sum::<f64>() + constraints.penalty(&self.used)
    }

    /// The cost of the schedule as last simulated, with the penalty for missed targets and the bonus for kept advice.
    pub fn score(&self) -> f64 {
        let Pricing { instance, terminal_values, constraints, ref incumbents, ref traffic } = self.pricing;
        let columns = self.chosen.iter().enumerate().filter_map(|(n, column)| Some((n, column.as_ref()?)));
        let cost = if instance.traffic_responds {
            let bonus = columns.filter_map(|(n, c)| c.projects.first().map(|p| incumbents.bonus(p.t(), n, p.k())));
            traffic.trajectory.objective(instance, terminal_values) - bonus.sum::<f64>()
        } else {
            columns.map(|(_, column)| column.cost).sum()
        };
        cost + constraints.penalty(&self.used)
    }

    /// A section with no column yet has its heaviest.
    pub fn schedule(&self, pools: &[Pool]) -> Schedule {
        schedule(self.pricing.instance, |n| &self.of(n).unwrap_or_else(|| pools[n].heaviest()).projects)
    }

    /// Simulates the schedule, and takes every cost afresh under the traffic that results. That traffic may wear a
    /// road out of a treatment's range. Such sections are returned.
    pub fn simulate(&mut self, pools: &mut [Pool]) -> Vec<usize> {
        let Pricing { instance, terminal_values, .. } = self.pricing;
        if !instance.traffic_responds {
            return Vec::new();
        }
        self.pricing.traffic = Traffic::responding(instance, terminal_values, &self.schedule(pools));
        let pricing = &self.pricing;
        let refresh = |(pool, chosen): (&mut Pool, &mut Option<Column>)| {
            let course = pricing.course(pool.n);
            pricing.refresh(&course, pool);
            let column = chosen.as_mut()?;
            let fresh = pricing.column(&course, pool.n, column.projects.clone());
            fresh.map(|fresh| *column = fresh).is_none().then_some(pool.n)
        };
        let illegal: Vec<usize> =
            pools.par_iter_mut().zip(&mut self.chosen).with_min_len(64).filter_map(refresh).collect();
        self.used.fill(0.0);
        self.chosen.iter().flatten().flat_map(|column| &column.uses).for_each(|u| self.used[u.row] += u.amount);
        illegal
    }
}
