//! Random agencies, against books that are kept here apart from pavecast's.

use chrono::{Datelike, Days, Months, NaiveDate};
use rand::seq::SliceRandom;
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use crate::*;

const CATALOGUE: &str = "
[[treatment]]
name = 'seal'
cost_per_lane_km = 4_000
gain = 8
min_years = 3
[[treatment]]
name = 'overlay'
cost_per_lane_km = 30_000
reset_to = 95
min_years = 10";
/// On a section of two lane-kilometres.
const PRICES: [(&str, Option<f64>); 3] = [("seal", Some(8_000.0)), ("overlay", Some(60_000.0)), ("recycling", None)];
const FIRST_YEAR: i32 = 2026;
const YEARS: usize = 4;
/// Enough for the choices to be made by prices alone, which is quick.
const SECTIONS: usize = 64;

/// One section's job: ordered, recorded or both, within one budget year.
struct Job {
    id: String,
    year: usize,
    ordered: Option<f64>,
    paid: Option<(NaiveDate, f64)>,
}

struct Draw {
    first_day: NaiveDate,
    budgets: [f64; YEARS],
    carry_over: bool,
    jobs: Vec<Job>,
    agency: Agency,
}

impl Draw {
    fn new(rng: &mut ChaCha8Rng) -> Self {
        let first_day =
            NaiveDate::from_ymd_opt(FIRST_YEAR, rng.random_range(1..=12), rng.random_range(1..=28)).unwrap();
        let budgets = [(); YEARS].map(|()| 1000.0 * f64::from(rng.random_range(0..400)));
        let named: Vec<String> =
            (FIRST_YEAR..).zip(budgets).map(|(year, amount)| format!("{year} = {amount}")).collect();
        let (carry_over, method) =
            (rng.random_bool(0.4), ["optimise", "optimise", "benefit_cost", "worst_first"][rng.random_range(0..4)]);
        let plan = format!(
            "year_starts = '{}'\nbudget = {{ {} }}\ncarry_over = {carry_over}\nmethod = '{method}'",
            first_day.format("%m-%d"),
            named.join(", ")
        );
        let agency = Agency::new(&plan, CATALOGUE);
        let survey =
            |n| format!("S{n:02},1,2,2025-10-01,{},{}", rng.random_range(35..80), rng.random_range(3000..12_000));
        agency.deliver(
            "survey",
            "section_id,length_km,lanes,date,pci,aadt",
            &(0..SECTIONS).map(survey).collect::<Vec<_>>(),
        );
        let mut draw = Self { first_day, budgets, carry_over, jobs: Vec::new(), agency };
        draw.deliver_jobs(rng);
        draw
    }

    fn deliver_jobs(&mut self, rng: &mut ChaCha8Rng) {
        let (mut commitments, mut log) = (Vec::new(), Vec::new());
        for n in 0..rng.random_range(2..30) {
            let (id, year, (name, price)) =
                (format!("S{n:02}"), rng.random_range(0..YEARS), PRICES[rng.random_range(0..3)]);
            let [ordered_on, done_on] = [(); 2].map(|()| self.start(year) + Days::new(rng.random_range(0..364)));
            let [agreed, invoiced] = [(); 2].map(|()| {
                (price.is_none() || rng.random_bool(0.6)).then(|| f64::from(rng.random_range(1..9_000_000)) / 100.0)
            });
            let cell = |cost: Option<f64>| cost.map_or(String::new(), |cost| cost.to_string());
            let mut job = Job { id: id.clone(), year, ordered: None, paid: None };
            if rng.random_bool(0.6) {
                commitments.push(format!("{id},{ordered_on},committed,{name},{},", cell(agreed)));
                job.ordered = agreed.or(price);
            }
            let status = ["done", "Completed", "", "cancelled", "Scheduled"][rng.random_range(0..5)];
            log.push(format!("{id},{done_on},{},{},{status}", name.to_uppercase(), cell(invoiced)));
            if !["cancelled", "Scheduled"].contains(&status) {
                job.paid = invoiced.or(job.ordered).or(price).map(|cost| (done_on, cost));
            }
            self.jobs.push(job);
        }
        log.shuffle(rng);
        self.agency.deliver("commitments", COMMITMENTS, &commitments);
        self.agency.deliver("log", "section_id,date,treatment,cost,status", &log);
    }

    fn start(&self, year: usize) -> NaiveDate {
        self.first_day + Months::new(12 * year as u32)
    }

    fn name(&self, year: usize) -> String {
        let (starts, ends) = (self.start(year), self.start(year + 1));
        if starts.ordinal() == 1 {
            starts.year().to_string()
        } else {
            format!("{}/{}", starts.year(), ends.format("%y"))
        }
    }

    /// What the agency itself has spent and committed of a year's budget.
    fn own(&self, year: usize, as_of: NaiveDate) -> f64 {
        let charge = |job: &Job| job.paid.filter(|(day, _)| *day <= as_of).map(|(_, cost)| cost).or(job.ordered);
        self.jobs.iter().filter(|job| job.year == year).filter_map(charge).sum()
    }

    /// Says whether the agency's own money was over the first period's budget, and what was advised for it.
    fn check(&self, as_of: NaiveDate) -> (bool, f64) {
        let advice = self.agency.plan(&as_of.to_string());
        let first = (1..).take_while(|&next| as_of >= self.start(next) - Months::new(2)).count();
        assert_eq!(advice.json["year_start"], self.start(first).to_string());
        let advised = |year: usize| {
            let sql = format!(
                "SELECT total(cost) FROM current_schedule WHERE NOT committed AND start = '{}'",
                self.start(year)
            );
            self.agency.column::<f64>(&sql)[0]
        };
        let (mut balance, mut advised_so_far, mut over_at_first) = (0.0, 0.0, false);
        for year in 0..YEARS {
            let (own, advised) = (self.own(year, as_of), advised(year));
            balance = self.budgets[year] + if self.carry_over { balance } else { 0.0 } - own - advised;
            advised_so_far = advised + if self.carry_over { advised_so_far } else { 0.0 };
            assert!(balance > -0.005 || advised_so_far == 0.0, "{balance} in year {year}, as of {as_of}");
            let name = self.name(year);
            let [_, _, spent, committed, recommended, left] = self.agency.ledger(&name);
            assert!(
                [spent + committed - own, recommended - advised, left - balance].iter().all(|gap| gap.abs() < 0.005),
                "{name}, as of {as_of}"
            );
            if year == first && balance < -0.005 {
                over_at_first = true;
                assert!(advice.log.to_lowercase().contains("no more work is advised"), "{}", advice.log);
            }
        }
        for job in self.jobs.iter().filter(|job| job.year == first && job.paid.is_some_and(|(day, _)| day <= as_of)) {
            assert_ne!(advice.of(&job.id)["reason_code"], "committed");
        }
        (over_at_first, advised(first))
    }
}

#[test]
fn spent_committed_and_recommended_never_pass_a_budget_unless_the_agency_s_own_do() {
    let mut results = Vec::new();
    for seed in 0..25 {
        let mut rng = ChaCha8Rng::seed_from_u64(seed);
        let draw = Draw::new(&mut rng);
        let mut days = [(); 3].map(|()| rng.random_range(0..3 * 365));
        days.sort_unstable();
        results.extend(days.map(|day| draw.check(draw.first_day + Days::new(day))));
    }
    let [over, advised] = [results.iter().filter(|r| r.0).count(), results.iter().filter(|r| r.1 > 0.0).count()];
    assert!(over >= 5 && advised >= 25, "the draws must have both kinds of year: {over} and {advised}");
}
