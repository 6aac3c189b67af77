//! A scenario file: the synthetic town's size, its true laws, and what its agency gets to see.

use std::collections::BTreeMap;
use std::fs;

use anyhow::{Context, anyhow, bail};
use chrono::{Datelike, NaiveDate};
use serde::Deserialize;
use toml::{Table, Value};

use super::distress;
use super::town::Family;
use crate::domain::{Invalid, within};

/// The first is complete, and gives every other scenario its defaults.
const BUILT_IN: [(&str, &str); 7] = [
    ("town", include_str!("../../fixtures/scenarios/town.toml")),
    ("s-shaped", include_str!("../../fixtures/scenarios/s-shaped.toml")),
    ("regime-change", include_str!("../../fixtures/scenarios/regime-change.toml")),
    ("fixed-traffic", include_str!("../../fixtures/scenarios/fixed-traffic.toml")),
    ("untidy", include_str!("../../fixtures/scenarios/untidy.toml")),
    ("distress", include_str!("../../fixtures/scenarios/distress.toml")),
    ("equilibrium", include_str!("../../fixtures/scenarios/equilibrium.toml")),
];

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
    /// Reads a built-in scenario or a file, with `key=value` changes on top.
    pub fn load(name: &str, changes: &[impl AsRef<str>]) -> anyhow::Result<Self> {
        let mut table: Table = BUILT_IN[0].1.parse()?;
        overlay(&mut table, text_of(name)?.parse().with_context(|| format!("scenario {name}"))?);
        for change in changes {
            overlay(&mut table, parse_change(change.as_ref())?);
        }
        Self::checked(table).with_context(|| format!("scenario {name}"))
    }

    fn checked(mut table: Table) -> anyhow::Result<Self> {
        // TOML has dates of its own, which chrono reads only as text.
        if let Some(Value::Datetime(date)) = table.get("start") {
            table.insert("start".into(), date.to_string().into());
        }
        let scenario: Self = table.try_into().map_err(|error| anyhow!(error.to_string().trim().replace('\n', " ")))?;
        scenario.check_size()?;
        scenario.check_wear()?;
        scenario.check_traffic()?;
        scenario.check_records()?;
        scenario.distress.check()?;
        scenario.agency.check()?;
        Ok(scenario)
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

fn text_of(name: &str) -> anyhow::Result<String> {
    if let Some((_, text)) = BUILT_IN.iter().find(|(known, _)| *known == name) {
        return Ok((*text).into());
    }
    let known = BUILT_IN.map(|(known, _)| known).join(", ");
    fs::read_to_string(name).with_context(|| format!("{name} is not a built-in scenario ({known}) or a readable file"))
}

/// `key=value` as a TOML line. A value that is not TOML is taken as text, which spares the shell's quotes.
fn parse_change(change: &str) -> anyhow::Result<Table> {
    let Some((key, value)) = change.split_once('=') else {
        bail!("`{change}` must be KEY=VALUE, such as sections=1000");
    };
    let as_text = |_| format!("{key} = {}", Value::from(value.trim())).parse();
    change.parse().or_else(as_text).with_context(|| format!("cannot read `{change}`"))
}

/// Lays `top` over `base`, key by key. An empty table clears the one beneath it.
pub fn overlay(base: &mut Table, top: Table) {
    for (key, value) in top {
        match (base.get_mut(&key), value) {
            (Some(Value::Table(inner)), Value::Table(top)) if !top.is_empty() => overlay(inner, top),
            (_, value) => drop(base.insert(key, value)),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn load(name: &str, changes: &[&str]) -> anyhow::Result<Scenario> {
        Scenario::load(name, changes)
    }

    #[test]
    fn a_scenario_keeps_what_it_does_not_change() {
        let scenario = load("s-shaped", &["wear.noise=4", "start=2001-02-03", "work.achieved={}"]).unwrap();
        assert!(scenario.wear.s_shaped && scenario.work.achieved.is_empty());
        assert_eq!((scenario.wear.noise, scenario.wear.moving_average), (4.0, 0.3));
        assert_eq!(scenario.start.to_string(), "2001-02-03");
    }

    #[test]
    fn every_built_in_scenario_loads() {
        for (name, _) in BUILT_IN {
            assert_eq!(load(name, &[]).unwrap().sections, 300);
        }
    }

    #[test]
    fn a_refusal_names_the_key() {
        for (change, named) in [
            ("sections=0", "`sections` is 0"),
            ("wear.nois=1", "nois"),
            ("surveys.missed=nan", "`surveys.missed`"),
            ("traffic.own.closure=lots", "traffic.own.closure"),
            ("sections", "KEY=VALUE"),
        ] {
            let message = format!("{:#}", load("town", &[change]).unwrap_err());
            assert!(message.contains(named), "{message}");
        }
    }
}
