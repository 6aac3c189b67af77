//! Tables of trips, in pavecast's form and in GMNS's.

use super::*;

#[test]
fn trips_make_no_sections_and_a_bad_row_is_set_aside() {
    let site = site("");
    deliver(&site, "trips.csv", "from_node,to_node,trips\n01,2,40\n2,01,0\n2,3,-5\n3,,7\n3,2,\nTotal,,42\n");
    assert_eq!(listed(&site, "trips"), ["01,2,40.0"]);
    assert_eq!(listed(&site, "sections"), [""; 0]);
    assert_starts(&problems(&site, false), &["4 trips:", "5 to_node:", "6 trips:"]);
}

#[test]
fn a_volume_is_trips_only_between_origins_and_destinations() {
    for (header, expected) in [
        ("orig_taz,dest_taz,total", 1),
        ("o_zone_id,d_zone_id,volume", 1),
        ("o_node_id,d_node_id,volume", 1),
        ("from_node,to_node,volume", 0),
    ] {
        let site = site("");
        deliver(&site, "demand.csv", format!("{header}\n1,2,40\n"));
        assert_eq!(listed(&site, "trips").len(), expected, "{header}");
    }
}

#[test]
fn a_zone_is_at_its_node() {
    let site = site("");
    put(&site, "node.csv", "node_id,x_coord,zone_id\n1,0.5,\n2,0.5,\n7,0.5,1\n8,0.5,2\n9,0.5,3\n10,0.5,3\n");
    deliver(&site, "demand.csv", "o_zone_id,d_zone_id,volume\n1,2,40\n1,3,5\n");
    assert_eq!(listed(&site, "trips"), ["7,8,40.0", "7,zone 3 (2 nodes),5.0"]);
}

#[test]
fn a_new_table_replaces_the_old_whole_and_a_second_file_is_remarked_on() {
    let site = site("");
    put(&site, "roads.csv", "section_id,length_km\nA,1\n");
    deliver(&site, "trips.csv", "from_node,to_node,trips\n1,2,40\n2,1,30\n");
    deliver(&site, "trips.csv", "from_node,to_node,trips\n1,2,45\n5,6,10\n");
    assert_eq!(listed(&site, "trips"), ["1,2,45.0", "5,6,10.0"]);
    put(&site, "more.csv", "from_node,to_node,trips\n1,2,50\n");
    assert!(plan(&site).contains("the 60 trips in force come from 2 files"));
}

#[test]
fn a_way_that_is_not_yes_or_no_is_refused() {
    let site = site("");
    deliver(&site, "roads.csv", "section_id,length_km,directed,managed\nA,1,TRUE,no\nB,1,-1,\nC,1,0,state\n");
    assert_starts(&problems(&site, false), &["3 directed:", "4 managed:"]);
}

#[test]
fn a_zero_says_no_even_where_it_stands_for_a_missing_number() {
    let site = crate::common::Site::new("[condition]\nindex = 'pci'\n[input]\nmissing = [0]\n");
    deliver(&site, "roads.csv", "section_id,length_km,managed,date,pci\nA,1,1,2024,50\nB,1,0,2024,50\n");
    site.ok(&["run", "--once"]);
    let planned = site.json(&["recommendations"])["recommendations"].take();
    assert_eq!(planned.as_array().unwrap().iter().map(|row| &row["section_id"]).collect::<Vec<_>>(), ["A"]);
}

#[test]
fn trips_that_conflict_are_settled_as_the_warning_says() {
    for (rule, trips) in [("first", 40), ("last", 60), ("mean", 50)] {
        let site = site(&format!("[input]\nconflicts = '{rule}'"));
        deliver(&site, "trips.csv", "from_node,to_node,trips\n1,2,40\n1,2,60\n");
        assert_eq!(listed(&site, "trips"), [format!("1,2,{trips}.0")]);
        let warning = format!("3 trips: conflict: \"1\" to \"2\" has 60 here and 40 on line 2; the {rule} is kept");
        assert_eq!(problems(&site, true), [warning]);
    }
}
