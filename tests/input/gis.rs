//! GIS files and archives. GDAL wrote the fixtures from fixtures/input/gis/streets.csv.

use flate2::Compression;
use flate2::write::GzEncoder;
use serde_json::{Value, json};

use super::*;

const READINGS: [&str; 2] = ["0101,2025-06-01,61.5", "0102,2025-06-02,40.0"];
const SECOND_LINE: [[f64; 2]; 3] = [[-1.497, 52.401], [-1.493, 52.403], [-1.49, 52.402]];

fn put_part(site: &Site, ending: &str) {
    put(site, &format!("streets.{ending}"), fixture(&format!("gis/national-grid.{}", ending.to_lowercase())));
}

fn lines(site: &Site) -> Vec<Vec<[f64; 2]>> {
    let shapes = query(site, "SELECT value FROM standing_records WHERE field = 'geometry' ORDER BY section");
    let line =
        |text: &String| serde_json::from_value(serde_json::from_str::<Value>(text).unwrap()["coordinates"].take());
    shapes.iter().map(|text| line(text).unwrap()).collect()
}

#[track_caller]
fn assert_streets(site: &Site, form: &str) {
    assert_eq!(listed(site, "condition"), READINGS, "{form}");
    assert!(listed(site, "sections")[0].starts_with("0101,Rue Éloi,,,0.25,"), "{form}");
    let found = lines(site);
    assert_eq!(found.iter().map(Vec::len).collect::<Vec<_>>(), [2, 3], "{form}");
    for ([x, y], [true_x, true_y]) in found[1].iter().zip(SECOND_LINE) {
        // At this latitude a degree is 68 km east and 111 km north.
        let metres = (68_000.0 * (x - true_x)).hypot(111_000.0 * (y - true_y));
        assert!(metres < 0.5, "{form}: {metres} m out");
    }
    assert_eq!(query(site, "SELECT source || error FROM failures"), [""; 0], "{form}");
}

fn gzipped(content: &[u8]) -> Vec<u8> {
    let mut packer = GzEncoder::new(Vec::new(), Compression::best());
    packer.write_all(content).unwrap();
    packer.finish().unwrap()
}

#[test]
fn what_gdal_writes_comes_back_in_degrees() {
    for name in ["utm.shp.zip", "web-mercator.gpkg.gz", "utm.geojson", "streets.csv"] {
        let site = site("");
        deliver(&site, name, fixture(&format!("gis/{name}")));
        assert_streets(&site, name);
    }
}

#[test]
fn the_parts_of_a_shapefile_may_come_in_any_order() {
    for order in [["dbf", "shp", "prj"], ["shp", "prj", "dbf"], ["prj", "dbf", "shp"], ["SHP", "DBF", "PRJ"]] {
        let site = site("");
        put_part(&site, "shx");
        for ending in order {
            put_part(&site, ending);
            take(&site);
        }
        assert_streets(&site, &order.join(" "));
        assert_eq!(site.json(&["check", &format!("streets.{}", order[0])])[0]["format"], "shapefile");
    }
}

#[test]
fn the_daemon_takes_shapes_that_come_after_their_table() {
    let site = site("[server]\nenabled = false\n[daemon]\nsettle_seconds = 0.1");
    put_part(&site, "dbf");
    let mut daemon = daemon::Daemon::spawn(site.command(&["run"])).ready();
    daemon.wait_for_cycle(1);
    ["shp", "prj"].into_iter().for_each(|ending| put_part(&site, ending));
    daemon.wait("the shapes", |_| (lines(&site).len() == 2).then_some(()));
    daemon.stop();
}

#[test]
fn shapes_that_cannot_be_placed_cost_no_rows_and_a_setting_places_them() {
    let shapes = fixture("gis/national-grid.shp");
    let cases: [(&str, &[u8], &str); 3] = [
        ("prj", b"PROJCS[\"Town grid\",PROJECTION[\"Unheard_Of\"]]", "the projection \"Town grid\" is not known"),
        ("prj", b"", "names no projection"),
        ("shp", &shapes[..150], "its shapes (.shp) are left out"),
    ];
    for (ending, content, cause) in cases {
        let site = site("");
        ["dbf", "shp", "prj"].into_iter().for_each(|ending| put_part(&site, ending));
        deliver(&site, &format!("streets.{ending}"), content);
        assert_eq!((listed(&site, "condition"), lines(&site).len()), (READINGS.map(String::from).into(), 0));
        assert!(matches!(&problems(&site, true)[..], [one] if one.contains(cause)), "{:?}", problems(&site, true));
        if ending == "prj" {
            site.write("pavecast.toml", format!("{PCI}[[source]]\nfiles = '*.shp'\ncrs = 'EPSG:27700'"));
            take(&site);
            assert_streets(&site, cause);
        }
    }
}

#[test]
fn a_deleted_row_takes_its_shape_with_it() {
    let (site, mut table) = (site(""), fixture("gis/national-grid.dbf"));
    // The header gives its own length at byte 8, and a row starts with its mark.
    let first_row = usize::from(u16::from_le_bytes([table[8], table[9]]));
    table[first_row] = b'*';
    ["shp", "prj"].into_iter().for_each(|ending| put_part(&site, ending));
    deliver(&site, "streets.dbf", table);
    assert_eq!((listed(&site, "condition"), lines(&site)[0].len()), (vec![READINGS[1].to_owned()], 3));
}

fn esri(ids: std::ops::Range<i32>, more: bool) -> String {
    let feature = |n: i32| {
        let attributes = json!({ "section_id": format!("S{n}"), "date": 1_748_736_000_000_i64, "pci": 60 });
        json!({ "attributes": attributes, "geometry": { "paths": [[[0, 0], [0, 1000]]] } })
    };
    let features: Vec<Value> = ids.map(feature).collect();
    json!({ "features": features, "spatialReference": { "wkid": 102_100 }, "exceededTransferLimit": more }).to_string()
}

#[test]
fn one_page_of_an_esri_reply_withdraws_nothing_and_a_line_gives_a_length() {
    let site = site("");
    deliver(&site, "roads.json", esri(0..6, false));
    deliver(&site, "roads.json", esri(0..4, true));
    assert!(problems(&site, true)[0].contains("one page"));
    // On the equator, the ellipsoid's meridian is shorter than Web Mercator's sphere's by its eccentricity squared.
    let lengths: Vec<String> = listed(&site, "sections").iter().map(|row| row[2..11].into()).collect();
    assert_eq!(lengths, [",,,,0.993"; 6]);
}

#[test]
fn a_section_drawn_as_several_features_has_all_their_lines_and_each_once() {
    let (east, north) = (json!([[0.0, 0.0], [0.01, 0.0]]), json!([[0.01, 0.0], [0.01, 0.02]]));
    let feature = |line: &Value| {
        let properties = json!({ "section_id": "A", "date": "2025-06-01", "pci": 60 });
        json!({ "type": "Feature", "properties": properties, "geometry": { "type": "LineString", "coordinates": line } })
    };
    for order in [[&east, &north, &east], [&north, &north, &east]] {
        let site = site("");
        deliver(
            &site,
            "roads.geojson",
            json!({ "type": "FeatureCollection", "features": order.map(feature) }).to_string(),
        );
        let shapes = query(&site, "SELECT value FROM standing_records WHERE field = 'geometry'");
        assert_eq!(serde_json::from_str::<Value>(&shapes[0]).unwrap()["coordinates"], json!([east, north]));
        // At the equator a degree is 111.319 km east and 110.574 km north.
        assert!(listed(&site, "sections")[0].starts_with("A,,,,3.324"), "{:?}", listed(&site, "sections"));
        assert_eq!(problems(&site, true), [""; 0]);
    }
}

#[test]
fn milliseconds_are_dates_before_1970_and_where_they_look_like_a_timestamp() {
    let dates = [("1965-06-01", -144_720_000_000_i64), ("1972-06-01", 76_204_800_000), ("1976-04-27", 199_411_200_000)];
    for (member, dates) in [("attributes", &dates[..]), ("attributes", &dates[2..]), ("properties", &dates[..])] {
        let row =
            |&(id, date): &(&str, i64)| json!({ member: { "section_id": id, "date": date, "treatment": "seal" } });
        let site = site("");
        deliver(&site, "work.json", json!({ "features": dates.iter().map(row).collect::<Vec<_>>() }).to_string());
        assert_eq!(listed(&site, "work"), dates.iter().map(|(id, _)| format!("{id},{id},seal,,")).collect::<Vec<_>>());
    }
}

#[test]
fn json_lines_are_rows_whatever_their_first_holds() {
    let long = json!({ "type": "LineString", "coordinates": vec![[-93.123_456_789, 45.123_456_789]; 4000] });
    for first in [json!({ "geometry": long }), json!({ "records": [1, 2] }), json!({ "records": [{ "a": 1 }] })] {
        let (site, mut first) = (site(""), first);
        (first["section_id"], first["length_km"]) = ("A".into(), 1.into());
        deliver(&site, "rows.jsonl", format!("{first}\n{}\n", json!({ "section_id": "B", "length_km": 1 })));
        assert_eq!(listed(&site, "sections").len(), 2);
    }
}

#[test]
fn an_archive_gives_the_members_that_can_be_read_and_names_the_rest() {
    let site = site("");
    let members: [(&str, &[u8]); 4] = [
        ("../2025/survey.csv", b"section_id,date,pci\nA,2025,60\nB,2025,high\n"),
        ("counts.csv", b"section_id,date,aadt\nA,2025,900\n"),
        ("__MACOSX/._counts.csv", b"\0\0"),
        ("old.zip", &zipped(&[("x.csv", b"x")])),
    ];
    deliver(&site, "delivery.zip", zipped(&members));
    assert_eq!([listed(&site, "condition"), listed(&site, "traffic")], [["A,2025-07-01,60.0"], ["A,2025-07-01,900.0"]]);
    assert_eq!(query(&site, "SELECT sheet || line FROM rejections WHERE NOT warning"), ["../2025/survey.csv3"]);
    assert_starts(&problems(&site, true), &["- -: not read: old.zip: it is an archive within an archive"]);
}

#[test]
fn what_unpacks_too_far_or_is_cut_short_is_refused_and_the_rest_goes_in() {
    let site = site("");
    let good = gzipped(b"section_id,date,pci\nA,2025,60\n");
    // Members of a gzip file may follow one another, so this unpacks to 200 MiB.
    put(&site, "bomb.gz", gzipped(&vec![b'0'; 1 << 20]).repeat(200));
    put(&site, "short.gz", &good[..good.len() - 9]);
    deliver(&site, "good.gz", &good);
    let failures = query(&site, "SELECT error FROM failures ORDER BY source");
    assert_starts(&failures, &["it unpacks to a size over the limit of 128 MiB", "it is cut short"]);
    assert_eq!(listed(&site, "condition").len(), 1);
}
