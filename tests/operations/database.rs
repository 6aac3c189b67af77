//! The database file: its views, its format, pruning, backups and restores.

use std::fs;
use std::os::unix::fs::PermissionsExt;
use std::os::unix::process::CommandExt;
use std::path::Path;
use std::process::Command;

use rusqlite::Connection;
use serde_json::Value;

use crate::common::Site;
use crate::network::*;
use crate::running::running;

fn recommendations_by_sql(site: &Site) -> Vec<Value> {
    let row = |row: &rusqlite::Row| {
        Ok(serde_json::json!({
            "section_id": row.get::<_, String>("section_id")?,
            "condition": row.get::<_, f64>("condition")?,
            "intensity": row.get::<_, f64>("intensity")?,
            "treatment": row.get::<_, Option<String>>("treatment")?,
            "cost": row.get::<_, f64>("cost")?,
        }))
    };
    let db = database(site);
    let mut query = db.prepare("SELECT * FROM current_recommendations ORDER BY section_id").unwrap();
    query.query_map([], row).unwrap().map(Result::unwrap).collect()
}

fn assert_view_matches_json(site: &Site) {
    let (by_sql, mut by_json) = (recommendations_by_sql(site), recommendations(site));
    by_json.sort_by_key(|row| row["section_id"].to_string());
    assert!(by_sql.len() == by_json.len() && by_sql.iter().any(|row| row["treatment"].is_string()));
    for (sql, json) in by_sql.iter().zip(&by_json) {
        assert!(sql.as_object().unwrap().iter().all(|(field, value)| json[field] == *value), "{sql} {json}");
    }
}

#[test]
fn the_view_has_the_same_rows_and_numbers_as_the_json() {
    let site = site(BUDGET);
    once(&site);
    assert_view_matches_json(&site);
}

#[test]
fn the_manual_has_every_views_columns_and_its_examples_work() {
    let site = site(BUDGET);
    once(&site);
    let (db, manual) = (database(&site), include_str!("../../docs/sql.md"));
    let sql = "SELECT v.name, c.name FROM sqlite_schema v, pragma_table_info(v.name) c
               WHERE v.type = 'view' AND v.name != 'standing_records'";
    for names in db.prepare(sql).unwrap().query_map([], |row| <(String, String)>::try_from(row)).unwrap() {
        let (view, column) = names.unwrap();
        let section = manual.split("\n## ").find(|section| section.starts_with(&format!("`{view}`")));
        assert!(section.is_some_and(|section| section.contains(&format!("`{column}`"))), "{view}.{column}");
    }
    for example in manual.split("```sql\n").skip(1).map(|rest| rest.split_once("```").unwrap().0) {
        assert!(db.prepare(example).unwrap().exists([]).unwrap(), "{example}");
    }
}

#[test]
fn old_cycles_are_pruned_but_each_periods_last_advice_and_all_observations_stay() {
    let site = site(&format!("{BUDGET}\n[retention]\ncycles = 2\nperiods = 3\nhistory = 3"));
    let days = ["2020-10-01", "2021-03-01", "2021-10-01", "2022-03-01", "2023-01-01", "2023-02-01", "2023-03-01"];
    let spent = days.map(|day| {
        once_on(&site, day);
        spending(&site)
    });
    let cycles =
        |view| ask::<String>(&site, &format!("SELECT group_concat(DISTINCT cycle ORDER BY cycle) FROM {view}"));
    assert_eq!([cycles("past_recommendations"), cycles("cycle_history")], ["3,4,7", "3,4,5,6,7"]);
    let in_2021 = "SELECT total(cost) FROM past_recommendations WHERE calendar_period = '2021-01-01'";
    assert_eq!(ask::<f64>(&site, in_2021), spent[2]);
    site.ok(&["export-problem", "--cycle", "6"]);
    assert!(site.fails(&["export-problem", "--cycle", "5"]).contains("pruned"));
    assert_eq!(surveyed(&site), expected(SECTIONS, 2020..2021));
}

#[test]
fn a_newer_or_foreign_database_is_refused_untouched() {
    let newer = site(BUDGET);
    once(&newer);
    database(&newer).pragma_update(None, "user_version", 1000).unwrap();
    let foreign = site(BUDGET);
    Connection::open(foreign.path("pavecast.db")).unwrap().execute_batch("CREATE TABLE payroll (name)").unwrap();

    for (site, cause) in [(newer, "a newer pavecast"), (foreign, "not a pavecast database")] {
        let before = fs::read(site.path("pavecast.db")).unwrap();
        for args in [&["run"][..], &["run", "--once"], &["status"], &["backup", "copy.db"]] {
            assert!(site.fails(args).contains(cause), "{args:?}");
        }
        assert!(fs::read(site.path("pavecast.db")).unwrap() == before);
    }
}

#[test]
fn a_database_of_every_released_format_opens_whole() {
    let fixtures = Path::new(env!("CARGO_MANIFEST_DIR")).join("fixtures/database");
    let files = fs::read_dir(&fixtures).unwrap().map(|entry| entry.unwrap().path());
    let databases: Vec<_> = files.filter(|path| path.extension().is_some_and(|e| e == "db")).collect();
    assert!(!databases.is_empty());
    for path in databases {
        let site = Site::new(&fs::read_to_string(fixtures.join("pavecast.toml")).unwrap());
        // Until something migrates it, it is read as it lies.
        fs::copy(&path, site.path("pavecast.db")).unwrap();
        // From format 7 on, it holds a ban and an approval, each of which made a cycle.
        let decisions = if database_format(&path) >= 7 { 2 } else { 0 };
        assert_eq!(site.json(&["recommendations"])["cycle"], 2 + decisions);
        assert!(fs::read(site.path("pavecast.db")).unwrap() == fs::read(&path).unwrap());
        // A restore brings the format up to date, as the daemon would, but runs no cycle.
        fs::copy(&path, site.path("old.db")).unwrap();
        site.ok(&["restore", "old.db"]);
        assert_whole(&site);
        assert_view_matches_json(&site);
        assert_eq!(surveyed(&site), [78.0, 73.0, 66.0, 60.0, 45.0, 92.0, 52.0, 44.0]);
        for (kind, rows) in [("traffic", 4), ("work", 1)] {
            assert_eq!(site.json(&["observations", "--kind", kind]).as_array().unwrap().len(), rows);
        }
        assert_eq!(count(&site, "current_schedule WHERE committed AND section_id = '0104' AND cost = 150000"), 1);
        for command in ["status", "model", "diff", "explain 0101", "forecast --on 2030-01-01", "export-problem"] {
            site.ok(&command.split(' ').collect::<Vec<_>>());
        }
        assert!(!once_on(&site, "2025-06-01").contains("from scratch"));
        assert_eq!(site.json(&["recommendations"])["cycle"], 3 + decisions);
        assert_eq!(count(&site, "current_sections WHERE reason_code = 'forbidden'"), decisions / 2);
        assert_eq!(site.json(&["approval"])["approvals"].as_array().unwrap().len(), decisions / 2);
        site.ok(&["approve"]);
        assert_eq!(count(&site, "decision_history"), decisions + 1);
    }
}

/// The last of the four bytes at offset 60 of an SQLite file.
fn database_format(path: &Path) -> u8 {
    fs::read(path).unwrap()[63]
}

#[test]
fn a_backup_taken_beside_the_daemon_restores_over_a_ruined_database() {
    let site = site(BUDGET);
    let mut daemon = running(&site);
    let advice = recommendations(&site);
    site.ok(&["backup", "copy.db"]);
    site.write("inbox/2021.csv", survey(2021, 0..SECTIONS));
    daemon.wait_for_cycle(2);
    // Killed, it leaves a log that must not be played into the restored database.
    drop(daemon);
    site.write("pavecast.db", "ruined");

    let said = site.ok(&["restore", "copy.db"]);
    assert_eq!(fs::read(said.trim().rsplit_once("kept as ").unwrap().1).unwrap(), b"ruined");
    assert_eq!((recommendations(&site), surveyed(&site)), (advice, expected(SECTIONS, 2020..2021)));
    once(&site);
    assert_eq!(surveyed(&site), expected(SECTIONS, 2020..2022));
}

#[test]
fn a_backup_overwrites_nothing_unasked_and_never_the_database() {
    let site = site(BUDGET);
    once(&site);
    site.write("copy.db", "precious");
    assert!(site.fails(&["backup", "copy.db"]).contains("--force"));
    assert_eq!(fs::read(site.path("copy.db")).unwrap(), b"precious");
    site.ok(&["backup", "--force", "copy.db"]);
    assert!(site.fails(&["backup", "--force", "inbox/../pavecast.db"]).contains("the database itself"));
}

#[test]
fn damage_is_neither_backed_up_nor_restored() {
    let site = site(BUDGET);
    once(&site);
    site.ok(&["backup", "copy.db"]);
    let copy = fs::read(site.path("copy.db")).unwrap();
    for bad in [&copy[..copy.len() / 2], b"", b"no database"] {
        site.write("bad.db", bad);
        assert!(site.fails(&["restore", "bad.db"]).contains("cannot restore"));
        assert_eq!(recommendations(&site).len(), SECTIONS);
    }

    database(&site).execute_batch("UPDATE cycle_parts SET data = substr(data, 1, 99)").unwrap();
    assert!(site.fails(&["backup", "--force", "copy.db"]).contains("fails its check"));
    assert!(fs::read(site.path("copy.db")).unwrap() == copy);
    assert!(once(&site).contains("planning from scratch"));
}

#[test]
fn a_user_who_cannot_write_the_folder_can_read() {
    let site = site(BUDGET);
    once(&site);
    // Root may write anywhere, so root reads as nobody, with a copy of the binary that nobody can reach.
    assert!(Command::new("cp").arg(env!("CARGO_BIN_EXE_pavecast")).arg(site.path("")).status().unwrap().success());
    let mut reader = Command::new(site.path("pavecast"));
    reader.args(["recommendations", "--format", "csv"]).current_dir(site.path(""));
    if rustix::process::geteuid().is_root() {
        reader.uid(65_534).gid(65_534);
    }
    let set_mode = |name, mode| fs::set_permissions(site.path(name), fs::Permissions::from_mode(mode)).unwrap();
    set_mode("pavecast.toml", 0o644);
    set_mode("pavecast.db", 0o644);
    set_mode("", 0o555);
    let output = reader.output().unwrap();
    set_mode("", 0o755);
    let lines = String::from_utf8_lossy(&output.stdout).lines().count();
    assert_eq!(lines, 1 + SECTIONS, "{}", String::from_utf8_lossy(&output.stderr));
}
