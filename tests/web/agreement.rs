//! Every way of reading the plan gives the same rows and totals. `browser` adds the page.

use std::collections::HashMap;
use std::io::Cursor;

use calamine::{Data, Reader, Xlsx};
use rusqlite::Connection;
use serde_json::Value;

use crate::common::Site;
use crate::network::{BUDGET, FORMULA, SECTIONS, assert_totals, figure, grouped, items, planned_site};
use crate::server::Server;

/// The section, its condition and intensity, its treatment and the cost.
pub type Row = (String, f64, f64, Option<String>, f64);
type Record = HashMap<String, String>;

fn database(site: &Site) -> Connection {
    Connection::open(site.path("pavecast.db")).unwrap()
}

pub fn view(site: &Site) -> Vec<Row> {
    let sql = "SELECT section_id, condition, intensity, treatment, cost FROM current_recommendations ORDER BY 1";
    database(site).prepare(sql).unwrap().query_map([], |row| row.try_into()).unwrap().map(Result::unwrap).collect()
}

fn from_json(row: &Value) -> Row {
    let text = |name: &str| row[name].as_str().map(String::from);
    let number = |name: &str| figure(&row[name]);
    (text("section_id").unwrap(), number("condition"), number("intensity"), text("treatment"), number("cost"))
}

fn from_records(records: &[Record]) -> Vec<Row> {
    let row = |record: &Record| {
        let number = |name: &str| record[name].parse().unwrap();
        let treatment = Some(record["treatment"].clone()).filter(|name| !name.is_empty());
        (record["section_id"].clone(), number("condition"), number("intensity"), treatment, number("cost"))
    };
    records.iter().map(row).collect()
}

pub fn csv(bytes: &[u8]) -> Vec<Record> {
    csv::Reader::from_reader(bytes).deserialize().map(Result::unwrap).collect()
}

fn sheet(workbook: &[u8], name: &str) -> Vec<Record> {
    let range = Xlsx::new(Cursor::new(workbook)).unwrap().worksheet_range(name).unwrap();
    let header = range.headers().unwrap();
    range.rows().skip(1).map(|row| header.iter().cloned().zip(row.iter().map(Data::to_string)).collect()).collect()
}

pub fn cost(records: &[Record]) -> f64 {
    records.iter().map(|record| record["cost"].parse::<f64>().unwrap()).sum()
}

#[test]
fn the_view_the_commands_the_api_and_the_exports_hold_the_same_rows() {
    let server = Server::planned();
    let (site, rows) = (&server.site, view(&server.site));
    assert_eq!(rows.len(), SECTIONS);

    let api = server.api("recommendations");
    assert_eq!(api, site.json(&["recommendations"]));
    assert_eq!(items(&api["recommendations"]).iter().map(from_json).collect::<Vec<_>>(), rows);
    assert_eq!(from_records(&csv(site.ok(&["recommendations", "--format", "csv"]).as_bytes())), rows);

    let export = |file: &str| {
        site.ok(&["export", "--output", file]);
        [std::fs::read(site.path(file)).unwrap(), server.get(&format!("/api/v1/exports/{file}")).bytes]
    };
    for workbook in export("programme.xlsx") {
        assert_eq!(from_records(&sheet(&workbook, "Recommendations")), rows);
    }
    for geojson in export("programme.geojson") {
        let features = serde_json::from_slice::<Value>(&geojson).unwrap()["features"].take();
        assert_eq!(items(&features).iter().map(|f| from_json(&f["properties"])).collect::<Vec<_>>(), rows);
        assert_eq!(features[0]["geometry"]["coordinates"][1], serde_json::json!([0.005, 45.0]));
    }
    let mut guarded = rows.clone();
    guarded.iter_mut().find(|row| row.0 == FORMULA).unwrap().0 = format!("'{FORMULA}");
    for text in export("programme.csv") {
        assert_eq!(from_records(&csv(&text)), guarded);
    }
}

#[test]
fn a_project_is_the_same_in_the_list_by_itself_and_on_the_map() {
    let server = Server::planned();
    let (list, map) = (server.api("projects"), server.api("map"));
    assert_eq!(list, server.site.json(&["projects"]));
    assert_eq!(server.api("overview")["totals"]["projects"], items(&list["projects"]).len());
    for project in items(&list["projects"]) {
        let id = project["project_id"].as_str().unwrap();
        let detail = server.api(&format!("projects/{id}"));
        assert!(project.as_object().unwrap().iter().all(|(field, value)| detail[field] == *value), "{detail}");
        assert_totals(
            &[items(&detail["parts"]).iter().map(|part| figure(&part["cost"])).sum()],
            figure(&project["cost"]),
        );
        let drawn = items(&map["features"]).iter().filter(|feature| feature["properties"]["project_id"] == id);
        assert_eq!(drawn.count(), items(&project["sections"]).len());
    }
    assert_eq!(server.get("/api/v1/projects/P-NONE").status, 404);
}

#[test]
fn every_total_is_the_sum_of_those_rows() {
    let server = Server::planned();
    let site = &server.site;
    let spending: f64 = view(site).iter().map(|row| row.4).sum();
    assert!((1.0..=BUDGET).contains(&spending));

    let (overview, metrics) = (server.api("overview"), server.get("/metrics").text());
    let gauge = metrics.lines().find_map(|line| line.strip_prefix("pavecast_spending ")).unwrap();
    let totals = [
        figure(&server.api("recommendations?limit=1")["totals"]["cost"]),
        figure(&server.api("projects?limit=1")["totals"]["cost"]),
        cost(&csv(&server.get("/api/v1/exports/projects.csv").bytes)),
        cost(&sheet(&server.get("/api/v1/exports/projects.xlsx").bytes, "Projects")),
        figure(&overview["totals"]["cost"]),
        figure(&overview["plan"]["periods"][0]["agency_cost"]),
        figure(&overview["budgets"][0]["spent"][0]),
        items(&overview["treatments"]).iter().map(|row| figure(&row["cost"])).sum(),
        figure(&server.api("status")["current_cycle"]["spending"]),
        figure(&site.json(&["status"])["current_cycle"]["spending"]),
        figure(&site.json(&["scenario"])["current"]["periods"][0]["agency_cost"]),
        gauge.parse().unwrap(),
    ];
    assert_totals(&totals, spending);
    for command in ["recommendations", "status", "scenario"] {
        assert!(site.ok(&[command]).contains(&grouped(spending)), "{command}");
    }

    let sql = "SELECT total(cost) FROM current_schedule";
    let horizon: f64 = database(site).query_row(sql, [], |row| row.get(0)).unwrap();
    let totals = [
        figure(&server.api("schedule")["totals"]["cost"]),
        figure(&server.api("schedule/projects")["totals"]["cost"]),
        cost(&csv(&server.get("/api/v1/exports/project-schedule.csv").bytes)),
        items(&overview["plan"]["periods"]).iter().map(|period| figure(&period["agency_cost"])).sum(),
        cost(&csv(site.ok(&["export", "--schedule"]).as_bytes())),
        cost(&csv(&server.get("/api/v1/exports/schedule.csv").bytes)),
        cost(&sheet(&server.get("/api/v1/exports/programme.xlsx").bytes, "Schedule")),
    ];
    assert!(horizon > spending);
    assert_totals(&totals, horizon);
}

#[test]
fn csv_for_programs_warns_of_a_formula_and_names_the_safe_export() {
    let site = planned_site();
    let written = |command: &[&str]| site.output(&[command, &["--format", "csv"]].concat());
    let output = written(&["recommendations"]);
    let row = 2 + csv(&output.stdout).iter().position(|record| record["section_id"] == FORMULA).unwrap();
    let said = String::from_utf8(output.stderr).unwrap();
    assert!(said.contains(&format!("section_id in row {row} ")) && said.contains("`pavecast export`"), "{said}");
    for command in ["export", "ledger"] {
        assert!(!String::from_utf8(written(&[command]).stderr).unwrap().contains("formula"), "{command}");
    }
}

#[test]
fn text_stays_text_in_a_workbook_and_on_a_terminal() {
    let site = planned_site();
    let mut workbook = Xlsx::new(Cursor::new(site.output(&["export", "--format", "xlsx"]).stdout)).unwrap();
    for name in workbook.sheet_names() {
        assert!(workbook.worksheet_formula(&name).unwrap().is_empty(), "{name}");
    }
    let cells = workbook.worksheet_range("Recommendations").unwrap();
    for id in ["0000", FORMULA] {
        assert!(cells.rows().any(|row| row[0] == Data::String(id.into())), "{id}");
    }

    for command in [&["recommendations"][..], &["explain", "0005"]] {
        let shown = site.ok(command);
        assert!(shown.contains(r"Elm\u{202e}") && !shown.contains(|c: char| c.is_control() && c != '\n'), "{shown}");
    }
}
