//! What a schedule takes from each account. Money here is at the prices of its own period.

use ndarray::Array2;

use super::schedule::Schedule;
use crate::plan::instance::Instance;

#[derive(Clone)]
pub struct Spending<'a> {
    instance: &'a Instance<'a>,
    /// By account and period.
    pub spent: Array2<f64>,
}

impl<'a> Spending<'a> {
    /// Commitments are paid first, whether or not the money is there.
    pub fn new(instance: &'a Instance<'a>) -> Self {
        let mut spending = Self { instance, spent: Array2::zeros((instance.accounts.list.len(), instance.periods)) };
        for (n, section) in instance.sections.iter().enumerate() {
            for committed in section.eligibility.commitments() {
                spending.pay(committed.period, n, committed.option);
            }
        }
        spending
    }

    pub fn of(instance: &'a Instance<'a>, schedule: &Schedule) -> Self {
        let mut spending = Self { instance, spent: Array2::zeros((instance.accounts.list.len(), instance.periods)) };
        for ((t, n), k) in schedule.indexed_iter() {
            k.iter().for_each(|&k| spending.pay(t, n, k.into()));
        }
        spending
    }

    pub fn pay(&mut self, t: usize, n: usize, k: usize) {
        self.post(t, n, k, self.instance.cost(t, n, k));
    }

    pub fn refund(&mut self, t: usize, n: usize, k: usize) {
        self.post(t, n, k, -self.instance.cost(t, n, k));
    }

    /// The accounts that lack the money for a project.
    pub fn short(&self, t: usize, n: usize, k: usize) -> impl Iterator<Item = usize> {
        let (cost, accounts) = (self.instance.cost(t, n, k), &self.instance.accounts);
        accounts.of(n, k).filter(move |&a| self.spent[[a, t]] + cost > accounts.list[a].limit[t])
    }

    pub fn affords(&self, t: usize, n: usize, k: usize) -> bool {
        self.short(t, n, k).next().is_none()
    }

    fn post(&mut self, t: usize, n: usize, k: usize, amount: f64) {
        for a in self.instance.accounts.of(n, k) {
            self.spent[[a, t]] += amount;
        }
    }
}
