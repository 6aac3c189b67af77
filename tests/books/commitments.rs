//! Commitments, as agencies keep them.

use crate::*;

#[test]
fn work_finished_early_meets_its_commitment() {
    let agency = Agency::new("budget = 200_000", OVERLAY);
    agency.deliver("commitments", COMMITMENTS, &["R01,2026-09-01,committed,overlay,100000,"]);
    agency.deliver("work", WORK, &["R01,2026-07-20,Overlay,95000"]);
    assert!(agency.plan("2026-08-01").of("R01")["treatment"].is_null());
    assert_eq!(agency.ledger("2026"), [200_000.0, 0.0, 95_000.0, 0.0, 100_000.0, 5_000.0]);
}

#[test]
fn other_work_does_not_meet_a_commitment() {
    let agency = Agency::new("budget = 900_000", OVERLAY);
    let ordered = ["R01", "R02", "R03"].map(|id| format!("{id},2026-09-01,committed,overlay,100000,"));
    agency.deliver("commitments", COMMITMENTS, &ordered);
    let rows = ["R01,2026-01-20,patch,100,", "R02,2025-12-20,overlay,100,", "R03,2026-01-20,overlay,100,40"];
    agency.deliver("work", "section_id,date,treatment,cost,length_m", &rows);
    agency.plan("2026-08-01");
    assert_eq!(agency.ledger("2026")[2..4], [200.0, 300_000.0]);
}

#[test]
fn a_job_half_done_keeps_the_rest_of_its_money() {
    let agency = Agency::new("budget = 200_000", OVERLAY);
    agency.deliver("commitments", COMMITMENTS, &["R01,2026-06-01,committed,overlay,100000,"]);
    let rows =
        ["R01,2026-06-01,overlay,30000,300", "R01,2026-06-02,overlay,30000,300", "R01,2026-06-09,overlay,45000,400"];
    agency.deliver("work", "section_id,date,treatment,cost,length_m", &rows);
    for (day, books) in
        [("2026-06-01", [30_000.0, 70_000.0]), ("2026-06-05", [60_000.0, 40_000.0]), ("2026-06-10", [105_000.0, 0.0])]
    {
        agency.plan(day);
        assert_eq!(agency.ledger("2026")[2..4], books, "{day}");
    }
}

#[test]
fn a_job_under_way_stays_in_its_year_whenever_that_starts() {
    for year_starts in ["01-01", "07-01"] {
        let agency = Agency::new(&format!("budget = 200_000\nyear_starts = '{year_starts}'"), OVERLAY);
        let rows = [("R01", 2026), ("R02", 2026), ("R03", 2027), ("R04", 2027)];
        agency.deliver(
            "commitments",
            COMMITMENTS,
            &rows.map(|(id, year)| format!("{id},{year}-07-01,committed,overlay,100000,")),
        );
        assert_eq!(agency.plan("2026-07-15").treated(), ["R01", "R02"]);
        assert_eq!(agency.column::<String>("SELECT section_id FROM current_schedule WHERE period = 2"), ["R03", "R04"]);
    }
}

#[test]
fn a_late_job_stays_on_its_year_s_books_and_only_its_overrun_falls_on_the_next() {
    let agency = Agency::new("budget = { 2026 = 250_000 }", OVERLAY);
    agency.deliver("commitments", COMMITMENTS, &["R20,2026-10-01,committed,overlay,100000,"]);
    agency.deliver("work", WORK, &["R20,2027-04-01,overlay,110000"]);
    let waiting = agency.plan("2027-02-01");
    waiting.assert_says("It stays on the books of 2026");
    assert_eq!((waiting.cost(), &waiting.of("R20")["treatment"]), (200_000.0, &Value::Null));
    assert_eq!(agency.ledger("2026")[2..4], [0.0, 100_000.0]);
    agency.plan("2027-05-01");
    assert_eq!(["2026", "2027"].map(|year| agency.ledger(year)[2..4].to_vec()), [[100_000.0, 0.0], [10_000.0, 0.0]]);
}

#[test]
fn a_postponed_commitment_moves_whether_its_file_is_new_or_overwritten() {
    for file in ["programme-revised", "programme"] {
        let agency = Agency::new("budget = 300_000", OVERLAY);
        agency.deliver("programme", COMMITMENTS, &["R01,2026-06-01,committed,overlay,,"]);
        agency.plan("2026-03-01");
        agency.deliver(file, COMMITMENTS, &["R01,2027-06-01,committed,overlay,,"]);
        agency.plan("2026-03-01");
        assert_eq!(agency.schedule("R01"), ["2027 overlay 100000"], "{file}");
    }
}

#[test]
fn yearly_work_is_not_taken_for_postponed_and_one_file_means_what_it_says() {
    let catalogue = format!("{OVERLAY}\n[[treatment]]\nname = 'seal'\ncost_per_lane_km = 1000\ngain = 0");
    let agency = Agency::new("budget = 0", &catalogue);
    let first =
        ["R01,2026-06-01,committed,seal,,", "R02,2026-06-01,committed,overlay,,", "R02,2027-06-01,committed,overlay,,"];
    agency.deliver("2026", COMMITMENTS, &first);
    agency.plan("2026-03-01");
    agency.deliver("2027", COMMITMENTS, &["R01,2027-05-01,committed,seal,,"]);
    agency.plan("2026-03-01").assert_says("R02 on 2027-06-01 repeats that of 2026-06-01");
    assert_eq!(agency.schedule("R01"), ["2026 seal 2000", "2027 seal 2000"]);
    assert_eq!(agency.schedule("R02"), ["2026 overlay 100000", "2027 overlay 100000"]);
}

#[test]
fn every_commitment_is_charged_whatever_its_name_and_however_many_a_section_has() {
    let agency = Agency::new("budget = 300_000", "");
    let rows = [
        "R01,2026-05-01,committed,crack seal,10000,",
        "R01,2026-08-01,committed,thin overlay,40000,",
        "R02,2026-06-01,committed,full depth reclamation,250000,",
    ];
    agency.deliver("commitments", COMMITMENTS, &rows);
    let advice = agency.plan("2026-03-01");
    assert_eq!((advice.treated(), advice.cost()), (vec!["R01", "R02"], 300_000.0));
    assert_eq!(agency.ledger("2026"), [300_000.0, 0.0, 0.0, 300_000.0, 0.0, 0.0]);
    assert_eq!(agency.schedule("R01"), ["2026 crack seal 10000", "2026 thin overlay 40000"]);
    assert_eq!(agency.schedule("R02"), ["2026 full depth reclamation 250000"]);
    assert_eq!(
        agency.column::<f64>("SELECT agency_cost FROM current_outlook WHERE scenario = 'plan' LIMIT 1"),
        [300_000.0]
    );
}

#[test]
fn a_commitment_on_an_unknown_section_is_charged() {
    let agency = Agency::new("budget = 200_000", OVERLAY);
    agency.deliver("commitments", COMMITMENTS, &["R001,2026-05-01,committed,overlay,100000,"]);
    let advice = agency.plan("2026-03-01");
    assert_eq!(advice.cost(), 100_000.0);
    advice.assert_says("the section is unknown");
}

#[test]
fn a_project_is_paid_over_its_years() {
    let agency = Agency::new("budget = 300_000", OVERLAY);
    agency.deliver("commitments", COMMITMENTS, &["R01,2026-05-01,committed,overlay,600000,2028-10-01"]);
    agency.deliver("work", WORK, &["R01,2026-09-01,overlay,150000", "R01,2027-03-01,overlay,100000"]);
    agency.plan("2026-03-01");
    for year in ["2026", "2027", "2028"] {
        assert_eq!(agency.ledger(year), [300_000.0, 0.0, 0.0, 200_000.0, 100_000.0, 0.0]);
    }
    // The second payment clears what 2026 still owed, and starts on the share of 2027.
    agency.plan("2027-04-01");
    let books = ["2026", "2027", "2028"].map(|year| agency.ledger(year)[2..4].to_vec());
    assert_eq!(books, [[200_000.0, 0.0], [50_000.0, 150_000.0], [0.0, 200_000.0]]);
}

#[test]
fn a_ban_with_no_end_holds_until_it_is_withdrawn() {
    for withdrawn_on in ["2026-01-15", "2030-02-01"] {
        let agency = Agency::new("", OVERLAY);
        agency.deliver("holds", COMMITMENTS, &["R01,2026-01-15,forbidden,,,", "R02,2026-01-01,forbidden,,,2026-01-15"]);
        for day in ["2026-01-16", "2030-03-01"] {
            let advice = agency.plan(day);
            assert_eq!([&advice.of("R01")["reason_code"], &advice.of("R02")["reason_code"]], ["forbidden", "best_now"]);
            assert_eq!(agency.schedule("R01"), [""; 0]);
        }
        agency.deliver("lifted", COMMITMENTS, &[format!("R01,{withdrawn_on},withdrawn,,,")]);
        assert_eq!(agency.plan("2030-03-01").of("R01")["treatment"], "overlay");
    }
}

#[test]
fn work_done_just_before_its_period_meets_its_commitment_and_older_work_is_pointed_out() {
    for (plan, done) in [("year_starts = '07-01'", "2026-06-25"), ("period_months = 3", "2026-01-05")] {
        let agency = Agency::new(&format!("budget = 900_000\n{plan}"), OVERLAY);
        let ordered = ["R01,2026-07-15,committed,overlay,100000,", "R02,2027-09-15,committed,overlay,100000,"];
        agency.deliver("commitments", COMMITMENTS, &ordered);
        agency.deliver("work", WORK, &["R01", "R02"].map(|id| format!("{id},{done},overlay,100000")));
        let advice = agency.plan("2026-08-01");
        assert!(advice.of("R01")["treatment"].is_null(), "{plan}");
        advice.assert_says(&format!("R02 on 2027-09-15 repeats the overlay recorded on {done}"));
    }
}

#[test]
fn money_paid_on_a_commitment_stays_paid_when_its_job_stops_short() {
    let agency = Agency::new("budget = 900_000", OVERLAY);
    let ordered = [("R01", "overlay", 40_000), ("R02", "overlay", 100_000), ("R03", "patch", 30_000)];
    let ordered = ordered.map(|(id, name, cost)| format!("{id},2026-03-01,committed,{name},{cost},"));
    agency.deliver("commitments", COMMITMENTS, &ordered);
    let rows = ["R01,2026-04-01,overlay,40000,400", "R02,2026-04-01,overlay,40000,400", "R03,2026-01-10,patch,200,"];
    agency.deliver("work", "section_id,date,treatment,cost,length_m", &rows);
    for day in ["2026-05-01", "2026-08-01"] {
        agency.plan(day);
        assert_eq!(agency.ledger("2026")[2..4], [80_200.0, 60_000.0 + 29_800.0], "{day}");
    }
}

#[test]
fn withdrawing_a_postponed_job_does_not_bring_back_its_old_date() {
    let agency = Agency::new("budget = 0", OVERLAY);
    let rows = ["2026-06-01,committed", "2027-06-01,committed", "2027-06-01,withdrawn"];
    for (n, row) in rows.iter().enumerate() {
        agency.deliver(&format!("programme-{n}"), COMMITMENTS, &[format!("R01,{row},overlay,,")]);
        agency.plan("2026-05-01");
    }
    assert_eq!(agency.schedule("R01"), [""; 0]);
}

#[test]
fn a_withdrawal_that_misses_its_commitment_is_pointed_out() {
    let agency = Agency::new("budget = 0", OVERLAY);
    let rows = ["R01,2026-06-01,committed,overlay,,", "R01,2026-04-15,withdrawn,overlay,,"];
    agency.deliver("programme", COMMITMENTS, &rows);
    agency.plan("2026-05-01").assert_says("so the one of 2026-06-01 stands");
}

#[test]
fn a_job_that_is_under_way_for_years_is_pointed_out_and_charged_once() {
    let agency = Agency::new("budget = { 2026 = 100_000, 2027 = 0 }\ncarry_over = true", OVERLAY);
    let rows = ["R01,2026-03-01,overlay,100000,In progress", "R01,2028-04-01,overlay,100000,Completed"];
    agency.deliver("work", "section_id,date,treatment,cost,status", &rows);
    agency.plan("2028-02-01").assert_says("no later row completes or cancels it");
    agency.plan("2028-05-01");
    let books: Vec<f64> = agency.column("SELECT total(spent + committed) FROM current_ledger");
    assert_eq!(books, [100_000.0]);
}
