//! Recorded work on the books.

use crate::*;

#[test]
fn money_that_has_been_spent_is_not_offered_again() {
    let agency = Agency::new("budget = 200_000", OVERLAY);
    let january = agency.plan("2026-01-05");
    let done: Vec<String> = january.treated().iter().map(|id| format!("{id},2026-03-10,overlay,100000")).collect();
    agency.deliver("work", WORK, &done);
    for day in ["2026-03-15", "2026-06-15", "2026-09-15"] {
        let advice = agency.plan(day);
        assert_eq!((advice.year(), advice.cost()), ("2026", 0.0));
        advice.assert_says("take the whole total budget of 200,000 for 2026, so no more work is advised");
    }
    assert_eq!(agency.ledger("2026"), [200_000.0, 0.0, 200_000.0, 0.0, 0.0, 0.0]);
    assert_eq!(agency.ledger("2027"), [200_000.0, 0.0, 0.0, 0.0, 200_000.0, 0.0]);
}

#[test]
fn work_is_charged_at_its_cost_or_else_at_the_catalogue_s_price() {
    let agency = Agency::new("budget = 400_000", OVERLAY);
    let header = "section_id,date,treatment,cost,length_m,status";
    let rows = [
        "R01,2025-12-31,overlay,70000,,done",
        "R02,2026-02-01,overlay,80000,,done",
        "R03,2026-02-01,overlay,,,done",
        "R04,2026-02-01,overlay,,40,done",
        "R05,2026-02-01,pothole patch,150,,done",
        "R06,2026-02-01,sweeping,,,done",
        "R07,2026-02-01,overlay,100000,,cancelled",
        "R08,2026-02-01,overlay,90000,,in progress",
        "R99,2026-02-01,overlay,1000,,done",
    ];
    agency.deliver("work", header, &rows);
    let advice = agency.plan("2026-03-01");
    let spent = 80_000.0 + 100_000.0 + 4_000.0 + 150.0 + 1_000.0;
    assert_eq!(agency.ledger("2026").map(f64::round), [400_000.0, 0.0, spent, 90_000.0, 100_000.0, 210_000.0 - spent]);
    assert_eq!(advice.of("R08")["reason_code"], "committed");
    advice.assert_says("charged to no budget: sweeping");
}

#[test]
fn overspending_stops_the_advice_and_is_named() {
    let agency = Agency::new("budget = 200_000", OVERLAY);
    agency.deliver("work", WORK, &["R01,2026-02-01,overlay,150000"]);
    agency.deliver("commitments", COMMITMENTS, &["R02,2026-08-01,committed,overlay,,"]);
    let advice = agency.plan("2026-03-01");
    assert_eq!(advice.treated(), ["R02"]);
    advice.assert_says("of 250,000 exceed the total budget of 200,000 by 50,000 in 2026");
    assert_eq!(agency.ledger("2026")[5], -50_000.0);
}

#[test]
fn the_old_year_keeps_its_own_books_while_the_next_is_planned() {
    let agency = Agency::new("budget = 200_000", OVERLAY);
    agency.deliver("work", WORK, &["R20,2026-11-10,overlay,90000"]);
    agency.deliver("commitments", COMMITMENTS, &["R19,2026-12-10,committed,overlay,100000,"]);
    let advice = agency.plan("2026-11-20");
    assert_eq!((advice.year(), advice.cost(), &advice.of("R19")["treatment"]), ("2027", 200_000.0, &Value::Null));
    assert_eq!(agency.ledger("2026"), [200_000.0, 0.0, 90_000.0, 100_000.0, 0.0, 10_000.0]);
    assert_eq!(agency.schedule("R19"), [""; 0]);
}

#[test]
fn what_is_left_or_overspent_is_carried_over() {
    for (spent, carried, advised) in [(50_000, 100_000.0, 200_000.0), (210_000, -60_000.0, 0.0)] {
        let agency = Agency::new("budget = { 2026 = 150_000 }\ncarry_over = true", OVERLAY);
        agency.deliver("work", WORK, &[format!("R01,2026-05-01,overlay,{spent}")]);
        assert_eq!(agency.plan("2027-02-01").cost(), advised);
        assert_eq!(agency.ledger("2027")[..2], [150_000.0, carried]);
    }
}

#[test]
fn carrying_over_pays_for_work_that_no_single_year_can_and_saves_for_commitments() {
    let agency = Agency::new("budget = 60_000\ncarry_over = true", OVERLAY);
    agency.plan("2026-01-01");
    let spending = || agency.column::<f64>("SELECT recommended FROM current_ledger WHERE period BETWEEN 1 AND 5");
    assert_eq!(spending(), [0.0, 100_000.0, 0.0, 100_000.0, 100_000.0]);
    agency.deliver("commitments", COMMITMENTS, &["R01,2028-05-01,committed,overlay,170000,"]);
    agency.plan("2026-01-01");
    assert_eq!(spending(), [0.0, 0.0, 0.0, 0.0, 100_000.0]);
}

#[test]
fn turning_carry_over_on_revives_no_money_that_has_lapsed_and_a_past_year_keeps_its_amount() {
    let agency = Agency::new("budget = 1000", OVERLAY);
    agency.plan("2026-03-01");
    agency.plan("2027-03-01");
    agency.configure("budget = 5000\ncarry_over = true", OVERLAY);
    agency.plan("2028-03-01").assert_says("No work is on record for 2027");
    assert_eq!(["2027", "2028"].map(|year| agency.ledger(year)[..2].to_vec()), [[1000.0, 0.0], [5000.0, 1000.0]]);
}

#[test]
fn a_retired_section_s_last_work_is_still_charged_to_its_district() {
    let agency = Agency::new("budget = 900_000\ndistrict_budget = { north = 500_000 }", OVERLAY);
    agency.deliver("inventory", "section_id,district,retired", &["R01,north,2026-04-01", "R02,north,"]);
    agency.deliver("work", WORK, &["R01,2026-02-01,overlay,"]);
    agency.plan("2026-06-01");
    assert_eq!(agency.column::<f64>("SELECT spent FROM current_ledger WHERE period = 1"), [100_000.0; 2]);
}
