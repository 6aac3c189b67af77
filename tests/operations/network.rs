//! A small synthetic network, and what the tests ask of its database.

use std::fmt::Write;
use std::ops::Range;

use rusqlite::types::FromSql;
use rusqlite::{Connection, OpenFlags};
use serde_json::Value;

use crate::common::Site;
use crate::daemon::QUICK;

pub const SECTIONS: usize = 20;
pub const BUDGET: &str = "budget = 200_000";

/// `plan` holds lines for the `[plan]` table, and may go on to other tables.
pub fn config(plan: &str) -> String {
    format!("[condition]\nindex = 'pci'\n[plan]\nhorizon = 8\n{plan}\n{QUICK}")
}

/// A site whose inbox holds busy sections of 1 km, and one survey of them.
pub fn site(plan: &str) -> Site {
    site_of(SECTIONS, plan)
}

pub fn site_of(count: usize, plan: &str) -> Site {
    let site = Site::new(&config(plan));
    let inventory = rows("section_id,length_km,lanes,date,aadt", 0..count, |n| format!("1,2,2020,{}", aadt(n)));
    site.write("inbox/sections.csv", inventory);
    site.write("inbox/2020.csv", survey(2020, 0..count));
    site
}

fn aadt(section: usize) -> usize {
    8_000 + 500 * (section % 23)
}

/// From 55 to 94 in 2020, and two points lower in each year after.
pub fn pci(section: usize, year: i32) -> f64 {
    (55 + section * 7 % 40) as f64 - 2.0 * f64::from(year - 2020)
}

pub fn survey(year: i32, sections: Range<usize>) -> String {
    rows("section_id,date,pci", sections, |n| format!("{year},{}", pci(n, year)))
}

/// CSV with a row for each section: its id, then `rest`.
pub fn rows(header: &str, sections: Range<usize>, rest: impl Fn(usize) -> String) -> String {
    sections.fold(format!("{header}\n"), |mut text, n| {
        writeln!(text, "S{n:04},{}", rest(n)).unwrap();
        text
    })
}

/// Runs one cycle at the end of 2022, and gives its log.
pub fn once(site: &Site) -> String {
    once_on(site, "2022-12-31")
}

pub fn once_on(site: &Site, day: &str) -> String {
    let output = site.output(&["run", "--once", "--as-of", day]);
    let log = String::from_utf8_lossy(&output.stderr).into_owned();
    assert!(output.status.success(), "{log}");
    log
}

pub fn database(site: &Site) -> Connection {
    Connection::open_with_flags(site.path("pavecast.db"), OpenFlags::SQLITE_OPEN_READ_WRITE).unwrap()
}

pub fn ask<T: FromSql>(site: &Site, sql: &str) -> T {
    database(site).query_row(sql, [], |row| row.get(0)).unwrap_or_else(|error| panic!("{sql}: {error}"))
}

/// The rows in a view, which a `WHERE` may follow.
pub fn count(site: &Site, view: &str) -> usize {
    ask::<u32>(site, &format!("SELECT count(*) FROM {view}")) as usize
}

pub fn spending(site: &Site) -> f64 {
    ask(site, "SELECT total(cost) FROM current_recommendations")
}

pub fn stale(site: &Site) -> bool {
    ask(site, "SELECT max(stale) FROM current_recommendations")
}

pub fn recommendations(site: &Site) -> Vec<Value> {
    site.json(&["recommendations"])["recommendations"].as_array().unwrap().clone()
}

/// The values of the condition observations in force, by section and date.
pub fn surveyed(site: &Site) -> Vec<f64> {
    let observations = site.json(&["observations", "--kind", "condition"]);
    observations.as_array().unwrap().iter().map(|row| row["value"].as_f64().unwrap()).collect()
}

/// What `surveyed` gives when every section has a survey in each of the years.
pub fn expected(sections: usize, years: Range<i32>) -> Vec<f64> {
    (0..sections).flat_map(|n| years.clone().map(move |year| pci(n, year))).collect()
}

/// The database is sound, and shows either no cycle or the whole of one.
pub fn assert_whole(site: &Site) {
    assert_eq!(ask::<String>(site, "PRAGMA integrity_check"), "ok");
    let halves = "current_cycle WHERE projects != (SELECT count(treatment) FROM current_recommendations)
        OR projects != (SELECT count(*) FROM current_schedule WHERE period = 1)
        OR abs(spending - (SELECT total(cost) FROM current_recommendations)) > 0.005
        OR (SELECT count(*) FROM current_sections) != (SELECT count(*) FROM current_recommendations)
        OR (SELECT count(*) FROM current_outlook) != 16";
    assert_eq!(count(site, halves), 0);
    if count(site, "current_cycle") == 1 {
        assert_eq!(recommendations(site).len(), count(site, "current_recommendations"));
    }
}
