//! Decisions from the command line. Every overlay costs 100,000, so a budget of 300,000 buys three.

use rusqlite::Connection;
use serde_json::{Value, json};

use crate::{Agency, COMMITMENTS, OVERLAY, WORK};

const SEAL: &str = "
[[treatment]]
name = 'seal'
cost_per_lane_km = 5_000
gain = 3
eligible = [70, 90]";

impl Agency {
    /// Planned for 2026, with three overlays advised.
    pub fn of_three_overlays() -> Self {
        let agency = Self::new("budget = 300_000", &format!("{OVERLAY}{SEAL}"));
        assert_eq!(agency.plan("2026-03-01").cost(), 300_000.0);
        agency
    }

    pub fn decide(&self, args: &[&str]) -> Value {
        self.0.json(&[&["decide"], args, &["--note", "a test"]].concat())
    }

    /// The first year's, each as its id, section, treatment, cost and whether it is committed.
    pub fn projects(&self) -> Vec<(String, String, String, f64, bool)> {
        let sql = "SELECT project_id, section_id, treatment, part.cost, committed
             FROM current_projects JOIN current_project_sections AS part USING (project_id) ORDER BY section_id";
        let db = Connection::open(self.0.path("pavecast.db")).unwrap();
        db.prepare(sql).unwrap().query_map([], |row| row.try_into()).unwrap().map(Result::unwrap).collect()
    }

    fn an_untreated_section(&self) -> String {
        self.column("SELECT section_id FROM current_recommendations WHERE treatment IS NULL").remove(0)
    }
}

#[test]
fn the_preview_names_the_project_that_saving_then_pushes_out() {
    let agency = Agency::of_three_overlays();
    let (before, section) = (agency.projects(), agency.an_untreated_section());
    let request = ["commit", "--section", &section, "--treatment", "Overlay"];
    let shown = agency.decide(&[&request[..], &["--dry-run"]].concat());
    assert!(shown["decision"].is_null() && agency.column::<i64>("SELECT id FROM audit_trail").is_empty());
    assert_eq!(shown["preview"]["cost"], 100_000.0);
    assert_eq!(shown["preview"]["years"][0]["after"], json!({"projects": 3, "cost": 300_000.0, "left": 0.0}));

    assert_eq!(agency.decide(&request)["preview"], shown["preview"]);
    let after = agency.projects();
    let gone: Vec<_> = before.iter().filter(|old| !after.contains(old)).map(|old| &old.0).collect();
    let pushed_out = shown["preview"]["pushed_out"].as_array().unwrap();
    assert_eq!((gone.len(), pushed_out.len()), (1, 1));
    assert_eq!(pushed_out[0]["project_id"], *gone[0]);
    assert_eq!(agency.ledger("2026"), [300_000.0, 0.0, 0.0, 100_000.0, 200_000.0, 0.0]);

    agency.0.ok(&["undo", "1", "--who", "Ada", "--note", "a mistake"]);
    assert_eq!(agency.ledger("2026"), [300_000.0, 0.0, 0.0, 0.0, 300_000.0, 0.0]);
    let trail: Vec<String> = agency.column("SELECT action || ', ' || via || ': ' || note FROM audit_trail ORDER BY id");
    assert_eq!(trail, ["commit, command line: a test", "undo, command line: a mistake"]);
    assert_eq!(agency.0.json(&["decisions", "--audit"])["entries"][0]["who"], "Ada");
    assert!(agency.0.fails(&["undo", "1"]).contains("undone already"));
}

#[test]
fn a_project_is_committed_changed_and_moved_and_each_step_is_undone() {
    let agency = Agency::of_three_overlays();
    let (id, section, ..) = agency.projects().remove(0);
    let of_section = || agency.projects().into_iter().find(|own| own.1 == section);
    agency.decide(&["commit", &id]);
    assert_eq!(of_section(), Some((id.clone(), section.clone(), "overlay".into(), 100_000.0, true)));

    let changed = agency.decide(&["change", &id, "--treatment", "seal"]);
    assert!(changed["preview"]["cautions"][0].as_str().unwrap().contains("outside the catalogue's range"));
    assert_eq!(agency.ledger("2026")[3], 10_000.0);
    agency.decide(&["change", &of_section().unwrap().0, "--treatment", "overlay", "--year", "2028", "--cost", "90000"]);
    assert_eq!(agency.schedule(&section)[0], "2028 overlay 90000");
    assert_eq!([agency.ledger("2026")[3], agency.ledger("2028")[3]], [0.0, 90_000.0]);

    assert!(agency.0.fails(&["undo", "2"]).contains("decision 3 has changed that work again"));
    for (decision, committed) in [("3", 10_000.0), ("2", 100_000.0), ("1", 0.0)] {
        agency.0.ok(&["undo", decision]);
        assert_eq!([agency.ledger("2026")[3], agency.ledger("2028")[3]], [committed, 0.0], "{decision}");
    }
}

#[test]
fn deferred_and_barred_work_waits_and_its_money_goes_elsewhere() {
    let agency = Agency::of_three_overlays();
    let [(id, deferred, ..), (_, barred, ..), _] = agency.projects().try_into().unwrap();
    agency.deliver("names", "section_id,name", &[format!("{barred},ELM ST")]);
    agency.plan("2026-03-01");
    assert_eq!(agency.decide(&["defer", &id, "--year", "2029"])["preview"]["brought_in"][0]["cost"], 100_000.0);
    agency.decide(&["bar", "--road", "Elm Street"]);
    let sooner = agency.decide(&["defer", "--section", &deferred, "--year", "2027", "--dry-run"]);
    assert!(sooner["preview"]["cautions"].to_string().contains("An earlier ban"));
    for as_of in ["2026-03-01", "2028-03-01"] {
        let advice = agency.plan(as_of);
        assert_eq!(advice.cost(), 300_000.0);
        assert!([&deferred, &barred].iter().all(|id| advice.of(id)["reason_code"] == "forbidden"), "{}", advice.json);
    }
    assert_ne!(agency.plan("2029-03-01").of(&deferred)["reason_code"], "forbidden");
    assert!(agency.schedule(&barred).is_empty());
}

#[test]
fn a_file_that_is_delivered_again_does_not_overrule_a_decision_and_a_new_row_does() {
    let agency = Agency::of_three_overlays();
    let mut rows = vec!["R01,2026-06-01,committed,overlay,80000,".to_owned()];
    agency.deliver("contracts", COMMITMENTS, &rows);
    agency.plan("2026-03-01");
    let id = agency.projects().remove(0).0;
    let moved = agency.decide(&["change", &id, "--year", "2027"]);
    assert!(moved["preview"]["cautions"].to_string().contains("your files commit"));

    rows.push("R02,2030-06-01,forbidden,,,".into());
    for name in ["contracts", "contracts of april"] {
        rows.push(format!("R03,2031-06-0{},forbidden,,,", rows.len()));
        agency.deliver(name, COMMITMENTS, &rows);
        agency.plan("2026-04-01");
        assert_eq!(agency.schedule("R01"), ["2027 overlay 80000"], "{name}");
    }
    let id = agency.0.json(&["projects", "--schedule", "--search", "R01"])["projects"][0]["project_id"].take();
    agency.decide(&["change", id.as_str().unwrap(), "--year", "2028"]);
    assert_eq!(agency.schedule("R01"), ["2028 overlay 80000"]);
    agency.deliver("let", COMMITMENTS, &["R01,2027-05-01,committed,overlay,85000,"]);
    agency.plan("2026-05-01");
    assert_eq!(agency.schedule("R01"), ["2027 overlay 85000"]);
}

#[test]
fn a_decision_that_makes_no_sense_is_refused_and_leaves_no_trace() {
    let agency = Agency::of_three_overlays();
    agency.deliver(
        "contracts",
        COMMITMENTS,
        &["R01,2026-06-01,committed,overlay,,", "R02,2026-06-01,committed,overlay,,2027-09-01"],
    );
    agency.deliver("log", &format!("{WORK},status"), &["R01,2026-02-01,overlay,,in progress"]);
    agency.plan("2026-03-01");
    let ids: Vec<String> = agency.projects().into_iter().map(|own| own.0).collect();
    for (args, cause) in [
        (&["commit", "P-NONE"][..], "no project"),
        (&["defer", &ids[0]], "done or under way"),
        (&["commit", "--section", "R01", "--section", "R03", "--treatment", "overlay", "--cost", "9"], "has started"),
        (&["defer", &ids[1]], "over several years"),
        (&["commit", &ids[1]], "committed already"),
        (&["change", &ids[2]], "another treatment or year"),
        (&["change", &ids[2], "--treatment", "gilding"], "it has overlay, seal"),
        (&["change", &ids[2], "--year", "2025"], "from 2026 to 2033"),
        (&["change", &ids[2], "--cost", "NaN"], "must be an amount"),
        (&["defer", &ids[2], "--year", "2026"], "a later year"),
        (&["commit", "--section", "R03"], "needs a treatment"),
        (&["bar", "--section", "R99"], "unknown"),
        (&["bar", "--road", " "], "no planned section"),
    ] {
        let said = agency.0.fails(&[&["decide"], args, &["--note", "a test"]].concat());
        assert!(said.contains(cause), "{args:?}: {said}");
    }
    assert!(agency.0.fails(&["decide", "defer", &ids[2]]).contains("--note"));
    assert!(agency.0.fails(&["undo", "1"]).contains("no decision 1"));
    assert!(agency.column::<i64>("SELECT id FROM audit_trail").is_empty());
}

#[test]
fn a_scenario_is_saved_with_its_result_and_planned_again_later() {
    let agency = Agency::of_three_overlays();
    let first_year = |scenario: &Value| scenario["periods"][0]["agency_cost"].clone();
    agency.0.ok(&["scenario", "--budget", "200%", "--save", "Bond issue"]);
    assert!(agency.0.fails(&["scenario", "--budget", "50%", "--save", "bond issue"]).contains("already"));
    agency.configure("budget = 200_000", OVERLAY);
    agency.plan("2026-03-01");
    assert_eq!(first_year(&agency.0.json(&["scenario", "--list"])["scenarios"][0]["result"]), 600_000.0);
    assert_eq!(first_year(&agency.0.json(&["scenario", "--saved", "bond issue"])["scenarios"][0]), 400_000.0);
    assert_eq!(agency.0.json(&["scenario", "--delete", "Bond issue"]), json!({"scenarios": []}));
}

#[test]
fn a_file_cannot_pass_for_a_decision_or_a_database() {
    let agency = Agency::of_three_overlays();
    agency.deliver("decision:1", "section_id,date,pci", &["R01,2025-12-01,48"]);
    agency.deliver("database:pms", "section_id,date,pci", &["R02,2025-12-01,47"]);
    agency.plan("2026-02-01");
    let listed = agency.0.ok(&["observations", "--sources", "--format", "csv"]);
    assert!(listed.contains(",./decision:1.csv,2") && listed.contains(",./database:pms.csv,2"), "{listed}");
}
