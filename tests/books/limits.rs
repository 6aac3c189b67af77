//! Work that must not be advised: with no budget behind it, on a road that is leaving, or on an old survey.

use crate::*;

#[test]
fn a_blank_or_misspelt_district_has_no_money() {
    let agency = Agency::new("district_budget = { north = 100_000, south = 100_000 }", OVERLAY);
    agency.deliver("inventory", "section_id,district", &["R01,north", "R02,North", "R03,south", "R04,nrth"]);
    let advice = agency.plan("2026-03-01");
    assert_eq!(
        (advice.cost(), &advice.of("R03")["cost"], &advice.of("R04")["reason_code"]),
        (200_000.0, &100_000.0.into(), &"no_money".into())
    );
    advice.assert_says("No budget covers work on R04 (district \"nrth\"), R05 (no district)");
}

#[test]
fn a_misspelt_category_has_no_money_unless_a_total_covers_it() {
    let misspelt = OVERLAY.replace("'overlay'", "'inlay'").replace("rehabilitation", "rehabilitaton");
    let (budgets, catalogue) = ("category_budget = { rehabilitation = 100_000 }", format!("{OVERLAY}{misspelt}"));
    let advice = Agency::new(budgets, &catalogue).plan("2026-03-01");
    assert_eq!(advice.cost(), 100_000.0);
    advice.assert_says("No budget covers inlay (category \"rehabilitaton\")");
    assert_eq!(Agency::new(&format!("{budgets}\nbudget = 300_000"), &catalogue).plan("2026-03-01").cost(), 300_000.0);
}

#[test]
fn no_work_is_planned_past_a_retirement_nor_any_that_its_last_years_cannot_repay() {
    for method in ["optimise", "benefit_cost", "worst_first"] {
        let agency = Agency::new(&format!("method = '{method}'"), OVERLAY);
        agency.deliver("inventory", "section_id,retired", &["R01,2026-06-30", "R02,2027-01-15", "R03,2060-01-01"]);
        let advice = agency.plan("2026-03-01");
        assert_eq!(agency.schedule("R01"), [""; 0]);
        assert!(advice.of("R01")["reason"].as_str().unwrap().contains("leaves the network on 2026-06-30"));
        // A year on a new road saves about 55,000, which worst first does not ask.
        assert_eq!(agency.schedule("R02").len(), usize::from(method == "worst_first"), "{method}");
        assert_eq!(agency.schedule("R03"), ["2026 overlay 100000"]);
    }
}

#[test]
fn a_retired_road_leaves_the_outlook() {
    let agency = Agency::new("budget = 0", OVERLAY);
    let rows = ["A,1,2025-10-01,30,9000,2026-06-30", "B,1,2025-10-01,95,9000,"];
    agency.deliver("survey", "section_id,length_km,date,pci,aadt,retired", &rows);
    agency.plan("2026-03-01");
    assert_eq!(agency.column::<f64>("SELECT share_poor + backlog FROM current_outlook WHERE period = 1"), [0.0; 2]);
}

#[test]
fn no_contract_is_advised_on_a_survey_that_is_too_old() {
    let agency = Agency::new("", OVERLAY);
    let rows = ["OLD,1,2006-06-01,85,9000", "NEW,1,2025-06-01,50,9000"];
    agency.deliver("survey", "section_id,length_km,date,pci,aadt", &rows);
    let advice = agency.plan("2026-03-01");
    assert_eq!((advice.treated(), &advice.of("OLD")["flags"]), (vec!["NEW"], &serde_json::json!(["old_survey"])));
    assert!(advice.of("OLD")["reason"].as_str().unwrap().contains("2006-06-01"));
    advice.assert_says("over 10 years old (plan.survey_max_years): OLD");
    agency.configure("survey_max_years = 20", OVERLAY);
    assert_eq!(agency.plan("2026-03-01").treated(), ["NEW", "OLD"]);
}

#[test]
fn no_contract_is_advised_after_major_work_of_unknown_effect() {
    let agency = Agency::new("", OVERLAY);
    agency.deliver("work", WORK, &["R01,2026-01-10,Full Rebuild,1200000", "R02,2026-01-10,pothole patch,150"]);
    let advice = agency.plan("2026-03-01");
    assert_eq!([&advice.of("R01")["reason_code"], &advice.of("R02")["reason_code"]], ["not_surveyed", "best_now"]);
}
