//! The agency's rules: budgets, floors, targets and the catalogue.

mod budget;
mod costs;
mod target;

pub use budget::Budget;
pub use costs::Costs;
#[cfg(test)]
pub use target::FederalTarget;
pub use target::Target;

use std::collections::BTreeMap;

use chrono::{Days, Months, NaiveDate};
use serde::{Deserialize, Serialize};

use crate::domain::{
    Calendar, Invalid, Period, Scale, Style, Treatment, YearStart, measure_named, significant, within,
};
use crate::plan::tuning::LONG_RUN;

/// Too little of a year is then left to let a contract and finish it.
const USUAL_LEAD_MONTHS: u32 = 2;
/// The same share of a shorter period, for each of its months.
const SHORT_LEAD_DAYS: u64 = 5;

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Policy {
    pub settings: Settings,
    pub costs: Costs,
    pub catalogue: Vec<Treatment>,
    /// For the sentences of reasons and warnings.
    #[serde(default)]
    pub style: Style,
}

/// `[plan]`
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

impl Policy {
    pub fn new(
        settings: Settings,
        costs: Costs,
        mut catalogue: Vec<Treatment>,
        scale: &Scale,
        measures: &[Scale],
    ) -> Result<Self, Invalid> {
        settings.check_time()?;
        settings.check_budgets(&catalogue)?;
        settings.check_aims(scale, measures)?;
        costs.check()?;
        for treatment in catalogue.iter_mut().filter(|_| !settings.mobilisation) {
            (treatment.mobilisation, treatment.min_length_km) = (0.0, 0.0);
        }
        Ok(Self { settings, costs, catalogue, style: Style::default() })
    }

    pub fn period(&self) -> Period {
        Period { months: self.settings.period_months }
    }

    /// The calendar whose first period is the one that a plan made on `as_of` is for.
    pub fn calendar(&self, as_of: NaiveDate) -> Calendar {
        let (Settings { year_starts, lead_months, period_months, .. }, period) = (&self.settings, self.period());
        let present = Calendar::holding(as_of, *year_starts, period).named(self.style.year_name);
        let turns = match lead_months.or((*period_months >= 12).then_some(USUAL_LEAD_MONTHS)) {
            Some(months) => present.start(1).checked_sub_months(Months::new(months)),
            None => present.start(1).checked_sub_days(Days::new(SHORT_LEAD_DAYS * u64::from(*period_months))),
        };
        present.moved(turns.is_some_and(|day| as_of >= day).into())
    }

    /// The time from `as_of` to the end of the first period, in periods. It is counted in twelfths, so that
    /// the advice does not drift from one day to the next.
    pub fn first_period_length(&self, as_of: NaiveDate) -> f64 {
        let calendar = self.calendar(as_of);
        let days_from = |day: NaiveDate| (calendar.start(1) - day).num_days().max(1) as f64;
        (12.0 * days_from(as_of) / days_from(calendar.start(0))).round().max(1.0) / 12.0
    }

    /// What a unit of real money in the next period is worth in this one.
    pub fn discount(&self) -> f64 {
        self.compound(self.settings.discount_rate, 1).recip()
    }

    /// Prices in a period, as a multiple of the first's.
    pub fn price_level(&self, period: i32) -> f64 {
        self.compound(self.settings.inflation, period)
    }

    pub fn long_run_periods(&self) -> usize {
        (LONG_RUN.years / self.period().years()).ceil() as usize
    }

    /// The long-run average of an amount, with each period's discount as its weight.
    pub fn long_run_average(&self, amount: impl FnMut(i32) -> f64) -> f64 {
        let weights = || std::iter::successors(Some(1.0), |w| Some(w * self.discount())).take(self.long_run_periods());
        (0..).map(amount).zip(weights()).map(|(amount, weight)| amount * weight).sum::<f64>() / weights().sum::<f64>()
    }

    /// The floor that the agency has set for a family, if it has set one.
    pub fn stated_floor(&self, family: &str) -> Option<f64> {
        let own = self.settings.family_floor.iter().find(|(name, _)| name.eq_ignore_ascii_case(family));
        own.map(|(_, floor)| *floor).or(self.settings.floor)
    }

    /// What a yearly rate comes to over some periods.
    pub fn compound(&self, yearly_rate: f64, periods: i32) -> f64 {
        (1.0 + yearly_rate).powf(f64::from(periods) * self.period().years())
    }
}

/// What a treatment costs on so much road: to six figures, so that a trip through kilometres leaves a round price round.
pub fn price(treatment: &Treatment, lane_km: f64, area_m2: Option<f64>) -> f64 {
    significant(treatment.cost(lane_km, area_m2), 6)
}

impl Settings {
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
