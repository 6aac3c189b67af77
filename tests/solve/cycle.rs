//! The quadratic programme as a cycle solves it, from inbox files. All the data is synthetic.

use std::collections::BTreeMap;

use rusqlite::Connection;
use rusqlite::types::FromSql;
use serde_json::Value;

use crate::common::Site;

const ROADS: &str = "section_id,length_km,date,pci,aadt";

fn planned(settings: &str, files: &[(&str, &str)]) -> Site {
    let site = Site::new(&format!("[condition]\nindex = 'pci'\n[plan]\n{settings}"));
    files.iter().for_each(|(name, text)| site.write(&format!("inbox/{name}.csv"), text));
    site.ok(&["run", "--once", "--as-of", "2026-01-01"]);
    site
}

fn column<T: FromSql>(site: &Site, sql: &str) -> Vec<T> {
    let db = Connection::open(site.path("pavecast.db")).unwrap();
    db.prepare(sql).unwrap().query_map([], |row| row.get(0)).unwrap().map(Result::unwrap).collect()
}

fn schedule<T: FromSql>(site: &Site, id: &str, field: &str) -> Vec<T> {
    column(site, &format!("SELECT {field} FROM current_schedule WHERE section_id = '{id}' ORDER BY period"))
}

fn varied(count: usize) -> String {
    let row = |n: usize| {
        format!("\nR{n},{},2025-10-01,{},{}", 0.3 + 0.1 * (n % 7) as f64, 45 + n * 17 % 45, 900 + n * 3100 % 14_000)
    };
    (0..count).map(row).fold(ROADS.into(), |text, row| text + &row)
}

#[test]
fn complements_are_treated_together_and_substitutes_alternate() {
    let periods = |relation: &str, pci: [u32; 2], responds: bool| {
        let roads =
            format!("{ROADS},capacity\nA,1,2025-10-01,{},20000,24000\nB,1,2025-10-01,{},20000,24000", pci[0], pci[1]);
        let lambda_u = if relation == "complement" { 0.4 } else { -0.4 };
        let relations =
            format!("section_id,other_id,relation,lambda_u\nA,B,{relation},{lambda_u}\nB,A,{relation},{lambda_u}");
        let settings = format!(
            "traffic_responds = {responds}\n[[treatment]]\nname = 'overlay'\ncost_per_lane_km = 20_000\nreset_to = 98\ncapacity_taken = 0.5"
        );
        let site = planned(&settings, &[("roads", &roads), ("relations", &relations)]);
        ["A", "B"].map(|id| schedule::<i64>(&site, id, "period"))
    };
    let ([a, b], [blind_a, blind_b]) = (periods("complement", [70, 88], true), periods("complement", [70, 88], false));
    assert!(a.len() >= 3 && a == b && blind_a != blind_b, "{a:?} {b:?}, {blind_a:?} {blind_b:?}");

    let ([a, b], [blind_a, blind_b]) = (periods("substitute", [70, 70], true), periods("substitute", [70, 70], false));
    let mut turns: Vec<(i64, bool)> = a.iter().map(|&t| (t, true)).chain(b.iter().map(|&t| (t, false))).collect();
    turns.sort_unstable();
    let alternate = turns.windows(2).all(|pair| pair[0].0 < pair[1].0 && pair[0].1 != pair[1].1);
    assert!(a.len() >= 3 && alternate && blind_a == blind_b, "{a:?} {b:?}");
}

#[test]
fn heavier_work_need_not_wait_out_a_rest() {
    let roads = format!(
        "{ROADS}\nA,1,2025-09-01,50,12000\nB,1,2025-09-01,48,12000\nC,1,2025-09-01,23,12000\nD,1,2025-09-01,23,12000"
    );
    let work =
        "section_id,date,treatment\nB,2025-11-01,crack seal\nC,2023-06-01,thin overlay\nD,2025-06-01,thin overlay";
    let site = planned("", &[("roads", &roads), ("work", work)]);
    let now: Vec<Option<String>> = column(&site, "SELECT treatment FROM current_recommendations ORDER BY section_id");
    assert!(now[0].is_some() && now[1] == now[0], "{now:?}");
    assert_eq!([now[2].as_deref(), now[3].as_deref()], [Some("mill and overlay"), None]);
    let reason: Vec<String> = column(&site, "SELECT reason FROM current_sections WHERE section_id = 'D'");
    assert!(reason[0].contains("until 2028"), "{reason:?}");
}

#[test]
fn uses_are_counted_from_the_last_reconstruction_on_record() {
    let catalogue =
        "[[treatment]]\nname = 'overlay'\ncost_per_lane_km = 9000\nreset_to = 95\nmin_years = 4\nmax_uses = 2
                     [[treatment]]\nname = 'Reconstruct'\ncost_per_lane_km = 9e9\nreset_to = 100";
    let roads = ["A", "B", "C"].iter().fold(ROADS.to_owned(), |text, id| format!("{text}\n{id},1,2025-09-01,50,12000"));
    let work = "section_id,date,treatment\nA,2000-06-01,overlay\nA,2010-06-01,overlay
                B,1990-06-01,overlay\nB,2000-06-01,reconstruct\nB,2010-06-01,overlay";
    let site = planned(&format!("floor_weight = 0\n{catalogue}"), &[("roads", &roads), ("work", work)]);
    assert_eq!(["A", "B", "C"].map(|id| schedule::<i64>(&site, id, "period").len()), [0, 1, 2]);
    assert!(site.ok(&["explain", "A"]).contains("as often as is allowed"));
}

#[test]
fn work_changes_a_family_whether_it_is_planned_or_on_record() {
    let catalogue = "[[treatment]]\nname = 'overlay'\ncost_per_lane_km = 30_000\nreset_to = 95\nfamilies = ['concrete']\nbecomes = 'composite'
                     [[treatment]]\nname = 'inlay'\ncost_per_lane_km = 20_000\nreset_to = 95\nfamilies = ['Composite']";
    let roads = format!("{ROADS},family\nA,1,2025-09-01,50,12000,concrete\nB,1,2025-09-01,50,12000,concrete");
    let site = planned(catalogue, &[("roads", &roads), ("work", "section_id,date,treatment\nB,2010-06-01,overlay")]);
    let [a, b] = ["A", "B"].map(|id| schedule::<String>(&site, id, "treatment"));
    assert!(a.len() > 1 && a[0] == "overlay" && a[1..].iter().chain(&b).all(|name| name == "inlay"), "{a:?} {b:?}");
    assert_eq!(
        column::<String>(&site, "SELECT family FROM current_sections ORDER BY section_id"),
        ["concrete", "composite"]
    );
}

#[test]
fn the_continuous_method_is_solve_on_the_exported_problem_and_keeps_its_budget() {
    let bans = "section_id,date,commitment,treatment\nR3,2026-01-01,forbidden,\nR8,2027-07-01,committed,crack seal";
    let site = planned("method = 'continuous'\nbudget = 90_000", &[("roads", &varied(12)), ("bans", bans)]);
    let problem = site.ok(&["export-problem"]);
    site.write("problem.json", &problem);
    let [problem, plan]: [Value; 2] =
        [problem, site.ok(&["solve", "problem.json"])].map(|t| serde_json::from_str(&t).unwrap());
    let (advice, mut spent) = (site.json(&["recommendations"]), 0.0);
    for (n, facility) in problem["facilities"].as_array().unwrap().iter().enumerate() {
        let row = advice["recommendations"]
            .as_array()
            .unwrap()
            .iter()
            .find(|row| row["section_id"] == facility["id"])
            .unwrap();
        let [y, w, a, intensity, cost] =
            [&plan["y"][0][n], &facility["w"], &facility["a"], &row["intensity"], &row["cost"]]
                .map(|v| v.as_f64().unwrap());
        let is_closed = facility["id"] == "R3" || facility["id"] == "R8";
        assert!((intensity - y).abs() < 1e-3 && (cost - (w + a * y) * y).abs() < 1.0, "{row} against {y}");
        assert!(row["treatment"].is_string() == (intensity > 0.0) && (!is_closed || cost == 0.0), "{row}");
        spent += cost;
    }
    assert!((89_900.0..=90_000.0).contains(&spent), "{spent}");
    assert_eq!(column::<Option<f64>>(&site, "SELECT lower_bound FROM cycle_history"), [None]);
    assert!(site.fails(&["export-problem", "--format", "mps"]).contains("no whole treatments"));
}

/// A variable's coefficients, by row.
type Variable = BTreeMap<String, f64>;

/// The least cost of one path for each section from `node` on, that keeps within `room`.
fn cheapest(variables: &[Variable], node: &str, later: &[&str], room: &Variable) -> f64 {
    let follow = |variable: &Variable| {
        let left: Variable =
            room.iter().map(|(row, room)| (row.clone(), room - variable.get(row).unwrap_or(&0.0))).collect();
        let ahead = match (variable.iter().find(|(_, value)| **value == -1.0), later.split_first()) {
            _ if left.values().any(|&room| room < 0.0) => f64::INFINITY,
            (Some((next, _)), _) => cheapest(variables, next, later, &left),
            (None, Some((next, rest))) => cheapest(variables, next, rest, &left),
            (None, None) => 0.0,
        };
        variable["cost"] + ahead
    };
    variables.iter().filter(|variable| variable.get(node) == Some(&1.0)).map(follow).fold(f64::INFINITY, f64::min)
}

#[test]
fn the_exported_integer_programme_has_its_optimum_between_the_bound_and_the_objective() {
    let promised = "section_id,date,commitment,treatment\nR1,2027-07-01,committed,crack seal";
    let site =
        planned("horizon = 4\nbudget = 15_000\ncarry_over = true", &[("roads", &varied(3)), ("promised", promised)]);
    let (mut part, mut lists) = ("", BTreeMap::<(&str, &str), Variable>::new());
    let text = site.ok(&["export-problem", "--format", "mps"]);
    for line in text.lines().filter(|line| !line.starts_with('*') && !line.contains("MARKER")) {
        let words: Vec<&str> = line.split_whitespace().collect();
        if !line.starts_with(' ') {
            part = words[0];
        } else if ["COLUMNS", "RHS"].contains(&part) {
            let entries = words[1..].chunks(2).map(|pair| (pair[0].to_owned(), pair[1].parse().unwrap()));
            lists.entry((part, words[0])).or_default().extend(entries);
        }
    }
    let (mut room, constant) = (lists.remove(&("RHS", "rhs")).unwrap(), lists[&("COLUMNS", "constant")]["cost"]);
    room.retain(|row, _| row.starts_with("budget"));
    let best = constant + cheapest(&Vec::from_iter(lists.into_values()), "s1_n0", &["s2_n0", "s3_n0"], &room);
    let [bound, objective] =
        ["lower_bound", "objective"].map(|name| column::<f64>(&site, &format!("SELECT {name} FROM cycle_history"))[0]);
    assert!(
        constant > 0.0 && bound <= best && (1.0 - 1e-9..1.005).contains(&(objective / best)),
        "{bound} {best} {objective}"
    );

    let proof = &site.json(&["status"])["proof"];
    assert!((proof["gap"].as_f64().unwrap() - (1.0 - bound / objective)).abs() < 1e-12, "{proof}");
    assert!(site.ok(&["status"]).contains("No programme that keeps your rules costs more than"));
}

#[test]
fn a_cycle_out_of_time_says_so_and_still_has_advice_and_a_bound() {
    let site = planned(
        "budget = 20_000\nperiod_months = 1\nhorizon = 200\ntime_limit_seconds = 0.001",
        &[("roads", &varied(60))],
    );
    let status = site.json(&["status"]);
    assert!(status["warnings"][0].as_str().unwrap().contains("time limit"), "{status}");
    assert!(
        status["current_cycle"]["spending"].as_f64().is_some_and(|spent| 0.0 < spent && spent <= 20_000.0),
        "{status}"
    );
    assert!(status["proof"]["gap"].as_f64().is_some_and(|gap| (0.0..=1.0).contains(&gap)), "{status}");
}
