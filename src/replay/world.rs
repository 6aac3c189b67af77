//! The simulator: the town's true state, a year at a time, and the records that each year leaves.

use std::path::Path;

use anyhow::{Context, ensure};
use chrono::{Days, Months, NaiveDate};
use toml::{Table, toml};

use super::laws::Laws;
use super::luck::{Luck, Stream};
use super::scenario::{Sampling, Scenario, overlay};
use super::town::{Class, Town};
use crate::config::Config;

/// Others repave only a section that is worn this share of the way to failure, and leave it at the second.
const OTHERS_REPAVE: [f64; 2] = [0.3, 0.05];
/// Surveys fall in the last so many days of a year.
const SURVEY_SEASON: f64 = 60.0;

/// All that one seed fixes, whatever the agency does. Years count from the first of the history.
pub struct World {
    pub scenario: Scenario,
    pub seed: u64,
    pub town: Town,
    /// The agency's configuration.
    pub config: Config,
    first_laws: Laws,
    changed_laws: Option<(usize, Laws)>,
}

/// The truth at the start of a year.
#[derive(Debug, Clone, PartialEq)]
pub struct State {
    pub year: usize,
    pub x: Vec<f64>,
    /// Traffic in the year before.
    pub q: Vec<f64>,
    /// Last year's chance wear, part of which carries over.
    shock: Vec<f64>,
}

/// For each section, the place in the catalogue of the treatment that it gets this year.
pub type Orders = [Option<usize>];

/// What the agency gets to know. Each entry is a section's place, a date and a value.
#[derive(Debug, Clone, Default, PartialEq)]
pub struct Records {
    pub surveys: Vec<(usize, NaiveDate, f64)>,
    pub counts: Vec<(usize, NaiveDate, f64)>,
    /// The value is a place in the catalogue.
    pub work: Vec<(usize, NaiveDate, usize)>,
}

impl World {
    pub fn new(scenario: &Scenario, seed: u64) -> anyhow::Result<Self> {
        let town = Town::new(scenario.sections, &scenario.families, seed);
        let config = configuration(scenario, &town).context("the scenario's [config]")?;
        let catalogue = &config.policy.catalogue;
        let first_laws = Laws::new(scenario, &town, catalogue, config.scale.span(), seed)?;
        let changed_laws = match &scenario.change {
            Some(change) => Some((scenario.history_years + change.after_years, first_laws.changed(change, catalogue)?)),
            None => None,
        };
        Ok(Self { scenario: scenario.clone(), seed, town, config, first_laws, changed_laws })
    }

    pub fn laws(&self, year: usize) -> &Laws {
        match &self.changed_laws {
            Some((from, laws)) if year >= *from => laws,
            _ => &self.first_laws,
        }
    }

    /// The day on which a year starts, and is planned.
    pub fn date(&self, year: usize) -> NaiveDate {
        let months = |years: usize| Months::new(12 * years as u32);
        self.scenario.start - months(self.scenario.history_years) + months(year)
    }

    /// The year that a record tells of. A year's first day closes the year before.
    pub fn year_of(&self, date: NaiveDate) -> usize {
        self.config.policy.period().index(self.date(0), date - Days::new(1)).unwrap_or(0)
    }

    /// What a treatment costs on a section, at the prices of the start.
    pub fn price(&self, n: usize, treatment: usize) -> f64 {
        self.town.blocks[n].lane_km * self.config.policy.catalogue[treatment].cost_per_lane_km
    }

    pub fn capacity_taken(&self, order: Option<usize>) -> f64 {
        order.map_or(0.0, |k| self.config.policy.catalogue[k].capacity_taken)
    }

    /// Pavements of mixed ages, with the busier roads kept younger.
    pub fn first_state(&self, luck: &mut Luck) -> State {
        let aged = |(n, block): (usize, &super::town::Block)| {
            let oldest = if block.class == Class::Local { 22.0 } else { 16.0 };
            (0..luck.between(0.0, oldest) as usize)
                .fold(0.0, |x, _| self.first_laws.worn(n, x, block.usual_traffic, 0.0))
        };
        let blocks = &self.town.blocks;
        State {
            year: 0,
            x: blocks.iter().enumerate().map(aged).collect(),
            q: blocks.iter().map(|block| block.usual_traffic).collect(),
            shock: vec![0.0; blocks.len()],
        }
    }

    /// A year's traffic but for chance, from last year's and the deterioration before the year's work.
    pub fn expected_traffic(&self, year: usize, x: &[f64], last_q: &[f64], orders: &Orders) -> Vec<f64> {
        let (laws, g_q) = (self.laws(year), self.scenario.traffic.g_q);
        let usual = self.town.blocks.iter().map(|block| block.usual_traffic);
        let mut q: Vec<f64> = usual.zip(last_q).map(|(usual, last)| usual + g_q * (last - usual)).collect();
        for d in &laws.diversions {
            q[d.on] += d.closed * self.capacity_taken(orders[d.of]) + d.failed * x[d.of] / laws.span;
        }
        q
    }

    /// Carries out the orders, lets a year pass, and adds to the records.
    ///
    /// The same numbers are drawn whatever the orders are, so every controller meets the same luck.
    pub fn step(&self, state: &State, orders: &Orders, records: &mut Records) -> State {
        let Scenario { wear, traffic, work, .. } = &self.scenario;
        let (year, laws) = (state.year, self.laws(state.year));
        let mut luck = Luck::new(self.seed, Stream::Year(year));
        let mut next = State { year: year + 1, ..state.clone() };
        next.q = self.expected_traffic(year, &state.x, &state.q, orders);
        for (n, block) in self.town.blocks.iter().enumerate() {
            let mut x = orders[n].map_or(state.x[n], |k| laws.effects[k].apply(state.x[n]));
            if luck.chance(work.by_others) && x > OTHERS_REPAVE[0] * laws.span {
                x = OTHERS_REPAVE[1] * laws.span;
            }
            next.q[n] = (next.q[n] + block.usual_traffic * luck.normal(traffic.noise)).max(0.0);
            next.shock[n] = luck.normal(wear.noise);
            next.x[n] = laws.worn(n, x, next.q[n], next.shock[n] + wear.moving_average * state.shock[n]);

            records.work.extend(orders[n].map(|k| (n, self.date(year) + Days::new(1), k)));
            records.counts.extend(self.count(n, year, next.q[n], &mut luck));
            records.surveys.extend(self.survey(n, year, [x, next.x[n]], &mut luck));
        }
        next
    }

    fn count(&self, n: usize, year: usize, q: f64, luck: &mut Luck) -> Option<(usize, NaiveDate, f64)> {
        let date = self.date(year) + Days::new(luck.between(14.0, 42.0) as u64);
        let counted = (q * luck.factor(self.scenario.counts.noise)).round().max(1.0);
        self.is_visited(n, year, self.scenario.counts, luck).then_some((n, date, counted))
    }

    fn survey(&self, n: usize, year: usize, [from, to]: [f64; 2], luck: &mut Luck) -> Option<(usize, NaiveDate, f64)> {
        let days_left = luck.between(0.0, SURVEY_SEASON).floor();
        let x = to - (to - from) * days_left / 365.25 + luck.normal(self.scenario.surveys.noise);
        let date = self.date(year + 1) - Days::new(days_left as u64);
        self.is_visited(n, year, self.scenario.surveys, luck).then_some((n, date, self.config.scale.value(x)))
    }

    /// Crews cover the lesser streets by turns, a run of blocks at a time.
    fn is_visited(&self, n: usize, year: usize, sampling: Sampling, luck: &mut Luck) -> bool {
        let due = self.town.blocks[n].class == Class::Arterial || (year + n / 10).is_multiple_of(sampling.every);
        !luck.chance(sampling.missed) && due
    }
}

fn configuration(scenario: &Scenario, town: &Town) -> anyhow::Result<Config> {
    let budget = (scenario.budget_per_lane_km * town.lane_km() / 1e3).round() as i64 * 1000;
    let mut table: Table = toml! { [plan] budget = budget };
    overlay(&mut table, scenario.config.clone());
    for key in ["database", "inbox", "source", "columns", "input"] {
        ensure!(!table.contains_key(key), "`{key}` cannot be set: the simulator makes its own files");
    }
    let config = Config::parse(&format!("# A synthetic town. None of its data is real.\n\n{table}"), Path::new(""))?;
    ensure!(config.policy.period().months == 12, "`plan.period_months` must be 12: the simulator steps by years");
    Ok(config)
}
