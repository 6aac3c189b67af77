//! Prices by area, surfaces, and projects, through the real binary.

#[path = "../common/mod.rs"]
mod common;

mod classes;
mod display;
mod ids;
mod packages;
mod prices;
mod runs;
mod steadiness;
mod surfaces;
mod totals;

use common::Site;
use serde_json::Value;

/// A site under PCI, with further settings and one file of roads.
fn site(settings: &str, roads: &str) -> Site {
    let site = Site::new(&format!("[condition]\nindex = \"pci\"\n{settings}"));
    site.write("inbox/roads.csv", roads);
    site
}

/// At 9 a square yard, a square foot costs 1. It is worth doing on any bad road, and allowed on no good one.
const PAVING: &str =
    "[[treatment]]\nname = 'paving'\ncost_per_yd2 = 9\nreset_to = 100\neligible = [50, 0]\nmin_years = 10\n";

/// Rows under a header, each with a survey and a busy road's count. A row ends with its PCI.
fn surveyed(header: &str, rows: &[&str]) -> String {
    rows.iter().fold(format!("{header},pci,date,aadt\n"), |text, row| text + row + ",2025-10-01,20000\n")
}

/// The projects of March 2026.
fn projects(site: &Site) -> Vec<Value> {
    plan(site, "2026-03-01");
    rows(site.json(&["projects"]), "projects")
}

/// Each project's sections, as `A B C`.
fn members(projects: &[Value]) -> Vec<String> {
    let ids = |project: &Value| serde_json::from_value::<Vec<String>>(project["sections"].clone()).unwrap().join(" ");
    projects.iter().map(ids).collect()
}

fn plan(site: &Site, as_of: &str) {
    site.ok(&["run", "--once", "--strict", "--as-of", as_of]);
}

/// The recommendations of March 2026, in order of id.
fn advice(site: &Site) -> Vec<Value> {
    plan(site, "2026-03-01");
    rows(site.json(&["recommendations"]), "recommendations")
}

fn rows(mut list: Value, name: &str) -> Vec<Value> {
    serde_json::from_value(list[name].take()).unwrap()
}

fn texts(rows: &[Value], field: &str) -> Vec<String> {
    rows.iter().map(|row| row[field].as_str().map_or_else(|| row[field].to_string(), String::from)).collect()
}

fn figures(rows: &[Value], field: &str) -> Vec<f64> {
    rows.iter().map(|row| row[field].as_f64().unwrap().round()).collect()
}
