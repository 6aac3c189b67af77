//! `init`, `run --once`, `export-problem`, and the commands that describe the others.

use std::fs;

use serde_json::Value;

use crate::common::Site;
use crate::network::*;

#[test]
fn init_writes_a_configuration_that_works_and_never_overwrites_one() {
    let site = Site::new("mine");
    site.ok(&["init", "a/b"]);
    let there = |args: &[&str]| site.ok(&[&["--config", "a/b/pavecast.toml"], args].concat());
    there(&["run", "--once"]);
    site.write("a/b/inbox/all.csv", "section_id,length_km,date,pci\n0101,1,2020,70\n");
    there(&["run", "--once"]);
    assert!(there(&["recommendations", "--format", "csv"]).contains("0101"));

    assert!(site.fails(&["init", "."]).contains("exists already"));
    assert_eq!(fs::read(site.path("pavecast.toml")).unwrap(), b"mine");
}

#[test]
fn what_is_missing_is_met_with_the_next_step() {
    let site = Site::new(&config(""));
    assert!(site.fails(&["--config", "none.toml", "status"]).contains("pavecast init"));
    assert!(site.fails(&["recommendations"]).contains("pavecast run"));
    assert!(!site.path("pavecast.db").exists());
    assert!(once(&site).contains("put files in"));
    assert!(recommendations(&site).is_empty());
}

#[test]
fn an_unreadable_file_is_reported_and_kept_while_the_rest_goes_in() {
    let site = site(BUDGET);
    site.write("inbox/broken.xlsx", "no workbook");
    assert!(once(&site).contains("broken.xlsx"));
    assert_eq!(recommendations(&site).len(), SECTIONS);
    assert!(site.fails(&["run", "--once", "--strict"]).contains("broken.xlsx"));
    assert!(site.path("inbox/broken.xlsx").exists());

    let alone = Site::new(&config(BUDGET));
    alone.write("inbox/broken.xlsx", "no workbook");
    assert!(alone.fails(&["run", "--once"]).contains("nothing to plan"));
}

#[test]
fn nothing_dated_after_the_planning_date_reaches_a_cycle() {
    let (innocent, knowing) = (site(BUDGET), site(BUDGET));
    knowing.write("inbox/2024.csv", rows("section_id,date,pci", 0..SECTIONS, |n| format!("2024,{}", 20 + n)));
    once_on(&knowing, "2024-12-31");
    once(&knowing);
    once(&innocent);
    assert_eq!(recommendations(&knowing), recommendations(&innocent));
}

#[test]
fn solve_replays_an_exported_problem() {
    let site = site(&format!("{BUDGET}\nmethod = 'continuous'"));
    once(&site);
    let text = site.ok(&["export-problem"]);
    site.write("problem.json", &text);
    let problem: Value = serde_json::from_str(&text).unwrap();
    assert_eq!((problem["facilities"].as_array().unwrap().len(), &problem["periods"]), (SECTIONS, &8.into()));
    let plan: Value = serde_json::from_str(&site.ok(&["solve", "problem.json"])).unwrap();
    for (n, y) in plan["y"][0].as_array().unwrap().iter().enumerate() {
        let id = problem["facilities"][n]["id"].as_str().unwrap();
        let stored: f64 =
            ask(&site, &format!("SELECT intensity FROM current_recommendations WHERE section_id = '{id}'"));
        assert!((stored - y.as_f64().unwrap()).abs() < 0.25, "{id}: {stored} against {y}");
    }
}

#[test]
fn completions_and_manual_pages_cover_the_commands() {
    let site = Site::new("");
    assert!(site.ok(&["completions", "bash"]).contains("export-problem"));
    assert!(site.ok(&["manpage"]).contains(".TH pavecast 1"));
    site.ok(&["manpage", "--into", "man"]);
    assert!(fs::read_to_string(site.path("man/pavecast-run.1")).unwrap().contains(r"\-\-as\-of"));
}
