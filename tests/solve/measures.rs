//! Measures beside the index, from the inbox to the advice and the federal rating. The data are synthetic.

use serde_json::{Value, json};

use crate::common::Site;

const MEASURED: &str =
    "[condition]\nindex = \"iri_in_mi\"\nmeasures = [\"rut_mm\", \"cracking_pct\", \"faulting_in\"]\n";

fn run(site: &Site) {
    site.ok(&["run", "--once", "--as-of", "2025-01-01"]);
}

/// Each reading of one measure, as `section date value`.
fn readings(site: &Site, measure: &str) -> Vec<String> {
    let rows = site.json(&["observations", "--measure", measure]);
    let line = |row: &Value| {
        let value = row["value"].as_f64().unwrap();
        format!("{} {} {value:.2}", row["section_id"].as_str().unwrap(), row["date"].as_str().unwrap())
    };
    rows.as_array().unwrap().iter().map(line).collect()
}

#[test]
fn measures_are_read_in_either_unit_and_on_their_own_dates() {
    let site = Site::new(&format!("{MEASURED}[input]\nmissing = [0]\n"));
    site.write(
        "inbox/van.csv",
        "section_id,date,IRI,Rutting (in),rut_date,Cracking %\nA,2024-05-01,90,0.5,2023-06-01,0\nB,2024-05-01,0,,,12%\n",
    );
    site.write("inbox/ruts.csv", "section_id,date,rut_mm\nA,2024-08-01,14\n");
    run(&site);
    assert_eq!(readings(&site, "iri_in_mi"), ["A 2024-05-01 90.00"]);
    assert_eq!(readings(&site, "rut_mm"), ["A 2023-06-01 12.70", "A 2024-08-01 14.00"]);
    assert_eq!(readings(&site, "cracking_pct"), ["A 2024-05-01 0.00", "B 2024-05-01 12.00"]);
    assert!(site.fails(&["observations", "--measure", "pci"]).contains("rut_mm, cracking_pct, faulting_in"));
}

#[test]
fn ruts_in_inches_are_not_taken_for_millimetres() {
    let site = Site::new(MEASURED);
    let rows: String = (0..12).map(|n| format!("S{n},2024-05-01,90,0.{}\n", 10 + 3 * n)).collect();
    site.write("inbox/van.csv", format!("section_id,date,iri,rutting\n{rows}"));
    run(&site);
    assert_eq!((readings(&site, "rut_mm").len(), readings(&site, "iri_in_mi").len()), (0, 12));
    assert!(site.ok(&["status"]).contains("if the column is rut_in and not rut_mm"));
}

#[test]
fn a_measure_that_is_added_later_is_read_from_the_files_already_there_and_passes_to_a_section_s_heirs() {
    let site = Site::new("[condition]\nindex = \"iri_in_mi\"\n");
    site.write("inbox/van.csv", "section_id,date,iri_in_mi,rut_mm,length_km\nOld,2023-05-01,90,8,2\n");
    site.write("inbox/split.csv", "section_id,length_km,replaces\nEast,1,Old\nWest,1,Old\n");
    run(&site);
    site.write("pavecast.toml", MEASURED);
    run(&site);
    assert_eq!(readings(&site, "rut_mm"), ["East 2023-05-01 8.00", "Old 2023-05-01 8.00", "West 2023-05-01 8.00"]);
}

#[test]
fn the_federal_shares_are_of_rated_lane_length_by_the_latest_surveys() {
    let site = Site::new(MEASURED);
    site.write(
        "inbox/sections.csv",
        "section_id,length_km,lanes,surface,system\nA,1,4,AC,Interstate\nB,1,2,PCC,interstate\nC,1,2,5,interstate\n\
         D,1,2,asphalt,interstate\nE,3,2,asphalt,Non-Interstate NHS\nF,1,2,gravel,county\n",
    );
    site.write(
        "inbox/van.csv",
        "section_id,date,iri_in_mi,rut_mm,cracking_pct,faulting_in\nA,2020-05-01,200,20,30,\nA,2024-05-01,94,5,4,\n\
         B,2024-05-01,80,,16,0.16\nC,2024-05-01,171,,10,\nD,2024-05-01,80,,0,\nE,2024-05-01,80,5.08,0,\n",
    );
    run(&site);
    let shares = |args: &[&str]| {
        let rows = site.json(&[&["federal"], args].concat());
        let row = |row: &Value| json!(["system", "good", "fair", "poor", "unrated"].map(|name| &row[name]));
        rows.as_array().unwrap().iter().map(row).collect::<Vec<_>>()
    };
    let expected = [
        json!(["interstate", 0.5, 0.25, 0.25, 0.2]),
        json!(["nhs", 0.0, 1.0, 0.0, 0.0]),
        json!(["other", null, null, null, 1.0]),
    ];
    assert_eq!(shares(&[]), expected);
    assert_eq!(shares(&["--as-of", "2021-01-01"])[0], json!(["interstate", 0.0, 0.0, 1.0, 0.6]));
    assert!(site.ok(&["federal"]).contains("interstate: 20.0% has no reading of rutting"));

    // Left alone, nothing that is poor gets better, and in 25 years nothing is good.
    let outlook = site.json(&["federal", "--outlook"]);
    let idle = |row: &&Value| row["scenario"] == "do_nothing" && row["system"] == "interstate";
    let idle: Vec<&Value> = outlook.as_array().unwrap().iter().filter(idle).collect();
    assert!(idle.len() == 25 && idle[24]["good"] == 0.0 && idle.iter().all(|row| row["poor"].as_f64() >= Some(0.25)));
}

#[test]
fn a_treatment_for_ruts_goes_to_the_rutted_road_alone() {
    let site = Site::new(&format!(
        "{MEASURED}[plan]\nmeasure_floor = {{ rut_mm = 12 }}\n[[treatment]]\nname = \"skim\"\ncost_per_lane_km = 9000\n\
         gain = 5\nwhen = {{ rut_mm = [10, 60] }}\neffects = {{ rut_mm = {{ reset_to = 2 }} }}\n"
    ));
    site.write(
        "inbox/van.csv",
        "section_id,date,length_km,aadt,iri_in_mi,rut_mm\nRutted,2024-09-01,1,4000,60,16\n\
         Sound,2024-09-01,1,4000,60,3\nUnknown,2024-09-01,1,4000,60,\n",
    );
    run(&site);
    let advice = site.json(&["recommendations"]);
    let treatments: Vec<&Value> =
        advice["recommendations"].as_array().unwrap().iter().map(|row| &row["treatment"]).collect();
    assert_eq!(json!(treatments), json!(["skim", null, null]));
    let why = |id: &str| site.ok(&["explain", id]).split_whitespace().collect::<Vec<_>>().join(" ");
    assert!(why("Rutted").contains("is past its limit of 12, and skim leaves 2."));
    assert!(why("Sound").contains("does not suit skim"));
    assert!(why("Unknown").contains("no survey of Rutting (mm)"));
}

#[test]
fn a_setting_that_names_no_measure_is_refused_with_its_place() {
    let treatment = "[[treatment]]\nname = \"skim\"\ncost_per_lane_km = 9000\ngain = 5\n";
    for (settings, cause) in [
        (
            format!("{MEASURED}{treatment}when = {{ rut_in = [0.4, 2] }}\n"),
            "`treatment.0.when.rut_in` must name one of",
        ),
        (format!("{MEASURED}{treatment}effects = {{ rut_mm = {{}} }}\n"), "`treatment.0.effects.rut_mm` needs one of"),
        (format!("{MEASURED}[plan]\nmeasure_floor = {{ rut_mm = 120 }}\n"), "`plan.measure_floor.rut_mm` is 120"),
        (MEASURED.replace("faulting_in", "rut_in"), "which \"rut_mm\" measures already"),
        (MEASURED.replace("faulting_in", "ravelling"), "is \"ravelling\"; it must be one of"),
        (
            "[condition]\nindex = \"pci\"\n[plan.target.federal]\nnhs = { poor = 0.1 }\n".into(),
            "needs IRI and cracking_pct",
        ),
    ] {
        let message = Site::new(&settings).fails(&["run", "--once"]);
        assert!(message.contains(cause) && message.contains("line"), "{message}");
    }
}
