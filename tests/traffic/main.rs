//! Assignment, diversion and the calendar, on two like routes from O to D: N1 then N2, and S1 then S2.
//!
//! Each section takes 5 minutes when empty, and each route carries its capacity of 1,000. So with capacities cut to
//! shares `c`, a route's delay is `0.75 sum(c^-4) (flow / 1000)^4` minutes, and the flows make the two equal.

#[path = "../common/mod.rs"]
mod common;

mod assign;
mod calendar;
mod diversion;
mod yearly;

use common::Site;
use serde_json::Value;

const LINKS: &str = include_str!("../../fixtures/traffic/links.csv");
const TRIPS: &str = include_str!("../../fixtures/traffic/trips.csv");
const SETTINGS: &str = r#"
[condition]
index = "pci"

[[treatment]]
name = "overlay"
cost_per_lane_km = 1000
reset_to = 95
capacity_taken = 0.5
weeks = 4

[plan]
horizon = 3
budget = 0
"#;

fn site(settings: &str) -> Site {
    let site = Site::new(&format!("{SETTINGS}{settings}"));
    site.write("inbox/links.csv", LINKS);
    site.write("inbox/trips.csv", TRIPS);
    site
}

/// Runs a cycle, and gives its log.
fn cycle(site: &Site, as_of: &str) -> String {
    let output = site.output(&["run", "--once", "--as-of", as_of]);
    let log = String::from_utf8(output.stderr).unwrap();
    assert!(output.status.success(), "{log}");
    log
}

/// The north route's flow, and either route's minutes of delay, with so many of its two sections half closed.
fn with_halved(sections: f64) -> (f64, f64) {
    let north = 2000.0 / (1.0 + ((2.0 + 15.0 * sections) / 2.0).powf(0.25));
    (north, 1.5 * (2.0 - north / 1000.0).powi(4))
}

/// Vehicle-hours in a week, at four peak hours a day.
fn weekly_delay(halved: f64) -> f64 {
    2000.0 * (with_halved(halved).1 - 1.5) / 60.0 * 4.0 * 7.0
}

fn row<'a>(rows: &'a Value, key: &str, id: &str) -> &'a Value {
    rows.as_array().unwrap().iter().find(|row| row[key] == id).unwrap_or_else(|| panic!("no {id} in {rows}"))
}

#[track_caller]
fn assert_near(found: &Value, expected: f64, share: f64) {
    assert!((found.as_f64().unwrap() - expected).abs() <= share * expected.abs(), "{found} is not {expected}");
}
