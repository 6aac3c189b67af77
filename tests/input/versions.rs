//! Files that come again: copied, renamed, corrected, or under other settings.

use std::fs;

use super::{PCI, Site, assert_starts, deliver, listed, problems, put, query, site, take};

fn survey(rows: &str) -> String {
    format!("section_id,date,pci\n{}\n", rows.replace(' ', "\n"))
}

/// The readings in force, in the form that `survey` takes.
fn readings(site: &Site) -> String {
    listed(site, "condition").join(" ").replace("-07-01", "").replace(".0", "")
}

fn imports(site: &Site) -> Vec<String> {
    query(site, "SELECT source FROM import_history ORDER BY import_id")
}

#[test]
fn a_file_is_taken_once_under_any_name_and_its_correction_stands() {
    let site = site("");
    let first = survey("A,2020,60 B,2020,70");
    put(&site, "z.csv", &first);
    deliver(&site, "fix.csv", survey("A,2020,65"));
    deliver(&site, "z.csv", &first);
    deliver(&site, "z - Copy.csv", &first);
    assert_eq!(imports(&site), ["z.csv", "fix.csv"]);
    fs::remove_file(site.path("inbox/z - Copy.csv")).unwrap();
    fs::rename(site.path("inbox/z.csv"), site.path("inbox/2020.csv")).unwrap();
    take(&site);
    assert_eq!(imports(&site), ["2020.csv", "fix.csv"]);
    let sources = site.ok(&["observations", "--sources", "--format", "csv"]);
    assert_eq!(
        sources,
        "section_id,date,value,source,line\nA,2020-07-01,65.0,fix.csv,2\nB,2020-07-01,70.0,2020.csv,3\n"
    );
    let view = query(&site, "SELECT section_id || ' ' || value || ' ' || source FROM observations ORDER BY 1");
    assert_eq!(view, ["A 65.0 fix.csv", "B 70.0 2020.csv"]);
}

#[test]
fn a_file_changed_and_changed_back_reads_as_it_now_stands() {
    let site = site("");
    for rows in ["A,2020,60", "A,2020,70", "A,2020,60"] {
        deliver(&site, "survey.csv", survey(rows));
        assert_eq!(readings(&site), rows);
    }
}

#[test]
fn work_whose_date_is_corrected_counts_once_and_work_that_recurs_twice() {
    let others = "A,2024-02-01,overlay,,\nB,2024-02-02,overlay,,\n";
    let cases = [
        ("overlay,500,", "2024-03-01", "2024-06-15", false),
        ("overlay,500,W7", "2024-03-01", "2025-03-01", false),
        ("pothole patch,50,W7", "2024-03-01", "2024-06-15", false),
        // Each section's last work, upkeep, and a row too old for an export of the last months.
        ("overlay,500,", "2024-03-01", "2025-03-01", true),
        ("pothole patch,50,", "2024-03-01", "2024-06-15", true),
        ("overlay,500,W7", "2024-01-15", "2024-06-15", true),
    ];
    for (job, before, after, stays) in cases {
        let site = site("");
        let log = |date| format!("section_id,date,treatment,cost,work_order\n{others}C,{date},{job}\n");
        let dates = || -> Vec<String> {
            listed(&site, "work").iter().filter_map(|row| Some(row.strip_prefix("C,")?[..10].into())).collect()
        };
        deliver(&site, "log.csv", log(before));
        deliver(&site, "log.csv", log(after));
        assert_eq!(dates(), if stays { vec![before, after] } else { vec![after] }, "{job} {before} {after}");
        site.ok(&["retract", "2"]);
        assert_eq!(dates(), [before]);
    }
}

#[test]
fn a_row_deleted_from_a_file_is_withdrawn() {
    let site = site("");
    deliver(&site, "survey.csv", survey("A,2020,60 B,2020,70 TYPO,2019,5"));
    deliver(&site, "survey.csv", survey("A,2020,60 B,2020,70"));
    assert_eq!(readings(&site), "A,2020,60 B,2020,70");
    assert_starts(&problems(&site, true), &["- -: values of its last version that are gone from it (1) are withdrawn"]);
    assert_eq!(query(&site, "SELECT section FROM coverage"), ["A", "B"]);
    site.ok(&["retract", "2"]);
    assert_eq!(readings(&site), "A,2020,60 B,2020,70 TYPO,2019,5");
}

#[test]
fn a_new_delivery_under_an_old_name_loses_nothing() {
    let cases = [
        ("A,2020,60 B,2020,70", "A,2021,55", "A,2020,60 A,2021,55 B,2020,70"),
        ("A,2020,60 B,2020,70", "A,2020,61", "A,2020,61 B,2020,70"),
        // A window of years that moves on, and an export of each section's latest survey.
        ("A,2019,9 B,2020,8 B,2021,7", "B,2020,8 B,2021,7 C,2022,6", "A,2019,9 B,2020,8 B,2021,7 C,2022,6"),
        ("A,2018,9 B,2022,8 C,2020,7", "A,2021,6 B,2022,8 C,2020,7", "A,2018,9 A,2021,6 B,2022,8 C,2020,7"),
    ];
    for (first, second, together) in cases {
        let site = site("");
        deliver(&site, "latest.csv", survey(first));
        deliver(&site, "latest.csv", survey(second));
        assert_eq!(readings(&site), together);
    }
}

#[test]
fn the_replace_setting_overrules_the_guess() {
    for (replace, second, left) in [(true, "C,2021,5", "C,2021,5"), (false, "A,2020,60", "A,2020,60 B,2020,70")] {
        let site = site(&format!("[input]\nreplace = {replace}"));
        deliver(&site, "latest.csv", survey("A,2020,60 B,2020,70"));
        deliver(&site, "latest.csv", survey(second));
        assert_eq!(readings(&site), left);
    }
}

#[test]
fn an_unreadable_version_changes_nothing_and_is_reported_while_it_lies_there() {
    let site = site("");
    let failing = || query(&site, "SELECT source FROM failures");
    deliver(&site, "survey.csv", survey("A,2020,60"));
    deliver(&site, "survey.csv", survey("A,2020,99 \"B,2020,70 C,2020,80"));
    take(&site);
    assert_eq!((readings(&site), failing(), imports(&site).len()), ("A,2020,60".into(), vec!["survey.csv".into()], 2));
    assert!(site.ok(&["status"]).contains("quote opened on line 3"));
    fs::remove_file(site.path("inbox/survey.csv")).unwrap();
    take(&site);
    assert_eq!((readings(&site), failing()), ("A,2020,60".into(), vec![]));
}

#[test]
fn temporary_files_are_passed_over() {
    let site = site("");
    for name in ["a.csv.part", "~$a.xlsx", ".a.csv", "a.csv~", "a.TMP", "README.txt"] {
        put(&site, name, survey("A,2020,60"));
    }
    take(&site);
    assert_eq!(imports(&site), [""; 0]);
}

#[test]
fn new_settings_read_a_file_again_in_its_old_place() {
    let site = site("[columns]\npci = \"left\"");
    put(&site, "survey.csv", "section_id,date,left,right\nA,2020,60,61\nB,2020,70,71\nC,2020,80,\n");
    deliver(&site, "fix.csv", survey("A,2020,99"));
    site.write("pavecast.toml", format!("{PCI}[columns]\npci = \"right\""));
    take(&site);
    assert_eq!(readings(&site), "A,2020,99 B,2020,71");
}

#[test]
fn stored_readings_are_never_taken_for_another_index() {
    let site = Site::new("[condition]\nindex = \"iri_m_km\"");
    deliver(&site, "survey.csv", "section_id,date,iri_m_km\nA,2020,2\n");
    fs::remove_file(site.path("inbox/survey.csv")).unwrap();
    for (index, expected) in [("pci", ""), ("iri_in_mi", "A,2020,126.72"), ("iri_m_km", "A,2020,2")] {
        site.write("pavecast.toml", format!("[condition]\nindex = \"{index}\""));
        take(&site);
        assert_eq!(readings(&site), expected);
    }
}

#[test]
fn a_retracted_file_stays_out_until_it_changes() {
    let site = site("");
    put(&site, "survey.csv", survey("A,2020,60"));
    deliver(&site, "bad.csv", survey("A,2020,6 B,2020,7"));
    site.ok(&["retract", "inbox/bad.csv"]);
    site.write("pavecast.toml", format!("{PCI}[input]\nmissing = [-1]"));
    deliver(&site, "bad again.csv", survey("A,2020,6 B,2020,7"));
    assert_eq!(readings(&site), "A,2020,60");
    site.ok(&["retract", "bad.csv", "--undo"]);
    assert_eq!(readings(&site), "A,2020,6 B,2020,7");
    site.ok(&["retract", "bad.csv"]);
    deliver(&site, "bad.csv", survey("B,2020,7 C,2020,8"));
    assert_eq!(readings(&site), "A,2020,60 B,2020,7 C,2020,8");
    assert!(site.fails(&["retract", "other.csv"]).contains("nothing was taken in as"));
}

#[test]
fn a_corrected_value_does_not_come_back_when_its_row_is_deleted() {
    let site = site("");
    let rest = "B,2020,70 C,2020,80";
    deliver(&site, "survey.csv", survey(&format!("A,2020,5 {rest}")));
    deliver(&site, "survey.csv", survey(&format!("A,2020,55 {rest} C,2021,75")));
    deliver(&site, "survey.csv", survey(&format!("{rest} C,2021,75")));
    assert_eq!(readings(&site), format!("{rest} C,2021,75"));
    site.ok(&["retract", "3"]);
    assert_eq!(readings(&site), format!("A,2020,55 {rest} C,2021,75"));
    site.ok(&["retract", "2"]);
    assert_eq!(readings(&site), format!("A,2020,5 {rest}"));
}

#[test]
fn a_file_read_again_under_another_index_keeps_its_old_readings() {
    let site = site("[input]\nreplace = false");
    deliver(&site, "survey.csv", "section_id,date,pci,iri_m_km\nA,2020,60,2\n");
    site.write("pavecast.toml", "[condition]\nindex = \"iri_m_km\"\n[input]\nreplace = false");
    take(&site);
    assert_eq!(readings(&site), "A,2020,2");
    fs::remove_file(site.path("inbox/survey.csv")).unwrap();
    site.write("pavecast.toml", PCI);
    assert_eq!(readings(&site), "A,2020,60");
}
