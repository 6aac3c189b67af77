//! The budgets, and what has been spent from them. Money here is at the prices of its own period.

use std::collections::BTreeSet;

use ndarray::Array2;

use super::network::{Network, Site};
use super::path::Schedule;
use super::{Budget, Policy};

/// A project draws on up to three accounts: the total, its category's and its district's.
#[derive(Debug, Clone)]
pub struct Accounts {
    pub list: Vec<Account>,
    total: Option<usize>,
    by_remedy: Vec<Option<usize>>,
    by_site: Vec<Option<usize>>,
}

#[derive(Debug, Clone)]
pub struct Account {
    pub name: String,
    /// By period.
    pub limit: Vec<f64>,
    /// The same at today's prices, averaged over the long run with each period's discount as its weight.
    pub long_run: f64,
    /// The part of the agency's budget that this is, where the network is a sample.
    pub share: f64,
}

impl Accounts {
    pub fn new(policy: &Policy, sites: &[Site]) -> Self {
        let settings = &policy.settings;
        let mut list = Vec::new();
        let mut open = |name: String, budget: &Budget| {
            list.push(Account::new(name, budget, policy));
            list.len() - 1
        };
        let total = settings.budget.as_ref().map(|budget| open("total".into(), budget));
        let [categories, districts] =
            [("category", &settings.category_budget), ("district", &settings.district_budget)].map(
                |(kind, budgets)| {
                    budgets.iter().map(|(name, b)| (name, open(format!("{kind} {name}"), b))).collect::<Vec<_>>()
                },
            );
        let find = |among: &[(&String, usize)], name: &str| {
            among.iter().find(|(known, _)| known.eq_ignore_ascii_case(name)).map(|&(_, account)| account)
        };
        Self {
            list,
            total,
            by_remedy: policy.catalogue.iter().map(|t| find(&categories, &t.category)).collect(),
            by_site: sites.iter().map(|s| find(&districts, s.model.section.district.as_ref()?)).collect(),
        }
    }

    pub fn of(&self, n: usize, k: usize) -> impl Iterator<Item = usize> + use<> {
        [self.total, self.by_remedy[k], self.by_site[n]].into_iter().flatten()
    }

    /// A project must clear the cut-off of every account that it draws on, and at least pay for itself.
    pub fn cutoff(&self, n: usize, k: usize, of_account: impl Fn(usize) -> f64) -> f64 {
        self.of(n, k).map(of_account).fold(1.0, f64::max)
    }

    pub fn district(&self, n: usize) -> Option<usize> {
        self.by_site[n]
    }

    /// The most that all the accounts together allow in a period, if they limit it.
    pub fn overall_limit(&self, t: usize) -> Option<f64> {
        let sum = |parts: &[Option<usize>]| {
            let accounts: BTreeSet<usize> = parts.iter().copied().collect::<Option<_>>()?;
            Some(accounts.into_iter().map(|a| self.list[a].limit[t]).sum::<f64>())
        };
        [sum(&[self.total]), sum(&self.by_remedy), sum(&self.by_site)].into_iter().flatten().reduce(f64::min)
    }

    /// The accounts of the `chosen` sites alone, each cut to their share of its lane length.
    pub fn share(&self, sites: &[Site], chosen: &[usize]) -> Self {
        let cut = |(a, account): (usize, &Account)| {
            let is_district = self.by_site.contains(&Some(a));
            let lane_km =
                |n: usize| if is_district && self.by_site[n] != Some(a) { 0.0 } else { sites[n].prices.lane_km };
            let share = chosen.iter().map(|&n| lane_km(n)).sum::<f64>() / (0..sites.len()).map(lane_km).sum::<f64>();
            Account {
                name: account.name.clone(),
                limit: account.limit.iter().map(|limit| limit * share).collect(),
                long_run: account.long_run * share,
                share: account.share * share,
            }
        };
        Self {
            list: self.list.iter().enumerate().map(cut).collect(),
            total: self.total,
            by_remedy: self.by_remedy.clone(),
            by_site: chosen.iter().map(|&n| self.by_site[n]).collect(),
        }
    }
}

impl Account {
    fn new(name: String, budget: &Budget, policy: &Policy) -> Self {
        Self {
            name,
            limit: (0..policy.settings.horizon).map(|t| policy.amount(budget, t)).collect(),
            long_run: super::long_run::average(policy, |t| policy.amount(budget, t) / policy.price_level(t)),
            share: 1.0,
        }
    }
}

#[derive(Clone)]
pub struct Ledger<'a> {
    network: &'a Network<'a>,
    /// By account and period.
    pub spent: Array2<f64>,
}

impl<'a> Ledger<'a> {
    /// Commitments are paid first, whether or not the money is there.
    pub fn new(network: &'a Network<'a>) -> Self {
        let mut ledger = Self { network, spent: Array2::zeros((network.accounts.list.len(), network.periods)) };
        for (n, site) in network.sites.iter().enumerate() {
            for committed in site.rules.commitments() {
                ledger.pay(committed.period, n, committed.remedy);
            }
        }
        ledger
    }

    pub fn of(network: &'a Network<'a>, schedule: &Schedule) -> Self {
        let mut ledger = Self { network, spent: Array2::zeros((network.accounts.list.len(), network.periods)) };
        for ((t, n), k) in schedule.indexed_iter() {
            k.iter().for_each(|&k| ledger.pay(t, n, k.into()));
        }
        ledger
    }

    pub fn pay(&mut self, t: usize, n: usize, k: usize) {
        self.post(t, n, k, self.network.cost(t, n, k));
    }

    pub fn refund(&mut self, t: usize, n: usize, k: usize) {
        self.post(t, n, k, -self.network.cost(t, n, k));
    }

    /// The accounts that lack the money for a project.
    pub fn short(&self, t: usize, n: usize, k: usize) -> impl Iterator<Item = usize> {
        let (cost, accounts) = (self.network.cost(t, n, k), &self.network.accounts);
        accounts.of(n, k).filter(move |&a| self.spent[[a, t]] + cost > accounts.list[a].limit[t])
    }

    pub fn affords(&self, t: usize, n: usize, k: usize) -> bool {
        self.short(t, n, k).next().is_none()
    }

    fn post(&mut self, t: usize, n: usize, k: usize, amount: f64) {
        for a in self.network.accounts.of(n, k) {
            self.spent[[a, t]] += amount;
        }
    }
}
