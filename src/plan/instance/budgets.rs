//! The budgets, as accounts that projects draw on. Money here is at the prices of its own period.

use std::collections::BTreeSet;

use super::section::PlannedSection;
use crate::plan::books::{Chart, OpenBooks};

/// A project draws on up to three accounts: the total, its category's and its district's.
#[derive(Debug, Clone)]
pub struct Accounts {
    pub list: Vec<Account>,
    /// Money that a period leaves can be spent in later ones.
    pub carry_over: bool,
    chart: Chart,
    by_option: Vec<Option<usize>>,
    by_section: Vec<Option<usize>>,
}

#[derive(Debug, Clone)]
pub struct Account {
    pub name: String,
    /// By period: the new money that recorded work and commitments leave.
    pub limit: Vec<f64>,
    /// The whole budget at the first period's prices, averaged over the long run with each period's discount as its weight.
    pub long_run: f64,
}

impl Accounts {
    pub fn new(books: &OpenBooks, sections: &[PlannedSection]) -> Self {
        let OpenBooks { policy, chart, ledger, allotments, .. } = books;
        let account = |a: usize| {
            let amount = |t: i32| allotments.get(a).and_then(|allotment| allotment.amount(t)).unwrap_or(0.0);
            let long_run = policy.long_run_average(|t| amount(t) / policy.price_level(t));
            Account { name: chart.name(a), limit: ledger.free(chart, a), long_run }
        };
        Self {
            list: chart.accounts().filter(|_| chart.limited).map(account).collect(),
            carry_over: policy.settings.carry_over,
            chart: chart.clone(),
            by_option: policy.catalogue.iter().map(|t| chart.category(&t.category)).collect(),
            by_section: sections.iter().map(|s| chart.district(s.model.section.district.as_ref()?)).collect(),
        }
    }

    /// The accounts that limit a project.
    pub fn of(&self, n: usize, k: usize) -> impl Iterator<Item = usize> + use<> {
        let limited = self.chart.limited;
        self.charged(n, k).filter(move |_| limited)
    }

    /// The accounts on whose books it goes.
    pub fn charged(&self, n: usize, k: usize) -> impl Iterator<Item = usize> + use<> {
        self.chart.drawn_on(self.by_option[k], self.by_section[n])
    }

    pub fn is_unbudgeted(&self, n: usize, k: usize) -> bool {
        self.charged(n, k).next() == self.chart.unbudgeted
    }

    /// What a project must return for each unit spent: the unit itself, and the shadow price of each of its accounts.
    pub fn cutoff(&self, n: usize, k: usize, shadow_price: impl Fn(usize) -> f64) -> f64 {
        1.0 + self.of(n, k).map(shadow_price).sum::<f64>()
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
        let all = self.list.iter().map(|account| account.limit[t]).reduce(|a, b| a + b)?;
        let total = self.chart.total.map(|a| self.list[a].limit[t]);
        Some([total, sum(&self.by_option), sum(&self.by_section)].into_iter().flatten().fold(all, f64::min))
    }

    /// For each account, the share of the lane length that may draw on it which lies in the `chosen` sections.
    pub fn shares(&self, sections: &[PlannedSection], chosen: &[usize]) -> Vec<f64> {
        let share = |a: usize| {
            let is_district = self.by_section.contains(&Some(a));
            let lane_km = |n: usize| {
                if is_district && self.by_section[n] != Some(a) { 0.0 } else { sections[n].unit_costs.lane_km }
            };
            chosen.iter().map(|&n| lane_km(n)).sum::<f64>() / (0..sections.len()).map(lane_km).sum::<f64>()
        };
        (0..self.list.len()).map(share).collect()
    }
}
