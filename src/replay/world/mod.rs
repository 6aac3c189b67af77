//! The simulated world: the town, its true laws, and its agency's configuration and prices.

mod dynamics;
mod records;

pub use dynamics::State;
pub use records::Records;

use std::path::Path;

use anyhow::{Context, ensure};
use chrono::{Months, NaiveDate};
use toml::{Table, toml};

use super::distress::{Distress, DistressLaws};
use super::drivers::Drivers;
use super::laws::Laws;
use super::scenario::{Scenario, overlay};
use super::town::Town;
use crate::config::Config;
use crate::domain::{Treatment, YearStart, roads, surface_of};
use crate::estimate::SectionModel;
use crate::plan::{Closure, UnitCosts};

/// All that one seed fixes, whatever the agency does. Years count from the first of the history.
pub struct World {
    pub scenario: Scenario,
    pub seed: u64,
    pub town: Town,
    /// The agency's configuration.
    pub config: Config,
    /// The agency's prices, for each section.
    pub prices: Vec<UnitCosts>,
    pub distress: Option<DistressLaws>,
    /// None if traffic follows the laws' linear equation.
    pub drivers: Option<Drivers>,
    first_laws: Laws,
    changed_laws: Option<(usize, Laws)>,
}

/// For each section, the place in the catalogue of the treatment that it gets this year.
pub type Orders = [Option<usize>];

impl World {
    pub fn new(scenario: &Scenario, seed: u64) -> anyhow::Result<Self> {
        let mut town = Town::new(scenario.sections, &scenario.families, seed);
        let config = configuration(scenario, &town).context("the pavecast.toml made from the scenario's [config]")?;
        let drivers = scenario.traffic.equilibrium.then(|| Drivers::new(&mut town.blocks, &config.traffic, seed));
        let catalogue = &config.policy.catalogue;
        let first_laws = Laws::new(scenario, &town, catalogue, config.scale.span(), seed)?;
        let changed_laws = match &scenario.change {
            Some(change) => Some((scenario.history_years + change.after_years, first_laws.changed(change, catalogue)?)),
            None => None,
        };
        let prices = town.blocks.iter().map(|block| {
            let section =
                SectionModel { section: block.section.clone(), capacity: block.capacity, ..Default::default() };
            let mut prices = UnitCosts::new(&config.policy, &config.scale, &section);
            // An equilibrium has its own queues.
            if drivers.is_some() {
                prices.queue = 0.0;
            }
            prices
        });
        let prices = prices.collect();
        let distress = DistressLaws::new(scenario.distress, &town, &config.measures, seed)?;
        Ok(Self { scenario: scenario.clone(), seed, town, config, prices, distress, drivers, first_laws, changed_laws })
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

    pub fn treatment_named(&self, name: &str) -> Option<usize> {
        Treatment::find(&self.config.policy.catalogue, name)
    }

    /// What a treatment costs on a section, at the prices of the start.
    pub fn price(&self, n: usize, treatment: usize) -> f64 {
        self.prices[n].treatment(&self.config.policy.catalogue[treatment])
    }

    /// What a year's orders cost beside their work: once for each unbroken run of one treatment.
    pub fn mobilisation(&self, orders: &Orders) -> f64 {
        let roads = roads(&self.town.blocks.iter().map(|block| &block.section).collect::<Vec<_>>());
        let runs = roads.iter().flat_map(|road| road.chunk_by(|&a, &b| orders[a] == orders[b]));
        runs.filter_map(|run| orders[run[0]]).fold(0.0, |sum, k| sum + self.config.policy.catalogue[k].mobilisation)
    }

    /// The prices of a date's year, as a multiple of those at the start.
    pub fn price_level(&self, date: NaiveDate) -> f64 {
        let policy = &self.config.policy;
        policy.price_level(policy.calendar(self.scenario.start).index(date).max(0))
    }

    /// The treatments that suit a section's surface.
    pub fn for_surface(&self, n: usize) -> impl Iterator<Item = usize> {
        let (catalogue, section) = (&self.config.policy.catalogue, &self.town.blocks[n].section);
        let surface = surface_of(section, section.family(), catalogue);
        (0..catalogue.len()).filter(move |&k| catalogue[k].suits_surface(surface))
    }

    /// The treatments that the catalogue allows on a section at deterioration `x`, with its distress or else none.
    pub fn eligible(&self, n: usize, x: f64, distress: Option<Distress>) -> impl Iterator<Item = usize> {
        let (catalogue, family) = (&self.config.policy.catalogue, self.town.blocks[n].section.family());
        let suits_distress = move |treatment: &Treatment| {
            self.distress.as_ref().is_none_or(|laws| laws.suits(distress.unwrap_or(laws.when_new(n)), treatment))
        };
        self.for_surface(n).filter(move |&k| {
            catalogue[k].suits_condition(x) && catalogue[k].suits_family(family) && suits_distress(&catalogue[k])
        })
    }

    pub fn closure(&self, n: usize, order: Option<usize>) -> Closure {
        order.map(|k| self.prices[n].closure(&self.config.policy.catalogue[k])).unwrap_or_default()
    }
}

fn configuration(scenario: &Scenario, town: &Town) -> anyhow::Result<Config> {
    let budget = (scenario.budget_per_lane_km * town.lane_km() / 1e3).round() as i64 * 1000;
    let year_starts = YearStart::on(scenario.start);
    let written = String::from(year_starts);
    let mut table: Table = toml! { [plan] budget = budget year_starts = written };
    if scenario.traffic.equilibrium {
        overlay(&mut table, toml! { [traffic] pass_through_zones = true });
    }
    overlay(&mut table, scenario.config.clone());
    for key in ["database", "inbox", "source", "columns", "input"] {
        ensure!(!table.contains_key(key), "`{key}` cannot be set: the simulator makes its own files");
    }
    let config = Config::parse(&format!("# A synthetic town. None of its data is real.\n\n{table}"), Path::new(""))?;
    ensure!(config.policy.period().months == 12, "`plan.period_months` must be 12: the simulator steps by years");
    ensure!(config.policy.settings.year_starts == year_starts, "`plan.year_starts` must be the anniversary of `start`");
    Ok(config)
}

#[cfg(test)]
mod tests;
