//! `pavecast solve` on the published examples, and on files that are wrong.

#[path = "../common/mod.rs"]
mod common;

mod cycle;
mod measures;

use std::fs;

use common::Site;
use serde_json::{Value, json};

fn fixture(name: &str) -> String {
    format!("{}/fixtures/problems/{name}", env!("CARGO_MANIFEST_DIR"))
}

fn solve(site: &Site, example: &str, flags: &[&str]) -> Value {
    serde_json::from_str(&site.ok(&[&["solve", &fixture(&format!("{example}.json"))], flags].concat())).unwrap()
}

fn work(plan: &Value, period: usize) -> [f64; 2] {
    [0, 1].map(|link| plan["y"][period][link].as_f64().unwrap().round())
}

fn objective(plan: &Value) -> f64 {
    plan["objective"].as_f64().unwrap()
}

#[test]
fn the_published_examples_reach_the_best_known_costs_and_patterns() {
    let (site, known) = (Site::new(""), fs::read_to_string(fixture("best-known.jsonl")).unwrap());
    assert_eq!(known.lines().count(), 12);
    for best in known.lines().map(|line| serde_json::from_str::<Value>(line).unwrap()) {
        let name = best["problem"].as_str().unwrap();
        let plan = solve(&site, name, &[]);
        assert!(objective(&plan) <= 1.0005 * best["cost"].as_f64().unwrap(), "{name}: {}", plan["objective"]);
        // Only without elasticities is the cost convex.
        assert_eq!(plan["status"], if name == "elasticity-0" { "optimal" } else { "local_optimum" }, "{name}");
        for period in 6..16 {
            let [now, next] = [period, period + 1].map(|period| work(&plan, period));
            match name {
                "substitutable-c2" => assert_eq!(now, [35.0; 2]),
                "substitutable-c5" => assert!(now == [next[1], next[0]] && [[70.0, 0.0], [0.0, 70.0]].contains(&now)),
                _ => {}
            }
        }
    }
}

#[test]
fn local_stops_at_the_symmetric_plan_by_either_step() {
    let site = Site::new("");
    for step in ["auto", "decomposed", "whole"] {
        let plan = solve(&site, "substitutable-c5", &["--local", "--step", step]);
        // Wear is 10 + 0.5 x 50 a period, and even work takes all of it away.
        assert_eq!(work(&plan, 10), [35.0; 2], "{step}");
        assert!(plan["residual"].as_f64().unwrap() < 1e-5);
        assert_eq!(plan["shadow_prices"], json!(vec![0.0; 25]));
    }
}

#[test]
fn a_printed_plan_is_a_warm_start() {
    let site = Site::new("");
    let turns: Vec<_> = (0..25).map(|t| if t % 2 == 0 { [70, 0] } else { [0, 70] }).collect();
    site.write("turns.json", json!({ "y": turns }).to_string());
    let plan = solve(&site, "substitutable-c5", &["--local", "--warm", "turns.json"]);
    assert_eq!(work(&plan, 10), [70.0, 0.0]);
    site.write("plan.json", plan.to_string());
    let kept = solve(&site, "substitutable-c5", &["--warm", "plan.json", "--time-limit", "0"]);
    assert_eq!(kept["status"], "time_limit");
    assert!((objective(&kept) / objective(&plan) - 1.0).abs() < 1e-7);
    let mismatch = site.fails(&["solve", &fixture("three-mixed.json"), "--warm", "plan.json"]);
    assert!(mismatch.contains("25 periods of 2 facilities"), "{mismatch}");
}

#[test]
fn a_file_may_have_any_byte_order_mark() {
    let (site, text) = (Site::new(""), fs::read_to_string(fixture("elasticity-0.json")).unwrap());
    let marked = format!("\u{feff}{text}");
    for bytes in [marked.encode_utf16().flat_map(u16::to_le_bytes).collect(), marked.into_bytes()] {
        site.write("marked.json", bytes);
        let plan = serde_json::from_str(&site.ok(&["solve", "marked.json"])).unwrap();
        assert_eq!(work(&plan, 10), [35.0; 2]);
    }
    site.write("latin.json", b"{\"id\": \"\xe9\"}");
    assert!(site.fails(&["solve", "latin.json"]).contains("not valid UTF-8"));
}

#[test]
fn wrong_files_get_a_message_and_no_plan() {
    let site = Site::new("");
    let problem =
        |facility: &str| format!(r#"{{"periods": 2, "discount": 0.9, "facilities": [{{"id": "A", {facility}}}]}}"#);
    let cases = [
        (String::new(), "malformed problem"),
        (r#"{"periods": 2}"#.into(), "missing field `discount`"),
        (problem(r#""x1": NaN"#), "line 1 column"),
        (problem(r#""x1": 1e999"#), "out of range"),
        (problem(r#""gx": 1"#), "unknown field `gx`"),
        (problem(r#""kappa": -1"#), "kappa is -1"),
        (problem(r#""k_x": -1"#), "infeasible problem"),
    ];
    for (text, expected) in cases {
        site.write("bad.json", &text);
        let message = site.fails(&["solve", "bad.json"]);
        assert!(message.contains("bad.json") && message.contains(expected), "{text}: {message}");
        assert!(site.output(&["solve", "bad.json"]).stdout.is_empty());
    }
    assert!(site.fails(&["solve", "absent.json"]).contains("cannot read absent.json"));
    assert!(site.fails(&["solve", "bad.json", "--time-limit", "soon"]).contains("number of seconds"));
}
