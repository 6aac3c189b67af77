//! What the planner's own choices take from each account. Money here is at the prices of its own period.

use ndarray::Array2;

use super::schedule::{Schedule, runs};
use crate::plan::instance::{Instance, Run};

#[derive(Clone)]
pub struct Spending<'a> {
    instance: &'a Instance<'a>,
    /// By account and period, as is `most`.
    spent: Array2<f64>,
    /// What `spent` may rise to. With carry-over, that depends on the other periods' spending.
    most: Array2<f64>,
}

impl<'a> Spending<'a> {
    pub fn new(instance: &'a Instance<'a>) -> Self {
        let (accounts, shape) = (&instance.accounts.list, (instance.accounts.list.len(), instance.periods));
        let most = Array2::from_shape_fn(shape, |(a, t)| accounts[a].limit[t]);
        let mut spending = Self { instance, spent: Array2::zeros(shape), most };
        (0..accounts.len()).for_each(|a| spending.carry_over(a));
        spending
    }

    pub fn of(instance: &'a Instance<'a>, schedule: &Schedule) -> Self {
        let mut spending = Self::new(instance);
        runs(instance, schedule).for_each(|(_, run)| spending.pay(run));
        spending
    }

    pub fn pay(&mut self, run: Run) {
        self.post(run, self.instance.cost(run));
    }

    pub fn refund(&mut self, run: Run) {
        self.post(run, -self.instance.cost(run));
    }

    /// The most that treatment `k` on section `n`'s road could still take, at the first period's prices.
    pub fn left(&self, t: usize, n: usize, k: usize) -> f64 {
        let left = self.instance.accounts.of(n, k).map(|a| self.most[[a, t]] - self.spent[[a, t]]);
        left.fold(f64::INFINITY, f64::min) / self.instance.price_level[t]
    }

    /// The accounts that lack the money for a project.
    pub fn short(&self, run: Run) -> impl Iterator<Item = usize> {
        let cost = self.instance.cost(run);
        self.accounts(run).filter(move |&a| !self.has_room(a, run.t(), cost))
    }

    pub fn affords(&self, run: Run) -> bool {
        self.short(run).next().is_none()
    }

    /// For some projects together, by rising period: the first period and account that lack the money.
    pub fn shortfall(&self, runs: &[Run]) -> Option<(usize, usize)> {
        let carry_over = self.instance.accounts.carry_over;
        runs.iter().enumerate().find_map(|(i, &run)| {
            if i == 0 || (!carry_over && runs[i - 1].t() < run.t()) {
                return Some((run.t(), self.short(run).next()?));
            }
            let is_short = |&a: &usize| {
                let rivals = runs[..=i].iter().rev().take_while(|other| carry_over || other.t() == run.t());
                let drawn = rivals.filter(|&&other| self.accounts(other).any(|b| b == a));
                !self.has_room(a, run.t(), drawn.map(|&other| self.instance.cost(other)).sum())
            };
            Some((run.t(), self.accounts(run).find(is_short)?))
        })
    }

    pub fn affords_all(&self, runs: &[Run]) -> bool {
        self.shortfall(runs).is_none()
    }

    /// Cents that sum to just what is left must fit. The ledger forgives twice as much.
    fn has_room(&self, a: usize, t: usize, amount: f64) -> bool {
        self.spent[[a, t]] + amount <= self.most[[a, t]] * (1.0 + 5e-13)
    }

    fn accounts(&self, run: Run) -> impl Iterator<Item = usize> + use<> {
        self.instance.accounts.of(run.n(), run.k())
    }

    fn post(&mut self, run: Run, amount: f64) {
        for a in self.accounts(run) {
            self.spent[[a, run.t()]] += amount;
            self.carry_over(a);
        }
    }

    /// A period may take the least of the running balances from its own on.
    fn carry_over(&mut self, a: usize) {
        if !self.instance.accounts.carry_over {
            return;
        }
        let (limit, mut balance) = (&self.instance.accounts.list[a].limit, 0.0);
        for (t, limit) in limit.iter().enumerate() {
            balance += limit - self.spent[[a, t]];
            self.most[[a, t]] = balance;
        }
        for t in (0..limit.len()).rev() {
            balance = balance.min(self.most[[a, t]]);
            self.most[[a, t]] = self.spent[[a, t]] + balance;
        }
    }
}
