//! The commitments and the work log that the town's agency delivers each month, tidy or not.

use std::path::Path;

use chrono::{Days, NaiveDate};

use super::files::{id, write_csv};
use super::letting::{Contract, LEAST_DAYS};
use super::luck::{Luck, Stream};
use super::world::World;

/// In an untidy log, the chance that a job has each of these faults.
const LOGGED_BY_DAY: f64 = 0.5;
const COST_MISSING: f64 = 0.2;
const SPELT_OTHERWISE: f64 = 0.3;
const SHOWN_UNDER_WAY: f64 = 0.2;
/// The chances that a section gets each of these rows in a month. None changes the road, or draws on the budget.
const CANCELLED_ORDER: f64 = 0.004;
const POTHOLE_PATCH: f64 = 0.02;
const SHORT_REPAIR: f64 = 0.003;
/// The share of its section that a repair covers.
const REPAIR_SHARE: f64 = 0.04;

struct Row<'a> {
    section_id: &'a str,
    date: NaiveDate,
    treatment: String,
    status: &'a str,
    length_km: Option<f64>,
    cost: Option<f64>,
}

/// One year's log.
pub struct WorkLog<'a> {
    world: &'a World,
    luck: Luck,
    /// A commitment's date fixes its budget year, so none is later than this.
    last_day: NaiveDate,
}

impl<'a> WorkLog<'a> {
    pub fn new(world: &'a World, year: usize) -> Self {
        Self { world, luck: Luck::new(world.seed, Stream::Log(year)), last_day: world.date(year + 1) - Days::new(1) }
    }

    /// Writes what happened from the first of `days` to the day before the second.
    pub fn deliver(&mut self, inbox: &Path, [from, to]: [NaiveDate; 2], contracts: &[Contract]) -> anyhow::Result<()> {
        let (world, untidy) = (self.world, self.world.scenario.agency.untidy_logs);
        // An untidy office enters the day that it hopes for, and a new one each month that the job is late.
        let is_entered = |c: &&Contract| {
            c.let_on == from || (untidy && c.done_on >= to && to <= self.last_day && self.is_this_year(c))
        };
        let commitments = contracts.iter().filter(is_entered).map(|contract| {
            let date = if untidy { to } else { contract.done_on }.min(self.last_day);
            (id(world, contract.n), date, "committed", self.name(contract.k), contract.bid)
        });
        let header = ["section_id", "date", "commitment", "treatment", "cost"];
        write_csv(
            &inbox.join(format!("commitments-{from}.csv")),
            &header,
            commitments.collect::<Vec<_>>().into_iter(),
        )?;

        let mut rows = Vec::new();
        for contract in contracts.iter().filter(|contract| (from..to).contains(&contract.done_on)) {
            rows.extend(if untidy { self.untidy_rows(contract) } else { vec![self.row(contract)] });
        }
        if untidy {
            let scheduled = contracts.iter().filter(|contract| contract.let_on == from);
            rows.extend(scheduled.map(|contract| Row { date: from, status: "Scheduled", ..self.row(contract) }));
            rows.extend(self.clutter(from));
        }
        let lines =
            rows.into_iter().map(|row| (row.section_id, row.date, row.treatment, row.status, row.length_km, row.cost));
        write_csv(
            &inbox.join(format!("log-{from}.csv")),
            &["section_id", "date", "treatment", "status", "length_km", "cost"],
            lines,
        )
    }

    fn is_this_year(&self, contract: &Contract) -> bool {
        self.last_day.years_since(contract.let_on) == Some(0)
    }

    fn name(&self, k: usize) -> String {
        self.world.config.policy.catalogue[k].name.clone()
    }

    fn length_km(&self, n: usize) -> f64 {
        self.world.town.blocks[n].section.length_km.unwrap_or_default()
    }

    fn row(&self, contract: &Contract) -> Row<'a> {
        let (section_id, treatment) = (id(self.world, contract.n), self.name(contract.k));
        Row { section_id, date: contract.done_on, treatment, status: "done", length_km: None, cost: Some(contract.bid) }
    }

    fn untidy_rows(&mut self, contract: &Contract) -> Vec<Row<'a>> {
        let days = if self.luck.chance(LOGGED_BY_DAY) { self.luck.between(2.0, LEAST_DAYS as f64) as u64 } else { 1 };
        let (costed, mut treatment) = (!self.luck.chance(COST_MISSING), self.name(contract.k));
        if self.luck.chance(SPELT_OTHERWISE) {
            treatment = treatment.replace("and", "&").to_uppercase();
        }
        let weights: Vec<f64> = (0..days).map(|_| self.luck.between(0.5, 1.5)).collect();
        let stretch = |(back, weight): (u64, &f64)| {
            let share = weight / weights.iter().sum::<f64>();
            Row {
                date: contract.done_on - Days::new(back),
                treatment: treatment.clone(),
                status: ["Completed", "COMPLETE", "closed"][back as usize % 3],
                length_km: Some(share * self.length_km(contract.n)),
                cost: costed.then_some(share * contract.bid),
                ..self.row(contract)
            }
        };
        let mut rows: Vec<Row> = (0..).zip(&weights).map(stretch).collect();
        if self.luck.chance(SHOWN_UNDER_WAY) {
            let date = contract.done_on - Days::new(LEAST_DAYS - 1);
            rows.push(Row { date, status: "In progress", ..self.row(contract) });
        }
        rows
    }

    fn clutter(&mut self, from: NaiveDate) -> Vec<Row<'a>> {
        let (world, mut rows) = (self.world, Vec::new());
        for n in 0..world.town.blocks.len() {
            let date = from + Days::new(self.luck.between(1.0, 28.0) as u64);
            let suited: Vec<usize> = world.for_surface(n).collect();
            let Some(&k) = suited.get(self.luck.between(0.0, suited.len() as f64) as usize) else { continue };
            let any = self.name(k);
            let row = |treatment: &str, status, length_km, cost| Row {
                section_id: id(world, n),
                date,
                treatment: treatment.into(),
                status,
                length_km,
                cost: Some(cost),
            };
            rows.extend(match self.luck.between(0.0, 1.0) {
                draw if draw < CANCELLED_ORDER => Some(row(&any, "Cancelled", None, 50_000.0)),
                draw if draw < CANCELLED_ORDER + POTHOLE_PATCH => Some(row("pothole patch", "done", None, 0.0)),
                draw if draw > 1.0 - SHORT_REPAIR => {
                    Some(row(&any, "done", Some(REPAIR_SHARE * self.length_km(n)), 0.0))
                }
                _ => None,
            });
        }
        rows
    }
}
