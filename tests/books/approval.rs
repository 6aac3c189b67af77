//! An approved programme through its year and the next.

use crate::{Agency, COMMITMENTS, OVERLAY, WORK};

const SURVEY: &str = "section_id,date,pci";

/// With the sections of its three overlays.
fn approved() -> (Agency, [String; 3]) {
    let agency = Agency::of_three_overlays();
    agency.0.ok(&["approve"]);
    let sections: Vec<String> = agency.projects().into_iter().map(|own| own.1).collect();
    (agency, sections.try_into().unwrap())
}

/// Each project's progress, and what it has spent and has still to pay.
fn tracked(agency: &Agency, year: &str) -> Vec<String> {
    agency.column(&format!(
        "SELECT printf('%s %d %d', progress, spent, committed) FROM approved_projects
         WHERE budget_year = '{year}' ORDER BY name"
    ))
}

#[test]
fn new_surveys_and_new_money_argue_for_a_change_and_make_none() {
    let agency = Agency::of_three_overlays();
    let mut projects = agency.projects();
    agency.0.ok(&["approve", "--cycle", "1"]);
    projects.iter_mut().for_each(|project| project.4 = true);
    assert_eq!(agency.projects(), projects);
    assert!(agency.0.fails(&["approve"]).contains("approved already"));

    // A survey that bears out the last one argues for nothing.
    let rows: Vec<String> = (1..=20).map(|n| format!("R{n:02},2026-04-01,49")).collect();
    agency.deliver("spring", SURVEY, &rows);
    assert!(!agency.plan("2026-04-02").log.contains("argue"));

    let healed = &projects[0].1;
    agency.deliver("summer", SURVEY, &[format!("{healed},2026-06-01,97")]);
    agency.configure("budget = 900_000", &OVERLAY.replace("50_000", "60_000"));
    let advice = agency.plan("2026-06-02");
    advice.assert_says("argue for changing the approved programme for 2026");
    assert_eq!(agency.projects(), projects);
    assert_eq!(agency.ledger("2026"), [900_000.0, 0.0, 0.0, 300_000.0, 0.0, 600_000.0]);
    assert_eq!(advice.rows().iter().filter(|row| row["reason_code"] == "not_approved").count(), 17);
    let suggestions = agency.0.json(&["approval"])["approvals"][0]["suggestions"].take();
    let [only] = &suggestions.as_array().unwrap()[..] else { panic!("{suggestions}") };
    assert!(only["section_id"] == *healed && only["approved"] == "overlay" && only["advised"].is_null(), "{only}");

    // Seven at 120,000 each.
    agency.0.ok(&["undo", "1"]);
    assert_eq!(agency.ledger("2026")[3..5], [0.0, 840_000.0]);
}

#[test]
fn a_road_that_fails_after_the_approval_is_pointed_out_and_can_be_added() {
    let agency = Agency::new("budget = 900_000", &OVERLAY.replace("[20, 65]", "[20, 40]"));
    assert_eq!(agency.plan("2026-03-01").cost(), 0.0);
    agency.0.ok(&["approve"]);
    agency.deliver("flood", SURVEY, &["R07,2026-05-01,28"]);
    assert_eq!(agency.plan("2026-05-02").cost(), 0.0);
    let suggestions = || agency.0.json(&["approval"])["approvals"][0]["suggestions"].take();
    assert!(suggestions()[0]["section_id"] == "R07" && suggestions()[0]["cost"] == 100_000.0, "{}", suggestions());

    let added = agency.decide(&["commit", "--section", "R07", "--treatment", "overlay"]);
    assert!(added["preview"]["cautions"].to_string().contains("changes the approved programme"));
    assert_eq!((agency.ledger("2026")[3], suggestions()), (100_000.0, serde_json::json!([])));
}

#[test]
fn a_decision_elsewhere_does_not_silence_a_suggestion_that_needs_approved_money() {
    let (agency, _) = approved();
    let idle: Vec<String> = agency.column("SELECT section_id FROM current_recommendations WHERE treatment IS NULL");
    agency.deliver("flood", SURVEY, &[format!("{},2026-05-01,25", idle[0])]);
    agency.plan("2026-05-02");
    let suggested = || agency.0.json(&["approval"])["approvals"][0]["suggestions"].to_string();
    assert!(suggested().contains(&idle[0]));
    agency.decide(&["bar", "--section", &idle[1], "--year", "2026"]);
    assert!(suggested().contains(&idle[0]), "{}", suggested());
}

#[test]
fn recorded_work_is_tracked_and_the_next_year_is_planned_and_approved_in_its_turn() {
    let (agency, [done, let_, late]) = approved();
    assert_eq!(tracked(&agency, "2026"), ["waiting 0 100000"; 3]);
    agency.deliver("contracts", COMMITMENTS, &[format!("{let_},2026-08-01,committed,overlay,95000,")]);
    agency.deliver("log", WORK, &[format!("{done},2026-06-10,overlay,104000")]);
    agency.plan("2026-07-01");
    assert_eq!(tracked(&agency, "2026"), ["done 104000 0", "waiting 0 95000", "waiting 0 100000"]);
    assert_eq!(agency.ledger("2026"), [300_000.0, 0.0, 104_000.0, 195_000.0, 0.0, 1_000.0]);

    agency.deliver("autumn", WORK, &[format!("{let_},2026-09-10,overlay,")]);
    let next = agency.plan("2027-02-01");
    assert!(next.cost() == 300_000.0 && !next.treated().contains(&late.as_str()));
    assert_eq!(tracked(&agency, "2026"), ["done 104000 0", "done 95000 0", "overdue 0 100000"]);

    // The overdue project is in no plan now, and is still known by its id.
    let id: String = agency.column("SELECT project_id FROM approved_projects WHERE progress = 'overdue'").remove(0);
    agency.decide(&["change", &id, "--year", "2027"]);
    agency.0.ok(&["approve"]);
    assert_eq!(agency.ledger("2026")[2..4], [199_000.0, 0.0]);
    assert_eq!(tracked(&agency, "2026")[2], "changed 0 0");
    assert_eq!(tracked(&agency, "2027"), ["waiting 0 100000"; 3]);
    assert_eq!(agency.schedule(&late)[0], "2027 overlay 100000");
}

#[test]
fn a_section_that_is_split_keeps_its_approved_work_and_can_still_be_decided_on() {
    let (agency, [split, ..]) = approved();
    let header = "section_id,length_km,lanes,replaces";
    agency.deliver("recut", header, &[format!("A,0.25,2,{split}"), format!("B,0.75,2,{split}")]);
    agency.deliver("log", WORK, &["A,2026-06-10,overlay,"]);
    agency.plan("2026-07-01");
    assert_eq!(tracked(&agency, "2026")[0], "under_way 25000 75000");
    agency.decide(&["defer", "--section", "B"]);
    assert_eq!(agency.ledger("2026")[2..5], [25_000.0, 200_000.0, 0.0]);
}

#[test]
fn only_the_plan_of_the_newest_data_is_approved() {
    let agency = Agency::of_three_overlays();
    agency.deliver("spring", SURVEY, &["R01,2026-02-01,30"]);
    agency.plan("2026-03-01");
    assert!(agency.0.fails(&["approve", "--cycle", "1"]).contains("now that of cycle 2"));
    agency.0.ok(&["retract", "spring.csv"]);
    assert!(agency.0.fails(&["approve"]).contains("not the plan of the newest data"));
    agency.plan("2026-03-01");
    agency.0.ok(&["approve"]);
    assert!(agency.0.fails(&["retract", "decision:1"]).contains("pavecast undo 1"));
}

#[test]
fn approved_work_that_no_longer_fits_the_season_goes_in_the_order_of_its_urgency() {
    let catalogue = |season: &str| format!("{OVERLAY}\nweeks = 4\n[season]\n{season}");
    let agency = Agency::new("budget = 300_000", &catalogue("starts = '03-01'"));
    // The sections are otherwise alike, so waiting costs most where there is most traffic.
    let counts = ["R18,2025-11-01,24000", "R19,2025-11-01,12000", "R20,2025-11-01,18000"];
    agency.deliver("counts", "section_id,date,aadt", &counts);
    agency.plan("2026-01-05");
    agency.0.ok(&["approve"]);
    agency.configure("budget = 300_000", &catalogue("starts = '10-01'\nweeks = 4\ncrews = 1"));
    agency.plan("2026-01-06");
    let order: Vec<String> = agency.column("SELECT section_id FROM current_calendar ORDER BY start_week");
    assert_eq!(order, ["R18", "R20", "R19"]);
}

#[test]
fn an_approval_takes_the_year_s_new_name_and_warns_of_a_new_start() {
    let (agency, _) = approved();
    agency.configure("budget = 300_000", &format!("{OVERLAY}\n[display]\nyear_name = 'FY{{start}}'"));
    assert!(!agency.plan("2026-02-01").log.contains("year_starts"));
    assert_eq!(tracked(&agency, "FY2026").len(), 3);
    agency.configure("budget = 300_000\nyear_starts = '10-01'", OVERLAY);
    agency.plan("2026-02-02").assert_says("starts on 2026-01-01, and the one now planned starts on 2025-10-01");
    agency.0.ok(&["approve"]);
    assert!(!agency.plan("2026-02-03").log.contains("approve again"));
}
