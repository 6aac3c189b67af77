//! A small synthetic network with one of each awkward thing in it.

use chrono::{Datelike, Local};
use serde_json::{Value, json};

use crate::common::Site;
use crate::daemon::QUICK;

/// Those that can be planned. `NO_LENGTH` comes on top.
pub const SECTIONS: usize = 60;
pub const BUDGET: f64 = 400_000.0;
pub const HORIZON: usize = 8;

/// The ids of sections 1 to 3, and the names of sections 4 and 5.
pub const FORMULA: &str = "=1+1";
pub const SLASHED: &str = "I-35/N #2?";
pub const MARKUP: &str = "<img src=x onerror=alert(1)>";
pub const QUOTED: &str = "O'Hare \"Road\"); DROP TABLE cycles;--";
pub const CONTROLS: &str = "Elm\u{202e} Street\u{1b}[2J";

pub const NO_LENGTH: &str = "unmeasured";
/// Its surveys leap up in the last year, with no work on record.
pub const REPAVED: usize = 10;
pub const UNCOUNTED: usize = 11;

pub fn id(n: usize) -> String {
    match n {
        1 => FORMULA.into(),
        2 => SLASHED.into(),
        3 => MARKUP.into(),
        _ => format!("{n:04}"),
    }
}

pub fn last_year() -> i32 {
    Local::now().year() - 1
}

pub fn config(plan: &str) -> String {
    format!("[condition]\nindex = 'pci'\n[plan]\nhorizon = {HORIZON}\n{plan}\n{QUICK}")
}

pub fn empty_site() -> Site {
    Site::new(&config(&format!("budget = {BUDGET}")))
}

pub fn site() -> Site {
    let site = empty_site();
    fill(&site);
    site
}

/// With one cycle run.
pub fn planned_site() -> Site {
    let site = site();
    site.ok(&["run", "--once"]);
    site
}

pub fn fill(site: &Site) {
    let mut features: Vec<_> = (0..SECTIONS).map(feature).collect();
    features.push(json!({"type": "Feature", "geometry": null, "properties": {"section_id": NO_LENGTH}}));
    site.write("inbox/sections.geojson", json!({"type": "FeatureCollection", "features": features}).to_string());

    let mut surveys = String::from("section_id,date,pci\n0000,never,50\n");
    let mut counts = String::from("section_id,date,aadt\n");
    for n in 0..SECTIONS {
        for years_ago in 0..4 {
            surveys += &format!("{},{},{}\n", id(n), last_year() - years_ago, pci(n, years_ago));
        }
        if n != UNCOUNTED {
            counts += &format!("{},{},{}\n", id(n), last_year(), 1500 + 150 * n);
        }
    }
    site.write("inbox/surveys.csv", surveys);
    site.write("inbox/counts.csv", counts);
    let pairs = (20..SECTIONS).step_by(2).map(|n| format!("{},{},substitute\n", id(n), id(n + 1)));
    site.write("inbox/relations.csv", "section_id,other_id,relation\n".to_owned() + &pairs.collect::<String>());
}

pub fn pci(n: usize, years_ago: i32) -> i32 {
    match (n, years_ago) {
        (REPAVED, 0) => 96,
        (REPAVED, _) => 38 + 2 * years_ago,
        _ => 35 + (n as i32 * 7) % 56 + 2 * years_ago,
    }
}

fn feature(n: usize) -> Value {
    let name = match n {
        4 => QUOTED.into(),
        5 => CONTROLS.into(),
        _ => format!("{} Street", ["Oak", "Birch", "Maple"][n % 3]),
    };
    let (x, y) = (0.005 * (n % 10) as f64, 45.0 + 0.004 * (n / 10) as f64);
    json!({
        "type": "Feature",
        "geometry": {"type": "LineString", "coordinates": [[x, y], [x + 0.005, y]]},
        "properties": {
            "section_id": id(n),
            "name": name,
            "length_km": 0.31 + 0.013 * n as f64,
            "lanes": 2,
            "family": "asphalt",
            "district": if n < 25 { "North" } else { "South" },
        },
    })
}

pub fn items(list: &Value) -> &[Value] {
    list.as_array().unwrap_or_else(|| panic!("not a list: {list}"))
}

pub fn figure(value: &Value) -> f64 {
    value.as_f64().unwrap_or_else(|| panic!("not a number: {value}"))
}

/// Sums may differ by the order in which they were added, and by no more.
#[track_caller]
pub fn assert_totals(totals: &[f64], expected: f64) {
    assert!(totals.iter().all(|total| (total - expected).abs() <= 1e-12 * expected), "{totals:?} against {expected}");
}

/// As a table or the page shows it.
pub fn grouped(amount: f64) -> String {
    let whole = amount.round() as u64;
    if whole < 1000 { whole.to_string() } else { format!("{},{:03}", grouped((whole / 1000) as f64), whole % 1000) }
}
