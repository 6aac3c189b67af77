//! Files and databases go in through the real binary, and are listed again.

#[path = "../common/mod.rs"]
mod common;
#[path = "../common/daemon.rs"]
mod daemon;

mod codes;
mod commands;
mod databases;
mod forms;
mod foxpro;
mod gis;
mod hpms;
mod network;
mod recutting;
mod routes;
mod rows;
mod setup;
mod trips;
mod versions;
mod workbooks;

use std::fs::File;
use std::io::{Cursor, Write};
use std::sync::atomic::{AtomicU64, Ordering};
use std::time::{Duration, SystemTime};

use common::Site;

const PCI: &str = "[condition]\nindex = \"pci\"\n";

/// A site under PCI, with these further settings.
fn site(settings: &str) -> Site {
    Site::new(&format!("{PCI}{settings}"))
}

/// Puts a file in the inbox, later by its time stamp than any put before.
fn put(site: &Site, name: &str, content: impl AsRef<[u8]>) {
    static CLOCK: AtomicU64 = AtomicU64::new(1_600_000_000);
    let name = format!("inbox/{name}");
    site.write(&name, content);
    let time = SystemTime::UNIX_EPOCH + Duration::from_secs(CLOCK.fetch_add(1, Ordering::Relaxed));
    File::options().write(true).open(site.path(&name)).unwrap().set_modified(time).unwrap();
}

/// Takes in the inbox. The planning date is before any data, which keeps the cycle short.
fn take(site: &Site) {
    let output = site.output(&["run", "--once", "--as-of", "1902-01-01"]);
    let log = String::from_utf8_lossy(&output.stderr);
    assert!(output.status.success() || log.contains("no source could be read"), "{log}");
}

/// Runs a cycle, and gives its log.
fn plan(site: &Site) -> String {
    let output = site.output(&["run", "--once", "--as-of", "2026-03-01"]);
    let log = String::from_utf8(output.stderr).unwrap();
    assert!(output.status.success(), "{log}");
    log
}

/// Each planned section as its id, lane-km and condition, rounded.
fn planned(site: &Site) -> Vec<String> {
    let row = "printf('%s %g %d', section_id, round(lane_km, 2), round(condition))";
    query(
        site,
        &format!("SELECT {row} FROM current_recommendations JOIN current_sections USING (section_id) ORDER BY 1"),
    )
}

fn fixture(name: &str) -> Vec<u8> {
    std::fs::read(format!("{}/fixtures/input/{name}", env!("CARGO_MANIFEST_DIR"))).unwrap()
}

fn zipped(members: &[(&str, &[u8])]) -> Vec<u8> {
    let mut zip = zip::ZipWriter::new(Cursor::new(Vec::new()));
    for (name, content) in members {
        zip.start_file(name, zip::write::SimpleFileOptions::default()).unwrap();
        zip.write_all(content).unwrap();
    }
    zip.finish().unwrap().into_inner()
}

fn deliver(site: &Site, name: &str, content: impl AsRef<[u8]>) {
    put(site, name, content);
    take(site);
}

/// The rows of `observations` as CSV, without the header.
fn listed(site: &Site, kind: &str) -> Vec<String> {
    site.ok(&["observations", "--kind", kind, "--format", "csv"]).lines().skip(1).map(Into::into).collect()
}

/// The one text column of a query on the store.
fn query(site: &Site, sql: &str) -> Vec<String> {
    let db = rusqlite::Connection::open(site.path("pavecast.db")).unwrap();
    let mut select = db.prepare(sql).unwrap();
    select.query_map([], |row| row.get(0)).unwrap().map(Result::unwrap).collect()
}

/// What was set aside, or warned of, as `line column: reason`.
fn problems(site: &Site, warnings: bool) -> Vec<String> {
    let text = "coalesce(line, '-') || ' ' || coalesce(column_name, '-') || ': ' || reason";
    query(site, &format!("SELECT {text} FROM rejections WHERE warning = {warnings} ORDER BY source, line"))
}

#[track_caller]
fn assert_starts(found: &[String], starts: &[&str]) {
    let fits = found.len() == starts.len() && found.iter().zip(starts).all(|(text, start)| text.starts_with(start));
    assert!(fits, "{found:#?} should start with {starts:#?}");
}
