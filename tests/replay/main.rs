//! `replay` and `demo`, through the real binary.

#[path = "../common/mod.rs"]
mod common;
#[path = "../common/daemon.rs"]
mod daemon;

mod closed_loop;
mod demo;
mod recorded;

use std::fs;

use common::Site;
use serde_json::Value;

/// `replay --scenario NAME`, with a `--set` for each change.
fn scenario<'a>(name: &'a str, changes: &[&'a str]) -> Vec<&'a str> {
    ["replay", "--scenario", name].into_iter().chain(changes.iter().flat_map(|change| ["--set", change])).collect()
}

/// A site that holds the synthetic town's configuration and inbox.
fn town(changes: &[&str]) -> Site {
    let site = Site::new("");
    fs::remove_dir(site.path("inbox")).unwrap();
    fs::remove_file(site.path("pavecast.toml")).unwrap();
    site.ok(&[&scenario("town", changes)[..], &["--write", "."]].concat());
    site
}

fn list(value: &Value) -> &[Value] {
    value.as_array().unwrap()
}

fn figure(value: &Value) -> f64 {
    value.as_f64().unwrap_or_else(|| panic!("{value} is not a number"))
}
