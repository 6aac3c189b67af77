//! The `[plan]` table: its keys, their defaults and their ranges.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use super::budget::Budget;
use super::target::Target;
use crate::domain::{Invalid, Scale, Treatment, YearStart, measure_named, within};

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Settings {
    pub horizon: usize,
    pub period_months: u32,
    pub year_starts: YearStart,
    /// This near a period's end, the plan is for the next. Unless set: 2, or a sixth of a period shorter than a year.
    pub lead_months: Option<u32>,
    pub budget: Option<Budget>,
    pub category_budget: BTreeMap<String, Budget>,
    pub district_budget: BTreeMap<String, Budget>,
    /// Whether what is left of a period's money, or overspent, passes to the next.
    pub carry_over: bool,
    /// Real, a year.
    pub discount_rate: f64,
    /// The yearly rise in prices.
    pub inflation: f64,
    /// The budget year whose prices the settings give. Unless set, each price is of the year it was first seen in.
    pub price_year: Option<i32>,
    /// The yearly rise in a budget, from the last period for which one is given.
    pub budget_growth: f64,
    /// The soft limit on condition; where poor begins, unless set.
    pub floor: Option<f64>,
    pub family_floor: BTreeMap<String, f64>,
    /// The same for the measures beside the index.
    #[serde(skip_serializing_if = "BTreeMap::is_empty")]
    pub measure_floor: BTreeMap<String, f64>,
    /// Scales the penalty for passing a floor.
    pub floor_weight: f64,
    pub target: Target,
    /// No contract is advised on a survey older than this.
    pub survey_max_years: f64,
    pub method: Method,
    /// Whether the catalogue's mobilisation and least lengths count. If not, each section is priced and planned alone.
    pub mobilisation: bool,
    /// Whether the plan lets work and condition move traffic.
    pub traffic_responds: bool,
    pub time_limit_seconds: f64,
}

impl Default for Settings {
    fn default() -> Self {
        Self {
            horizon: 25,
            period_months: 12,
            year_starts: YearStart::default(),
            lead_months: None,
            budget: None,
            category_budget: BTreeMap::new(),
            district_budget: BTreeMap::new(),
            carry_over: false,
            discount_rate: 0.04,
            inflation: 0.0,
            price_year: None,
            budget_growth: 0.0,
            floor: None,
            family_floor: BTreeMap::new(),
            measure_floor: BTreeMap::new(),
            floor_weight: 1.0,
            target: Target::default(),
            survey_max_years: 10.0,
            method: Method::Optimise,
            mobilisation: true,
            traffic_responds: true,
            time_limit_seconds: 600.0,
        }
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Method {
    #[serde(alias = "optimize")]
    Optimise,
    Continuous,
    WorstFirst,
    BenefitCost,
}

impl Settings {
    pub(super) fn check(&self, catalogue: &[Treatment], scale: &Scale, measures: &[Scale]) -> Result<(), Invalid> {
        self.check_time()?;
        self.check_budgets(catalogue)?;
        self.check_aims(scale, measures)
    }

    fn check_time(&self) -> Result<(), Invalid> {
        within("plan.horizon", self.horizon, 1..=200, "periods")?;
        within("plan.period_months", self.period_months, 1..=60, "months")?;
        within("plan.lead_months", self.lead_months.unwrap_or(0), 0..=self.period_months - 1, "months")?;
        within("plan.price_year", self.price_year.unwrap_or(2000), 1900..=2400, "")?;
        within("plan.survey_max_years", self.survey_max_years, 0.0..=1000.0, "years")?;
        within("plan.discount_rate", self.discount_rate, 0.0..=0.5, "a year (0.04 is 4%)")?;
        within("plan.inflation", self.inflation, -0.1..=0.5, "a year (0.03 is 3%)")?;
        within("plan.budget_growth", self.budget_growth, -0.5..=0.5, "a year (0.03 is 3%)")?;
        within("plan.time_limit_seconds", self.time_limit_seconds, 0.001..=86_400.0, "seconds")
    }

    fn check_budgets(&self, catalogue: &[Treatment]) -> Result<(), Invalid> {
        self.budget.iter().try_for_each(|budget| budget.check("plan.budget"))?;
        if self.method == Method::Continuous && !(self.district_budget.is_empty() && self.category_budget.is_empty()) {
            let cure = "is \"continuous\", which has one budget only; remove those by district and category";
            return Err(Invalid::new("plan.method", cure));
        }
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

    fn check_aims(&self, scale: &Scale, measures: &[Scale]) -> Result<(), Invalid> {
        self.floor.into_iter().try_for_each(|floor| scale.spans("plan.floor", floor))?;
        for (family, floor) in &self.family_floor {
            scale.spans(&format!("plan.family_floor.{family}"), *floor)?;
        }
        for (name, floor) in &self.measure_floor {
            let key = format!("plan.measure_floor.{name}");
            measures[measure_named(measures, name, &key)?].spans(&key, *floor)?;
        }
        within("plan.floor_weight", self.floor_weight, 0.0..=1000.0, "")?;
        self.target.check(scale, measures, self.horizon)
    }
}
