//! The page in a real browser. `.ci/browser` runs these; plain `cargo test` skips them.

use serde_json::json;

use crate::agreement::{cost, csv, view};
use crate::network::{self, MARKUP, SLASHED, assert_totals, figure, grouped, items};
use crate::server::{Server, TOKEN};
use crate::webdriver::{Browser, ENTER, RIGHT};

const NONE: [&str; 0] = [];

fn browse(server: &Server) -> Browser {
    let browser = Browser::start(&server.site.path("downloads"));
    browser.open(&server.url("/"));
    browser
}

fn go(browser: &mut Browser, view: &str) {
    browser.click(&format!("#views a[href='#/{view}']"));
    browser.wait_for_view(view);
}

fn download(server: &mut Server, browser: &mut Browser, file: &str) -> Vec<u8> {
    browser.click(&format!("[data-export='{file}']"));
    let path = server.site.path(&format!("downloads/cycle-1-{file}"));
    server.daemon.wait("download", |_| std::fs::read(&path).ok().filter(|bytes| !bytes.is_empty()))
}

#[test]
#[ignore = "needs Chromium"]
fn from_the_overview_through_a_filter_to_a_section_and_an_export() {
    let mut server = Server::planned();
    let mut browser = browse(&server);
    let mut work = view(&server.site);
    work.retain(|row| row.3.is_some());
    assert_eq!(browser.text("#total-cost"), grouped(work.iter().map(|row| row.4).sum()));
    assert_eq!(browser.text("#total-projects"), server.api("projects")["totals"]["projects"].to_string());
    browser.press(".plot", RIGHT);
    browser.wait_for_text(".tip", "With the plan");

    go(&mut browser, "programme");
    let south = server.site.json(&["recommendations", "--work", "--district", "South"]);
    let all = work.len();
    work.retain(|row| items(&south["recommendations"]).iter().any(|other| other["section_id"] == row.0));
    assert!((1..all).contains(&work.len()));
    browser.press("#district", "South");
    browser.wait_for_text("#total-cost", &grouped(work.iter().map(|row| row.4).sum()));

    let largest = work.iter().rev().max_by(|a, b| a.4.total_cmp(&b.4)).unwrap();
    let dearest = server.api("projects?district=South&sort=cost&descending=true")["projects"][0].take();
    browser.press("tbody a", ENTER);
    browser.wait_for_view("project");
    assert_eq!(browser.text("#total-cost"), grouped(figure(&dearest["cost"])));
    assert_eq!(browser.text("#reason"), dearest["reason"]);
    browser.command("back", json!({}));
    browser.wait_for_view("programme");
    browser.click("#rows");
    browser.wait_for_text("#rows", "List projects");
    browser.click("#work");
    browser.wait_for_text("main p[role=status]", &format!("{} section", work.len()));
    browser.press("tbody a", ENTER);
    browser.wait_for_text("h1", &largest.0);
    assert_eq!(Some(browser.text("#treatment")), largest.3);
    assert_eq!(browser.text("#reason"), server.site.json(&["explain", &largest.0])["recommendation"]["reason"]);

    // The filter survives the way back, and the export follows it.
    browser.command("back", json!({}));
    browser.wait_for_view("programme");
    let exported = csv(&download(&mut server, &mut browser, "programme.csv"));
    assert_eq!(exported.len(), work.len());
    assert_totals(&[cost(&exported)], work.iter().map(|row| row.4).sum());
    assert_eq!(browser.complaints(), NONE);
}

#[test]
#[ignore = "needs Chromium"]
fn every_view_draws_on_a_narrow_screen_and_ids_stay_text() {
    let server = Server::planned();
    let mut browser = browse(&server);
    let phone = json!({"width": 380, "height": 800, "deviceScaleFactor": 1, "mobile": false});
    browser.command("goog/cdp/execute", json!({"cmd": "Emulation.setDeviceMetricsOverride", "params": phone}));
    for view in ["programme", "calendar", "schedule", "map", "models", "cycles", "data", "overview", "scenarios"] {
        go(&mut browser, view);
        assert_eq!(browser.evaluate("document.querySelector('.error')?.innerText"), json!(null), "{view}");
        assert_eq!(browser.evaluate("document.documentElement.scrollWidth <= innerWidth"), true, "{view}");
    }
    browser.click("form button");
    browser.wait_for_text("tbody", "150% of the budget");

    go(&mut browser, "map");
    browser.press("#colour", "Condition");
    browser.press("canvas", &format!("+{ENTER}"));
    browser.wait_for_view("section");

    for id in [MARKUP, SLASHED] {
        go(&mut browser, "programme");
        browser.click("#rows");
        browser.click("#work");
        browser.press("#search", id);
        browser.wait_for_text("main p[role=status]", "1 section:");
        browser.click("tbody a");
        browser.wait_for_text("h1", id);
        assert_eq!(browser.evaluate("document.querySelectorAll('main img').length"), 0);
    }
    assert_eq!(browser.complaints(), NONE);
}

#[test]
#[ignore = "needs Chromium"]
fn the_page_follows_the_daemon_from_empty_to_planned_to_stale() {
    let server = Server::start(network::empty_site(), |_| ());
    let mut browser = browse(&server);
    browser.wait_for_text("main", "No plan yet");
    network::fill(&server.site);
    browser.text("#total-cost");
    server.fault("fail");
    server.survey(7, 20);
    browser.wait_for_text("#notices", "stale");
    assert_eq!(browser.complaints(), NONE);
}

#[test]
#[ignore = "needs Chromium"]
fn the_page_asks_for_the_token_and_exports_with_it() {
    let mut server = Server::start(network::planned_site(), |command| _ = command.env("PAVECAST_TOKEN", TOKEN));
    let mut browser = browse(&server);
    browser.press("#token", &format!("not-the-token{ENTER}"));
    browser.wait_for_text("main", "refused");
    browser.press("#token", &format!("{TOKEN}{ENTER}"));
    assert!(download(&mut server, &mut browser, "programme.xlsx").starts_with(b"PK"));
    assert!(browser.complaints().iter().all(|complaint| complaint.contains("401")));
}
