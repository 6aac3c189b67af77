//! On random routes, projects are unbroken and whole, and every way of adding them up agrees.

use std::collections::{BTreeSet, HashMap};
use std::io::Cursor;

use calamine::{DataType, Reader, Xlsx};
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use serde_json::Value;

use crate::common::Site;
use crate::{members, projects, rows, site, texts};

/// A section's id is its route and its milepost in tenths. Some tenths are missing.
fn routes(seed: u64) -> Site {
    let rng = &mut ChaCha8Rng::seed_from_u64(seed);
    let mut text = String::from("section_id,route,from_mi,to_mi,width_ft,surface,date,pci,aadt\n");
    for (route, surface) in [("A", "asphalt"), ("B", "asphalt"), ("C", "concrete")] {
        let (level, aadt) = (rng.random_range(45..75), rng.random_range(4_000..30_000));
        for tenth in 0..25 {
            let (from, to) = (f64::from(tenth) / 10.0, f64::from(tenth + 1) / 10.0);
            let (width, pci) = (rng.random_range(20..40), level + rng.random_range(-12..12));
            if rng.random_bool(0.93) {
                text += &format!("{route}{tenth:02},{route},{from},{to},{width},{surface},2025-10-01,{pci},{aadt}\n");
            }
        }
    }
    site("[plan]\nhorizon = 6\nbudget = 700_000\n[projects]\ncontract_size = 300_000\n", &text)
}

fn cost(rows: &[Value]) -> f64 {
    rows.iter().map(|row| row["cost"].as_f64().unwrap()).sum()
}

fn csv_cost(text: &str) -> f64 {
    let records = csv::Reader::from_reader(text.as_bytes()).into_deserialize::<HashMap<String, String>>();
    records.map(|record| record.unwrap()["cost"].parse::<f64>().unwrap()).sum()
}

fn sheet_cost(workbook: &[u8], name: &str) -> f64 {
    let range = Xlsx::new(Cursor::new(workbook)).unwrap().worksheet_range(name).unwrap();
    let column = range.headers().unwrap().iter().position(|header| header == "cost").unwrap();
    range.rows().skip(1).map(|row| row[column].as_f64().unwrap()).sum()
}

#[track_caller]
fn assert_agree(totals: &[f64], expected: f64) {
    assert!(expected > 0.0 && totals.iter().all(|total| (total - expected).abs() < 1e-3), "{totals:?} {expected}");
}

#[test]
fn projects_are_the_longest_unbroken_runs_of_the_sections_work() {
    for seed in 0..4 {
        let site = routes(seed);
        projects(&site);
        let schedule = site.ok(&["export", "--schedule"]);
        let work = csv::Reader::from_reader(schedule.as_bytes()).into_deserialize::<HashMap<String, String>>();
        let work = work.map(Result::unwrap).map(|row| ["period", "treatment", "section_id"].map(|c| row[c].clone()));
        let work = Vec::from_iter(BTreeSet::from_iter(work));
        let tenth = |id: &str| id[1..].parse::<u32>().unwrap();
        let follows = |[.., a]: &[String; 3], [.., b]: &[String; 3]| a[..1] == b[..1] && tenth(a) + 1 == tenth(b);
        let ids = |run: &[[String; 3]]| run.iter().map(|[.., id]| id.as_str()).collect::<Vec<_>>().join(" ");
        let runs = work.chunk_by(|a, b| a[..2] == b[..2] && follows(a, b));
        let expected: BTreeSet<_> = runs.map(|run| (run[0][0].clone(), run[0][1].clone(), ids(run))).collect();

        let all = rows(site.json(&["projects", "--schedule"]), "projects");
        let found = texts(&all, "period").into_iter().zip(texts(&all, "treatment")).zip(members(&all));
        assert_eq!(BTreeSet::from_iter(found.map(|((period, work), ids)| (period, work, ids))), expected);
        assert_eq!(BTreeSet::from_iter(texts(&all, "project_id")).len(), expected.len());
        assert!(expected.len() < work.len());
        assert_agree(&[cost(&all), csv_cost(&site.ok(&["export", "--projects", "--schedule"]))], csv_cost(&schedule));
    }
}

#[test]
fn projects_sections_the_ledger_the_views_and_the_exports_add_up_alike() {
    for seed in 4..7 {
        let site = routes(seed);
        let projects = projects(&site);
        let db = rusqlite::Connection::open(site.path("pavecast.db")).unwrap();
        let ask = |sql: &str| db.query_row(sql, [], |row| row.get::<_, f64>(0)).unwrap();
        let workbook = site.output(&["export", "--projects", "--format", "xlsx"]).stdout;
        let advice = rows(site.json(&["recommendations"]), "recommendations");
        let totals = [
            cost(&projects),
            site.json(&["projects", "--limit", "1"])["totals"]["cost"].as_f64().unwrap(),
            csv_cost(&site.ok(&["projects", "--format", "csv"])),
            csv_cost(&site.ok(&["export", "--projects"])),
            sheet_cost(&workbook, "Projects"),
            sheet_cost(&workbook, "Sections"),
            sheet_cost(&site.output(&["export", "--format", "xlsx"]).stdout, "Projects"),
            ask("SELECT total(cost) FROM current_projects"),
            ask("SELECT total(cost) FROM current_project_sections"),
            ask("SELECT recommended FROM current_ledger WHERE period = 1 AND budget = 'total'"),
        ];
        assert_agree(&totals, cost(&advice));
        assert!(totals[0] <= 700_000.0);
        assert_eq!(ask("SELECT projects FROM current_cycle"), projects.len() as f64);
        for project in &projects {
            let own = advice.iter().filter(|row| row["project_id"] == project["project_id"]);
            assert_agree(&[cost(&Vec::from_iter(own.cloned()))], project["cost"].as_f64().unwrap());
        }
        for package in rows(site.json(&["projects"]), "packages") {
            let own = Vec::from_iter(projects.iter().filter(|row| row["package_id"] == package["package_id"]).cloned());
            assert_agree(&[cost(&own)], package["cost"].as_f64().unwrap());
            assert!(own.len() > 1 && cost(&own) <= 300_000.0);
            assert!(own.iter().all(|project| project["treatment"] == package["treatment"]));
        }
    }
}
