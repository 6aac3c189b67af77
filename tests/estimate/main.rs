//! `forecast`, `model` and `backtest`, through the binary.

#[path = "../common/mod.rs"]
mod common;

mod views;

use std::fmt::Write;

use common::Site;
use serde_json::Value;

/// Thirty roads lose 3 points a year from 2010 to 2018. Road `07` is rebuilt without a record in 2014,
/// and `29` has no length.
fn surveyed() -> Site {
    let site = Site::new("[condition]\nindex = \"pci\"\n[plan]\nhorizon = 3\n");
    let mut rows = String::from("section_id,date,pci,length_km,from_node,to_node\n");
    for (road, age) in (0..30).flat_map(|road| (0..9).map(move |age| (road, age))) {
        let pci = if road == 7 && age > 4 { 112 - 3 * age } else { 90 - road - 3 * age };
        let length = if road == 29 { "" } else { "0.5" };
        writeln!(rows, "{road:02},{},{pci},{length},n{road},n{}", 2010 + age, road + 1).unwrap();
    }
    site.write("inbox/surveys.csv", rows);
    site
}

fn number(row: &Value, field: &str) -> f64 {
    row[field].as_f64().unwrap()
}

#[test]
fn a_forecast_covers_every_section_and_uses_nothing_after_its_cycle() {
    let site = surveyed();
    site.write("inbox/later.csv", "section_id,date,pci\n29,2019,99\n");
    assert!(site.fails(&["forecast", "--on", "2020-07-01"]).contains("run"));
    site.ok(&["run", "--once", "--as-of", "2018-12-31"]);
    for (day, expected) in [("2021-07-01", 28.0), ("2012-07-01", 55.0)] {
        let rows = site.json(&["forecast", "--on", day]);
        let row = &rows[29];
        assert_eq!((rows.as_array().unwrap().len(), row["section_id"].as_str()), (30, Some("29")));
        assert!((number(row, "condition") - expected).abs() < 0.1, "{row}");
        assert!(number(row, "low") < expected && expected < number(row, "high"), "{row}");
    }
    assert!(site.fails(&["forecast", "--on", "soon"]).contains("--on"));
}

#[test]
fn the_model_names_its_sources_the_inferred_work_and_the_relations() {
    let site = surveyed();
    site.ok(&["run", "--once", "--as-of", "2018-12-31"]);
    let coefficients = site.json(&["model"]);
    let named = |name: &str| coefficients.as_array().unwrap().iter().find(|row| row["name"] == name).unwrap();
    assert!((number(named("g_x"), "value") - 1.0).abs() < 0.002);
    // Eight steps a road, less the one that holds the work.
    assert_eq!((&named("g_x")["decided_by"], &named("g_x")["samples"]), (&"data".into(), &239.into()));
    assert_eq!(named("lambda_q")["decided_by"], "prior");

    let inferred = site.json(&["model", "--inferred-work"]);
    assert_eq!((inferred.as_array().unwrap().len(), inferred[0]["before"].as_str()), (1, Some("2015-07-01")));
    assert!((number(&inferred[0], "gain") - 29.0).abs() < 0.1);
    assert_eq!(site.ok(&["model", "--relations", "--format", "csv"]).matches("complement").count(), 2 * 29);
}

#[test]
fn a_backtest_scores_each_origin_beside_the_plain_methods() {
    let site = surveyed();
    site.ok(&["run", "--once", "--as-of", "2018-12-31"]);
    let rows = site.json(&["backtest"]);
    let from_2013: Vec<_> = rows.as_array().unwrap().iter().filter(|row| row["origin"] == "2013-12-31").collect();
    assert_eq!(from_2013.len(), 5);
    for (ahead, row) in (1..).zip(from_2013) {
        assert_eq!(row["forecasts"], if ahead == 1 { 30 } else { 29 });
        assert_eq!(number(row, "rmse_no_change"), f64::from(3 * ahead));
        assert!(number(row, "rmse") < 0.1 && number(row, "rmse_family_fit") < 0.1, "{row}");
    }
    assert!(site.fails(&["backtest", "--as-of", "2010-12-31"]).contains("nothing can be held out"));
}

#[test]
fn exactly_dated_work_stays_after_a_survey_that_shows_a_gain() {
    let site = surveyed();
    site.write("inbox/more.csv", "section_id,date,pci,length_km\nX,2017-03-01,50,1\nX,2018-03-01,70,1\n");
    site.write("inbox/work.csv", "section_id,date,treatment\nX,2018-10-15,reconstruction\n");
    site.ok(&["run", "--once", "--as-of", "2018-12-31"]);
    let rebuilt = &site.json(&["forecast", "--on", "2018-12-31"])[30];
    assert!(number(rebuilt, "condition") > 90.0, "{rebuilt}");
}

#[test]
fn minor_work_does_not_cut_short_the_rest_after_major_work() {
    let site = surveyed();
    site.write("inbox/work.csv", "section_id,date,treatment\n20,2009,mill and overlay\n20,2012,patching\n");
    site.ok(&["run", "--once", "--as-of", "2018-12-31"]);
    assert!(site.ok(&["explain", "20"]).contains("It had mill and overlay on 2009-07-01"));
}

#[test]
fn a_fit_that_levels_off_is_warned_of() {
    let warns = |site: &Site| {
        site.ok(&["run", "--once", "--as-of", "2018-12-31"]);
        site.ok(&["status"]).contains("level off")
    };
    let site = surveyed();
    assert!(!warns(&site));
    // Each year closes a fifth of the gap to a PCI of 45.
    let mut rows = String::from("section_id,date,pci,length_km\n");
    for (road, age) in (0..300).flat_map(|road| (0..9).map(move |age| (road, age))) {
        writeln!(rows, "L{road},{},{},1", 2010 + age, 45.0 + f64::from(10 + road % 45) * 0.8f64.powi(age)).unwrap();
    }
    site.write("inbox/levelling.csv", rows);
    assert!(warns(&site));
}

#[test]
fn each_measure_has_its_forecast_its_backtest_and_its_form() {
    let site = surveyed();
    let curve = "[[estimate.curve]]\nmeasure = \"cracking_pct\"\nage = [0, 20]\ncondition = [0, 40]\n";
    let condition = "[condition]\nindex = \"pci\"\nmeasures = [\"rut_mm\", \"cracking_pct\"]\n";
    site.write("pavecast.toml", format!("{condition}[plan]\nhorizon = 3\n{curve}"));
    // Twenty of the roads rut by half a millimetre a year, and one has had its cracking surveyed once.
    let mut rows = String::from("section_id,date,rut_mm,cracking_pct\n00,2018-07-01,,6\n");
    for (road, age) in (0..20).flat_map(|road| (0..9).map(move |age| (road, age))) {
        writeln!(rows, "{road:02},{}-03-01,{},", 2010 + age, f64::from(8 + road + 2 * age) / 4.0).unwrap();
    }
    site.write("inbox/distress.csv", rows);
    site.ok(&["run", "--once", "--as-of", "2018-12-31"]);

    let forecast = |measure: &str, day: &str| site.json(&["forecast", "--on", day, "--measure", measure]);
    let (ruts, cracking) = (forecast("rut_mm", "2022-03-01"), forecast("cracking_pct", "2023-07-01"));
    assert_eq!((ruts.as_array().unwrap().len(), cracking.as_array().unwrap().len()), (20, 1));
    assert!((number(&ruts[4], "condition") - 9.0).abs() < 0.1 && ruts[4]["last_survey"] == "2018-03-01", "{ruts}");
    assert!((number(&cracking[0], "condition") - 16.0).abs() < 0.2, "{cracking}");
    assert_eq!(forecast("pci", "2022-03-01"), site.json(&["forecast", "--on", "2022-03-01"]));
    assert!(site.fails(&["forecast", "--on", "2022-03-01", "--measure", "ruts"]).contains("pci, rut_mm, cracking_pct"));

    for row in site.json(&["backtest", "--measure", "rut_mm"]).as_array().unwrap() {
        assert!((number(row, "rmse_no_change") - 0.5 * number(row, "periods_ahead")).abs() < 1e-9, "{row}");
    }
    assert!(site.ok(&["explain", "04"]).lines().any(|line| line.contains("2018-03-01") && line.ends_with("7.0")));
    let forms = site.json(&["model", "--forms"]);
    let shapes: Vec<_> = forms.as_array().unwrap().iter().map(|row| row["shape"].as_str().unwrap()).collect();
    assert_eq!(shapes, ["straight", "straight", "agency_curve"]);
    assert!(site.ok(&["model"]).contains("The form for cracking_pct is the agency's curve: the settings give it"));
}
