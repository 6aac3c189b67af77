//! The agency's rules: budgets, floors, targets and the catalogue.

mod costs;

pub use costs::Costs;

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use crate::domain::{Invalid, Period, Scale, Treatment, within};
use crate::plan::tuning::LONG_RUN;

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Policy {
    pub settings: Settings,
    pub costs: Costs,
    pub catalogue: Vec<Treatment>,
}

/// `[plan]`
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Settings {
    pub horizon: usize,
    pub period_months: u32,
    pub budget: Option<Budget>,
    pub category_budget: BTreeMap<String, Budget>,
    pub district_budget: BTreeMap<String, Budget>,
    /// Real, a year.
    pub discount_rate: f64,
    /// The yearly rise in prices.
    pub inflation: f64,
    /// The yearly rise in a budget, from the last period for which one is given.
    pub budget_growth: f64,
    /// The soft limit on condition; where poor begins, unless set.
    pub floor: Option<f64>,
    pub family_floor: BTreeMap<String, f64>,
    /// Scales the penalty for passing a floor.
    pub floor_weight: f64,
    pub target: Target,
    pub method: Method,
    /// Whether the plan lets work and condition move traffic.
    pub traffic_responds: bool,
    pub time_limit_seconds: f64,
}

impl Default for Settings {
    fn default() -> Self {
        Self {
            horizon: 25,
            period_months: 12,
            budget: None,
            category_budget: BTreeMap::new(),
            district_budget: BTreeMap::new(),
            discount_rate: 0.04,
            inflation: 0.0,
            budget_growth: 0.0,
            floor: None,
            family_floor: BTreeMap::new(),
            floor_weight: 1.0,
            target: Target::default(),
            method: Method::Optimise,
            traffic_responds: true,
            time_limit_seconds: 600.0,
        }
    }
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(untagged, expecting = "expected an amount of money, or a list with one for each period")]
pub enum Budget {
    Level(f64),
    /// A list shorter than the horizon repeats its last amount.
    ByPeriod(Vec<f64>),
}

/// `[plan.target]`: soft aims for the whole network, weighted by lane length.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Target {
    pub average: Option<f64>,
    /// From 0 to 1.
    pub share_poor: Option<f64>,
    /// They hold from the end of this period on, counting from 1. Unless set, it is the fifth.
    pub by_period: Option<usize>,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Method {
    #[serde(alias = "optimize")]
    Optimise,
    WorstFirst,
    BenefitCost,
}

impl Policy {
    pub fn new(settings: Settings, costs: Costs, catalogue: Vec<Treatment>, scale: &Scale) -> Result<Self, Invalid> {
        settings.check_time()?;
        settings.check_budgets(&catalogue)?;
        settings.check_aims(scale)?;
        costs.check()?;
        Ok(Self { settings, costs, catalogue })
    }

    pub fn period(&self) -> Period {
        Period { months: self.settings.period_months }
    }

    /// What a unit of real money in the next period is worth in this one.
    pub fn discount(&self) -> f64 {
        self.compound(self.settings.discount_rate, 1).recip()
    }

    /// Prices in a period, as a multiple of today's.
    pub fn price_level(&self, period: usize) -> f64 {
        self.compound(self.settings.inflation, period)
    }

    /// A budget's amount in a period, at that period's prices.
    pub fn amount(&self, budget: &Budget, period: usize) -> f64 {
        let amounts = budget.amounts();
        let given = period.min(amounts.len() - 1);
        amounts[given] * self.compound(self.settings.budget_growth, period - given)
    }

    pub fn long_run_periods(&self) -> usize {
        (LONG_RUN.years / self.period().years()).ceil() as usize
    }

    /// The long-run average of an amount, with each period's discount as its weight.
    pub fn long_run_average(&self, amount: impl FnMut(usize) -> f64) -> f64 {
        let weights = || std::iter::successors(Some(1.0), |w| Some(w * self.discount())).take(self.long_run_periods());
        (0..).map(amount).zip(weights()).map(|(amount, weight)| amount * weight).sum::<f64>() / weights().sum::<f64>()
    }

    /// The floor that the agency has set for a family, if it has set one.
    pub fn stated_floor(&self, family: &str) -> Option<f64> {
        let own = self.settings.family_floor.iter().find(|(name, _)| name.eq_ignore_ascii_case(family));
        own.map(|(_, floor)| *floor).or(self.settings.floor)
    }

    fn compound(&self, yearly_rate: f64, periods: usize) -> f64 {
        (1.0 + yearly_rate).powf(periods as f64 * self.period().years())
    }
}

impl Budget {
    pub fn amounts(&self) -> &[f64] {
        match self {
            Self::Level(amount) => std::slice::from_ref(amount),
            Self::ByPeriod(amounts) => amounts,
        }
    }

    fn check(&self, key: &str) -> Result<(), Invalid> {
        if !self.amounts().is_empty() && self.amounts().iter().all(|amount| (0.0..=1e18).contains(amount)) {
            return Ok(());
        }
        Err(Invalid::new(key, "must be an amount from 0 to 1e18, or a list of them; leave it out for no limit"))
    }
}

impl Target {
    pub fn is_set(&self) -> bool {
        self.average.is_some() || self.share_poor.is_some()
    }

    /// The first period, from 0, at whose end the targets hold.
    pub fn first_period(&self, horizon: usize) -> usize {
        self.by_period.unwrap_or(5).min(horizon) - 1
    }
}

impl Settings {
    fn check_time(&self) -> Result<(), Invalid> {
        within("plan.horizon", self.horizon, 1..=200, "periods")?;
        within("plan.period_months", self.period_months, 1..=60, "months")?;
        within("plan.discount_rate", self.discount_rate, 0.0..=0.5, "a year (0.04 is 4%)")?;
        within("plan.inflation", self.inflation, -0.1..=0.5, "a year (0.03 is 3%)")?;
        within("plan.budget_growth", self.budget_growth, -0.5..=0.5, "a year (0.03 is 3%)")?;
        within("plan.time_limit_seconds", self.time_limit_seconds, 0.001..=86_400.0, "seconds")
    }

    fn check_budgets(&self, catalogue: &[Treatment]) -> Result<(), Invalid> {
        self.budget.iter().try_for_each(|budget| budget.check("plan.budget"))?;
        for (name, budget) in &self.district_budget {
            budget.check(&format!("plan.district_budget.{name}"))?;
        }
        for (name, budget) in &self.category_budget {
            let key = format!("plan.category_budget.{name}");
            budget.check(&key)?;
            if !catalogue.iter().any(|t| t.category.eq_ignore_ascii_case(name)) {
                let mut known: Vec<&str> = catalogue.iter().map(|t| t.category.as_str()).collect();
                known.sort_unstable();
                known.dedup();
                return Err(Invalid::new(key, format!("must name a treatment's category: {}", known.join(", "))));
            }
        }
        Ok(())
    }

    fn check_aims(&self, scale: &Scale) -> Result<(), Invalid> {
        let on_scale = |key: &str, value: f64| {
            within(key, value, scale.best.min(scale.worst)..=scale.best.max(scale.worst), &scale.label)
        };
        self.floor.into_iter().try_for_each(|floor| on_scale("plan.floor", floor))?;
        for (family, floor) in &self.family_floor {
            on_scale(&format!("plan.family_floor.{family}"), *floor)?;
        }
        within("plan.floor_weight", self.floor_weight, 0.0..=1000.0, "")?;
        let Target { average, share_poor, by_period } = self.target;
        average.into_iter().try_for_each(|average| on_scale("plan.target.average", average))?;
        within("plan.target.share_poor", share_poor.unwrap_or(0.0), 0.0..=1.0, "(0.1 is 10%)")?;
        within("plan.target.by_period", by_period.unwrap_or(1), 1..=self.horizon, "(the horizon)")
    }
}
