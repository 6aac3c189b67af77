//! Ten failures that users of similar programs report.

use serde_json::Value;

use crate::common::Site;
use crate::network::*;
use crate::running::{change_budget, running};

fn treatments(site: &Site) -> Vec<Value> {
    recommendations(site).iter().map(|row| row["treatment"].clone()).collect()
}

fn condition(site: &Site, id: &str) -> f64 {
    ask(site, &format!("SELECT condition FROM current_recommendations WHERE section_id = '{id}'"))
}

#[test]
fn a_state_past_its_limit_or_a_target_out_of_reach_still_gives_a_plan() {
    let site = site("budget = 40_000\nfloor = 90\n[plan.target]\naverage = 99\nshare_poor = 0");
    let log = once(&site);
    assert!(log.contains("floor") && log.contains("target"), "{log}");
    assert_eq!(recommendations(&site).len(), SECTIONS);
    assert!(spending(&site) > 0.0 && spending(&site) <= 40_000.0);
}

#[test]
fn a_changed_limit_is_obeyed_and_not_only_logged() {
    let site = site("budget = 1e6");
    let mut daemon = running(&site);
    let most_spent = || ask::<f64>(&site, "SELECT max(agency_cost) FROM current_outlook");
    assert!(most_spent() > 50_000.0);
    change_budget(&site, 50_000);
    daemon.wait_for_cycle(2);
    assert!(most_spent() <= 50_000.0);

    let site = crate::network::site("floor = 5");
    let final_average = "SELECT average_condition FROM current_outlook WHERE scenario = 'plan' AND period = 8";
    site.write("inbox/traffic.csv", rows("section_id,date,aadt", 0..SECTIONS, |_| "2020,50".into()));
    once(&site);
    let lax: f64 = ask(&site, final_average);
    site.write("pavecast.toml", config("floor = 70"));
    once(&site);
    assert!(ask::<f64>(&site, final_average) > lax + 1.0);
}

#[test]
fn a_failed_cycle_leaves_nothing_behind_for_the_next() {
    let (site, untroubled) = (site(BUDGET), site(BUDGET));
    once(&site);
    let refuse = "CREATE TRIGGER refuse BEFORE INSERT ON cycle_outlook BEGIN SELECT raise(FAIL, 'refused'); END";
    database(&site).execute_batch(refuse).unwrap();
    assert!(site.fails(&["run", "--once"]).contains("refused"));
    assert!(stale(&site));
    assert_whole(&site);

    database(&site).execute_batch("DROP TRIGGER refuse").unwrap();
    once(&site);
    once(&untroubled);
    once(&untroubled);
    assert!(!stale(&site));
    assert_eq!(recommendations(&site), recommendations(&untroubled));
}

#[test]
fn the_plan_is_the_same_in_any_unit_of_money() {
    let plan_in = |unit: f64| {
        let money = |dollars: f64| format!("{:e}", dollars / unit);
        let treatment = |name, cost, effect| {
            format!("[[treatment]]\nname = '{name}'\ncost_per_lane_km = {}\n{effect}\nmin_years = 4\n", money(cost))
        };
        let site = site(&format!(
            "budget = {}\n[costs]\nvehicle_km = {}\ndelay_hour = {}\nupkeep_per_lane_km = {}\n{}{}",
            money(400_000.0),
            money(0.2),
            money(30.0),
            money(4_000.0),
            treatment("seal", 20_000.0, "gain = 12"),
            treatment("overlay", 80_000.0, "reset_to = 95"),
        ));
        once(&site);
        treatments(&site)
    };
    let in_dollars = plan_in(1.0);
    assert!(in_dollars.iter().any(Value::is_string));
    assert_eq!([plan_in(1e6), plan_in(1e-3)], [in_dollars.clone(), in_dollars]);
}

#[test]
fn constant_or_gappy_input_does_not_break_the_fit() {
    let site = Site::new(&config(BUDGET));
    for year in [1990, 1991, 2007, 2020] {
        let same = rows("section_id,length_km,date,pci,aadt", 0..SECTIONS, |_| format!("1,{year},70,5000"));
        site.write(&format!("inbox/{year}.csv"), same);
    }
    once(&site);
    for row in site.json(&["forecast", "--on", "2025-07-01"]).as_array().unwrap() {
        let [low, middle, high] = ["low", "condition", "high"].map(|field| row[field].as_f64().unwrap());
        assert!(low < middle && middle < high && (50.0..=70.5).contains(&middle), "{row}");
    }
    assert_eq!(recommendations(&site).len(), SECTIONS);
}

#[test]
fn a_file_loaded_twice_or_corrected_leaves_no_duplicates() {
    let site = site(BUDGET);
    once(&site);
    site.write("inbox/2020 (copy).csv", survey(2020, 0..SECTIONS));
    once(&site);
    site.write("inbox/0 correction.csv", "section_id,date,pci\nS0001,2020,33\n");
    once(&site);
    once(&site);
    let mut corrected = expected(SECTIONS, 2020..2021);
    corrected[1] = 33.0;
    assert_eq!(surveyed(&site), corrected);
}

#[test]
fn missing_readings_stored_as_zero_are_not_data() {
    let site = Site::new(&config(BUDGET).replace("'pci'", "'iri_in_mi'"));
    site.write("inbox/all.csv", "section_id,length_km,date,iri_in_mi,aadt\nA,1,2020,150,9000\nA,1,2022,0,0\n");
    once(&site);
    assert_eq!(surveyed(&site), [150.0]);
    assert!(condition(&site, "A") >= 150.0 && ask::<f64>(&site, "SELECT aadt FROM current_sections") > 8_000.0);
}

#[test]
fn one_retired_id_or_blank_length_does_not_fail_the_run() {
    let site = site(BUDGET);
    site.write("inbox/z.csv", "section_id,length_km,retired\nS0003,1,yes\nBLANK,,\n");
    site.write("inbox/strays.csv", "section_id,date,pci\nBLANK,2020,50\nUNKNOWN,2020,50\n");
    site.write("inbox/relations.csv", "section_id,other_id,relation\nS0002,S0003,complement\nS0002,GONE,substitute\n");
    once(&site);
    assert_eq!((recommendations(&site).len(), surveyed(&site).len()), (SECTIONS - 1, SECTIONS + 2));
    assert_eq!(count(&site, "current_recommendations WHERE section_id IN ('S0003', 'BLANK', 'UNKNOWN')"), 0);
}

#[test]
fn a_before_figure_comes_from_the_planning_date() {
    let site = Site::new(&config(""));
    site.write("inbox/sections.csv", rows("section_id,length_km,date,aadt", 0..SECTIONS, |_| "1,2016,20000".into()));
    for (year, value) in [(2016, 90), (2018, 80), (2020, 70), (2026, 40)] {
        site.write(
            &format!("inbox/{year}.csv"),
            rows("section_id,date,pci", 0..SECTIONS, |_| format!("{year},{value}")),
        );
    }
    once_on(&site, "2022-07-01");
    // Five points a year give 60: not the last survey's 70, the next year's 55, or what the treatment leaves.
    assert!((condition(&site, "S0000") - 60.0).abs() < 2.4, "{}", condition(&site, "S0000"));
    let forecast = site.json(&["forecast", "--on", "2022-07-01"])[0]["condition"].as_f64().unwrap();
    assert!((forecast - condition(&site, "S0000")).abs() < 1e-3);
}

#[test]
fn the_screen_the_export_and_the_summary_give_one_total() {
    let site = site("budget = 333_333.33\ninflation = 0.031");
    let lengths = rows("section_id,length_km,lanes", 0..SECTIONS, |n| format!("{},2", 0.337 + 0.0713 * n as f64));
    site.write("inbox/z.csv", lengths);
    once(&site);
    let listed: f64 = recommendations(&site).iter().map(|row| row["cost"].as_f64().unwrap()).sum();
    let agrees = |total: f64| (total - listed).abs() < 1e-6;
    assert!(listed > 0.0);

    let text = site.ok(&["recommendations", "--format", "csv"]);
    let mut export = csv::Reader::from_reader(text.as_bytes());
    let cost = export.headers().unwrap().iter().position(|name| name == "cost").unwrap();
    assert!(agrees(export.records().map(|row| row.unwrap()[cost].parse::<f64>().unwrap()).sum()));
    for sql in [
        "SELECT spending FROM current_cycle",
        "SELECT total(cost) FROM current_recommendations",
        "SELECT total(cost) FROM current_schedule WHERE period = 1",
        "SELECT agency_cost FROM current_outlook WHERE scenario = 'plan' AND period = 1",
        "SELECT spent FROM current_budgets WHERE budget = 'total' AND period = 1",
    ] {
        assert!(agrees(ask(&site, sql)), "{sql}");
    }
    let whole_units = format!("{listed:.0}");
    assert!(site.ok(&["recommendations"]).replace(',', "").contains(&whole_units));
}
