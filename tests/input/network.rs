//! Sections that are split, merged, renumbered or divided. Surveys are of June 2025, and wear about 2 points since.

use super::*;

const POSTS: &str = "section_id,route,from_km,to_km";
const SURVEY: &str = "section_id,date,pci,aadt";
const ALONG: &str = "route,from_km,to_km,date,pci";

/// Each as its header and its rows, which spaces part.
type Files<'a> = &'a [(&'a str, &'a str)];

fn network(files: Files) -> (Site, String) {
    let site = site("[plan]\nhorizon = 3\n");
    for (n, (header, rows)) in files.iter().enumerate() {
        put(&site, &format!("{n}.csv"), format!("{header}\n{}\n", rows.replace(' ', "\n")));
    }
    let log = plan(&site);
    (site, log)
}

#[test]
fn the_sides_of_a_divided_road_stay_apart_and_their_counts_add_up() {
    let (site, _) = network(&[
        ("section_id,route,from_km,to_km,direction", "N,K1,0,1,NB S,K1,0,1,South T,K2,0,1,"),
        (
            "route,from_km,to_km,date,pci,direction",
            "K1,0,1,2025,92,N K1,0,1,2025,44,sb K2,0,1,2025,90,N K2,0,1,2025,70,S",
        ),
        ("section_id,direction,date,aadt", "T,NB,2025-06-01,6000 T,SB,2025-06-02,6000"),
        ("route,from_km,to_km,date,aadt", "K1,0,1,2025,9000"),
        ("route,from_km,to_km,date,treatment,cost", "K1,0,1,2020,seal,500"),
    ]);
    assert_eq!(listed(&site, "condition"), ["N,2025-07-01,92.0", "S,2025-07-01,44.0", "T,2025-07-01,80.0"]);
    assert_eq!(listed(&site, "traffic"), ["N,2025-07-01,4500.0", "S,2025-07-01,4500.0", "T,2025-06-02,12000.0"]);
    assert_eq!(listed(&site, "work"), ["N,2020-07-01,seal,250.0,", "S,2020-07-01,seal,250.0,"]);
    assert_eq!((planned(&site).len(), problems(&site, true).len()), (3, 0));
}

#[test]
fn the_parts_of_a_split_section_take_its_road_and_its_survey() {
    let survey = (SURVEY, "A,2025-06-01,40,8000");
    let ways: [Files; 4] = [
        &[("section_id,route,from_km,to_km,retired", "A,K1,0,2,yes A1,K1,0,1.2,no A2,K1,1.2,2,no"), survey],
        &[(POSTS, "A,K1,0,2"), (POSTS, "A1,K1,0,1.2 A2,K1,1.2,2"), survey],
        &[(POSTS, "A,K1,0,2 A1,K1,0,1.2 A2,K1,1.2,2"), (ALONG, "K1,0,2,2025-06-01,40")],
        &[("section_id,length_km,replaces", "A,2, A1,1.2,A A2,0.8,A"), survey],
    ];
    for files in ways {
        assert_eq!(planned(&network(files).0), ["A1 2.4 38", "A2 1.6 38"], "{files:?}");
    }
}

#[test]
fn a_merged_section_takes_the_mean_by_length_and_renumbering_passes_it_on() {
    let survey = (SURVEY, "A,2025-06-01,40,1000 B,2025-06-02,80,5000");
    let ways: [Files; 2] = [
        &[(POSTS, "A,K1,0,3 B,K1,3,4"), survey, (POSTS, "C,K1,0,4"), (POSTS, "D,K1,0,4")],
        &[("section_id,length_km,replaces", "A,3, B,1, C,4,A;B D,,C"), survey],
    ];
    for files in ways {
        let (site, _) = network(files);
        assert_eq!(planned(&site), ["D 8 48"], "{files:?}");
        assert!(listed(&site, "traffic").contains(&"D,2025-06-02,2000.0".into()));
        assert_eq!(site.json(&["explain", "D"])["surveys"][0]["value"], 50.0);
    }
}

#[test]
fn work_and_commitments_follow_the_road_and_are_charged_once() {
    for inventory in [
        (POSTS, "A1,K1,0,1.5 A2,K1,1.5,2 B1,K1,2,3 B2,K1,3,4"),
        ("section_id,length_km,replaces", "A1,1.5,A A2,0.5,A B1,1,B B2,1,B"),
    ] {
        let (site, _) = network(&[
            (POSTS, "A,K1,0,2 B,K1,2,4"),
            (SURVEY, "A,2025-06-01,40,8000 B,2025-06-01,40,8000"),
            ("section_id,date,treatment,cost", "A,2026-02-01,mill&overlay,200000"),
            ("section_id,date,commitment,treatment,cost", "B,2026-09-01,committed,reconstruction,900000"),
            inventory,
        ]);
        assert_eq!(planned(&site), ["A1 3 95", "A2 1 95", "B1 2 38", "B2 2 38"]);
        let books = "SELECT printf('%d %d %d', round(spent), round(committed), recommended) FROM current_ledger WHERE period = 1";
        assert_eq!(query(&site, books), ["200000 900000 0"]);
    }
}

#[test]
fn a_moved_boundary_funds_each_stretch_once() {
    let site = site("[columns]\nsection_id = { join = ['route', 'from_km'] }");
    put(&site, "2025.csv", format!("{ALONG}\nH9,0,3.4,2025-07-01,90\nH9,3.4,8,2025-07-01,60\n"));
    put(&site, "2024.csv", format!("{ALONG}\nH9,0,3,2024-07-01,92\nH9,3,8,2024-07-01,62\n"));
    assert!(plan(&site).contains("newer sections overlap H9-3,"));
    assert_starts(&planned(&site), &["H9-0 6.8 ", "H9-3.4 9.2 "]);

    let (site, _) = network(&[(POSTS, "A,K1,0,2"), (SURVEY, "A,2025-06-01,40,8000"), (POSTS, "B,K1,1.5,2")]);
    assert_eq!(planned(&site), ["A 3 38", "B 1 38"]);
}

#[test]
fn overlaps_that_may_be_two_roads_are_pointed_out_and_all_planned() {
    let twins = [(POSTS, "N,K1,0,1"), (POSTS, "S,K1,0,1"), (SURVEY, "N,2025,90,80 S,2025,40,80")];
    let restarting_on_each_block = [(POSTS, "A,Elm,0,0.1 B,Elm,0,0.2"), (POSTS, "C,Elm,0,0.3")];
    let counties = [
        ("section_id,route,from_km,to_km,district", "A,K1,0,2,Adams"),
        ("section_id,route,from_km,to_km,district", "B,K1,0,3,Brown"),
    ];
    for (files, sections) in [(&twins[..], 2), (&counties, 2), (&restarting_on_each_block, 3)] {
        let (site, log) = network(files);
        assert!(planned(&site).len() == sections && log.contains("sections overlap by their mileposts"), "{log}");
    }
}

#[test]
fn a_section_that_keeps_its_id_stays_and_an_unknown_one_is_named() {
    let (site, log) =
        network(&[("section_id,length_km,replaces", "A,1,A B,1,A C,1,Z"), (SURVEY, "A,2025-06-01,40,8000")]);
    assert_eq!(planned(&site)[..2], ["A 2 38", "B 2 38"]);
    assert!(log.contains("not known: Z"), "{log}");
}

#[test]
fn a_survey_over_two_days_is_one_and_the_same_road_driven_again_is_another() {
    let rows = "K1,0,1.4,2025-09-01,40 K1,1.4,2,2025-09-02,90 K1,0,2,2025-10-01,54";
    let (site, _) = network(&[(POSTS, "A,K1,0,2"), (ALONG, rows)]);
    assert_eq!(listed(&site, "condition"), ["A,2025-09-01,55.0", "A,2025-10-01,54.0"]);
}

#[test]
fn ids_that_restart_on_each_street_are_joined_to_it() {
    let rows = "QU,010,Quince,1500,2022-05-17,34 QU,020,Quince,900,2022-05-17,71 ME,010,Medlar,350,2025-04-22,93";
    let (site, _) = network(&[("Street ID,Section ID,Street Name,Length (ft),Inspection Date,PCI", rows)]);
    assert_starts(&planned(&site), &["ME-010", "QU-010", "QU-020"]);
    assert!(problems(&site, true)[0].ends_with(r#"section_id = { join = ["Street ID", "Section ID"] }"#));
}

#[test]
fn counts_that_match_no_section_are_named_and_set_no_one_s_traffic() {
    let (site, _) =
        network(&[("section_id,length_km,date,pci", "Q1,1,2025,60"), ("section_id,date,aadt", "STN1,2025,41000")]);
    assert_eq!(
        query(&site, "SELECT printf('%d', round(aadt)) FROM current_sections WHERE section_id = 'Q1'"),
        ["2000"]
    );
    for command in ["status", "check"] {
        assert!(site.ok(&[command]).contains("no traffic count belongs to a planned section"), "{command}");
    }
}

/// Each section's last reading.
fn last_readings(site: &Site) -> Vec<String> {
    let (rows, planned) = (listed(site, "condition"), planned(site));
    let last = |section: &String| {
        let id = section.split(' ').next().unwrap();
        let row = rows.iter().rfind(|row| row.starts_with(&format!("{id},")));
        format!("{id} {}", row.map_or("none", |row| row.rsplit(',').next().unwrap()))
    };
    planned.iter().map(last).collect()
}

#[test]
fn an_id_that_is_kept_or_used_again_passes_on_only_its_earlier_records() {
    const NAMED: &str = "section_id,length_km,replaces";
    let (before, later) = ((SURVEY, "A,2023,30,90 B,2023,90,90"), (SURVEY, "A,2025,98,90"));
    let (posts, lengths) = ((POSTS, "A,K1,0,2 B,K1,2,3"), (NAMED, "A,2, B,1,"));
    let (split, merged, shifted) =
        (&["A 98.0", "B 90.0", "C 30.0"][..], &["A 50.0"][..], ["A 30.0", "B 30.0", "C 90.0"]);
    let cases: [(Files, &[&str]); 9] = [
        (&[posts, before, (POSTS, "A,K1,0,1 C,K1,1,2"), later], split),
        (&[posts, before, (POSTS, "C,K1,1,2"), later], split),
        (&[lengths, before, (NAMED, "A,1,A C,1,A"), later], split),
        (&[lengths, before, (NAMED, "A,1, C,1,A"), later], split),
        (&[posts, before, (POSTS, "A,K1,0,3")], merged),
        (&[(NAMED, "A,3,A;B B,1,"), before], merged),
        (&[posts, before, (POSTS, "A,K1,0,1 B,K1,1,2 C,K1,2,3")], &shifted),
        (&[lengths, before, (NAMED, "B,2,A C,1,B")], &shifted[1..]),
        // The route has only been measured again.
        (&[posts, before, (POSTS, "A,K1,0.5,2.5 B,K1,2.5,3.5")], &["A 30.0", "B 90.0"]),
    ];
    for (files, readings) in cases {
        assert_eq!(last_readings(&network(files).0), readings, "{files:?}");
    }
}

#[test]
fn a_split_that_is_made_by_editing_the_inventory_keeps_the_history() {
    let others = "X,K2,0,1 Y,K2,1,2 Z,K2,2,3";
    let (site, _) = network(&[(POSTS, &format!("A,K1,0,2 {others}")), (SURVEY, "A,2025,40,90")]);
    put(&site, "0.csv", format!("{POSTS} A1,K1,0,1 A2,K1,1,2 {others}").replace(' ', "\n"));
    plan(&site);
    assert_eq!(last_readings(&site)[..2], ["A1 40.0", "A2 40.0"]);
    assert!(!site.ok(&["status"]).contains("no length"));
}

#[test]
fn a_section_cut_out_of_the_middle_of_another_has_its_own_records() {
    let (site, _) = network(&[
        (POSTS, "A,K1,0,3"),
        (POSTS, "M,K1,1,2"),
        (ALONG, "K1,0,1,2025,40 K1,1,2,2025,100 K1,2,3,2025,40"),
        ("route,from_km,to_km,date,treatment,cost", "K1,1,2,2024,overlay,900"),
    ]);
    assert_eq!(last_readings(&site), ["A 40.0", "M 100.0"]);
    assert_eq!(listed(&site, "work"), ["M,2024-07-01,overlay,900.0,"]);
}

#[test]
fn a_road_that_is_driven_each_way_in_turn_is_one_section() {
    let (site, _) = network(&[("section_id,date,direction,length_km,pci", "A,2023,NB,1,60 A,2025,SB,1,55")]);
    assert_eq!(last_readings(&site), ["A 55.0"]);
}
