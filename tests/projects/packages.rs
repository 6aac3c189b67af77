//! Small projects are packaged by neighbourhood, up to the contract size.

use std::collections::BTreeMap;

use crate::common::Site;
use crate::{PAVING, figures, members, projects, rows, site, surveyed, texts};

/// The sections of each package's projects.
fn packaged(site: &Site) -> Vec<String> {
    let (projects, mut packages) = (projects(site), BTreeMap::<String, Vec<String>>::new());
    for (id, sections) in texts(&projects, "package_id").into_iter().zip(members(&projects)) {
        packages.entry(id).or_default().push(sections);
    }
    packages.remove("null");
    let mut packages: Vec<String> = packages.into_values().map(|sections| sections.join(" ")).collect();
    packages.sort();
    packages
}

#[test]
fn on_the_map_the_nearest_are_taken_until_the_contract_is_full() {
    // A hundredth of a degree is 1.1 km. Each street costs its area in square feet.
    let places = [("A", 0.0, 4), ("B", 0.01, 4), ("C", 0.02, 4), ("D", 0.03, 4), ("E", 0.005, 20), ("F", 0.2, 1)];
    let roads = places
        .map(|(id, east, size)| format!("{id},{id} St,\"LINESTRING ({east} 0,{east} 0.001)\",{},20,30", 500 * size));
    let roads = surveyed("section_id,name,geometry,length_ft,width_ft", &roads.each_ref().map(String::as_str));
    assert_eq!(packaged(&site(PAVING, &roads)), [""; 0]);

    let site = site(&format!("[projects]\ncontract_size = 100_000\n{PAVING}"), &roads);
    assert_eq!(packaged(&site), ["A B", "C D"]);
    assert_eq!(figures(&rows(site.json(&["projects"]), "packages"), "cost"), [80_000.0; 2]);
    assert_eq!(site.ok(&["projects", "--packages", "--format", "csv"]).lines().count(), 3);
    site.ok(&["approve"]);
    assert_eq!(packaged(&site), ["A B", "C D"]);
}

#[test]
fn a_package_keeps_to_one_district_and_leaves_out_what_is_already_let() {
    let roads = ["A,North,0.1,30", "B,South,0.1,30", "C,North,0.1,30", "D,South,0.1,30", "E,South,0.1,30"];
    let settings = format!("[projects]\ncontract_size = 1e6\n{PAVING}");
    let site = site(&settings, &surveyed("section_id,district,length_km", &roads));
    site.write("inbox/let.csv", "section_id,date,commitment,treatment\nD,2026,committed,paving\n");
    assert_eq!(packaged(&site), ["A C", "B E"]);
}

#[test]
fn along_a_route_the_neighbourhood_is_measured_by_mileposts() {
    let roads = ["A,R1,0,0.2,30", "B,R1,2,2.2,30", "C,R1,9,9.2,30", "D,R2,0,0.2,30"];
    let settings = format!("[projects]\ncontract_size = 1e6\n{PAVING}");
    assert_eq!(packaged(&site(&settings, &surveyed("section_id,route,from_km,to_km", &roads))), ["A B"]);
}

#[test]
fn a_contract_size_must_be_positive() {
    let error = site("[projects]\ncontract_size = -5\n", "").fails(&["run", "--once"]);
    assert!(error.contains("projects.contract_size"), "{error}");
}
