//! Which year a programme is for, and which year a budget, a price or a target belongs to.

use crate::*;

#[test]
fn the_last_two_months_of_a_year_plan_the_next() {
    for (settings, days, years) in [
        ("", ["2026-10-31", "2026-11-01"], ["2026", "2027"]),
        ("year_starts = '07-01'", ["2026-04-30", "2026-05-01"], ["2025/26", "2026/27"]),
        ("lead_months = 0", ["2026-12-31", "2027-01-01"], ["2026", "2027"]),
        ("year_starts = '04-06'\nlead_months = 4", ["2026-12-05", "2026-12-06"], ["2026/27", "2027/28"]),
        ("year_starts = '02-01'\nperiod_months = 3", ["2026-07-16", "2026-07-17"], ["May-Jul 2026", "Aug-Oct 2026"]),
    ] {
        let agency = Agency::new(&format!("budget = 200_000\n{settings}"), OVERLAY);
        for (day, year) in days.into_iter().zip(years) {
            let advice = agency.plan(day);
            assert_eq!((advice.year(), advice.cost()), (year, 200_000.0), "{settings}");
        }
    }
}

#[test]
fn every_place_that_shows_the_programme_names_its_year() {
    let agency = Agency::new("budget = 200_000\nyear_starts = '07-01'", OVERLAY);
    agency.plan("2026-03-01");
    agency.plan("2026-06-01").assert_says("for 2026/27");
    for command in ["recommendations", "status", "explain R01", "diff", "scenario", "ledger", "export --format csv"] {
        let text = agency.0.ok(&command.split(' ').collect::<Vec<_>>());
        assert!(text.contains("2026/27"), "{command}: {text}");
    }
    assert_eq!(agency.column::<String>("SELECT DISTINCT budget_year FROM current_recommendations"), ["2026/27"]);
    assert_eq!(agency.column::<String>("SELECT start FROM current_budgets LIMIT 2"), ["2026-07-01", "2027-07-01"]);
}

#[test]
fn a_list_of_budgets_advances_and_prices_rise() {
    let agency = Agency::new("budget = [600_000, 100_000]\ninflation = 0.05", OVERLAY);
    agency.deliver(
        "commitments",
        COMMITMENTS,
        &["R01,2027-06-01,committed,overlay,,", "R02,2028-06-01,committed,overlay,,"],
    );
    agency.plan("2026-01-01").assert_says("first amount is taken to be for 2026");
    assert_eq!(agency.allotted(), [600_000.0, 100_000.0, 100_000.0]);
    for (day, price) in [("2027-01-01", 105_000.0), ("2028-01-01", 110_250.0)] {
        assert_eq!(agency.plan(day).cost(), price);
        assert_eq!(agency.allotted(), [100_000.0; 3]);
    }
}

#[test]
fn a_list_keeps_its_years_when_it_is_amended_or_its_past_is_struck_out() {
    let agency = Agency::new("budget = [600, 100, 300, 400]", OVERLAY);
    agency.plan("2026-03-01");
    for (list, expected) in [
        ("[600, 150, 300, 400]", [150.0, 300.0, 400.0]),
        ("[150, 300, 400]", [150.0, 300.0, 400.0]),
        ("[7, 8, 9]", [7.0, 8.0, 9.0]),
        ("[600, 100, 300, 400]", [100.0, 300.0, 400.0]),
    ] {
        agency.configure(&format!("budget = {list}"), OVERLAY);
        agency.plan("2027-03-01");
        assert_eq!(agency.allotted(), expected, "{list}");
    }
}

#[test]
fn a_look_at_the_past_does_not_move_the_years() {
    let agency = Agency::new("budget = [600, 100]\ncarry_over = true", OVERLAY);
    agency.plan("2026-03-01");
    agency.plan("2020-03-01");
    agency.plan("2027-03-01");
    assert_eq!(agency.ledger("2027")[..2], [100.0, 600.0]);
}

#[test]
fn named_years_need_no_memory_and_the_last_goes_on() {
    let agency =
        Agency::new("budget = { 2026 = 600, 2028 = 1000 }\nbudget_growth = 0.1\nyear_starts = '07-01'", OVERLAY);
    agency.plan("2027-07-01");
    assert_eq!(agency.allotted(), [660.0, 1000.0, 1100.0]);
    agency.plan("2026-03-01").assert_says("gives no amount for 2025/26");
    assert_eq!(agency.allotted(), [0.0, 600.0, 660.0]);
}

#[test]
fn a_year_s_amount_is_shared_among_periods_of_other_lengths() {
    for (months, expected) in [(6, [300.0, 50.0, 50.0]), (24, [700.0, 200.0, 200.0])] {
        let agency = Agency::new(&format!("budget = {{ 2026 = 600, 2027 = 100 }}\nperiod_months = {months}"), OVERLAY);
        agency.plan("2026-08-01");
        assert_eq!(agency.allotted(), expected);
    }
}

#[test]
fn a_level_budget_grows_from_the_year_it_was_set_and_a_new_price_is_of_its_own_year() {
    let plan = "budget = 200_000\nbudget_growth = 0.1\ninflation = 0.1";
    let agency = Agency::new(plan, OVERLAY);
    agency.plan("2026-03-01");
    assert_eq!(agency.plan("2028-03-01").cost().round(), 2.0 * 121_000.0);
    agency.configure(plan, &OVERLAY.replace("50_000", "55_000"));
    assert_eq!(agency.plan("2028-03-01").cost(), 2.0 * 110_000.0);
    agency.configure(&format!("{plan}\nprice_year = 2027"), OVERLAY);
    assert_eq!(agency.plan("2028-03-01").cost().round(), 2.0 * 110_000.0);
}

#[test]
fn a_target_falls_due() {
    for target in ["by_period = 3", "by_year = 2028"] {
        let agency = Agency::new(&format!("budget = 0\ntarget = {{ average = 90, {target} }}"), OVERLAY);
        agency.plan("2026-03-01").assert_says("missed in 2028 to 2033");
        agency.plan("2027-03-01").assert_says("missed in 2028 to 2034");
        agency.plan("2030-03-01").assert_says("missed in 2030 to 2037");
    }
}

#[test]
fn a_scenario_takes_its_percentage_of_this_year_s_amount() {
    let agency = Agency::new("budget = [900_000, 400_000]", OVERLAY);
    agency.deliver("work", WORK, &["R01,2027-02-01,overlay,50000"]);
    agency.plan("2026-03-01");
    agency.plan("2027-03-01");
    assert_eq!(agency.0.json(&["scenario", "--budget", "50%"])["scenarios"][0]["budget"], 150_000.0);
}

#[test]
fn what_is_left_of_a_year_brings_that_much_wear() {
    let agency = Agency::new("budget = 0", OVERLAY);
    for day in ["2026-01-01", "2026-07-02", "2026-11-01"] {
        agency.plan(day);
        let end = &agency.0.json(&["explain", "R01"])["forecast"][1];
        let [planned, forecast] =
            ["with_plan", "without_work"].map(|course| end[course]["condition"].as_f64().unwrap());
        // A month's wear is 0.2.
        assert!((planned - forecast).abs() < 0.1, "{day}: {end}");
    }
}

#[test]
fn senseless_years_are_refused_by_name() {
    for (setting, key) in [
        ("year_starts = '02-29'", "year_starts"),
        ("budget = { FY26 = 1 }", "plan.budget"),
        ("budget = {}", "plan.budget"),
        ("lead_months = 12", "plan.lead_months"),
        ("target = { average = 70, by_year = 2030, by_period = 2 }", "plan.target.by_year"),
    ] {
        let message = Agency::new(setting, OVERLAY).0.fails(&["run", "--once"]);
        assert!(message.contains(key) && message.contains("line 5"), "{message}");
    }
}
