//! Which sections make a project, and what it is called.

use serde_json::json;

use crate::{PAVING, figures, members, projects, site, surveyed, texts};

#[test]
fn a_good_piece_a_gap_or_the_other_direction_ends_a_run() {
    let roads = [
        "A,R5,north,0,0.1,20,30",
        "B,R5,north,0.1,0.3,20,30",
        "C,R5,north,0.3,0.4,20,95",
        "D,R5,north,0.4,0.5,20,30",
        "E,R5,north,0.6,0.7,20,30",
        "F,R5,south,0.7,0.8,20,30",
    ];
    let site = site(PAVING, &surveyed("section_id,route,direction,from_mi,to_mi,width_ft", &roads));
    let projects = projects(&site);
    assert_eq!(members(&projects), ["A B", "D", "E", "F"]);
    assert_eq!(texts(&projects, "name")[0], "R5 NB, MP 0 to MP 0.3");
    assert_eq!(texts(&projects, "length"), ["0.30 mi", "0.10 mi", "0.10 mi", "0.10 mi"]);
    // A tenth of a mile is 528 feet.
    assert_eq!(figures(&projects, "cost"), [31_680.0, 10_560.0, 10_560.0, 10_560.0]);
    assert_eq!(figures(&projects, "area_m2")[0], (31_680.0 * 0.3048 * 0.3048_f64).round());
    assert_eq!(site.json(&["status"])["current_cycle"]["projects"], 4);
    assert!(site.ok(&["recommendations", "--work"]).contains("4 projects on 5 sections"));
}

#[test]
fn blocks_are_named_by_their_outer_cross_streets_whichever_way_they_are_written() {
    let roads = [
        "7,Elm St,Oak Ave,Ash St,300,30",
        "8,Elm Street,Fir St,Ash Street,300,30",
        "9,Elm St,Fir St,Dead End,300,30",
        "10,Ash St,Elm St,Yew St,300,30",
    ];
    let site = site(PAVING, &surveyed("section_id,name,from_street,to_street,length_ft", &roads));
    let projects = projects(&site);
    assert_eq!(members(&projects), ["10", "7 8 9"]);
    assert_eq!(texts(&projects, "name"), ["Ash St, Elm St to Yew St", "Elm St, Oak Ave to Dead End"]);
    let id = projects[1]["project_id"].as_str().unwrap();
    let shown = site.ok(&["projects", id]);
    assert!(shown.contains("900 ft") && shown.contains("along 3 sections"), "{shown}");
    assert!(site.ok(&["explain", "8"]).contains(id));
    assert!(site.fails(&["projects", "P-NONE"]).contains("no project \"P-NONE\""));
}

#[test]
fn lines_that_meet_are_one_project_and_one_feature() {
    let line = |id: &str, from: f64| format!("{id},Mill Rd,\"LINESTRING ({from} 45,{} 45)\",30", from + 0.25);
    let roads = [line("A", 7.0), line("B", 7.25), line("C", 8.0)];
    let site = site(PAVING, &surveyed("section_id,name,geometry", &roads.each_ref().map(String::as_str)));
    assert_eq!(members(&projects(&site)), ["A B", "C"]);
    let map: serde_json::Value =
        serde_json::from_str(&site.ok(&["export", "--projects", "--format", "geojson"])).unwrap();
    let lines = json!([[[7.0, 45.0], [7.25, 45.0]], [[7.25, 45.0], [7.5, 45.0]]]);
    assert_eq!(map["features"][0]["geometry"], json!({"type": "MultiLineString", "coordinates": lines}));
    assert_eq!(map["features"][0]["properties"]["sections"], "A;B");
}

#[test]
fn sections_that_nothing_places_are_a_project_each() {
    let site = site(PAVING, &surveyed("section_id,length_km", &["A,1,30", "B,1,30"]));
    assert_eq!(texts(&projects(&site), "name"), ["Section A", "Section B"]);
}

#[test]
fn a_filter_finds_a_whole_project_by_any_of_its_sections() {
    let roads = ["A,R1,0,1,30", "B,R1,1,2,30", "C,R2,0,1,30"];
    let site = site(PAVING, &surveyed("section_id,route,from_km,to_km", &roads));
    let id = texts(&projects(&site), "project_id").remove(0);
    let found = |args: &[&str]| members(&crate::rows(site.json(&[&["projects"], args].concat()), "projects"));
    assert_eq!(found(&["--search", "b"]), ["A B"]);
    assert_eq!(found(&["--search", &id.to_lowercase()]), ["A B"]);
    assert_eq!(found(&["--sort", "cost", "--limit", "1"]), ["C"]);
    assert_eq!(found(&["--period", "2"]), [""; 0]);
    assert_eq!(site.json(&["recommendations", "--search", &id])["totals"]["sections"], 2);
}

#[test]
fn a_cycle_that_was_stored_without_projects_still_has_them() {
    let site = site(PAVING, &surveyed("section_id,route,from_km,to_km", &["A,R1,0,1,30", "B,R1,1,2,30"]));
    let stored = projects(&site);
    let db = rusqlite::Connection::open(site.path("pavecast.db")).unwrap();
    assert_eq!(db.execute("DELETE FROM cycle_parts WHERE name = 'projects'", []), Ok(1));
    assert_eq!(crate::rows(site.json(&["projects"]), "projects"), stored);
    assert_eq!(projects(&site), stored);
}
