//! The schedules found so far for one stretch of road. In the literature each is a column of the master problem.

use super::constraints::Uses;
use crate::plan::instance::{Run, Runs};
use crate::plan::section_dp::{Projects, Scheduled};

#[derive(Clone)]
pub struct Column {
    pub runs: Runs,
    pub uses: Uses,
    /// The present value of all that it costs, and the part of that which is due to the road's condition.
    pub cost: f64,
    pub wear_cost: f64,
    /// The least margin by which its later work is eligible.
    pub clearance: f64,
    /// Its share in the master's solution.
    pub weight: f64,
    /// The money that is left and the pool's margin allow it.
    pub usable: bool,
}

pub struct Pool {
    pub s: usize,
    /// The first has no work, so it is always legal and always affordable.
    pub columns: Vec<Column>,
    /// The size of the stretch's cost, to which tolerances are in proportion.
    pub scale: f64,
    /// The least clearance that it now asks of a column.
    pub margin: f64,
    /// So far. Each search along a road draws other random numbers.
    pub searches: u64,
}

/// What some runs do at one place.
pub fn projects_at(runs: &[Run], place: usize) -> Projects {
    runs.iter().filter(|run| run.places().contains(&place)).map(|run| Scheduled::new(run.t(), run.k())).collect()
}

impl Column {
    pub fn first_period(&self) -> &[Run] {
        &self.runs[..self.runs.partition_point(|run| run.t() == 0)]
    }

    /// With what the rows charge for it.
    #[inline]
    pub fn priced(&self, prices: &[f64]) -> f64 {
        self.uses.iter().fold(self.cost, |sum, used| sum + prices[used.row] * used.amount)
    }
}

impl Pool {
    pub fn usable(&self) -> impl Iterator<Item = &Column> {
        self.columns.iter().filter(|column| column.usable)
    }

    pub fn least(&self, prices: &[f64]) -> f64 {
        self.usable().map(|column| column.priced(prices)).fold(f64::INFINITY, f64::min)
    }

    /// The column with the most weight.
    pub fn heaviest(&self) -> &Column {
        self.columns
            .iter()
            .fold(&self.columns[0], |best, column| if column.weight > best.weight { column } else { best })
    }

    pub fn has(&self, runs: &Runs) -> bool {
        self.columns.iter().any(|column| column.runs == *runs)
    }

    /// Drops the dearest columns beyond `most`.
    pub fn trim(&mut self, prices: &[f64], most: usize) {
        if self.columns.len() > most {
            self.columns[1..].sort_by_cached_key(|column| ordered(column.priced(prices)));
            self.columns.truncate(most);
        }
    }
}

/// An integer that sorts as the number does.
pub fn ordered(value: f64) -> i64 {
    let bits = value.to_bits() as i64;
    bits ^ ((bits >> 63) as u64 >> 1) as i64
}
