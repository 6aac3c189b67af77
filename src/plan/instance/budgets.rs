//! The budgets, as accounts that projects draw on. Money here is at the prices of its own period.

use std::collections::BTreeSet;

use super::section::PlannedSection;
use crate::plan::policy::{Budget, Policy};

/// A project draws on up to three accounts: the total, its category's and its district's.
#[derive(Debug, Clone)]
pub struct Accounts {
    pub list: Vec<Account>,
    total: Option<usize>,
    by_option: Vec<Option<usize>>,
    by_section: Vec<Option<usize>>,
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
    pub fn new(policy: &Policy, sections: &[PlannedSection]) -> Self {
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
            by_option: policy.catalogue.iter().map(|t| find(&categories, &t.category)).collect(),
            by_section: sections.iter().map(|s| find(&districts, s.model.section.district.as_ref()?)).collect(),
        }
    }

    pub fn of(&self, n: usize, k: usize) -> impl Iterator<Item = usize> + use<> {
        [self.total, self.by_option[k], self.by_section[n]].into_iter().flatten()
    }

    /// A project must clear the cut-off of every account that it draws on, and at least pay for itself.
    pub fn cutoff(&self, n: usize, k: usize, of_account: impl Fn(usize) -> f64) -> f64 {
        self.of(n, k).map(of_account).fold(1.0, f64::max)
    }

    pub fn district(&self, n: usize) -> Option<usize> {
        self.by_section[n]
    }

    /// The most that all the accounts together allow in a period, if they limit it.
    pub fn overall_limit(&self, t: usize) -> Option<f64> {
        let sum = |parts: &[Option<usize>]| {
            let accounts: BTreeSet<usize> = parts.iter().copied().collect::<Option<_>>()?;
            Some(accounts.into_iter().map(|a| self.list[a].limit[t]).sum::<f64>())
        };
        [sum(&[self.total]), sum(&self.by_option), sum(&self.by_section)].into_iter().flatten().reduce(f64::min)
    }

    /// The accounts of the `chosen` sections alone, each cut to their share of its lane length.
    pub fn share(&self, sections: &[PlannedSection], chosen: &[usize]) -> Self {
        let cut = |(a, account): (usize, &Account)| {
            let is_district = self.by_section.contains(&Some(a));
            let lane_km = |n: usize| {
                if is_district && self.by_section[n] != Some(a) { 0.0 } else { sections[n].unit_costs.lane_km }
            };
            let share = chosen.iter().map(|&n| lane_km(n)).sum::<f64>() / (0..sections.len()).map(lane_km).sum::<f64>();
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
            by_option: self.by_option.clone(),
            by_section: chosen.iter().map(|&n| self.by_section[n]).collect(),
        }
    }
}

impl Account {
    fn new(name: String, budget: &Budget, policy: &Policy) -> Self {
        Self {
            name,
            limit: (0..policy.settings.horizon).map(|t| policy.amount(budget, t)).collect(),
            long_run: policy.long_run_average(|t| policy.amount(budget, t) / policy.price_level(t)),
            share: 1.0,
        }
    }
}
