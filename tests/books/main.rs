//! Budget years, the ledger, commitments, work logs and doubt, through the real binary. All the data is synthetic.

#[path = "../common/mod.rs"]
mod common;

mod approval;
mod commitments;
mod decisions;
mod doubt;
mod limits;
mod property;
mod spending;
mod work_logs;
mod years;

use rusqlite::Connection;
use rusqlite::types::FromSql;
use serde_json::Value;

use common::Site;

/// One treatment, which costs 100,000 on each of the network's sections and is worth that on all of them.
const OVERLAY: &str = "
[[treatment]]
name = 'overlay'
cost_per_lane_km = 50_000
reset_to = 95
eligible = [20, 65]
min_years = 10
category = 'rehabilitation'";

const WORK: &str = "section_id,date,treatment,cost";
const COMMITMENTS: &str = "section_id,date,commitment,treatment,cost,until";

struct Agency(Site);

impl Agency {
    /// Twenty busy sections, R01 to R20, of two lanes and 1 km, at a PCI of 50 in October 2025.
    fn new(plan: &str, catalogue: &str) -> Self {
        let agency = Self(Site::new(""));
        agency.configure(plan, catalogue);
        let rows: Vec<String> = (1..=20).map(|n| format!("R{n:02},1,2,2025-10-01,50,8000")).collect();
        agency.deliver("survey", "section_id,length_km,lanes,date,pci,aadt", &rows);
        agency
    }

    fn configure(&self, plan: &str, catalogue: &str) {
        self.0.write("pavecast.toml", format!("[condition]\nindex = 'pci'\n[plan]\nhorizon = 8\n{plan}\n{catalogue}"));
    }

    fn deliver(&self, name: &str, header: &str, rows: &[impl AsRef<str>]) {
        let lines: Vec<&str> = rows.iter().map(AsRef::as_ref).collect();
        self.0.write(&format!("inbox/{name}.csv"), format!("{header}\n{}\n", lines.join("\n")));
    }

    fn plan(&self, as_of: &str) -> Advice {
        let output = self.0.output(&["run", "--once", "--as-of", as_of]);
        let log = String::from_utf8(output.stderr).unwrap();
        assert!(output.status.success(), "{log}");
        Advice { json: self.0.json(&["recommendations"]), log }
    }

    fn column<T: FromSql>(&self, sql: &str) -> Vec<T> {
        let db = Connection::open(self.0.path("pavecast.db")).unwrap();
        db.prepare(sql).unwrap().query_map([], |row| row.get(0)).unwrap().map(Result::unwrap).collect()
    }

    /// The total budget's allotted, carried in, spent, committed, recommended and left.
    fn ledger(&self, year: &str) -> [f64; 6] {
        let books = self.0.json(&["ledger"]);
        let mut rows = books["ledger"].as_array().unwrap().iter();
        let row = rows
            .find(|row| row["budget"] == "total" && row["budget_year"] == year)
            .unwrap_or_else(|| panic!("{books}"));
        ["allotted", "carried_in", "spent", "committed", "recommended", "left"].map(|key| row[key].as_f64().unwrap())
    }

    /// The total budget of the first three periods.
    fn allotted(&self) -> Vec<f64> {
        self.column("SELECT round(allotted) FROM current_ledger WHERE budget = 'total' AND period BETWEEN 1 AND 3")
    }

    /// A section's projects, each as its year, treatment and cost.
    fn schedule(&self, id: &str) -> Vec<String> {
        self.column(&format!(
            "SELECT printf('%s %s %d', substr(start, 1, 4), treatment, round(cost)) FROM current_schedule
             WHERE section_id = '{id}' ORDER BY period, cost"
        ))
    }
}

struct Advice {
    json: Value,
    log: String,
}

impl Advice {
    fn rows(&self) -> &[Value] {
        self.json["recommendations"].as_array().unwrap()
    }

    fn year(&self) -> &str {
        self.json["budget_year"].as_str().unwrap()
    }

    fn cost(&self) -> f64 {
        self.rows().iter().map(|row| row["cost"].as_f64().unwrap()).sum()
    }

    fn treated(&self) -> Vec<&str> {
        self.rows()
            .iter()
            .filter(|row| row["treatment"].is_string())
            .map(|row| row["section_id"].as_str().unwrap())
            .collect()
    }

    fn of(&self, id: &str) -> &Value {
        self.rows().iter().find(|row| row["section_id"] == id).unwrap()
    }

    fn condition(&self, id: &str) -> f64 {
        self.of(id)["condition"].as_f64().unwrap()
    }

    #[track_caller]
    fn assert_says(&self, words: &str) {
        assert!(self.log.contains(words), "{words}: {}", self.log);
    }
}
