//! What the planner's own choices take from each account. Money here is at the prices of its own period.

use ndarray::Array2;

use super::schedule::chosen;
use super::schedule::{Chosen, Schedule};
use crate::plan::instance::Instance;
use crate::plan::section_dp::Scheduled;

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
        chosen(instance, schedule).for_each(|Chosen { t, n, k }| spending.pay(t, n, k));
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
        let cost = self.instance.cost(t, n, k);
        self.instance.accounts.of(n, k).filter(move |&a| !self.has_room(a, t, cost))
    }

    pub fn affords(&self, t: usize, n: usize, k: usize) -> bool {
        self.short(t, n, k).next().is_none()
    }

    /// For one section's projects together, by rising period.
    pub fn affords_all(&self, n: usize, projects: &[Scheduled]) -> bool {
        let (instance, accounts) = (self.instance, &self.instance.accounts);
        if !accounts.carry_over {
            return projects.iter().all(|project| self.affords(project.t(), n, project.k()));
        }
        let fits = |(i, project): (usize, &Scheduled)| {
            accounts.of(n, project.k()).all(|a| {
                let so_far = projects[..=i].iter().filter(|p| accounts.of(n, p.k()).any(|b| b == a));
                self.has_room(a, project.t(), so_far.map(|p| instance.cost(p.t(), n, p.k())).sum())
            })
        };
        projects.iter().enumerate().all(fits)
    }

    /// Cents that sum to just what is left must fit. The ledger forgives twice as much.
    fn has_room(&self, a: usize, t: usize, amount: f64) -> bool {
        self.spent[[a, t]] + amount <= self.most[[a, t]] * (1.0 + 5e-13)
    }

    fn post(&mut self, t: usize, n: usize, k: usize, amount: f64) {
        for a in self.instance.accounts.of(n, k) {
            self.spent[[a, t]] += amount;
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
