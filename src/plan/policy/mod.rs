//! The agency's rules as one policy, and the periods, discounts and prices that follow from them.

mod budget;
mod costs;
mod settings;
mod target;

pub use budget::Budget;
pub use costs::Costs;
pub use settings::{Method, Settings};
#[cfg(test)]
pub use target::FederalTarget;
pub use target::Target;

use chrono::{Days, Months, NaiveDate};
use serde::{Deserialize, Serialize};

use crate::domain::{Calendar, Invalid, Period, Scale, Style, Treatment, significant};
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

impl Policy {
    pub fn new(
        settings: Settings,
        costs: Costs,
        mut catalogue: Vec<Treatment>,
        scale: &Scale,
        measures: &[Scale],
    ) -> Result<Self, Invalid> {
        settings.check(&catalogue, scale, measures)?;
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
