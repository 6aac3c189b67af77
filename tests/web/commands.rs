//! `status`, `explain`, `scenario` and `diff`.

use serde_json::{Value, json};

use crate::agreement::{csv, view};
use crate::common::Site;
use crate::network::{self, BUDGET, HORIZON, NO_LENGTH, REPAVED, SECTIONS, UNCOUNTED, figure, id, items, planned_site};

fn column(rows: &Value, name: &str) -> Vec<f64> {
    items(rows).iter().map(|row| figure(&row[name])).collect()
}

#[test]
fn status_names_the_rejected_row_and_the_flagged_sections() {
    assert!(network::empty_site().json(&["status"])["cycle"].is_null());
    let site = planned_site();
    let status = site.json(&["status"]);
    assert_eq!((&status["cycle"], &status["planned_sections"]), (&json!(1), &json!(SECTIONS)));
    assert_eq!(status["data"]["newest_condition"], format!("{}-07-01", network::last_year()));
    assert_eq!(status["data"]["rejected_rows"], 1);
    let rejections = csv(site.ok(&["status", "--list", "rejections", "--format", "csv"]).as_bytes());
    assert!(rejections.iter().any(|row| row["source"].ends_with("surveys.csv") && row["line"] == "2"));

    let flags = site.json(&["status", "--list", "flags"]);
    let flags: Vec<_> = items(&flags).iter().map(|row| json!([row["flag"], row["section_id"]])).collect();
    let expected = [
        ["no_length", NO_LENGTH],
        ["no_survey", NO_LENGTH],
        ["assumed_traffic", &id(UNCOUNTED)],
        ["assumed_traffic", NO_LENGTH],
    ];
    assert_eq!(json!(flags), json!(expected));
    assert_eq!(site.json(&["recommendations"])["left_out"], 1);
}

fn warnings(site: &Site, args: &[&str]) -> String {
    let output = site.output(args);
    assert!(output.status.success(), "{args:?}");
    String::from_utf8(output.stderr).unwrap()
}

#[test]
fn a_misspelt_filter_is_pointed_out() {
    let site = planned_site();
    let warning = warnings(&site, &["recommendations", "--treatment", "thin overly"]);
    assert!(warning.contains("no treatment \"thin overly\"") && warning.contains("thin overlay"), "{warning}");
    assert!(warnings(&site, &["export", "--district", "Atlantis"]).contains("no district \"Atlantis\""));
    assert_eq!(warnings(&site, &["export", "--format", "geojson", "--treatment", "Reconstruction"]), "");
}

#[test]
fn a_map_with_nothing_to_draw_is_pointed_out() {
    let site = network::empty_site();
    site.write("inbox/roads.csv", "section_id,length_km,date,pci\nA,1,2020,60\n");
    site.ok(&["run", "--once"]);
    assert!(warnings(&site, &["export", "--format", "geojson"]).contains("no section has a geometry"));
}

#[test]
fn a_plan_made_with_other_settings_says_so() {
    let site = planned_site();
    site.write("pavecast.toml", network::config("budget = 1"));
    for command in ["status", "recommendations"] {
        assert!(warnings(&site, &[command]).contains("other settings"), "{command}");
    }
    site.ok(&["run", "--once"]);
    assert_eq!(warnings(&site, &["status"]), "");
}

#[test]
fn explain_shows_the_surveys_and_marks_inferred_work() {
    let site = planned_site();
    let section = site.json(&["explain", &id(REPAVED)]);
    assert_eq!(column(&section["surveys"], "value"), [44.0, 42.0, 40.0, 96.0]);
    let (work, year) = (&section["work"][0], network::last_year());
    let (after, before) = (format!("{}-07-01", year - 1), format!("{year}-07-01"));
    assert_eq!(json!([work["inferred"], work["after"], work["date"]]), json!([true, after, before]));
    assert!(site.ok(&["explain", &id(REPAVED)]).contains("inferred"));
    assert!(site.ok(&["explain", NO_LENGTH]).contains("left out of the plan"));
    assert!(site.fails(&["explain", "9999"]).contains("no section \"9999\""));
}

#[test]
fn explain_forecasts_what_the_work_gains() {
    let site = planned_site();
    let (treated, condition, ..) = view(&site).into_iter().find(|row| row.3.is_some()).unwrap();
    let section = site.json(&["explain", &treated]);
    let forecast = items(&section["forecast"]);
    assert_eq!(forecast.len(), HORIZON + 1);
    assert_eq!(figure(&forecast[0]["with_plan"]["condition"]), condition);
    for point in &forecast[1..] {
        let [with_plan, without] = ["with_plan", "without_work"].map(|course| {
            let [low, expected, high] = ["low", "condition", "high"].map(|name| figure(&point[course][name]));
            assert!(low <= expected && expected <= high && low < high, "{point}");
            expected
        });
        assert!(with_plan > without, "{point}");
    }
    let shown = site.ok(&["explain", &treated]);
    assert!(shown.contains(section["recommendation"]["reason"].as_str().unwrap()) && shown.contains("delay"));
}

#[test]
fn a_scenario_keeps_to_its_own_budget_and_writes_nothing() {
    let site = planned_site();
    let stored = || (std::fs::read(site.path("pavecast.db")).unwrap(), site.json(&["recommendations"]));
    let before = stored();
    let comparison = site.json(&["scenario", "--budget", "0", "--budget", "25%", "--budget", "2e6"]);
    assert!(!comparison["scenarios"][1]["warnings"].to_string().contains("is a list"));
    assert!(stored() == before);

    let scenarios = &comparison["scenarios"];
    assert_eq!(column(scenarios, "budget"), [0.0, BUDGET / 4.0, 2e6]);
    for scenario in items(scenarios) {
        assert!(column(&scenario["periods"], "agency_cost").iter().all(|&cost| cost <= figure(&scenario["budget"])));
    }
    assert_eq!(scenarios[0]["periods"], comparison["do_nothing"]["periods"]);
    let last = |course: &Value| figure(&course["periods"][HORIZON - 1]["average"]);
    assert!(last(&scenarios[0]) < last(&scenarios[1]) && last(&scenarios[1]) < last(&scenarios[2]));
}

#[test]
fn present_value_takes_out_both_interest_and_inflation() {
    let changes = ["scenario", "--set", "plan.discount_rate=0.25", "--set", "plan.inflation=0.2"];
    let scenario = planned_site().json(&changes)["scenarios"][0].take();
    let costs = column(&scenario["periods"], "user_cost");
    let expected: f64 = (0..).zip(costs).map(|(year, cost)| cost / 1.5f64.powi(year)).sum();
    assert!((figure(&scenario["present_value"]["user_cost"]) / expected - 1.0).abs() < 1e-12);
    assert!(scenario["warnings"].to_string().contains("other prices, rates or periods"));
}

#[test]
fn the_least_budget_meets_its_target() {
    let site = planned_site();
    let search = |target| ["scenario", "--least-budget", "--set", target, "--set", "plan.target.by_period=6"];
    let found = site.json(&search("plan.target.average=70"))["scenarios"][0].take();
    assert!(column(&found["periods"], "average")[5..].iter().all(|&average| average >= 70.0), "{found}");
    assert!(column(&found["periods"], "agency_cost").iter().all(|&cost| cost <= figure(&found["budget"])));
    assert!(site.fails(&search("plan.target.average=99.9")).contains("no budget"));
    assert!(site.fails(&["scenario", "--set", "condition.index=psr"]).contains("cannot change"));
}

#[test]
fn diff_names_the_file_the_setting_and_each_section_whose_work_changed() {
    let site = planned_site();
    assert!(site.fails(&["diff"]).contains("before cycle 1"));
    let before = view(&site);
    let treated = &before.iter().find(|row| row.3.is_some()).unwrap().0;
    site.write("inbox/late.csv", format!("section_id,date,pci\n{treated},{}-12-01,100\n", network::last_year()));
    site.write("pavecast.toml", network::config("budget = 250000"));
    site.ok(&["run", "--once"]);

    let diff = site.json(&["diff"]);
    assert_eq!(diff, site.json(&["diff", "1", "2"]));
    assert_eq!(diff["settings"], json!([{"key": "plan.budget", "before": BUDGET, "after": 250_000.0}]));
    assert!(matches!(items(&diff["imports"]), [only] if only["source"].as_str().unwrap().ends_with("late.csv")));
    assert!(!items(&diff["coefficients"]).is_empty());

    let changed = before.iter().zip(view(&site)).filter(|(old, new)| (&old.3, old.4) != (&new.3, new.4));
    let expected: Vec<_> = changed.map(|(old, new)| json!([old.0, old.3, new.3, &old.0 == treated])).collect();
    let fields = ["section_id", "treatment_before", "treatment_after", "new_data"];
    let found: Vec<_> =
        items(&diff["recommendations"]).iter().map(|row| json!(fields.map(|name| &row[name]))).collect();
    assert!(expected.len() > 1);
    assert_eq!(found, expected);
    assert!(site.ok(&["diff"]).contains("late.csv"));
    assert_eq!(site.json(&["diff", "2", "2"])["changed_sections"], 0);
}
