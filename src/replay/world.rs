//! The simulator: the town's true state, a year at a time, and the records that each year leaves.

use std::path::Path;

use anyhow::{Context, ensure};
use chrono::{Days, Months, NaiveDate};
use toml::{Table, toml};

use super::distress::{Distress, DistressLaws};
use super::drivers::{Drivers, Roadwork, Upset};
use super::laws::Laws;
use super::luck::{Luck, Stream};
use super::scenario::{Sampling, Scenario, overlay};
use super::town::{Block, Class, Town};
use crate::config::Config;
use crate::domain::{Treatment, YearStart, roads, surface_of};
use crate::estimate::SectionModel;
use crate::plan::{Closure, UnitCosts};
use crate::season::Booking;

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
    /// The agency's prices, for each section.
    pub prices: Vec<UnitCosts>,
    pub distress: Option<DistressLaws>,
    /// None if traffic follows the laws' linear equation.
    pub drivers: Option<Drivers>,
    first_laws: Laws,
    changed_laws: Option<(usize, Laws)>,
}

/// The truth at the start of a year.
#[derive(Debug, Clone, PartialEq)]
pub struct State {
    pub year: usize,
    pub x: Vec<f64>,
    /// Deterioration at the start of the year before, once its work was done. Late work counts for its share of that year.
    pub x_after_work: Vec<f64>,
    /// Empty in a town that has none.
    pub distress: Vec<Distress>,
    /// Traffic in the year before.
    pub q: Vec<f64>,
    /// The vehicle-hours that its work cost the whole network, where traffic is an equilibrium.
    pub delay_hours: f64,
    /// Last year's chance wear, part of which carries over.
    shock: Vec<f64>,
}

/// For each section, the place in the catalogue of the treatment that it gets this year.
pub type Orders = [Option<usize>];

/// What the agency gets to know. Each entry is a section's place, a date and a value.
#[derive(Debug, Clone, Default, PartialEq)]
pub struct Records {
    pub surveys: Vec<(usize, NaiveDate, f64)>,
    /// A reading of each of the agency's measures.
    pub distress: Vec<(usize, NaiveDate, [f64; 2])>,
    pub counts: Vec<(usize, NaiveDate, f64)>,
    /// The value is a place in the catalogue.
    pub work: Vec<(usize, NaiveDate, usize)>,
}

/// A section's deterioration at a year's start and end: before its work, and after it.
#[derive(Clone, Copy)]
struct Course {
    idle: [f64; 2],
    worked: [f64; 2],
    /// The share of the year that has gone when the work is done.
    switch: f64,
}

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

    /// Pavements of mixed ages, with the busier roads kept younger.
    pub fn first_state(&self, luck: &mut Luck) -> State {
        let blocks = &self.town.blocks;
        let oldest = |block: &Block| if block.class == Class::Local { 22.0 } else { 16.0 };
        let ages: Vec<usize> = blocks.iter().map(|block| luck.between(0.0, oldest(block)) as usize).collect();
        let aged = |n: usize| (0..ages[n]).fold(0.0, |x, _| self.first_laws.worn(n, x, blocks[n].usual_traffic, 0.0));
        let distressed = |laws: &DistressLaws, n: usize| {
            (0..ages[n]).fold(laws.when_new(n), |now, _| laws.worn(n, now, blocks[n].usual_traffic, 1.0))
        };
        State {
            year: 0,
            x: (0..blocks.len()).map(aged).collect(),
            distress: self.distress.iter().flat_map(|laws| (0..blocks.len()).map(|n| distressed(laws, n))).collect(),
            x_after_work: vec![0.0; blocks.len()],
            q: blocks.iter().map(|block| block.usual_traffic).collect(),
            delay_hours: 0.0,
            shock: vec![0.0; blocks.len()],
        }
    }

    /// A year's traffic but for chance, from last year's and the deterioration before the year's work.
    fn expected_traffic(&self, year: usize, x: &[f64], last_q: &[f64], orders: &Orders) -> Vec<f64> {
        let (laws, g_q) = (self.laws(year), self.scenario.traffic.g_q);
        let usual = self.town.blocks.iter().map(|block| block.usual_traffic);
        let mut q: Vec<f64> = usual.zip(last_q).map(|(usual, last)| usual + g_q * (last - usual)).collect();
        for d in &laws.diversions {
            q[d.on] += d.closed * self.closure(d.of, orders[d.of]).taken + d.failed * x[d.of] / laws.span;
        }
        q
    }

    /// Carries out the orders on the year's first day, lets it pass, and adds to the records.
    pub fn step(&self, state: &State, orders: &Orders, records: &mut Records) -> State {
        self.step_by_calendar(state, orders, &[], records)
    }

    /// The same, with traffic disturbed in the calendar's weeks. Work that is not in it is scattered over the season.
    pub fn step_by_calendar(
        &self,
        state: &State,
        orders: &Orders,
        calendar: &[Booking],
        records: &mut Records,
    ) -> State {
        let roadwork = |(n, &order): (usize, &Option<usize>)| {
            let Closure { taken, days } = self.closure(n, Some(order?));
            let booking = calendar.iter().find(|own| own.project.sections.contains(&self.town.blocks[n].section.id));
            let (start, weeks) = match booking {
                Some(booking) => (booking.start_week - 1, booking.project.weeks),
                None => (n % self.config.season.weeks, (days / 7.0).ceil() as usize),
            };
            Some(Roadwork { n, taken, weeks: start..start + weeks })
        };
        let upset = |drivers: &Drivers| drivers.upset(&Vec::from_iter(orders.iter().enumerate().filter_map(roadwork)));
        let upset = self.drivers.as_ref().map(upset).unwrap_or_default();
        let next_day = self.date(state.year) + Days::new(1);
        records.work.extend(orders.iter().enumerate().filter_map(|(n, order)| Some((n, next_day, (*order)?))));
        self.pass_year(state, orders, |_| 0.0, &upset, records)
    }

    /// Lets a year pass in which section `n`'s order is carried out once `done_after(n)` of it has gone,
    /// and adds its surveys and counts to the records.
    ///
    /// The same numbers are drawn whatever the orders are, so every controller meets the same luck.
    pub fn pass_year(
        &self,
        state: &State,
        orders: &Orders,
        done_after: impl Fn(usize) -> f64,
        upset: &Upset,
        records: &mut Records,
    ) -> State {
        let Scenario { wear, traffic, work, .. } = &self.scenario;
        let (year, laws) = (state.year, self.laws(state.year));
        let mut luck = Luck::new(self.seed, Stream::Year(year));
        let mut distress_luck = Luck::new(self.seed, Stream::DistressSurveys(year));
        let mut next = State { year: year + 1, delay_hours: upset.delay_hours, ..state.clone() };
        next.q = self.expected_traffic(year, &state.x, &state.q, orders);
        upset.gains.iter().for_each(|(&n, gain)| next.q[n] += gain);
        for (n, block) in self.town.blocks.iter().enumerate() {
            let distress = self.distress.as_ref().map(|laws| (laws, state.distress[n]));
            let treatment = orders[n].map(|k| &self.config.policy.catalogue[k]);
            let achieved = distress.zip(treatment).map_or(1.0, |((laws, now), work)| laws.achieved(now, work));
            let treated = |x: f64| orders[n].map_or(x, |k| achieved * laws.effects[k].apply(x) + (1.0 - achieved) * x);
            let repaved = luck.chance(work.by_others) && treated(state.x[n]) > OTHERS_REPAVE[0] * laws.span;
            next.q[n] = (next.q[n] + block.usual_traffic * luck.normal(traffic.noise)).max(0.0);
            next.shock[n] = luck.normal(wear.noise);
            let switch = if repaved { 0.0 } else { done_after(n) };
            let mut wear_factor = 1.0;
            if let Some((laws, now)) = distress {
                let before = if repaved { laws.when_new(n) } else { laws.worn(n, now, next.q[n], switch) };
                let after = treatment.map_or(before, |treatment| laws.treated(n, before, treatment));
                next.distress[n] = laws.worn(n, after, next.q[n], 1.0 - switch);
                wear_factor = laws.wear_factor(next.distress[n]);
            }
            let shock = next.shock[n] + wear.moving_average * state.shock[n];
            let worn = |x: f64| laws.worn(n, x, next.q[n], shock + (wear_factor - 1.0) * laws.wear(n, x, next.q[n]));
            let idle = [state.x[n], worn(state.x[n])];
            let x =
                if repaved { OTHERS_REPAVE[1] * laws.span } else { treated(idle[0] + switch * (idle[1] - idle[0])) };
            // The line through the condition that the work leaves, from the year's start to its end.
            let missed = switch * (worn(x) - x);
            let course = Course { idle, worked: [x - missed, worn(x) - missed], switch };
            next.x_after_work[n] = switch * idle[0] + (1.0 - switch) * course.worked[0];
            next.x[n] = course.worked[1];

            records.counts.extend(self.count(n, year, next.q[n], &mut luck));
            let survey = self.survey(n, year, course, &mut luck);
            let readings = distress.map(|(laws, _)| laws.survey(next.distress[n], &mut distress_luck));
            records.distress.extend(survey.zip(readings).map(|((n, date, _), readings)| (n, date, readings)));
            records.surveys.extend(survey);
        }
        next
    }

    fn count(&self, n: usize, year: usize, q: f64, luck: &mut Luck) -> Option<(usize, NaiveDate, f64)> {
        let date = self.date(year) + Days::new(luck.between(14.0, 42.0) as u64);
        let counted = (q * luck.factor(self.scenario.counts.noise)).round().max(1.0);
        self.is_visited(n, year, self.scenario.counts, luck).then_some((n, date, counted))
    }

    fn survey(&self, n: usize, year: usize, course: Course, luck: &mut Luck) -> Option<(usize, NaiveDate, f64)> {
        let days_left = luck.between(0.0, SURVEY_SEASON).floor();
        let [from, to] = if 1.0 - days_left / 365.25 < course.switch { course.idle } else { course.worked };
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
