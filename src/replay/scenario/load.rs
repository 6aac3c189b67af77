//! Reads a scenario in layers: the town's defaults, then the one that is named, then `key=value` changes.

use std::fs;

use anyhow::{Context, anyhow, bail};
use toml::{Table, Value};

use super::Scenario;

/// The first is complete, and gives every other scenario its defaults.
const BUILT_IN: [(&str, &str); 7] = [
    ("town", include_str!("../../../fixtures/scenarios/town.toml")),
    ("s-shaped", include_str!("../../../fixtures/scenarios/s-shaped.toml")),
    ("regime-change", include_str!("../../../fixtures/scenarios/regime-change.toml")),
    ("fixed-traffic", include_str!("../../../fixtures/scenarios/fixed-traffic.toml")),
    ("untidy", include_str!("../../../fixtures/scenarios/untidy.toml")),
    ("distress", include_str!("../../../fixtures/scenarios/distress.toml")),
    ("equilibrium", include_str!("../../../fixtures/scenarios/equilibrium.toml")),
];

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
        scenario.check()?;
        Ok(scenario)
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
