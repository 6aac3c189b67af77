use super::*;

#[test]
fn flows_are_given_beside_the_counts_and_no_trip_is_lost_in_silence() {
    let site = site("");
    site.write("inbox/counts.csv", "section_id,date,aadt\nN1,2025,10000\nS1,2025,15000\n");
    let assignment = site.json(&["assign"]);
    for (id, flow) in [("in", 2000.0), ("N1", 1000.0), ("S2", 1000.0)] {
        assert_near(&row(&assignment["links"], "section_id", id)["flow"], flow, 1e-6);
    }
    assert!(assignment["relative_gap"].as_f64().unwrap() <= 1e-8);
    assert_near(&assignment["vehicle_hours"], 2000.0 * (12.0 + 1.5) / 60.0, 1e-6);
    assert_near(&assignment["counts"]["ratio"], 0.8, 1e-6);
    assert_near(&row(&assignment["links"], "section_id", "S1")["geh"], 200.0_f64.sqrt(), 1e-5);
    assert_eq!(row(&assignment["unrouted"], "from_node", "D")["reason"], "no route joins them");
    assert_eq!(row(&assignment["unrouted"], "to_node", "X")["reason"], "no section has one of its ends");
    assert!(cycle(&site, "2026-01-01").contains("42 of 2,047 trips have no route"));
    assert_eq!(site.json(&["assign"]), assignment);
}

#[test]
fn a_two_way_street_has_half_its_capacity_each_way_and_a_zone_bars_the_way() {
    for (may_cross, through) in [(true, 300.0), (false, 0.0)] {
        let site = site(&format!("[traffic]\npass_through_zones = {may_cross}\n"));
        let links =
            "section_id,from_node,to_node,length_km,free_speed_kmh,hourly_capacity\nA,1,2,1,60,1000\nB,3,2,1,60,1000\n";
        site.write("inbox/links.csv", links);
        site.write("inbox/trips.csv", "from_node,to_node,trips\n1,2,500\n2,1,100\n1,3,300\n");
        let assignment = site.json(&["assign"]);
        let street = row(&assignment["links"], "section_id", "A");
        assert_near(&street["flow"], 600.0 + through, 1e-9);
        assert_near(&street["minutes"], 1.0 + 0.15 * ((500.0 + through) / 500.0_f64).powi(4), 1e-9);
        assert_eq!(assignment["warnings"].to_string().contains("pass_through_zones"), !may_cross);
    }
}

#[test]
fn gmns_gives_the_capacity_of_one_lane_for_an_hour() {
    let site = site("[columns]\nlength_mi = \"length\"\nfree_speed_mph = \"free_speed\"\n");
    let links = "link_id,from_node_id,to_node_id,directed,length,capacity,free_speed,lanes\n1 2,1,2,TRUE,2,900,30,2\n";
    site.write("inbox/links.csv", links);
    site.write("inbox/trips.csv", "orig_taz,dest_taz,total\n1,2,1800\n");
    assert_near(&site.json(&["assign"])["links"][0]["minutes"], 4.0 * 1.15, 1e-9);
}

#[test]
fn a_table_whose_trips_go_by_another_name_is_refused_with_the_cure() {
    let site = site("");
    site.write("inbox/trips.csv", "from_node,to_node,cars\nO,D,2000\n");
    assert!(cycle(&site, "2026-01-01").contains("name `trips` there"));
}

#[test]
fn the_pieces_of_a_section_that_is_split_carry_its_traffic() {
    let site = site("");
    cycle(&site, "2026-01-01");
    let header = "section_id,replaces,from_node,to_node,length_km,free_flow_minutes,hourly_capacity,directed";
    site.write("inbox/split.csv", format!("{header}\nN1a,N1,a,m,2,2.5,1000,yes\nN1b,N1,m,n,2,2.5,1000,yes\n"));
    cycle(&site, "2026-02-01");
    let links = site.json(&["assign"])["links"].take();
    assert_eq!(links.as_array().unwrap().len(), 7);
    assert_near(&row(&links, "section_id", "N1b")["flow"], 1000.0, 1e-6);
}

#[test]
fn without_trips_it_says_what_is_needed() {
    assert!(Site::new(SETTINGS).fails(&["assign"]).contains("from_node, to_node and trips"));
}
