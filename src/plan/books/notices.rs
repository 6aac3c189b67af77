//! What the agency should know of its books, as sentences.

use chrono::NaiveDate;

use super::allotment::Allotment;
use super::chart::Chart;
use super::contract::{Contract, first_year_open};
use super::jobs::{Postponed, Settlement};
use super::ledger::Ledger;
use super::price_list::PriceList;
use crate::domain::{Calendar, Currency, listed};
use crate::plan::programme::LedgerLine;

/// Warnings of one kind name this many cases, and count the rest.
const NAMED: usize = 20;

/// The first few sentences about commitments, and a count of the rest.
pub fn shortened(mut sentences: Vec<String>) -> Vec<String> {
    if sentences.len() > NAMED {
        let more = sentences.len() - NAMED;
        sentences.truncate(NAMED);
        sentences.push(format!("{more} more commitments have trouble of these kinds."));
    }
    sentences
}

pub fn on_commitment(section_id: &str, date: NaiveDate, trouble: &str) -> String {
    format!("The commitment for section {section_id} on {date} {trouble}.")
}

/// What the sections' books have shown so far.
#[derive(Default)]
pub struct Remarks {
    commitments: Vec<String>,
    /// Each as a treatment and its section.
    unpriced: Vec<String>,
}

impl Remarks {
    pub fn add(&mut self, settlement: &Settlement, prices: PriceList, as_of: NaiveDate) {
        let (calendar, horizon) = (prices.calendar, prices.policy.settings.horizon as i32);
        let matters = |contract: &&Contract| {
            let is_open = contract.last_period() >= first_year_open(calendar, as_of) || contract.under_way.is_some();
            is_open && contract.first_period() < horizon
        };
        let mut say = |contract: &Contract, trouble: String| {
            self.commitments.push(on_commitment(contract.section_id, contract.date, &trouble));
        };
        for Postponed { contract, to } in &settlement.postponed {
            // Within its year, a new date moves no money.
            if contract.last_period() >= 0 && calendar.index(*to) != contract.first_period() {
                say(contract, format!("is taken as moved to {to}, since a later delivery orders the same work then"));
            }
        }
        for (place, contract) in settlement.contracts.iter().enumerate().filter(|(_, contract)| matters(contract)) {
            let earlier =
                settlement.contracts[..place].iter().find(|old| old.repeats(contract, &prices.policy.catalogue));
            if let Some(earlier) = earlier.filter(|earlier| earlier.under_way.is_none()) {
                say(
                    contract,
                    format!("repeats that of {}, and both are charged; withdraw one if it was moved", earlier.date),
                );
            }
            troubles(contract, prices, as_of).into_iter().flatten().for_each(|trouble| say(contract, trouble));
        }
        let this_year = settlement.unpriced.iter().filter(|row| calendar.index(row.date) >= calendar.index(as_of));
        self.unpriced.extend(this_year.map(|row| format!("{} on {:?}", row.treatment, row.section_id)));
    }

    pub fn sentences(self) -> Vec<String> {
        let jobs: Vec<&str> = self.unpriced.iter().map(String::as_str).collect();
        let unpriced = (!jobs.is_empty()).then(|| {
            let jobs = listed(&jobs, 3);
            format!("Recorded work with no cost and no price in the catalogue is charged to no budget: {jobs}.")
        });
        shortened(self.commitments).into_iter().chain(unpriced).collect()
    }
}

fn troubles(contract: &Contract, prices: PriceList, as_of: NaiveDate) -> [Option<String>; 6] {
    let (calendar, name, entered) = (prices.calendar, contract.treatment, contract.holds_section);
    let planned = prices.section.filter(|section| section.is_planned() && !section.retired);
    let overdue = contract.last_period() < calendar.index(as_of) && contract.under_way.is_none();
    let retires = planned.and_then(|section| section.retires).filter(|day| *day <= contract.date);
    [
        (entered && !contract.priced).then(|| format!("has no cost, and the catalogue has no price for its {name}, so nothing is charged")),
        (entered && contract.priced && contract.option.is_none()).then(|| {
            format!("names \"{name}\", which is not in the catalogue: it is charged and holds the section, but the forecast gives it no effect")
        }),
        (entered && planned.is_none())
            .then(|| "is on the books, but the section is unknown, retired or has no length".into())
            .or(retires.map(|day| format!("falls after the section retires on {day}; the commitment stands"))),
        contract.follows.map(|day| format!("repeats the {name} recorded on {day}; withdraw it if that was its work")),
        contract.under_way.filter(|_| contract.last_period() < first_year_open(calendar, as_of)).map(|day| {
            format!("was under way on {day}, and no later row completes or cancels it. It no longer holds its section")
        }),
        overdue.then(|| {
            let year = calendar.name(contract.last_period());
            format!("is past, and no work is on record. It stays on the books of {year}: record the work, give it a new date or withdraw it")
        }),
    ]
}

pub fn on_budgets(
    chart: &Chart,
    allotments: &[Allotment],
    ledger: &Ledger,
    calendar: Calendar,
    currency: Currency,
) -> Vec<String> {
    let mut sentences = Vec::new();
    for (a, allotment) in allotments.iter().enumerate() {
        let setting = &allotment.setting;
        let unnamed: Vec<i32> = (0..ledger.periods.end).filter(|&t| allotment.amount(t).is_none()).collect();
        if !unnamed.is_empty() {
            sentences.push(format!(
                "{setting} gives no amount for {}, so it pays for nothing then.",
                calendar.names(&unnamed)
            ));
        }
        if let Some(first) = allotment.list_counts_from() {
            let (period, year) = (calendar.name(first), calendar.years_by_month(first).next().unwrap_or_default());
            sentences.push(format!(
                "{setting} is a list, whose first amount is taken to be for {period}. To choose the years, write it as {{ {year} = ..., {} = ... }}.",
                year + 1
            ));
        }
        let lines = ledger.lines(chart, a, None);
        sentences.extend(
            lines.iter().filter(|line| line.period >= 0).filter_map(|line| exhausted(line, calendar, currency)),
        );
        let untouched = lines
            .windows(2)
            .filter(|pair| pair[0].period < 0 && pair[1].carried_in > 0.0 && pair[0].spent + pair[0].committed == 0.0);
        let untouched: Vec<i32> = untouched.map(|pair| pair[0].period).collect();
        if !untouched.is_empty() {
            let (budget, years) = (chart.name(a), calendar.names(&untouched));
            sentences.push(format!(
                "No work is on record for {years}, so the whole {budget} budget is carried over. If work was done, record it first."
            ));
        }
    }
    sentences
}

/// Says so if the agency's own spending and commitments leave nothing of a budget.
fn exhausted(line: &LedgerLine, calendar: Calendar, currency: Currency) -> Option<String> {
    let money = |amount| currency.write(amount);
    let (left, used) = (line.left?, line.spent + line.committed);
    let (budget, year, limit) = (&line.budget, calendar.name(line.period), money(line.allotted? + line.carried_in));
    let own = match (line.spent > 0.0, line.committed > 0.0) {
        (false, true) => "Commitments",
        (true, false) => "Payments for recorded work",
        (true, true) => "Recorded work and commitments",
        (false, false) => {
            let over = money(-line.carried_in);
            return (left < 0.0 && line.period == 0).then(|| {
                format!("Earlier years exceed the {budget} budget by {over}, which takes all that it has for {year}. No more work is advised from it.")
            });
        }
    };
    let (used, over) = (money(used), money(-left));
    if left < 0.0 {
        Some(format!(
            "{own} of {used} exceed the {budget} budget of {limit} by {over} in {year}. They stand, and no more work is advised from it."
        ))
    } else {
        (left == 0.0 && line.period == 0).then(|| {
            format!("{own} take the whole {budget} budget of {limit} for {year}, so no more work is advised from it.")
        })
    }
}
