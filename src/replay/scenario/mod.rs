//! A scenario file: the synthetic town's size, its true laws, and what its agency gets to see.

mod load;

pub use load::overlay;

use std::collections::BTreeMap;

use chrono::{Datelike, NaiveDate};
use serde::Deserialize;
use toml::Table;

use super::distress;
use super::town::Family;
use crate::domain::{Invalid, within};

/// `fixtures/scenarios/town.toml` explains each key.
#[derive(Debug, Clone, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Scenario {
    pub sections: usize,
    pub start: NaiveDate,
    pub history_years: usize,
    pub years: usize,
    pub budget_per_lane_km: f64,
    pub families: BTreeMap<String, Family>,
    pub wear: Wear,
    pub distress: distress::Settings,
    pub work: WorkDone,
    pub agency: Practice,
    pub traffic: Demand,
    pub surveys: Sampling,
    pub counts: Sampling,
    pub change: Option<Change>,
    pub config: Table,
}

#[derive(Debug, Clone, Copy, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Wear {
    pub s_shaped: bool,
    pub section_spread: f64,
    pub noise: f64,
    pub moving_average: f64,
}

#[derive(Debug, Clone, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct WorkDone {
    pub achieved: BTreeMap<String, f64>,
    pub records_lost: f64,
    pub by_others: f64,
}

/// How the agency follows the advice.
#[derive(Debug, Clone, Copy, PartialEq, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Practice {
    pub replan_months: u32,
    pub letting_months: u32,
    pub late_months: f64,
    pub overrun: f64,
    pub untidy_logs: bool,
}

impl Practice {
    /// If not, a year's work is all done on its first day, at the catalogue's prices.
    pub fn lets_contracts(&self) -> bool {
        *self != Self { replan_months: 12, letting_months: 1, late_months: 0.0, overrun: 0.0, untidy_logs: false }
    }

    pub fn cycles_a_year(&self) -> usize {
        12_u32.div_ceil(self.replan_months) as usize
    }

    fn check(&self) -> Result<(), Invalid> {
        within("agency.replan_months", self.replan_months, 1..=12, "months")?;
        within("agency.letting_months", self.letting_months, 1..=12, "months")?;
        within("agency.late_months", self.late_months, 0.0..=12.0, "months")?;
        within("agency.overrun", self.overrun, 0.0..=1.0, "(0.1 is 10%)")
    }
}

#[derive(Debug, Clone, Copy, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Demand {
    pub responds: bool,
    pub equilibrium: bool,
    pub g_q: f64,
    pub own: Response,
    pub complement: Response,
    pub substitute: Response,
    pub noise: f64,
}

#[derive(Debug, Clone, Copy, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Response {
    pub closure: f64,
    pub condition: f64,
}

#[derive(Debug, Clone, Copy, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Sampling {
    pub every: usize,
    pub missed: f64,
    pub noise: f64,
}

/// A change of regime, so many years after the start.
#[derive(Debug, Clone, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Change {
    pub after_years: usize,
    pub wear: f64,
    #[serde(default)]
    pub achieved: BTreeMap<String, f64>,
}

impl Scenario {
    fn check(&self) -> Result<(), Invalid> {
        self.check_size()?;
        self.check_wear()?;
        self.check_traffic()?;
        self.check_records()?;
        self.distress.check()?;
        self.agency.check()
    }

    fn check_size(&self) -> Result<(), Invalid> {
        within("sections", self.sections, 1..=1_000_000, "")?;
        within("start", self.start.year(), 1970..=2090, "in its year")?;
        within("history_years", self.history_years, 1..=60, "")?;
        within("years", self.years, 1..=100, "")?;
        within("budget_per_lane_km", self.budget_per_lane_km, 0.0..=1e9, "")
    }

    fn check_wear(&self) -> Result<(), Invalid> {
        for (name, family) in &self.families {
            within(&format!("families.{name}.share"), family.share, 0.0..=1.0, "")?;
            within(&format!("families.{name}.g_x"), family.g_x, 0.5..=1.5, "")?;
            within(&format!("families.{name}.lambda_q"), family.lambda_q, 0.0..=1.0, "")?;
            within(&format!("families.{name}.k_x"), family.k_x, 0.0..=1e3, "")?;
        }
        if self.families.values().all(|family| family.share == 0.0) {
            return Err(Invalid::new("families", "must give one family a share above 0"));
        }
        within("wear.section_spread", self.wear.section_spread, 0.0..=2.0, "")?;
        within("wear.noise", self.wear.noise, 0.0..=1e3, "")?;
        within("wear.moving_average", self.wear.moving_average, -1.0..=1.0, "")?;
        self.change.iter().try_for_each(|change| {
            within("change.after_years", change.after_years, 0..=100, "")?;
            within("change.wear", change.wear, 0.0..=10.0, "")
        })
    }

    fn check_traffic(&self) -> Result<(), Invalid> {
        let Demand { own, complement, substitute, g_q, noise, .. } = self.traffic;
        for (name, response) in [("own", own), ("complement", complement), ("substitute", substitute)] {
            within(&format!("traffic.{name}.closure"), response.closure, 0.0..=1.0, "")?;
            within(&format!("traffic.{name}.condition"), response.condition, 0.0..=1.0, "")?;
        }
        if self.traffic.equilibrium {
            if !self.traffic.responds || self.agency.lets_contracts() {
                return Err(Invalid::new(
                    "traffic.equilibrium",
                    "needs `traffic.responds`, and `[agency]` at its defaults",
                ));
            }
            within("sections", self.sections, 1..=20_000, "when traffic is an equilibrium")?;
        }
        within("traffic.g_q", g_q, 0.0..=0.95, "")?;
        within("traffic.noise", noise, 0.0..=1.0, "")
    }

    fn check_records(&self) -> Result<(), Invalid> {
        for (name, sampling, noisiest) in [("surveys", self.surveys, 1e3), ("counts", self.counts, 1.0)] {
            within(&format!("{name}.every"), sampling.every, 1..=20, "years")?;
            within(&format!("{name}.missed"), sampling.missed, 0.0..=1.0, "")?;
            within(&format!("{name}.noise"), sampling.noise, 0.0..=noisiest, "")?;
        }
        within("work.records_lost", self.work.records_lost, 0.0..=1.0, "")?;
        within("work.by_others", self.work.by_others, 0.0..=1.0, "")
    }
}
