//! The federal Highway Performance Monitoring System's files, with no settings. All the values are invented.

use super::*;

const IRI: &str = "[condition]\nindex = 'iri_in_mi'\n[plan]\nhorizon = 3\n";
const LONG: &str = "BeginDate|StateID|RouteID|BeginPoint|EndPoint|DataItem|ValueNumeric|ValueText|ValueDate|Comments";

fn long_form(rows: &[&str]) -> String {
    rows.iter().fold(LONG.into(), |text, row| format!("{text}\n12/1/2025|99|R7|{row}|"))
}

/// Each section in service as its id, miles, lanes and family.
fn sections(site: &Site) -> Vec<String> {
    let rows = site.json(&["observations", "--kind", "sections"]);
    let row = |row: &serde_json::Value| {
        let miles = row["length_km"].as_f64().unwrap() / 1.609_344;
        format!("{} {miles:.2} {} {}", row["section_id"], row["lanes"], row["family"]).replace('"', "")
    };
    rows.as_array().unwrap().iter().filter(|row| row["retired"] == false).map(row).collect()
}

#[test]
fn the_readings_make_the_sections_and_other_items_are_laid_over_them() {
    let recipe = "[columns]\nsection_id = { join = ['route_id', 'begin_point'] }";
    for settings in ["", recipe] {
        let site = Site::new(&format!("{IRI}{settings}"));
        put(&site, "iri.csv", long_form(&["4|4.1|IRI|176||6/2025", "4.1|4.2|IRI|88||6/2025", "4.2|4.3|IRI|0||"]));
        put(&site, "trucks.csv", long_form(&["4|12.5|AADT_SINGLE_UNIT|310||"]));
        let others = [
            "0|4.15|THROUGH_LANES|6||",
            "4.15|9|THROUGH_LANES|4||",
            "0|4.12|SURFACE_TYPE|3||",
            "4.12|9|SURFACE_TYPE|7||",
            "0|9|AADT|42000||",
            "4.1|5|YEAR_LAST_IMPROVEMENT|||2021",
        ];
        put(&site, "others.csv", long_form(&others));
        plan(&site);
        assert_eq!(sections(&site), ["R7-4 0.10 6.0 jointed", "R7-4.1 0.10 5.0 asphalt"]);
        assert_eq!(listed(&site, "traffic"), ["R7-4,2025-12-01,42000.0", "R7-4.1,2025-12-01,42000.0"]);
        assert_eq!(listed(&site, "work"), ["R7-4.1,2021-07-01,improvement,,"]);
        assert_eq!((planned(&site).len(), &site.json(&["status"])["data"]["sections"]), (2, &2.into()));
        assert_starts(&problems(&site, true), &["- -: the item \"AADT_SINGLE_UNIT\" is not used"]);
    }
}

#[test]
fn counts_under_the_same_column_names_make_sections_if_the_user_joins_an_id() {
    let site = Site::new(&format!("{IRI}[columns]\nsection_id = {{ join = ['RouteID', 'BeginPoint'] }}"));
    deliver(&site, "counts.csv", "RouteID,BeginPoint,EndPoint,year,AADT\nR7,0,1.5,2024,900\nR7,1.5,2,2024,700\n");
    assert_eq!(sections(&site), ["R7-0 1.50 null null", "R7-1.5 0.50 null null"]);
    assert_eq!(listed(&site, "traffic"), ["R7-0,2024-07-01,900.0", "R7-1.5,2024-07-01,700.0"]);
}

#[test]
fn the_wide_form_reads_under_its_own_names_and_a_shapefile_s_and_yields_to_an_inventory() {
    let headers = [
        "year_record,state_code,route_id,begin_point,end_point,iri,aadt,through_lanes,surface_type,year_last_improvement",
        "Year_Recor,State_Code,Route_ID,Begin_Poin,End_Point,IRI,AADT,Through_La,Surface_Ty,Year_Last_",
    ];
    for header in headers {
        let site = Site::new(IRI);
        let rows = "2025,99,0015,0.000,0.1,130,42000,6,2,0\n2025,99,0015,0.100,0.2,190,42000,6,2,2021";
        deliver(&site, "hpms.csv", format!("{header}\n{rows}\n"));
        assert_eq!(sections(&site), ["0015-0 0.10 6.0 asphalt", "0015-0.1 0.10 6.0 asphalt"]);
        deliver(&site, "inventory.csv", "section_id,route,from_mi,to_mi\nA,0015,0,0.2\n");
        assert_eq!(sections(&site), ["A 0.20 6.0 null"]);
        assert_eq!(
            [listed(&site, "condition"), listed(&site, "work")],
            [["A,2025-07-01,160.0"], ["A,2021-07-01,improvement,,"]]
        );
        assert_eq!(problems(&site, false), [""; 0]);
    }
}

#[test]
fn a_reading_in_the_wide_form_has_its_own_year_if_it_gives_one() {
    let site = Site::new(IRI);
    let rows = "2025,R7,0,0.1,210,2023\n2025,R7,0.1,0.2,90,0";
    deliver(&site, "hpms.csv", format!("Year_Record,Route_ID,Begin_Point,End_Point,IRI,IRI_Year\n{rows}\n"));
    assert_eq!(listed(&site, "condition"), ["R7-0,2023-07-01,210.0", "R7-0.1,2025-07-01,90.0"]);
}

#[test]
fn next_year_s_breaks_take_over_and_last_year_s_readings_are_laid_on_them() {
    let site = Site::new(IRI);
    put(&site, "2025.csv", long_form(&["0|0.15|IRI|110||6/2025"]));
    deliver(&site, "2024.csv", long_form(&["0|0.1|IRI|90||6/2024", "0.1|0.2|IRI|120||6/2024"]));
    assert_eq!(sections(&site), ["R7-0 0.15 null null", "R7-0.1 0.05 null null"]);
    assert_eq!(
        listed(&site, "condition"),
        ["R7-0,2024-06-01,100.0", "R7-0,2025-06-01,110.0", "R7-0.1,2024-06-01,120.0"]
    );
}
