//! Work that the agency has ordered on one section, and what is still to be paid for it.

use chrono::{Months, NaiveDate};

use super::price_list::PriceList;
use crate::domain::{Calendar, Expense, Treatment, same_treatment, years_between};

/// After its last year, a contract waits this long for its work to be recorded: one more paving season.
const GRACE: Months = Months::new(12);
/// Work that is done this long before its date meets a contract of the next year too, unless it is yearly work.
const HEAD_START: Months = Months::new(6);
/// Nobody renews a surface twice within this many years, whatever the catalogue allows.
const LEAST_YEARS_BETWEEN_RENEWALS: f64 = 3.0;

/// The earliest period whose contracts may still be waiting for their work.
pub fn first_year_open(calendar: Calendar, as_of: NaiveDate) -> i32 {
    calendar.index(as_of.checked_sub_months(GRACE).unwrap_or(as_of))
}

/// The part of a contract that one period still has to pay.
#[derive(Debug, Clone, Copy)]
pub struct Instalment {
    pub period: i32,
    pub left: f64,
    /// With any overrun, in the last.
    pub paid: f64,
}

#[derive(Debug, Clone)]
pub struct Contract<'a> {
    pub section_id: &'a str,
    /// As the agency wrote it.
    pub treatment: &'a str,
    /// Its place in the catalogue.
    pub option: Option<usize>,
    /// The same, or failing that the treatment that is most like it in price.
    pub lasts_like: Option<usize>,
    pub date: NaiveDate,
    /// The first day on which its work could be done.
    opens: NaiveDate,
    /// Its whole cost.
    pub value: f64,
    /// One for each period from its date to its end; never empty.
    pub instalments: Vec<Instalment>,
    /// A cost was given, or the catalogue has one.
    pub priced: bool,
    /// The last day on which the work log showed it started and not finished.
    pub under_way: Option<NaiveDate>,
    /// False for a small job that only the work log knows of, which need not hold up other work.
    pub holds_section: bool,
    /// The work log shows the section renewed by it, so its effect is in the condition already.
    pub has_acted: bool,
    pub finished: bool,
    /// The day of the same work on record, if it comes too soon after that.
    pub follows: Option<NaiveDate>,
}

/// What a contract is drawn up from.
pub struct Terms<'a> {
    pub section_id: &'a str,
    pub treatment: &'a str,
    pub date: NaiveDate,
    pub until: Option<NaiveDate>,
    pub cost: Option<f64>,
}

impl<'a> Contract<'a> {
    /// Its cost falls in equal parts on the periods that it touches.
    pub fn new(terms: Terms<'a>, prices: PriceList) -> Self {
        let Terms { section_id, treatment, date, until, cost } = terms;
        let first = prices.calendar.index(date);
        let last = until.map_or(first, |until| prices.calendar.index(until).max(first));
        let instalment = |period: i32| {
            let whole = cost.or_else(|| prices.price(treatment, period)).unwrap_or(0.0);
            Instalment { period, left: whole / f64::from(last - first + 1), paid: 0.0 }
        };
        let option = Treatment::find(&prices.policy.catalogue, treatment);
        let instalments: Vec<Instalment> = (first..=last).map(instalment).collect();
        let lasts = option.is_some_and(|k| least_years(&prices.policy.catalogue[k]) > 1.0);
        let early = date.checked_sub_months(HEAD_START).unwrap_or(date).min(prices.calendar.first_day_of_year(date));
        Self {
            section_id,
            treatment,
            option,
            lasts_like: option.or_else(|| prices.comparable(cost?, first)),
            date,
            opens: prices.calendar.start(first).min(if lasts { early } else { date }),
            value: instalments.iter().map(|instalment| instalment.left).sum(),
            instalments,
            priced: cost.is_some() || prices.price(treatment, first).is_some(),
            under_way: None,
            holds_section: true,
            has_acted: false,
            finished: false,
            follows: None,
        }
    }

    pub fn first_period(&self) -> i32 {
        self.instalments[0].period
    }

    pub fn last_period(&self) -> i32 {
        self.instalments[self.instalments.len() - 1].period
    }

    pub fn left(&self) -> f64 {
        self.instalments.iter().map(|instalment| instalment.left).sum()
    }

    /// Whether work on `date` could be this contract's, on time or late.
    pub fn awaits(&self, date: NaiveDate, calendar: Calendar) -> bool {
        let lapses = calendar.start(self.last_period() + 1).checked_add_months(GRACE).unwrap_or(NaiveDate::MAX);
        !self.finished && self.opens <= date && (date < lapses || self.under_way.is_some())
    }

    pub fn comes_too_soon_after(&self, work: &Expense, catalogue: &[Treatment]) -> bool {
        let years = self.option.map_or(0.0, |k| least_years(&catalogue[k]));
        same_treatment(self.treatment, &work.treatment)
            && work.date < self.date
            && years_between(work.date, self.date).round() < years
    }

    /// Whether both order the same work, too near in time for it to be done twice.
    pub fn repeats(&self, other: &Self, catalogue: &[Treatment]) -> bool {
        let least_years = self.lasts_like.map_or(1.0, |k| least_years(&catalogue[k]));
        let spans = |contract: &Self, date: &Self| {
            (contract.first_period() + 1..=contract.last_period()).contains(&date.first_period())
        };
        // Whole years, since next year's round of yearly work may start a little earlier.
        let near = if self.first_period() == other.first_period() {
            least_years > 0.0
        } else {
            years_between(self.date, other.date).abs().round() < least_years
        };
        same_treatment(self.treatment, other.treatment) && (near || spans(self, other) || spans(other, self))
    }

    /// Pays off the oldest instalments first, and gives the period that bears each part of the amount. Late work
    /// stays on the books of the year that set its money aside. An overrun falls on `paid_in`.
    pub fn pay(&mut self, mut amount: f64, paid_in: i32) -> Vec<Payment> {
        let mut payments = Vec::new();
        for instalment in &mut self.instalments {
            let part = amount.min(instalment.left);
            (instalment.left, amount) = (instalment.left - part, amount - part);
            instalment.paid += part;
            payments.push(Payment { period: instalment.period.min(paid_in), amount: part });
        }
        self.instalments.iter_mut().rev().take(1).for_each(|last| last.paid += amount);
        payments.push(Payment { period: paid_in, amount });
        payments
    }
}

/// Before the same treatment again.
fn least_years(treatment: &Treatment) -> f64 {
    treatment.min_years.max(if treatment.effect.keep == 0.0 { LEAST_YEARS_BETWEEN_RENEWALS } else { 0.0 })
}

#[derive(Debug, Clone, Copy)]
pub struct Payment {
    pub period: i32,
    pub amount: f64,
}
