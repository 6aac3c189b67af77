//! `check`, and the JSON of `observations`.

use serde_json::json;

use super::{deliver, put, site};

#[test]
fn check_shows_the_reading_and_stores_nothing() {
    let site = site("");
    site.write(
        "survey.csv",
        "Section ID;Rated;PCI;Length (ft);Crew\nA;25/10/2023;62,5;400;x\nB;04/03/2021;140;500;y\n",
    );
    site.write("pavecast.toml", format!("{}[columns]\ndate = \"rated\"", super::PCI));
    let report = &site.json(&["check", "survey.csv"])[0];
    let columns = report["tables"][0]["columns"].as_array().unwrap();
    let meanings: Vec<_> = columns.iter().map(|column| column["read_as"].as_str()).collect();
    assert_eq!(meanings, [Some("section_id"), Some("date, day first"), Some("pci"), Some("length_ft"), None]);
    assert_eq!(report["counts"], json!({ "condition": 1, "sections": 2 }));
    assert_eq!((&report["problems"][0]["line"], &report["problems"][0]["column"]), (&json!(3), &json!("PCI")));
    assert!(site.ok(&["check", "survey.csv"]).contains("\"140\" is outside 0 to 100"));
    assert!(!site.path("pavecast.db").exists());
}

#[test]
fn the_suggested_mapping_makes_a_file_readable() {
    let site = site("");
    put(&site, "export.csv", "SEG_KEY,INSP_YR,AVG_PCI,VOLUME19,SEG_LEN,SURF_TYPE\n7,2019,61,900,420,AC\n");
    let output = site.output(&["check"]);
    assert!(!output.status.success());
    let page = String::from_utf8(output.stdout).unwrap();
    let mapping = page.split("\n\n").find_map(|paragraph| paragraph.split_once("  [columns]")).unwrap().1;
    site.write("pavecast.toml", format!("{}[columns]{mapping}", super::PCI));
    assert_eq!(site.json(&["check"])[0]["counts"], json!({ "condition": 1, "sections": 1, "traffic": 1 }));
}

#[test]
fn observations_are_listed_by_section_and_date() {
    let site = site("");
    deliver(&site, "survey.csv", "section_id,date,pci\n0102,2011,70\n0101,2011,62\n0101,2009-05-06,66\n");
    let expected = json!([
        { "section_id": "0101", "date": "2009-05-06", "value": 66.0 },
        { "section_id": "0101", "date": "2011-07-01", "value": 62.0 },
        { "section_id": "0102", "date": "2011-07-01", "value": 70.0 },
    ]);
    assert_eq!(site.json(&["observations", "--kind", "condition"]), expected);
}
