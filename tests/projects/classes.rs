//! A section with no count takes the traffic of its road class.

use crate::{advice, figures, site};

fn traffic(settings: &str, roads: &[(&str, &str)]) -> Vec<f64> {
    let row = |(n, (class, aadt)): (usize, &(&str, &str))| format!("S{n},1,2025-10-01,80,{class},{aadt}\n");
    let rows: String = roads.iter().enumerate().map(row).collect();
    figures(&advice(&site(settings, &format!("section_id,length_km,date,pci,road_class,aadt\n{rows}"))), "aadt")
}

#[test]
fn a_cul_de_sac_does_not_get_an_arterials_traffic() {
    let counted = [("Minor Arterial", "8000"), ("Major Arterial", "20000"), ("Major Arterial", "24000")];
    let uncounted = ["minor arterial", "Other Arterial", "Residential", "Cul-de-sac", "", "scenic"].map(|c| (c, ""));
    let found = traffic("", &[&counted[..], &uncounted].concat());
    // Its own words' median, the class's, two starting values, and twice the family's median.
    assert_eq!(found[3..], [8_000.0, 20_000.0, 500.0, 100.0, 20_000.0, 20_000.0]);
}

#[test]
fn the_agencys_figures_come_first_and_a_lesser_class_is_never_the_busier() {
    let roads = [("arterial", "900"), ("collector", ""), ("local", "40"), ("Residential Local", ""), ("Scenic", "")];
    let found = traffic("[estimate]\nclass_aadt = { local = 250, scenic = 70 }\n", &roads);
    assert_eq!(found, [900.0, 900.0, 40.0, 250.0, 70.0]);
}

#[test]
fn a_family_with_no_count_is_taken_for_a_class_if_it_is_named_as_one() {
    let roads = "section_id,length_km,date,pci,family,aadt\n\
                 A,1,2025-10-01,80,arterial,18000\nB,1,2025-10-01,80,arterial,\nC,1,2025-10-01,80,cul-de-sac,\n";
    assert_eq!(figures(&advice(&site("", roads)), "aadt"), [18_000.0, 18_000.0, 100.0]);
}

#[test]
fn a_class_that_no_section_has_is_warned_of() {
    let settings = "[estimate]\nclass_aadt = { lokal = 250, freeway = 9000, Scenic = 70 }\n";
    let site = site(settings, "section_id,length_km,date,pci,road_class\nA,1,2025-10-01,80,scenic\n");
    advice(&site);
    let status = site.ok(&["status"]);
    assert!(status.matches("`estimate.class_aadt` names").count() == 1 && status.contains("lokal"), "{status}");
}

#[test]
fn with_no_counts_a_federal_system_implies_a_class() {
    let roads = "section_id,length_km,date,pci,system\nA,1,2025,80,interstate\nB,1,2025,80,nhs\nC,1,2025,80,other\n";
    assert_eq!(figures(&advice(&site("", roads)), "aadt"), [30_000.0, 10_000.0, 2_000.0]);
}
