//! Readings that an engineer would query before money is spent on them.

use crate::*;

const TODAY: &str = "2026-03-01";
const SURVEY: &str = "section_id,length_km,date,pci,aadt";

/// Twenty-one sections that lose 2 a year from 2019 to 2025, rated in whole points with a little noise.
fn surveyed(settings: &str, reading: impl Fn(i32, i32, i32) -> i32) -> Agency {
    let agency = Agency(Site::new(""));
    agency.configure("", settings);
    let row = |n: i32, year: i32| {
        let pci = 88 - n % 7 - 2 * (year - 2019) + (n + year) % 3 - 1;
        format!("S{n:02},1,{year}-06-01,{},4000", reading(n, year, pci))
    };
    let rows: Vec<String> = (0..21).flat_map(|n| (2019..=2025).map(move |year| row(n, year))).collect();
    agency.deliver("survey", SURVEY, &rows);
    agency
}

fn mean_forecast(agency: &Agency, on: &str) -> f64 {
    let rows = agency.0.json(&["forecast", "--on", on]);
    rows.as_array().unwrap().iter().map(|row| row["condition"].as_f64().unwrap()).sum::<f64>() / 21.0
}

#[track_caller]
fn assert_wears_two_a_year_from(agency: &Agency, in_2025: f64) {
    let [first, last] = ["2026-06-01", "2029-06-01"].map(|on| mean_forecast(agency, on));
    assert!((first - (in_2025 - 2.0)).abs() < 0.7 && ((first - last) / 3.0 - 2.0).abs() < 0.2, "{first} to {last}");
}

/// The mean of 88 - n % 7, less six years of wear.
const MEAN_IN_2025: f64 = 85.0 - 12.0;

#[test]
fn an_old_survey_is_flagged_and_buys_nothing_this_year() {
    let agency = Agency::new("", OVERLAY);
    agency.deliver("old", SURVEY, &["OLD,1,2006-06-01,85,9000"]);
    let advice = agency.plan(TODAY);
    assert!(advice.of("OLD")["treatment"].is_null() && advice.of("OLD")["flags"][0] == "old_survey");
    assert!(advice.of("OLD")["reason"].as_str().unwrap().contains("2006-06-01"));

    agency.configure("survey_max_years = 25", OVERLAY);
    assert_eq!(agency.plan(TODAY).of("OLD")["treatment"], "overlay");
}

#[test]
fn zeros_after_good_readings_are_not_ratings() {
    let agency = surveyed("", |n, year, pci| if n < 3 && year == 2025 { 0 } else { pci });
    agency.deliver("new", SURVEY, &["NEW,1,2025-06-01,0,4000"]);
    assert!(agency.0.ok(&["check"]).contains("missing = [0]"));
    let advice = agency.plan(TODAY);
    // 88 in June 2019, and 2 less a year for six years and nine months.
    assert!((advice.condition("S00") - 74.5).abs() < 1.5, "{}", advice.condition("S00"));
    assert_eq!(advice.of("NEW")["flags"][0], "no_survey");
    advice.assert_says("NEW, S00, S01, S02; set missing = [0]");
}

#[test]
fn a_road_that_wears_down_to_zero_is_believed() {
    let agency = surveyed("", |n, year, pci| if n == 0 { 4 * (2025 - year) } else { pci });
    let advice = agency.plan(TODAY);
    assert!(advice.condition("S00") < 3.0 && !advice.log.contains("zeros"), "{}", advice.log);
}

#[test]
fn a_step_in_the_whole_network_is_reported_and_not_learnt_as_wear() {
    let control = surveyed("", |_, _, pci| pci);
    assert!(!control.plan(TODAY).log.contains("survey_breaks"));
    assert_wears_two_a_year_from(&control, MEAN_IN_2025);

    let stepped = surveyed("", |_, year, pci| if year >= 2023 { pci - 10 } else { pci });
    let advice = stepped.plan(TODAY);
    advice.assert_says("in 2023 the whole network reads about 10 points worse");
    advice.assert_says("survey_breaks = [2023]");
    assert_wears_two_a_year_from(&stepped, MEAN_IN_2025 - 10.0);
}

#[test]
fn a_step_up_in_the_last_survey_is_not_work() {
    let agency = surveyed("", |_, year, pci| if year == 2025 { pci + 10 } else { pci });
    agency.plan(TODAY).assert_says("10 points better");
    assert_eq!(agency.0.json(&["explain", "S03"])["work"], serde_json::json!([]));
    assert_wears_two_a_year_from(&agency, MEAN_IN_2025 + 10.0);
}

#[test]
fn a_declared_break_is_bridged_whatever_its_size_and_quietly() {
    for (setting, step) in [("2025", 10), ("2025-03-01", 4), ("'2025-03-01'", -4)] {
        let settings = format!("[estimate]\nsurvey_breaks = [{setting}]");
        let agency = surveyed(&settings, |_, year, pci| if year == 2025 { pci - step } else { pci });
        assert!(!agency.plan(TODAY).log.contains("break"));
        assert_wears_two_a_year_from(&agency, MEAN_IN_2025 - f64::from(step));
    }
    let agency = surveyed("[estimate]\nsurvey_breaks = ['spring']", |_, _, pci| pci);
    assert!(agency.0.fails(&["run", "--once"]).contains("a year, or a date"));
}
