//! Prices by area, surfaces, and projects, through the real binary.

#[path = "../common/mod.rs"]
mod common;

mod prices;
mod surfaces;

use common::Site;
use serde_json::Value;

/// A site under PCI, with further settings and one file of roads.
fn site(settings: &str, roads: &str) -> Site {
    let site = Site::new(&format!("[condition]\nindex = \"pci\"\n{settings}"));
    site.write("inbox/roads.csv", roads);
    site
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
