//! What one budget gives each period, past and to come.

use std::collections::BTreeMap;

use super::chart::{NamedBudget, budgets};
use super::ties::{Ties, Version};
use crate::plan::policy::Budget;

pub struct Allotment<'a> {
    ties: Ties<'a>,
    pub setting: String,
    /// Oldest first, and None while there was no such budget. A past period keeps the amount that it had.
    versions: Vec<Version<Option<Budget>>>,
}

impl<'a> Allotment<'a> {
    /// One for each budget, in the order of their accounts.
    pub fn all(ties: Ties<'a>) -> Vec<Self> {
        let allotment = |named: NamedBudget| Self {
            ties,
            versions: ties.versions(&named.setting, Some(named.budget.clone())),
            setting: named.setting,
        };
        budgets(ties.policy).map(allotment).collect()
    }

    /// At the period's own prices. None for a period that no setting has spoken of.
    pub fn amount(&self, t: i32) -> Option<f64> {
        let version = self.versions.iter().rfind(|version| self.first_period(version) <= t)?;
        let grown = |amount: f64, periods: i32| amount * self.ties.policy.compound(self.growth(), periods.max(0));
        let elapsed = t - version.counts_from;
        match version.value.as_ref()? {
            Budget::Level(amount) => Some(grown(*amount, elapsed)),
            Budget::ByPeriod(amounts) => {
                let given = (elapsed.max(0) as usize).min(amounts.len().checked_sub(1)?);
                Some(grown(amounts[given], elapsed - given as i32))
            }
            Budget::ByYear(years) => Some(self.share_of_years(years, t)),
        }
    }

    /// The first period that has an amount.
    pub fn begins(&self) -> i32 {
        self.versions.iter().map(|version| self.first_period(version)).min().unwrap_or(0)
    }

    /// The period of its first amount, if it is a list of several and so names no years.
    pub fn list_counts_from(&self) -> Option<i32> {
        let is_list = |version: &&Version<_>| matches!(&version.value, Some(Budget::ByPeriod(list)) if list.len() > 1);
        self.versions.last().filter(is_list).map(|version| version.counts_from)
    }

    fn first_period(&self, version: &Version<Option<Budget>>) -> i32 {
        match &version.value {
            Some(Budget::ByYear(years)) => years
                .keys()
                .next()
                .and_then(|year| year.parse().ok())
                .map_or(0, |y| self.ties.calendar.first_of_year(y)),
            // A level budget that is first seen late in a year was that year's too.
            Some(Budget::Level(_)) if std::ptr::eq(version, &self.versions[0]) => version.seen_in.min(version.since),
            _ => version.since,
        }
    }

    /// A period gets a twelfth of a year's amount for each month that it has of that year.
    fn share_of_years(&self, amounts: &BTreeMap<String, f64>, t: i32) -> f64 {
        let of_year = |year: i32| {
            let (given, amount) = amounts.range(..=format!("{year:04}")).next_back()?;
            Some(amount * (1.0 + self.growth()).powi(year - given.parse::<i32>().ok()?))
        };
        let months: Vec<i32> = self.ties.calendar.years_by_month(t).collect();
        let parts = months.chunk_by(|a, b| a == b).filter_map(|run| Some(of_year(run[0])? * (run.len() as f64 / 12.0)));
        parts.fold(0.0, |sum, part| sum + part)
    }

    fn growth(&self) -> f64 {
        self.ties.policy.settings.budget_growth
    }
}
