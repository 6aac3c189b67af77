//! Work as agencies log it.

use crate::*;

const TODAY: &str = "2026-03-01";
const SURVEY: &str = "section_id,length_km,lanes,date,pci,aadt";

impl Agency {
    /// One field of each row of a section's log.
    fn logged(&self, id: &str, field: &str) -> Vec<String> {
        let rows = self.0.json(&["observations", "--kind", "log", "--section", id]);
        rows.as_array().unwrap().iter().map(|row| row[field].to_string().replace('"', "")).collect()
    }

    fn with_route(catalogue: &str) -> Self {
        let agency = Self::new("", catalogue);
        agency.deliver("inventory", "section_id,route,from_km,to_km", &["A,K1,10,13", "B,K1,13,16"]);
        agency.deliver("ratings", "section_id,date,pci,aadt", &["A,2025-10-01,50,8000", "B,2025-10-01,50,8000"]);
        agency
    }
}

/// Five months of wear take about a point from the 50 of the survey, or from the 95 of an overlay.
#[track_caller]
fn assert_renewed(advice: &Advice, id: &str, renewed: bool) {
    let expected = if renewed { 94.5 } else { 49.0 };
    assert!((advice.condition(id) - expected).abs() < 1.0, "{id} is at {}", advice.condition(id));
    assert_eq!(advice.of(id)["treatment"].is_null(), renewed, "{id}");
}

#[test]
fn only_rows_that_say_done_are_work_done() {
    let statuses = [
        ("Completed", "done"),
        ("", "done"),
        ("5 - CLOSED", "done"),
        ("Fertig", "done"),
        ("Cancelled", "cancelled"),
        ("CANCELED", "cancelled"),
        ("void", "cancelled"),
        ("9", "cancelled"),
        ("Scheduled", "scheduled"),
        ("On Hold", "scheduled"),
        ("proposed", "proposed"),
    ];
    let own = "[input.statuses]\ndone = ['fertig']\ncancelled = [9]";
    let agency = Agency::new("", &format!("{OVERLAY}\n{own}"));
    let rows = (1..).zip(statuses).map(|(n, (word, _))| format!("R{n:02},2026-01-05,overlay,1000,{word}"));
    agency.deliver("work", "section_id,date,treatment,cost,WO Status", &rows.collect::<Vec<_>>());
    let advice = agency.plan(TODAY);
    for (n, (_, taken)) in (1..).zip(statuses) {
        let id = format!("R{n:02}");
        assert_renewed(&advice, &id, taken == "done");
        assert_eq!(agency.logged(&id, "taken_as"), [taken]);
    }
    assert_eq!(agency.column::<f64>("SELECT spent FROM current_ledger WHERE period = 1"), [4000.0]);
    assert_eq!(agency.column::<i64>("SELECT count(*) FROM observations WHERE kind = 'work'"), [4]);
    assert_eq!(agency.0.json(&["observations", "--kind", "work"]).as_array().unwrap().len(), 4);
}

#[test]
fn an_unknown_status_sets_its_row_aside_and_an_inventory_s_status_is_not_read() {
    let agency = Agency::new("", OVERLAY);
    agency.deliver("work", "section_id,date,treatment,status", &["R01,2025-11-01,overlay,Stage 4"]);
    agency.deliver("inventory", "section_id,district,status", &["R01,north,Stage 4"]);
    assert_renewed(&agency.plan(TODAY), "R01", false);
    let rejected: Vec<String> =
        agency.column("SELECT source || ' ' || line || ' ' || reason FROM rejections WHERE NOT warning");
    assert!(matches!(&rejected[..], [one] if one.starts_with("work.csv 2 ") && one.contains("`statuses`")));
}

#[test]
fn work_that_is_not_done_is_not_the_newest_work() {
    let agency = Agency::new("", OVERLAY);
    let header = "section_id,date,treatment,status";
    agency.deliver("work", header, &["R01,2025-11-01,overlay,done", "R02,2026-02-01,overlay,scheduled"]);
    agency.deliver("more", header, &["R03,2025-12-01,overlay,done"]);
    agency.plan(TODAY);
    assert_eq!(agency.0.json(&["status"])["data"]["newest_work"], "2025-12-01");
    agency.0.ok(&["retract", "more.csv"]);
    assert_eq!(agency.0.json(&["status"])["data"]["newest_work"], "2025-11-01");
}

#[test]
fn a_job_that_was_started_and_then_cancelled_frees_its_money() {
    let agency = Agency::new("budget = 5_000_000", OVERLAY);
    let rows = [
        "R01,2026-01-05,overlay,90000,In progress",
        "R01,2026-02-05,overlay,90000,In progress",
        "R02,2026-01-05,overlay,70000,In progress",
        "R02,2026-02-05,overlay,70000,Cancelled",
    ];
    agency.deliver("work", "section_id,date,treatment,cost,status", &rows);
    let advice = agency.plan(TODAY);
    assert_eq!(agency.ledger("2026")[2..4], [0.0, 90_000.0]);
    assert_eq!(advice.of("R01")["reason_code"], "committed");
    assert_renewed(&advice, "R02", false);
}

#[test]
fn a_job_logged_on_three_days_is_one_treatment() {
    let agency = Agency::new("", "");
    let mut rows = vec!["R01,2026-01-05,thin overlay,"];
    rows.extend(["R02,2026-01-03,thin overlay,", "R02,2026-01-04,Thin Overlay,", "R02,2026-01-05,THIN-OVERLAY,"]);
    agency.deliver("work", WORK, &rows);
    let advice = agency.plan(TODAY);
    // A thin overlay wins back 20 points.
    assert!((advice.condition("R01") - 69.0).abs() < 0.5);
    assert_eq!(advice.condition("R02"), advice.condition("R01"));
    assert_eq!(agency.logged("R02", "job_date"), ["2026-01-05"; 3]);
}

#[test]
fn a_job_with_no_cost_is_charged_once_for_the_length_that_it_covers() {
    let agency = Agency::new("budget = 5_000_000", OVERLAY);
    let rows = ["R01,2026-01-03,overlay,400", "R01,2026-01-04,overlay,350", "R02,2026-01-04,overlay,40"];
    agency.deliver("work", "section_id,date,treatment,length_m", &rows);
    agency.plan(TODAY);
    assert_eq!(agency.ledger("2026")[2], 75_000.0 + 4_000.0);
}

#[test]
fn stretches_paved_day_by_day_add_up_and_one_gone_over_twice_counts_once() {
    let agency = Agency::with_route(OVERLAY);
    let mut rows = vec!["K1,10,11,2025-11-01,overlay", "K1,11,12,2025-11-02,overlay", "K1,13,12,2025-11-03,overlay"];
    rows.extend(["K1,13,14,2025-11-04,overlay", "K1,13,14,2025-11-05,overlay"]);
    agency.deliver("work", "route,from_km,to_km,date,treatment", &rows);
    let advice = agency.plan(TODAY);
    assert_renewed(&advice, "A", true);
    assert_renewed(&advice, "B", false);
    assert_eq!(agency.logged("B", "job_share"), ["0.333333"; 2]);
    assert!(!advice.log.contains("milepost"), "{}", advice.log);
}

#[test]
fn work_by_milepost_is_charged_whole_wherever_it_lies() {
    let agency = Agency::with_route(OVERLAY);
    let rows = ["K1,12,18,2026-01-10,overlay,600000", "K9,0,1,2026-01-10,overlay,7000"];
    agency.deliver("work", "route,from_km,to_km,date,treatment,cost", &rows);
    agency.plan(TODAY);
    assert_eq!(agency.logged("A", "cost"), ["100000.0"]);
    assert_eq!(agency.column::<f64>("SELECT round(spent) FROM current_ledger WHERE period = 1"), [607_000.0]);
}

#[test]
fn a_job_s_size_is_never_the_section_s() {
    let agency = Agency::with_route(OVERLAY);
    agency.deliver(
        "repairs",
        "section_id,date,treatment,length_m",
        &["R01,2025-11-01,overlay,40", "X,2025-11-01,overlay,40"],
    );
    agency.deliver("dated", "section_id,work_date,treatment,length_m", &["R02,2025-11-01,overlay,40"]);
    agency.deliver("lanes", "section_id,date,treatment,length_m,lanes", &["R03,2025-11-01,overlay,600,1"]);
    agency.deliver("posts", "section_id,date,treatment,from_km,to_km", &["A,2025-11-01,overlay,10,10.04"]);
    let halves = ["R04,2025-11-01,overlay,0,0.25", "R04,2025-11-01,overlay,0.25,0.5"];
    agency.deliver("offsets", "section_id,date,treatment,from_km,to_km", &halves);
    let advice = agency.plan(TODAY);
    for (id, lane_km, renewed) in
        [("R01", 2, false), ("R02", 2, false), ("R03", 2, false), ("A", 6, false), ("R04", 2, true)]
    {
        assert_renewed(&advice, id, renewed);
        assert_eq!(advice.of(id)["lane_km"], f64::from(lane_km), "{id}");
    }
    assert_eq!(agency.logged("R03", "job_share"), ["0.3"]);
    assert_eq!(agency.0.json(&["status", "--list", "flags"])[0]["flag"], "no_length");
}

#[test]
fn an_inventory_that_names_each_section_s_last_work_still_gives_its_length() {
    let agency = Agency::new("", OVERLAY);
    agency.deliver("inventory", "section_id,length_km,work_date,treatment", &["A,3,2025-11-01,overlay"]);
    agency.deliver("ratings", "section_id,date,pci,aadt", &["A,2025-10-01,50,8000"]);
    let advice = agency.plan(TODAY);
    assert_renewed(&advice, "A", true);
    assert_eq!(advice.of("A")["lane_km"], 6.0);
}

#[test]
fn patches_heal_nothing_and_a_rebuild_under_another_name_needs_a_survey() {
    let agency = Agency::new("", "");
    let mut rows: Vec<String> = (10..14).map(|day| format!("R03,2026-01-{day},pothole patch,150")).collect();
    let others = ["R02,2026-01-10,pothole patch,", "R04,2026-01-10,Full Rebuild,1200000", "R05,2026-01-10,WX-7,"];
    rows.extend(others.into_iter().chain(["R06,2026-01-10,WX-8,900"]).map(String::from));
    agency.deliver("work", WORK, &rows);
    let advice = agency.plan(TODAY);
    for id in ["R02", "R03", "R06"] {
        assert_eq!(advice.condition(id), advice.condition("R01"));
        assert!(advice.of(id)["treatment"].is_string() && advice.of(id)["treatment"] == advice.of("R01")["treatment"]);
    }
    for id in ["R04", "R05"] {
        assert!(advice.of(id)["treatment"].is_null() && advice.of(id)["flags"][0] == "unknown_condition");
    }
    advice.assert_says("no effect on condition until surveys show one");

    agency.deliver("after", SURVEY, &["R04,1,2,2026-02-15,98,8000"]);
    let advice = agency.plan(TODAY);
    assert!(advice.condition("R04") > 90.0 && advice.of("R04")["flags"] == serde_json::json!([]));
}

#[test]
fn a_name_gets_the_effect_that_surveys_show_and_patches_leave_the_rate_alone() {
    let agency = Agency(Site::new(""));
    agency.configure("", "");
    let (mut surveys, mut work) = (Vec::new(), Vec::new());
    for n in 0..40 {
        for year in 2020..=2025 {
            // Each loses 3 a year, and the first eight win back 25 in 2022.
            let recycled = if n < 8 && year > 2022 { 25 } else { 0 };
            let noise = (n * 7 + year * 3) % 3 - 1;
            surveys
                .push(format!("S{n:02},1,2,{year}-05-01,{},8000", 60 + n % 10 - 3 * (year - 2020) + recycled + noise));
            work.push(format!("S{n:02},{year}-09-01,pothole patch,150"));
        }
        work.extend((n < 8).then(|| format!("S{n:02},2022-08-01,hot recycling,90000")));
    }
    work.push("S20,2026-02-01,Hot-Recycling,90000".into());
    agency.deliver("survey", SURVEY, &surveys);
    agency.deliver("work", WORK, &work);
    let advice = agency.plan(TODAY);
    // S20 and S30 stood at 45 in May 2025, ten months ago.
    assert!((advice.condition("S30") - 42.5).abs() < 1.0, "{}", advice.condition("S30"));
    assert!((advice.condition("S20") - 67.5).abs() < 3.0, "{}", advice.condition("S20"));
    assert!(!advice.log.contains("the rate of deterioration is the prior"));
}

#[test]
fn a_survey_s_treatment_column_is_not_a_log_until_the_user_says_so() {
    let names = ["HMA", "JCP", "overlay", "overlay", "Do nothing"];
    let rows: Vec<String> = (1..).zip(names).map(|(n, name)| format!("K{n},1,2,2025-10-01,50,8000,{name}")).collect();
    let agency = Agency::new("", OVERLAY);
    agency.deliver("proposals", &format!("{SURVEY},Treatment"), &rows);
    let advice = agency.plan(TODAY);
    (1..=5).for_each(|n| assert_renewed(&advice, &format!("K{n}"), false));
    let remarks: Vec<String> = agency.column("SELECT reason FROM rejections");
    assert!(matches!(&remarks[..], [one] if one.contains("4 of 5 survey rows") && one.contains("work_in_surveys")));

    agency.configure("", &format!("{OVERLAY}\n[input]\nwork_in_surveys = true"));
    assert_renewed(&agency.plan(TODAY), "K3", true);
    assert!(agency.column::<String>("SELECT reason FROM rejections").is_empty());
}

#[test]
fn a_history_with_work_in_a_few_of_its_years_keeps_that_work() {
    let row = |(n, year)| format!("K{n},1,2,{year}-10-01,50,8000,{}", if year == 2025 { "overlay" } else { "none" });
    let rows: Vec<String> = (1..=4).flat_map(|n| (2023..=2025).map(move |year| (n, year))).map(row).collect();
    let agency = Agency::new("", OVERLAY);
    agency.deliver("history", &format!("{SURVEY},treatment"), &rows);
    assert!(agency.plan(TODAY).condition("K1") > 90.0);
}

/// What 2026 has spent and committed after one log of R01, whose rows lack their first cell.
fn books_after(header: &str, rows: &[&str]) -> (Agency, [f64; 2]) {
    let agency = Agency::new("budget = 0", OVERLAY);
    let rows: Vec<String> = rows.iter().map(|row| format!("R01,overlay,2026-{row}")).collect();
    agency.deliver("work", &format!("section_id,treatment,date,{header}"), &rows);
    agency.plan("2026-10-01");
    let [_, _, spent, committed, ..] = agency.ledger("2026");
    (agency, [spent, committed])
}

#[test]
fn an_order_is_charged_once_however_many_stages_are_logged() {
    let cases: [(&[&str], [f64; 2]); 9] = [
        (&["03-01,Completed,,500", "03-02,Completed,90000,500"], [90_000.0, 0.0]),
        (&["03-01,Completed,300,40", "03-20,Completed,,"], [100_000.0, 0.0]),
        (&["04-01,Completed,98000,", "04-20,Closed,99000,"], [99_000.0, 0.0]),
        (&["03-01,Completed,95000,", "09-01,Paid,,"], [95_000.0, 0.0]),
        (&["03-01,Completed,,", "04-01,Invoiced,90000,", "05-01,Paid,91000,"], [91_000.0, 0.0]),
        (&["03-01,Completed,30000,", "03-02,Completed,30000,", "03-03,Closed,30000,"], [90_000.0, 0.0]),
        (&["03-01,Completed,100000,", "04-01,Completed,-20000,"], [80_000.0, 0.0]),
        (&["03-31,In progress,100000,300", "04-30,In progress,100000,700"], [0.0, 100_000.0]),
        (&["02-25,In progress,100000,", "02-27,Duplicate,100000,"], [0.0, 100_000.0]),
    ];
    for (rows, books) in cases {
        assert_eq!(books_after("status,Actual Cost,length_m", rows).1, books, "{rows:?}");
    }
}

#[test]
fn two_orders_on_one_day_are_two_if_their_numbers_or_their_costs_differ() {
    for rows in [["03-01,400,40000,W1", "03-01,400,40000,W2"], ["03-01,400,39000,", "03-01,400,41000,"]] {
        let (agency, books) = books_after("length_m,cost,WO Number", &rows);
        assert_eq!((books[0], agency.logged("R01", "job_share")), (80_000.0, vec!["0.8".to_owned(); 2]));
    }
}

#[test]
fn a_later_log_of_upkeep_stands_beside_paving_and_a_later_log_of_paving_corrects_it() {
    let agency = Agency::with_route(OVERLAY);
    agency.deliver("paving", WORK, &["R01,2026-01-10,overlay,100000", "R02,2026-01-10,overlay,100000"]);
    let by_route = "route,from_km,to_km,date,treatment,cost";
    agency.deliver("route-paving", by_route, &["K1,10,16,2026-01-10,overlay,600000"]);
    agency.plan(TODAY);
    let later = ["R01,2026-01-10,striping,2000", "R02,2026-01-10,inlay,90000", "A,2026-01-10,patch,100"];
    agency.deliver("upkeep", WORK, &later);
    agency.deliver("route-upkeep", by_route, &["K1,13,16,2026-01-10,sweeping,30"]);
    let advice = agency.plan(TODAY);
    ["R01", "A", "B"].into_iter().for_each(|id| assert_renewed(&advice, id, true));
    assert_eq!(agency.logged("R02", "treatment"), ["inlay"]);
    assert_eq!(agency.column::<f64>("SELECT round(spent) FROM current_ledger WHERE period = 1"), [792_130.0]);
}

#[test]
fn a_cost_in_brackets_is_a_credit() {
    assert_eq!(books_after("cost", &["03-01,\"90,000\"", "04-01,\"(1,200)\""]).1, [88_800.0, 0.0]);
}

#[test]
fn paving_that_names_some_upkeep_too_is_charged_once_when_it_is_closed() {
    for (name, spent) in [("overlay with leveling", 99_000.0), ("leveling", 98_000.0 + 99_000.0)] {
        let agency = Agency::new("budget = 0", OVERLAY);
        let rows = [format!("R01,2026-04-01,{name},done,98000"), format!("R01,2026-04-20,{name},closed,99000")];
        agency.deliver("work", "section_id,date,treatment,status,cost", &rows);
        agency.plan("2026-10-01");
        assert_eq!(agency.ledger("2026")[2], spent, "{name}");
    }
}
