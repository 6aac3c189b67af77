//! What the server says before a plan, during a solve and after a failure.

use std::io::Write;
use std::net::TcpStream;

use serde_json::json;

use crate::agreement::csv;
use crate::network::{self, config, planned_site};
use crate::server::{Reply, Server};

#[test]
fn before_any_data_it_is_healthy_and_says_what_to_do() {
    let mut server = Server::start(network::empty_site(), |_| ());
    assert_eq!([server.get("/healthz").status, server.get("/metrics").status], [200; 2]);
    assert!(server.api("status")["cycle"].is_null());
    server.get("/api/v1/recommendations").refused(404, "inbox");
    assert!(server.site.fails(&["recommendations"]).contains("inbox"));

    network::fill(&server.site);
    server.wait_until("plan", "/api/v1/recommendations", |reply| reply.status == 200);
}

#[test]
fn the_last_plan_answers_during_a_solve_and_health_fails_once_it_is_overdue() {
    let site = planned_site();
    let text = std::fs::read_to_string(site.path("pavecast.toml")).unwrap();
    site.write("pavecast.toml", text.replace("[server]", "[server]\noverdue_minutes = 0.005"));
    let mut server = Server::start(site, |_| ());
    let before = server.api("recommendations");

    server.fault("stall");
    server.survey(7, 20);
    server.daemon.wait_for_log("planning for");
    server.wait_until("overdue plan", "/healthz", |reply| reply.status == 503);
    assert_eq!(server.get("/healthz").json()["problems"], json!(["plan_overdue"]));
    assert_eq!(server.api("recommendations"), before);

    server.fault("none");
    server.wait_until("next plan", "/api/v1/recommendations", |reply| reply.json()["cycle"] == 2);
    assert_eq!(server.api("recommendations"), server.site.json(&["recommendations"]));
    server.wait_until("health", "/healthz", |reply| reply.status == 200);
}

#[test]
fn after_a_failed_cycle_everything_is_marked_stale() {
    let mut server = Server::planned();
    server.fault("fail");
    server.site.write("next.toml", config("budget = 1"));
    std::fs::rename(server.site.path("next.toml"), server.site.path("pavecast.toml")).unwrap();
    server.wait_until("failure", "/healthz", |reply| reply.status == 503);

    for path in ["status", "overview", "recommendations", "schedule", "sections/0000", "map", "models", "flags"] {
        let answer = server.api(path);
        assert_eq!((&answer["cycle"], &answer["stale"]), (&json!(1), &json!(true)), "{path}");
    }
    assert!(server.get("/metrics").text().contains("\npavecast_last_cycle_failed 1\n"));
    let export = server.get("/api/v1/exports/programme.csv");
    assert!(export.header("content-disposition").contains("stale"));
    assert_eq!(csv(&export.bytes)[0]["stale"], "true");
    for command in [&["status"][..], &["recommendations"], &["explain", "0000"], &["scenario"]] {
        assert!(server.site.ok(command).contains("STALE"), "{command:?}");
    }
    let quiet = server.site.output(&["recommendations", "--format", "csv"]);
    assert!(String::from_utf8_lossy(&quiet.stderr).contains("STALE"));
}

#[test]
fn scenario_runs_are_limited_and_stop_when_their_clients_leave() {
    let mut server = Server::planned();
    server.fault("stall");
    let body = r#"{"scenarios":[{}]}"#;
    let head = "POST /api/v1/scenarios HTTP/1.1\r\nHost: localhost\r\nContent-Type: application/json";
    let running = |count: usize| move |reply: &Reply| reply.text().contains(&format!("_scenario_runs {count}\n"));
    let clients = [(); 2].map(|()| {
        let mut client = TcpStream::connect(server.daemon.address()).unwrap();
        write!(client, "{head}\r\nContent-Length: {}\r\n\r\n{body}", body.len()).unwrap();
        client
    });
    server.wait_until("two runs", "/metrics", running(2));
    server.scenarios(json!({"scenarios": [{}]})).refused(429, "try again");
    assert_eq!(server.api("overview")["cycle"], 1);

    // The solves are still stalled, so only cancellation can free their places.
    drop(clients);
    server.wait_until("cancellation", "/metrics", running(0));
    server.fault("none");
    let reply = server.scenarios(json!({"scenarios": [{"budget_percent": 50}]}));
    assert_eq!(reply.json(), server.site.json(&["scenario", "--budget", "50%"]));
}
