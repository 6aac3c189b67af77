//! Observations by route and milepost.

use super::{Site, deliver, listed, put, site, take};

const SECTIONS: &str = "section_id,route,from_km,to_km\nA,R1,0,1\nB,R1,1,3\nC,R1,4,3\nD,R2,0,1\n";

#[test]
fn readings_are_averaged_by_overlap_whichever_file_comes_first() {
    let survey =
        "route,from_km,to_km,date,pci\nR1,0,0.25,2020,40\nR1,0.25,1.5,2020,80\nR1,1.5,3.1,2020,60\nR9,0,1,2020,10\n";
    for files in [[SECTIONS, survey], [survey, SECTIONS]] {
        let site = site("");
        deliver(&site, "first.csv", files[0]);
        deliver(&site, "second.csv", files[1]);
        // A: 0.25 * 40 + 0.75 * 80. B: (0.5 * 80 + 1.5 * 60) / 2. A tenth of C is too little.
        assert_eq!(listed(&site, "condition"), ["A,2020-07-01,70.0", "B,2020-07-01,65.0"]);
    }
}

#[test]
fn a_correction_supersedes_only_the_stretch_that_it_covers() {
    let site = site("");
    put(&site, "sections.csv", SECTIONS);
    put(&site, "own.csv", "section_id,date,pci\nA,2020,11\n");
    put(&site, "survey.csv", "route,from_km,to_km,date,pci\nR1,0,3,2020,60\n");
    deliver(&site, "fix.csv", "route,from_km,to_km,date,pci\nR1,2.5,3,2020,100\n");
    assert_eq!(listed(&site, "condition"), ["A,2020-07-01,11.0", "B,2020-07-01,70.0"]);
}

#[test]
fn work_shares_its_cost_and_a_count_at_a_point_serves_its_section() {
    let site = site("");
    put(&site, "sections.csv", SECTIONS);
    put(&site, "work.csv", "route,from_km,to_km,date,treatment,cost\nR1,0.75,3.75,2020,thin overlay,3000\n");
    deliver(&site, "counts.csv", "route,from_km,date,aadt\nR1,1,2020,900\n");
    assert_eq!(
        listed(&site, "work"),
        ["A,2020-07-01,thin overlay,250.0,", "B,2020-07-01,thin overlay,2000.0,", "C,2020-07-01,thin overlay,750.0,"]
    );
    assert_eq!(listed(&site, "traffic"), ["B,2020-07-01,900.0"]);
}

#[test]
fn hpms_reads_in_both_its_forms() {
    let long = "BeginDate|StateID|RouteID|BeginPoint|EndPoint|DataItem|ValueNumeric|ValueText|ValueDate|Comments\n\
                01/01/2021|49|15|0|0.1|IRI|63.36||08/2020|\n01/01/2021|49|15|0.1|0.2|IRI|190.08||08/2020|\n\
                01/01/2021|49|15|0|5|AADT|21000|||\n01/01/2021|49|15|0|5|RUTTING|0.2|||\n";
    let wide = "year_record,route_id,begin_point,end_point,iri,psr,aadt,through_lanes\n2019,15,0,0.2,95.04,0,20000,4\n";
    let site = Site::new("[condition]\nindex = \"iri_m_km\"");
    put(&site, "long.txt", long);
    put(&site, "wide.csv", wide);
    put(&site, "sections.csv", "section_id,route,from_mi,to_mi\nA,15,0,0.2\n");
    take(&site);
    assert_eq!(listed(&site, "condition"), ["A,2019-07-01,1.5", "A,2020-08-01,2.0"]);
    assert_eq!(listed(&site, "traffic"), ["A,2019-07-01,20000.0", "A,2021-01-01,21000.0"]);
    assert_eq!(super::problems(&site, false), [""; 0]);
}

#[test]
fn work_counts_at_a_point_and_across_spellings() {
    let site = site("");
    put(&site, "sections.csv", SECTIONS);
    let rows = "R1,0.5,0.5,2020,patch,700\nR1,1,1.75,2020,seal,30\nR1,1.75,2.5,2020,SEAL,40\n";
    deliver(&site, "work.csv", format!("route,from_km,to_km,date,treatment,cost\n{rows}"));
    let taken = [
        "A,2020-07-01,patch,700.0,,done,2020-07-01,1.0,false",
        "B,2020-07-01,seal,30.0,,done,2020-07-01,0.75,false",
        "B,2020-07-01,SEAL,40.0,,done,2020-07-01,0.75,false",
    ];
    assert_eq!(listed(&site, "log"), taken);
}

#[test]
fn what_covers_too_little_of_a_section_is_reported() {
    let site = site("");
    put(&site, "sections.csv", SECTIONS);
    put(&site, "survey.csv", "route,from_km,to_km,date,pci\nR1,0,0.1,2020,40\nR1,1,3.1,2020,60\n");
    deliver(&site, "work.csv", "route,from_km,to_km,date,treatment\nR9,0,0.2,2020,patch\nR1,0.2,1,2020,seal\n");
    let log = String::from_utf8(site.output(&["observations"]).stderr).unwrap();
    assert!(log.contains("2 observations by route") && log.contains("cover too little"), "{log}");
}
