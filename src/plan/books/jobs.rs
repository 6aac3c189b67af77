//! Sets one section's recorded work against its commitments.

use chrono::NaiveDate;

use super::contract::{Contract, Payment, Terms};
use super::price_list::PriceList;
use crate::domain::{Commitment, Expense, JOB_GAP_DAYS, Order, RENEWING_SHARE, Treatment, is_routine, same_treatment};

/// A job that has covered less of its section than this is still going on, for as long as rows keep coming.
const WHOLE_SECTION: f64 = 0.95;
/// A job with costs on only some rows is wholly costed if they come to this share of its price.
const COSTED_SHARE: f64 = 0.5;
/// A job that has ended with less than this share of a contract's money is a repair that only shares its name.
const LEAST_PART: f64 = 0.1;
/// A contract for part of a section, or for routine upkeep, is met once this share of it is paid.
const PAID_SHARE: f64 = 0.75;

/// What one section has on the books.
#[derive(Default)]
pub struct Papers<'a> {
    pub commitments: Vec<&'a Commitment>,
    pub withdrawn: Vec<&'a Commitment>,
    /// Sorted by date.
    pub expenses: &'a [Expense],
}

/// Money paid for one treatment.
pub struct Paid<'a> {
    pub treatment: &'a str,
    pub payment: Payment,
}

/// A commitment that a later delivery gave another date.
pub struct Postponed<'a> {
    pub contract: Contract<'a>,
    pub to: NaiveDate,
}

/// One section's books.
#[derive(Default)]
pub struct Settlement<'a> {
    /// Those that no record has met, by date.
    pub contracts: Vec<Contract<'a>>,
    pub met: Vec<Contract<'a>>,
    pub paid: Vec<Paid<'a>>,
    pub postponed: Vec<Postponed<'a>>,
    /// Recorded work with no cost, and no price to put in its place.
    pub unpriced: Vec<&'a Expense>,
    /// The section and the catalogue treatment of each job in the first period whose crew has not yet left.
    pub going_on: Vec<(&'a str, usize)>,
}

impl<'a> Settlement<'a> {
    pub fn new(papers: &Papers<'a>, prices: PriceList, as_of: NaiveDate) -> Self {
        let mut settlement = Self::default();
        settlement.order(papers, prices);
        let (credits, rows): (Vec<&Expense>, Vec<&Expense>) =
            papers.expenses.iter().partition(|row| row.cost.is_some_and(|cost| cost < 0.0));
        settlement.paid.extend(credits.into_iter().map(|row| Paid {
            treatment: &row.treatment,
            payment: Payment { period: prices.calendar.index(row.date), amount: row.cost.unwrap_or_default() },
        }));
        let (started, done): (Vec<&Expense>, Vec<&Expense>) = rows.into_iter().partition(|row| row.under_way);
        jobs(started).iter().for_each(|job| settlement.start(job, prices));
        settlement.contracts.sort_by_key(|contract| contract.date);
        jobs(done).iter().for_each(|job| settlement.record(job, prices, as_of));
        settlement.met = settlement.contracts.extract_if(.., |contract| contract.finished).collect();
        for contract in settlement.contracts.iter_mut().filter(|contract| !contract.has_acted) {
            let repeated = |row: &&Expense| row.renews && contract.comes_too_soon_after(row, &prices.policy.catalogue);
            contract.follows = papers.expenses.iter().rfind(repeated).map(|row| row.date);
        }
        settlement.find_going_on(papers, prices, as_of);
        settlement
    }

    fn find_going_on(&mut self, papers: &Papers<'a>, prices: PriceList, as_of: NaiveDate) {
        let is_this_period = |day: NaiveDate| prices.calendar.index(day) == 0;
        let is_recent =
            |row: &&Expense| row.renews && is_this_period(row.date) && (as_of - row.date).num_days() <= JOB_GAP_DAYS;
        let done = papers.expenses.iter().filter(is_recent).filter_map(|row| {
            Some((row.section_id.as_str(), Treatment::find(&prices.policy.catalogue, &row.treatment)?))
        });
        let started = self.contracts.iter().filter(|c| c.holds_section && c.under_way.is_some_and(is_this_period));
        self.going_on = done.chain(started.filter_map(|c| Some((c.section_id, c.option?)))).collect();
    }

    /// A later delivery that orders the same work again has moved it.
    fn order(&mut self, papers: &Papers<'a>, prices: PriceList) {
        let contract = |&source @ &Commitment { ref section_id, date, ref order, .. }: &&'a Commitment| {
            let &Order::Committed { ref treatment, cost, until } = order else { return None };
            Some((source, Contract::new(Terms { section_id, treatment, date, until, cost }, prices)))
        };
        let mut all: Vec<_> = papers.commitments.iter().filter_map(contract).collect();
        all.sort_by_key(|(source, _)| source.date);
        let withdrawn: Vec<_> = papers.withdrawn.iter().filter_map(contract).collect();
        for (first, old) in &all {
            let later = all.iter().chain(&withdrawn).filter(|(source, _)| source.is_later_than(first));
            let later = later.filter(|(_, new)| new.repeats(old, &prices.policy.catalogue));
            match later.max_by_key(|(source, _)| source.revision) {
                Some((new, _)) => self.postponed.push(Postponed { contract: old.clone(), to: new.date }),
                None => self.contracts.push(old.clone()),
            }
        }
    }

    /// A job that is under way is a contract, whether or not anyone entered one.
    fn start(&mut self, job: &Job<'a>, prices: PriceList) {
        let Expense { section_id, treatment, date, .. } = job.rows[0];
        let listed = || Some(prices.price(treatment, prices.calendar.index(*date))? * job.share());
        let place = self.contract_of(job, prices).unwrap_or_else(|| {
            let cost = job.cost().or_else(listed);
            let mut implied = Contract::new(Terms { section_id, treatment, date: *date, until: None, cost }, prices);
            implied.holds_section = job.share() >= RENEWING_SHARE && implied.lasts_like.is_some();
            self.contracts.push(implied);
            self.contracts.len() - 1
        });
        let contract = &mut self.contracts[place];
        contract.under_way = Some(job.last_day());
        contract.instalments[0].left += (job.cost().unwrap_or(0.0) - contract.left()).max(0.0);
    }

    fn record(&mut self, job: &Job<'a>, prices: PriceList, as_of: NaiveDate) {
        let calendar = prices.calendar;
        let goes_on = job.share() < WHOLE_SECTION && (as_of - job.last_day()).num_days() <= JOB_GAP_DAYS;
        let is_its_work = |contract: &&mut Contract| {
            let is_part = job.cost().map_or(job.share(), |cost| cost / contract.value) >= LEAST_PART;
            job.renews() || goes_on || is_part || contract.under_way.is_some() || contract.instalments.len() > 1
        };
        let mut contract = self.contract_of(job, prices).map(|place| &mut self.contracts[place]).filter(is_its_work);
        for &row in &job.rows {
            let period = calendar.index(row.date);
            let agreed = contract.as_ref().filter(|contract| contract.priced).map(|contract| {
                let due = contract.instalments.iter().filter(|instalment| instalment.period <= period);
                due.map(|instalment| instalment.left).sum::<f64>()
                    * if goes_on || !job.renews() { row.share } else { 1.0 }
            });
            let listed = || Some(prices.price(&row.treatment, period)? * row.share);
            let rest = job.cost().map(|logged| {
                let whole = contract.as_ref().filter(|c| c.priced && !goes_on).map(|c| c.value).or_else(listed);
                whole.filter(|whole| logged < COSTED_SHARE * whole).map_or(0.0, |whole| whole - logged)
            });
            let Some(amount) = row.cost.or(rest).or(agreed).or_else(listed) else {
                self.unpriced.push(row);
                continue;
            };
            let payments =
                contract.as_mut().map_or_else(|| vec![Payment { period, amount }], |c| c.pay(amount, period));
            self.paid.extend(payments.into_iter().map(|payment| Paid { treatment: &row.treatment, payment }));
        }
        if let Some(contract) = contract {
            let ended = !goes_on && contract.under_way.is_none_or(|day| day <= job.last_day());
            let last_due = calendar.index(job.last_day()) >= contract.last_period() || contract.left() <= 0.0;
            contract.has_acted |= job.renews();
            // One pothole is not a year's contract for patching.
            let is_whole = contract.has_acted && (contract.option.is_some() || !is_routine(contract.treatment));
            let is_paid = contract.left() <= (1.0 - PAID_SHARE) * contract.value;
            contract.finished = ended && last_due && (is_whole || is_paid || !contract.holds_section);
        }
    }

    /// The contract of the job's own year if there is one, or else one that it is late or early for.
    fn contract_of(&self, job: &Job, prices: PriceList) -> Option<usize> {
        let calendar = prices.calendar;
        let fits = |contract: &Contract| {
            same_treatment(contract.treatment, &job.rows[0].treatment)
                && job.rows.iter().any(|row| contract.awaits(row.date, calendar))
        };
        let period = calendar.index(job.rows[0].date);
        let distance = |&place: &usize| {
            let contract = &self.contracts[place];
            (contract.first_period() > period, contract.last_period() < period)
        };
        (0..self.contracts.len()).filter(|&place| fits(&self.contracts[place])).min_by_key(distance)
    }
}

/// The rows of one treatment that follow one another closely; never empty.
struct Job<'a> {
    rows: Vec<&'a Expense>,
}

fn jobs(rows: Vec<&Expense>) -> Vec<Job<'_>> {
    let mut jobs: Vec<Job> = Vec::new();
    for row in rows {
        let continued = |job: &&mut Job| {
            (row.date - job.last_day()).num_days() <= JOB_GAP_DAYS
                && same_treatment(&job.rows[0].treatment, &row.treatment)
        };
        match jobs.iter_mut().rfind(continued) {
            Some(job) => job.rows.push(row),
            None => jobs.push(Job { rows: vec![row] }),
        }
    }
    jobs
}

impl Job<'_> {
    fn last_day(&self) -> NaiveDate {
        self.rows[self.rows.len() - 1].date
    }

    fn cost(&self) -> Option<f64> {
        self.rows.iter().filter_map(|row| row.cost).reduce(|a, b| a + b)
    }

    fn share(&self) -> f64 {
        self.rows.iter().map(|row| row.share).fold(0.0, f64::max)
    }

    fn renews(&self) -> bool {
        self.rows.iter().any(|row| row.renews)
    }
}
