//! What becomes of single rows and cells, and the settings that shape them.

use super::{Site, assert_starts, deliver, listed, problems, put, query, site, take};

#[test]
fn a_bad_row_is_set_aside_with_its_place_and_the_rest_goes_in() {
    let site = site("");
    let rows = "A,2020,60,900\r\n\r\nB,2020,-1,800\r\nC,2020-02-30,60,\r\n,2020,60,\r\nD,2020,NaN,0\r\nE,2020,6,5,700\r\nF,2020,,\r\nG,2020,0,\r\n";
    deliver(&site, "survey.csv", format!("section_id,date,pci,aadt\r\n{rows}"));
    assert_eq!(listed(&site, "condition"), ["A,2020-07-01,60.0", "G,2020-07-01,0.0"]);
    assert_eq!(listed(&site, "traffic"), ["A,2020-07-01,900.0", "B,2020-07-01,800.0"]);
    let expected = [
        "4 pci: \"-1\" is outside 0 to 100",
        "5 date: \"2020-02-30\" is not a date",
        "6 section_id: the section id is missing",
        "7 pci: \"NaN\" is not a number",
        "7 aadt: \"0\" is outside",
        "8 -: the row has 5 cells and the header 4",
        "9 pci: the value is missing",
    ];
    assert_starts(&problems(&site, false), &expected);
    assert_eq!(query(&site, "SELECT rejected || '' FROM import_history"), ["6"]);
}

#[test]
fn repeats_count_once_and_conflicts_follow_the_rule() {
    for (rule, kept) in [("last", "70.0"), ("first", "60.0"), ("mean", "65.0")] {
        let site = site(&format!("[input]\nconflicts = \"{rule}\""));
        deliver(&site, "survey.csv", "section_id,date,pci\nA,2020,60\nA,2020-07-01,60.0\nA,2020,70\n");
        assert_eq!(listed(&site, "condition"), [format!("A,2020-07-01,{kept}")]);
        assert_starts(&problems(&site, true), &["4 pci: conflict: \"A\" on 2020-07-01 has 70 here and 60 on line 2"]);
    }
}

#[test]
fn a_county_called_sum_is_no_total() {
    let site = site("");
    deliver(&site, "survey.csv", "county,section_id,date,pci\nSUM,A,2020,60\nTotal,,,60\n");
    assert_eq!(listed(&site, "condition"), ["A,2020-07-01,60.0"]);
    assert_starts(&problems(&site, true), &["3 -: the row is a total"]);
}

#[test]
fn roughness_converts_and_a_wrong_unit_is_flagged() {
    let site = Site::new("[condition]\nindex = \"iri_in_mi\"");
    put(&site, "metric.csv", "section_id,date,IRI (m/km)\nA,2020,2\nB,2020,95\n");
    put(&site, "mislabelled.csv", "section_id,date,iri_in_mi\nC,2020,1.4\nD,2020,8\nE,2020,0\nF,2020,999\n");
    take(&site);
    assert_eq!(listed(&site, "condition"), ["A,2020-07-01,126.72", "D,2020-07-01,8.0"]);
    let flagged = |warnings| problems(&site, warnings).iter().filter(|text| text.contains("wrong unit")).count();
    assert_eq!((flagged(false), flagged(true)), (2, 1));
}

#[test]
fn each_source_has_its_own_settings() {
    let site = site(
        r#"
        [[source]]
        files = "counts*"
        missing = [0, "ND"]
        multiply = { aadt = 100 }
        columns = { section_id = { join = ["County", "No"], with = "/" }, aadt = "V{year}" }

        [[source]]
        files = "old/*.csv"
        constants = { date = 2018-05-31, length_ft = 500 }
        treatments = { "thin overlay" = [19, "OL"] }

        [[source]]
        files = "nodes.csv"
        ignore = true
        "#,
    );
    std::fs::create_dir(site.path("inbox/old")).unwrap();
    put(&site, "Counts 2021.csv", "County,No,V2019,V2020,V2021\n7,01,12,0,nd\n7,02,,3,4.5\n");
    put(&site, "old/work.csv", "section_id,treatment,cost\nA,19,\"$1,200\"\nA,patch,\nB,ol,\nC,none,\n");
    put(&site, "nodes.csv", "node,x\n1,2\n");
    take(&site);
    assert_eq!(listed(&site, "traffic"), ["7/01,2019-07-01,1200.0", "7/02,2020-07-01,300.0", "7/02,2021-07-01,450.0"]);
    let work = ["A,2018-05-31,patch,,", "A,2018-05-31,thin overlay,1200.0,", "B,2018-05-31,thin overlay,,"];
    assert_eq!(listed(&site, "work"), work);
    assert_eq!(
        query(&site, "SELECT value FROM records WHERE section = 'B'"),
        [r#"[{"treatment":"thin overlay","length_km":0.1524}]"#]
    );
    assert_eq!(query(&site, "SELECT source FROM rejections UNION SELECT source FROM failures"), [""; 0]);
}

#[test]
fn loads_stand_in_for_a_count() {
    let site = site("");
    deliver(&site, "traffic.csv", "section_id,date,aadt,esal\nA,2020,900,50000\nA,2021,,60000\n");
    assert_eq!(listed(&site, "traffic"), ["A,2020-07-01,900.0,aadt,50000.0", "A,2021-07-01,60000.0,esal,60000.0"]);
}

#[test]
fn a_commitment_is_not_work_done_and_can_be_withdrawn() {
    let site = site("");
    let header = "section_id,date,commitment,treatment,cost,until\n";
    let rows = "A,2030-05-01,Committed,thin overlay,9000,\nB,2030-01-01,forbidden,,,2032-12-31\nC,2030,committed,,,\n";
    deliver(&site, "orders.csv", format!("{header}{rows}"));
    let forbidden = "B,2030-01-01,forbidden,,,2032-12-31";
    assert_eq!(listed(&site, "commitments"), ["A,2030-05-01,committed,thin overlay,9000.0,", forbidden]);
    assert_eq!(listed(&site, "work"), [""; 0]);
    assert_starts(&problems(&site, false), &["4 treatment: committed work needs a treatment"]);
    deliver(&site, "change.csv", format!("{header}A,2030-05-01,withdrawn,,,\n"));
    assert_eq!(listed(&site, "commitments"), [forbidden]);
}

#[test]
fn a_relation_waits_for_both_sections_and_can_be_ended() {
    let site = site("");
    deliver(
        &site,
        "links.csv",
        "section_id,other_id,relation,lambda_u\nA,B,Substitutes,-0.2\nA,C,complement,\nA,A,complement,\n",
    );
    assert_eq!(listed(&site, "relations"), [""; 0]);
    deliver(&site, "sections.csv", "section_id,length_m\nA,100\nB,200\nC,\n");
    assert_eq!(listed(&site, "relations"), ["A,B,substitute,-0.2,", "A,C,complement,,"]);
    deliver(&site, "unlink.csv", "section_id,other_id,relation\nC,A,none\n");
    assert_eq!(listed(&site, "relations"), ["A,B,substitute,-0.2,"]);
}

#[test]
fn senseless_settings_are_refused_by_key() {
    let cases = [
        ("[columns]\nsection = \"ID\"", "columns.section"),
        ("[columns]\ndate = \"D{year}\"", "columns.date"),
        ("[input]\nencoding = \"klingon\"", "input.encoding"),
        ("[input]\nfiles = \"*.csv\"", "input.files"),
        ("[input]\nconstants = { date = \"3/4/2021\" }", "input.constants.date"),
        ("[[source]]\nfiles = \"[a\"", "files"),
        ("[[source]]\nsheet = \"A\"", "needs one of `files`"),
        ("[[source]]\nsqlite = \"a.db\"\nname = \"a\"", "needs a `query`"),
    ];
    for (settings, key) in cases {
        let message = site(settings).fails(&["check"]);
        assert!(message.contains(key), "{message}");
    }
}

#[test]
fn the_example_configurations_are_valid() {
    for entry in std::fs::read_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/config/agencies")).unwrap() {
        let site = Site::new(&std::fs::read_to_string(entry.unwrap().path()).unwrap());
        assert!(site.ok(&["check"]).contains("The settings are valid"));
    }
}

#[test]
fn a_treatment_is_one_in_any_spelling_and_a_no_is_none() {
    let site = site("");
    let rows = "A,2020,thin overlay\nA,2020,Thin Overlay\nB,2020,0\nC,2020,No\nD,2020,false\nE,2020,0.0\n";
    put(&site, "work.csv", format!("section_id,date,treatment\n{rows}"));
    let orders = "section_id,date,commitment,treatment\nA,2030,committed,thin overlay\nA,2030,withdrawn,Thin_Overlay\n";
    deliver(&site, "orders.csv", orders);
    assert_eq!(listed(&site, "work"), ["A,2020-07-01,thin overlay,,"]);
    assert_eq!(listed(&site, "commitments"), [""; 0]);
    assert_eq!(problems(&site, true), [""; 0]);
}

#[test]
fn a_word_for_nothing_is_a_blank() {
    let site = site("");
    deliver(&site, "survey.csv", "section_id,date,pci,aadt\nA,2020,60,NA\nB,2020,NULL,800\nC,2020,NA,\n");
    assert_eq!(listed(&site, "condition"), ["A,2020-07-01,60.0"]);
    assert_starts(&problems(&site, false), &["4 pci: the value is missing"]);
}

#[test]
fn a_row_may_fill_either_unit_of_roughness() {
    let site = Site::new("[condition]\nindex = \"iri_in_mi\"");
    deliver(&site, "survey.csv", "section_id,date,iri_m_km,iri_in_mi\nA,2020,2,\nB,2020,,90\nC,2020,1.5,95\n");
    assert_eq!(listed(&site, "condition"), ["A,2020-07-01,126.72", "B,2020-07-01,90.0", "C,2020-07-01,95.0"]);
    assert_eq!(query(&site, "SELECT reason FROM rejections"), [""; 0]);
}

#[test]
fn a_remark_that_changes_a_measure_is_not_passed_over() {
    for remark in ["Trucks", "hundreds", "x100"] {
        let site = site("");
        deliver(&site, "survey.csv", format!("section_id,date,pci,AADT ({remark})\nA,2020,60,12\n"));
        assert_eq!(listed(&site, "traffic"), [""; 0]);
        assert_starts(&problems(&site, true), &[&format!("- -: \"AADT ({remark})\" may not be plain aadt")]);
    }
    let site = site("");
    deliver(&site, "survey.csv", "section_id,date,PCI (2019),PCI (2020),AADT (2018)\nA,2021,70,60,900\n");
    assert_eq!(listed(&site, "condition"), ["A,2019-07-01,70.0", "A,2020-07-01,60.0"]);
    assert_eq!(listed(&site, "traffic"), ["A,2018-07-01,900.0"]);
}

#[test]
fn a_count_read_with_three_decimals_is_warned_of() {
    let site = site("");
    deliver(&site, "counts.csv", "section_id,date,aadt\nA,2020,12.500\nB,2020,950\n");
    assert_starts(
        &problems(&site, true),
        &["- -: in column \"aadt\", \"12.500\" on line 2 is read with a decimal point"],
    );
}

#[test]
fn a_json_row_keeps_the_members_outside_its_attributes() {
    let site = site("");
    deliver(&site, "survey.jsonl", r#"{"section_id": "A", "date": 2020, "pci": 1, "attributes": {"pci": 60}}"#);
    assert_eq!(listed(&site, "condition"), ["A,2020-07-01,60.0"]);
}
