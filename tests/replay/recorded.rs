use std::fs;

use crate::common::Site;
use crate::{figure, list, town};

const SMALL: [&str; 2] = ["sections=60", "config.plan.horizon=8"];
const TWO_CYCLES: [&str; 5] = ["replay", "--from", "2019-05-01", "--to", "2020-05-01"];

#[test]
fn a_replay_recovers_the_coefficients_that_made_the_history() {
    let dense = ["surveys={every=1, noise=1}", "counts={every=1, noise=0.01}", "work={records_lost=0, by_others=0}"];
    let site = town(&[&dense[..], &["sections=3000", "config.plan={horizon=2, method='worst_first'}"]].concat());
    let cycles = site.json(&["replay", "--from", "2025-05-01"]);
    let fitted = |equation: &str, group: &str, name: &str| {
        let wanted = |c: &&serde_json::Value| c["equation"] == equation && c["group"] == group && c["name"] == name;
        figure(&list(&cycles[0]["coefficients"]).iter().find(wanted).unwrap_or_else(|| panic!("no {name}"))["value"])
    };
    // The true values are those of fixtures/scenarios/town.toml.
    for (equation, group, name, truth, tolerance) in [
        ("deterioration", "asphalt", "g_x", 1.03, 0.006),
        ("deterioration", "asphalt", "k_x", 1.8, 0.15),
        ("deterioration", "asphalt", "lambda_q", 5e-5, 1.5e-5),
        ("deterioration", "composite", "g_x", 1.02, 0.01),
        ("deterioration", "composite", "k_x", 2.2, 0.25),
        ("deterioration", "concrete", "g_x", 1.01, 0.01),
        ("deterioration", "concrete", "k_x", 1.0, 0.2),
        ("treatment", "microsurfacing", "gain", 8.0, 0.5),
        ("treatment", "thin overlay", "gain", 18.0, 0.5),
        ("treatment", "mill and overlay", "reset_to", 95.0, 0.5),
        ("demand", "network", "g_q", 0.3, 0.06),
        ("demand", "network", "own_capacity", 0.30, 0.03),
        ("demand", "network", "complement_capacity", 0.10, 0.03),
        ("demand", "network", "substitute_capacity", 0.15, 0.04),
        ("demand", "network", "own_condition", 0.10, 0.02),
        ("demand", "network", "complement_condition", 0.02, 0.015),
        ("demand", "network", "substitute_condition", 0.04, 0.02),
    ] {
        let value = fitted(equation, group, name);
        assert!((value - truth).abs() <= tolerance, "{group} {name} is {value}, not {truth}");
    }
}

#[test]
fn nothing_dated_after_a_cycle_reaches_it() {
    let (whole, cut) = (town(&SMALL), town(&SMALL));
    for kind in ["surveys", "counts", "work"] {
        let name = format!("inbox/{kind}-history.csv");
        let text = fs::read_to_string(cut.path(&name)).unwrap();
        let known = |line: &&str| line.split(',').nth(1).is_some_and(|date| date == "date" || date <= "2020-05-01");
        cut.write(&name, text.lines().filter(known).collect::<Vec<_>>().join("\n"));
    }
    // The future is in the database too, and so is a programme made from it.
    whole.write("inbox/next-day.csv", "section_id,date,pci,aadt\n0001,2020-05-02,1,90000\n");
    whole.ok(&["run", "--once", "--as-of", "2025-05-01"]);

    let (whole, cut) = (whole.json(&TWO_CYCLES), cut.json(&TWO_CYCLES));
    for cycle in 0..2 {
        assert!(figure(&whole[cycle]["projects"]) > 0.0);
        for field in ["recommendations", "coefficients", "average_condition"] {
            assert_eq!(whole[cycle][field], cut[cycle][field], "{field}");
        }
    }
    assert!(figure(&whole[1]["surveys"]) > 0.0 && cut[1]["surveys"] == 0 && cut[1]["rmse"].is_null());
}

#[test]
fn a_replay_reads_the_database_and_changes_nothing() {
    let site = town(&SMALL);
    let from_inbox = site.json(&TWO_CYCLES);
    assert!(!site.path("pavecast.db").exists());

    site.ok(&["run", "--once", "--as-of", "2025-05-01"]);
    fs::remove_dir_all(site.path("inbox")).unwrap();
    let before = fs::read(site.path("pavecast.db")).unwrap();
    assert_eq!(site.json(&TWO_CYCLES), from_inbox);
    assert!(fs::read(site.path("pavecast.db")).unwrap() == before);
}

#[test]
fn forecasts_are_scored_on_the_next_period_s_surveys_of_untreated_sections() {
    let site = Site::new("[condition]\nindex = 'pci'\n");
    site.write("inbox/sections.csv", "section_id,length_km\nA,1\nB,1\nC,1\nD,1\n");
    let surveys = "A,2019,80\nA,2020,77\nA,2021,10\nB,2019,70\nB,2020,66\nC,2019,50\nC,2020,95\nD,2019,50\nD,2020,95\n";
    site.write("inbox/surveys.csv", format!("section_id,date,pci\n{surveys}"));
    site.write("inbox/work.csv", "section_id,date,treatment\nC,2020-03-01,mill and overlay\nD,2019,mill and overlay\n");
    let cycle = &site.json(&["replay", "--from", "2019-12-31", "--to", "2019-12-31"])[0];

    site.ok(&["run", "--once", "--as-of", "2019-12-31"]);
    let forecasts = site.json(&["forecast", "--on", "2020-07-01"]);
    let errors = [figure(&forecasts[0]["condition"]) - 77.0, figure(&forecasts[1]["condition"]) - 66.0];
    assert_eq!(cycle["surveys"], 2);
    assert!((figure(&cycle["rmse_no_change"]) - 12.5_f64.sqrt()).abs() < 1e-9);
    assert!((figure(&cycle["rmse"]) - errors[0].hypot(errors[1]) / 2_f64.sqrt()).abs() < 0.01);
    assert!((figure(&cycle["bias"]) - (errors[0] + errors[1]) / 2.0).abs() < 0.01);
}

#[test]
fn a_replay_counts_sections_whether_or_not_they_are_one_project_and_ignores_approvals() {
    let overlay = "[[treatment]]\nname = 'overlay'\ncost_per_lane_km = 1000\nmobilisation = 500\nreset_to = 95";
    let site = Site::new(&format!("[condition]\nindex = 'pci'\n{overlay}"));
    site.write(
        "inbox/roads.csv",
        "section_id,route,from_km,to_km,date,pci,aadt\nA,R,0,1,2019,40,9000\nB,R,1,2,2019,40,9000\n",
    );
    site.write("inbox/work.csv", "section_id,date,treatment\nA,2020-06-01,overlay\nB,2020-06-01,overlay\n");
    // Nothing is approved for 2020, which must not keep the replay from advising.
    let config = fs::read_to_string(site.path("pavecast.toml")).unwrap();
    site.write("pavecast.toml", format!("{config}\n[plan]\nbudget = 0"));
    site.ok(&["run", "--once", "--as-of", "2019-12-31"]);
    site.ok(&["approve"]);
    site.write("pavecast.toml", config);
    let cycle = &site.json(&["replay", "--from", "2019-12-31", "--to", "2019-12-31"])[0];
    assert_eq!([&cycle["projects"], &cycle["carried_out"], &cycle["spending"]].map(figure), [2.0, 2.0, 4500.0]);
}

#[test]
fn dates_that_make_no_sense_are_refused() {
    let site = town(&SMALL);
    assert!(site.fails(&["replay", "--from", "2020-01-01", "--to", "2019-01-01"]).contains("is after"));
    assert!(site.fails(&["replay", "--from", "1990-01-01"]).contains("nothing was known"));
    assert!(Site::new("[condition]\nindex = 'pci'\n").fails(&["replay"]).contains("no condition surveys"));
}
