use serde_json::Value;

use crate::common::Site;
use crate::{figure, list, scenario};

fn closed_loop(name: &str, changes: &[&str], controllers: &str) -> Value {
    Site::new("").json(&[&scenario(name, changes)[..], &["--controllers", controllers]].concat())
}

#[test]
fn parallel_roads_take_turns_at_about_70() {
    let problem = concat!(env!("CARGO_MANIFEST_DIR"), "/fixtures/problems/substitutable-c5.json");
    let course = Site::new("").json(&["replay", "--problem", problem]);
    let y: Vec<[f64; 2]> = list(&course["y"]).iter().map(|y| [figure(&y[0]), figure(&y[1])]).collect();
    assert_eq!(y.len(), 25);
    for pair in y[4..].windows(2) {
        let busy = usize::from(pair[0][1] > pair[0][0]);
        assert!((pair[0][busy] - 70.0).abs() < 3.0 && pair[0][1 - busy] < 3.0 && pair[1][busy] < 3.0, "{y:?}");
    }

    // The problem's own equations, written out for its two links.
    let (mut x, mut cost) = ([0.0; 2], 0.0);
    for (t, y) in y.iter().enumerate() {
        for n in 0..2 {
            let q = 50.0 - 0.2 * y[n] + 0.2 * y[1 - n];
            let congestion = (q - 100.0 + y[n]).max(0.0).powi(2);
            cost += (y[n] * y[n] + 5.0 * q * y[n] + x[n] * q + congestion) / 1.05_f64.powi(t as i32);
            x[n] += 0.5 * q + 10.0 - y[n];
        }
    }
    assert!((figure(&course["cost"]) / cost - 1.0).abs() < 1e-6);
}

#[test]
fn every_controller_keeps_to_the_budget_and_a_seed_repeats() {
    let changes = ["sections=40", "years=3", "config.plan={horizon=8, budget=90000}"];
    let all = "learning,true-coefficients,frozen,traffic-blind,benefit-cost,worst-first";
    let report = closed_loop("town", &changes, all);
    assert_eq!(list(&report["runs"]).len(), 6);
    for run in list(&report["runs"]) {
        let spent: Vec<f64> = list(&run["years"]).iter().map(|year| figure(&year["agency_cost"])).collect();
        assert!(spent.len() == 3 && spent.iter().all(|&spent| 0.0 < spent && spent <= 90_001.0), "{run}");
    }
    assert_eq!(report["runs"][0], closed_loop("town", &changes, "learning")["runs"][0]);
}

#[test]
fn replanning_monthly_on_untidy_logs_spends_each_budget_once() {
    // Work on concrete is so dear that one refused bid would leave a third of so small a budget.
    let changes = ["sections=70", "years=3", "families.concrete.share=0", "config.plan={horizon=8, budget=150000}"];
    let report = closed_loop("untidy", &changes, "learning");
    for year in list(&report["runs"][0]["years"]) {
        assert!(year["budget"] == 150_000.0 && (135_000.0..=150_000.01).contains(&figure(&year["spent"])), "{year}");
    }
}

#[test]
fn with_no_money_all_controllers_meet_the_same_fate() {
    let report = closed_loop("town", &["sections=20", "years=3", "config.plan.budget=0"], "learning,worst-first");
    assert_eq!(report["runs"][0]["years"], report["runs"][1]["years"]);
    assert_eq!(report["controllers"][1]["avoidable_cost_with_end"]["first_saves"]["mean"], 0.0);
}

#[test]
fn optimising_beats_worst_first() {
    let report = closed_loop("town", &["sections=80", "years=10", "config.plan.horizon=12"], "learning,worst-first");
    let [learning, worst_first] = [0, 1].map(|run| figure(&report["runs"][run]["avoidable_cost_with_end"]));
    assert!(learning < worst_first, "{learning} {worst_first}");
    let saved = figure(&report["controllers"][1]["avoidable_cost_with_end"]["first_saves"]["mean"]);
    assert!((saved - (worst_first - learning) / worst_first).abs() < 1e-12);
}

#[test]
fn a_scenario_file_lists_only_what_differs_from_the_town() {
    let site = Site::new("");
    site.write("hamlet.toml", "sections = 3\nyears = 2\n");
    assert!(site.ok(&["replay", "--scenario", "hamlet.toml"]).contains("3 sections, over 2 years"));
    site.write("hamlet.toml", "[wear]\nnoize = 2\n");
    assert!(site.fails(&["replay", "--scenario", "hamlet.toml"]).contains("noize"));
}

#[test]
fn requests_that_make_no_sense_are_refused() {
    let site = Site::new("");
    for (args, cause) in [
        (scenario("village", &[]), "not a built-in scenario"),
        (scenario("town", &["config.database=/elsewhere.db"]), "`database` cannot be set"),
        (scenario("town", &["config.plan.period_months=6"]), "must be 12"),
        (scenario("town", &["config.plan.year_starts=01-01"]), "anniversary"),
        (scenario("untidy", &["agency.replan_months=0"]), "`agency.replan_months` is 0"),
        (scenario("town", &["work.achieved.gravel=1"]), "must name a treatment"),
        (vec!["replay", "--scenario", "s-shaped", "--controllers", "true-coefficients"], "no true coefficients"),
        (vec!["replay", "--scenario", "town", "--controllers", "frozen,frozen"], "twice"),
        (vec!["replay", "--seeds", "3"], "--scenario"),
    ] {
        let message = site.fails(&args);
        assert!(message.contains(cause), "{message}");
    }
}

#[test]
fn where_traffic_is_an_equilibrium_the_same_work_delays_it_less_in_the_advised_weeks() {
    let report = closed_loop(
        "equilibrium",
        &["sections=120", "years=1", "history_years=3", "config.plan.horizon=6"],
        "learning,levelled",
    );
    let [advised, levelled] = [0, 1].map(|run| &report["runs"][run]["years"][0]);
    assert_eq!(advised["agency_cost"], levelled["agency_cost"]);
    assert!(0.0 < figure(&advised["delay_cost"]) && figure(&advised["delay_cost"]) < figure(&levelled["delay_cost"]));
}
