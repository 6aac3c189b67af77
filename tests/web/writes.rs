//! The routes that write: who may use them, what they keep, and what a kill cannot lose.

use std::io::{Read, Write};
use std::net::TcpStream;
use std::sync::mpsc;

use rusqlite::Connection;
use rustix::process::Signal;
use serde_json::{Value, json};

use crate::agreement::{cost, csv};
use crate::common::Site;
use crate::network::{self, SECTIONS, assert_totals, figure, grouped, items, planned_site};
use crate::server::{Reply, Server, TOKEN, agent};

const EDITOR: &str = "Bearer the-editor's-own-token";
const JSON: (&str, &str) = ("Content-Type", "application/json");
const SURVEY: &str = "section_id,date,pci\n0007,2001-05-01,80\n0008,never,50\n";

fn editable(site: Site) -> Server {
    Server::start(site, |command| _ = command.env("PAVECAST_EDITOR_TOKEN", &EDITOR[7..]))
}

fn write(server: &Server, path: &str, body: &str) -> Reply {
    server.send("POST", &format!("/api/v1/{path}"), &[("Authorization", EDITOR), JSON], body)
}

fn written(server: &Server, path: &str, body: Value) -> Value {
    let reply = write(server, path, &body.to_string());
    assert_eq!(reply.status, 200, "{path}: {}", reply.text());
    reply.json()
}

fn caught_up(server: &mut Server) {
    server.wait_until("new plan", "/api/v1/status", |reply| reply.json()["pending"] == false);
}

fn column<T: rusqlite::types::FromSql>(site: &Site, sql: &str) -> Vec<T> {
    let db = Connection::open(site.path("pavecast.db")).unwrap();
    db.prepare(sql).unwrap().query_map([], |row| row.get(0)).unwrap().map(Result::unwrap).collect()
}

/// Every route but those that only read or plan, as the OpenAPI document lists them.
fn writing_routes(server: &Server) -> Vec<(String, String)> {
    let document = server.send("GET", "/api/v1/openapi.json", &[("Authorization", EDITOR)], "").json();
    let mut routes = Vec::new();
    for (path, methods) in document["paths"].as_object().unwrap() {
        let only_plans = ["/api/v1/scenarios", "/api/v1/decisions/preview"].contains(&path.as_str());
        let query = if path.contains("uploads") { "?name=a.csv" } else { "" };
        let path = path.replace("{id}", "1").replace("{name}", "a") + query;
        let writes = methods.as_object().unwrap().keys().filter(|method| *method != "get" && !only_plans);
        routes.extend(writes.map(|method| (method.to_uppercase(), path.clone())));
    }
    assert_eq!(routes.len(), 7, "{routes:?}");
    routes
}

#[test]
fn every_writing_route_refuses_all_but_the_editor_on_our_own_page() {
    let server = Server::start(planned_site(), |command| {
        command.env("PAVECAST_EDITOR_TOKEN", &EDITOR[7..]).env("PAVECAST_TOKEN", TOKEN);
    });
    let open_to_read = editable(network::empty_site());
    let closed = Server::start(network::empty_site(), |command| _ = command.env_remove("PAVECAST_EDITOR_TOKEN"));
    let (reader, editor) = (format!("Bearer {TOKEN}"), ("Authorization", EDITOR));
    for (method, path) in &writing_routes(&server) {
        let send =
            |server: &Server, headers: &[(&str, &str)]| server.send(method, path, &[headers, &[JSON]].concat(), "");
        send(&server, &[]).refused(401, "Bearer");
        send(&open_to_read, &[]).refused(401, "editor's token");
        send(&open_to_read, &[("Authorization", &reader)]).refused(401, "editor's token");
        send(&server, &[("Authorization", &reader)]).refused(403, "may only read");
        send(&closed, &[editor]).refused(403, "writes are off");
        for foreign in
            [("Origin", "https://other.example"), ("Origin", "http://127.0.0.1:1"), ("Sec-Fetch-Site", "cross-site")]
        {
            send(&server, &[editor, foreign]).refused(403, "another site");
        }
        if path.contains("uploads") {
            assert!(announcing_too_much(&server, path).starts_with("HTTP/1.1 413"), "{path}");
        } else {
            server.send(method, path, &[editor, JSON], &" ".repeat(17_000)).refused(413, "limit");
        }
    }
    assert_eq!(column::<i64>(&server.site, "SELECT count(*) FROM audit_trail"), [0]);
    let own_page = [editor, ("Origin", &server.url(""))];
    assert_eq!(server.send("POST", "/api/v1/approval", &own_page, "").status, 200);
}

/// The answer to a request that states one byte more than the inbox's 2 GiB, and sends none.
fn announcing_too_much(server: &Server, path: &str) -> String {
    let mut stream = TcpStream::connect(server.daemon.address()).unwrap();
    let length = (2_u64 << 30) + 1;
    write!(
        stream,
        "POST {path} HTTP/1.1\r\nHost: localhost\r\nAuthorization: {EDITOR}\r\nContent-Length: {length}\r\n\r\n"
    )
    .unwrap();
    let mut start = [0; 12];
    stream.read_exact(&mut start).unwrap();
    String::from_utf8_lossy(&start).into()
}

#[test]
fn one_token_cannot_be_both_the_reader_s_and_the_editor_s() {
    let site = network::empty_site();
    let mut command = site.command(&["run"]);
    command.env("PAVECAST_TOKEN", TOKEN).env("PAVECAST_EDITOR_TOKEN", TOKEN);
    crate::daemon::Daemon::spawn(command).wait_for_log("every reader could write");
}

#[test]
fn a_file_is_checked_first_and_reaches_the_inbox_only_if_it_can_be_read() {
    let mut server = editable(planned_site());
    let listing = || std::fs::read_dir(server.site.path("inbox")).unwrap().count();
    let before = listing();
    let mut check = write(&server, "uploads/check?name=old.csv", SURVEY).json();
    assert_eq!(check.as_object_mut().unwrap().remove("replaces"), Some(json!(false)));
    server.site.write("old.csv", SURVEY);
    assert_eq!(check, server.site.json(&["check", "old.csv"])[0]);

    for name in ["..%2Fout.csv", ".hidden.csv", "pavecast.toml", "roads.prj", "database:pms", ""] {
        assert_eq!(write(&server, &format!("uploads?name={name}"), SURVEY).status, 400, "{name}");
    }
    write(&server, "uploads?name=surveys.csv&replace=true", "no,such\ncolumns,here\n").refused(400, "surveys.csv");
    write(&server, "uploads?name=surveys.csv", SURVEY).refused(409, "already");
    assert_eq!(listing(), before);

    assert_eq!(write(&server, "uploads?name=old.csv&who=Ada&note=found%20it", SURVEY).status, 200);
    server.daemon.wait_for_cycle(2);
    assert!(server.site.ok(&["observations", "--kind", "condition", "--format", "csv"]).contains("0007,2001-05-01,80"));
    let entry = server.api("audit")["entries"][0].take();
    assert_eq!([&entry["who"], &entry["via"], &entry["action"], &entry["note"]], ["Ada", "HTTP", "upload", "found it"]);
}

#[test]
fn a_change_breaks_off_the_cycle_and_waits_for_the_plan_to_show_the_last_one() {
    let mut server = editable(planned_site());
    let project = server.api("projects")["projects"][0]["project_id"].take();
    let defer = json!({"action": "defer", "project": project, "note": "water main", "cycle": 1});
    write(&server, "decisions", &json!({"action": "defer", "project": project}).to_string()).refused(400, "note");
    server.fault("stall");
    assert_eq!(written(&server, "decisions", defer.clone())["id"], 1);
    server.daemon.wait_for_log("planning for");
    write(&server, "decisions", &defer.to_string()).refused(409, "does not show decision 1 yet");
    write(&server, "approval", "").refused(409, "does not show decision 1 yet");
    server.fault("none");
    caught_up(&mut server);
    write(&server, "decisions", &defer.to_string()).refused(409, "look at it again");
    assert!(items(&server.api("projects")["projects"]).iter().all(|own| own["project_id"] != project));

    // The command line writes beside the daemon, and returns when the daemon has planned.
    server.site.ok(&["undo", "1"]);
    assert_eq!(server.api("decisions")["decisions"][0]["undone"], true);
    assert_eq!(server.site.json(&["status"])["pending"], false);
}

#[test]
fn a_kill_among_writes_loses_none_that_was_acknowledged() {
    let (mut site, mut acknowledged) = (planned_site(), Vec::new());
    for round in 0..3 {
        let server = editable(site);
        let (url, (done, saved)) = (server.url("/api/v1/decisions"), mpsc::channel());
        let writer = std::thread::spawn(move || {
            for n in (6..SECTIONS).filter(|n| n % 3 == round) {
                let bar = json!({"action": "bar", "sections": [network::id(n)], "note": "gas works"});
                let Ok(reply) = agent().post(&url).header("Authorization", EDITOR).send_json(&bar) else { return };
                assert_eq!(reply.status(), 200);
                done.send(network::id(n)).unwrap();
            }
        });
        acknowledged.extend(saved.iter().take(2 + 3 * round));
        server.daemon.signal(Signal::KILL);
        writer.join().unwrap();
        acknowledged.extend(saved);
        let Server { daemon, site: kept } = server;
        drop(daemon);
        site = kept;
    }
    assert!(acknowledged.len() >= 15);
    site.ok(&["run", "--once"]);
    let barred = site.json(&["recommendations", "--reason", "forbidden"]);
    let barred: Vec<&Value> = items(&barred["recommendations"]).iter().map(|row| &row["section_id"]).collect();
    assert!(acknowledged.iter().all(|id| barred.contains(&&json!(id))), "{acknowledged:?} {barred:?}");
    for view in ["decision_history", "audit_trail"] {
        assert_eq!(column::<i64>(&site, &format!("SELECT count(*) FROM {view}")), [barred.len() as i64], "{view}");
    }
}

#[test]
fn an_approved_programme_outlasts_surveys_and_a_restart_and_has_one_total_everywhere() {
    let mut server = editable(planned_site());
    let projects = |server: &Server| -> Vec<Value> {
        let list = server.api("projects");
        items(&list["projects"])
            .iter()
            .map(|p| json!([p["project_id"], p["treatment"], p["sections"], p["cost"]]))
            .collect()
    };
    let approved = projects(&server);
    let total: f64 = approved.iter().map(|project| figure(&project[3])).sum();
    assert_totals(&[figure(&written(&server, "approval", json!({"cycle": 1, "who": "The council"}))["cost"])], total);
    caught_up(&mut server);
    let Server { daemon, site } = server;
    daemon.stop();

    // The best roads are now the worst.
    let upturned = (0..SECTIONS)
        .map(|n| format!("{},{}-12-01,{}\n", network::id(n), network::last_year(), 125 - network::pci(n, 0)));
    site.write("inbox/upturned.csv", "section_id,date,pci\n".to_owned() + &upturned.collect::<String>());
    let mut server = editable(site);
    server.wait_until("new plan", "/api/v1/status", |reply| reply.json()["cycle"] == 3);
    assert_eq!(projects(&server), approved);

    let (site, year) = (&server.site, server.api("approval")["approvals"][0].take());
    assert!(year["who"] == "The council" && !items(&year["suggestions"]).is_empty(), "{year}");
    let export = |file: &str| cost(&csv(&server.get(&format!("/api/v1/exports/{file}")).bytes));
    let sql = |query: &str| column::<f64>(site, query)[0];
    let totals = [
        figure(&year["totals"]["approved"]),
        figure(&year["totals"]["committed"]),
        figure(&server.api("overview")["totals"]["cost"]),
        figure(&site.json(&["projects"])["totals"]["cost"]),
        cost(&csv(site.ok(&["recommendations", "--format", "csv"]).as_bytes())),
        export("projects.csv"),
        export("programme.csv"),
        sql("SELECT sum(cost) FROM current_recommendations"),
        sql("SELECT sum(approved) FROM approved_projects"),
        sql("SELECT committed + recommended FROM current_ledger WHERE budget = 'total' AND period = 1"),
    ];
    assert_totals(&totals, total);
    for text in [site.ok(&["approval"]), server.get("/api/v1/report").text()] {
        assert!(text.contains(&grouped(total)) && text.contains("The council"), "{text}");
    }
}

#[test]
fn a_scenario_is_saved_replaced_and_deleted() {
    let server = editable(planned_site());
    let lean = |percent: f64| json!({"name": "lean/2", "variation": {"budget_percent": percent}});
    assert_eq!(written(&server, "scenarios/saved", lean(50.0))["result"]["budget"], network::BUDGET / 2.0);
    write(&server, "scenarios/saved", &lean(25.0).to_string()).refused(409, "already");
    let mut again = lean(25.0);
    again["replace"] = json!(true);
    written(&server, "scenarios/saved", again);
    assert_eq!(server.api("scenarios/saved")["scenarios"][0]["result"]["budget"], network::BUDGET / 4.0);
    let delete = || server.send("DELETE", "/api/v1/scenarios/saved/lean%2F2", &[("Authorization", EDITOR)], "");
    assert_eq!(delete().json(), json!({"scenarios": []}));
    delete().refused(404, "lean/2");
}
