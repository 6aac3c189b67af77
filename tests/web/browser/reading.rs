//! Reading the plan: its figures, filters, exports and units.

use serde_json::json;

use super::webdriver::{ENTER, RIGHT};
use super::{NONE, browse, dollars, download, follow};
use crate::agreement::{cost, csv, view};
use crate::network::{self, MARKUP, SLASHED, assert_totals, figure, grouped, items};
use crate::server::{Server, TOKEN};

#[test]
#[ignore = "needs Chromium"]
fn from_the_overview_through_a_filter_to_a_section_and_an_export() {
    let mut server = Server::planned();
    let mut browser = browse(&server, "/");
    let mut work = view(&server.site);
    work.retain(|row| row.3.is_some());
    assert_eq!(browser.text("#total-cost"), dollars(work.iter().map(|row| row.4).sum()));
    assert_eq!(browser.text("#total-projects"), server.api("projects")["totals"]["projects"].to_string());
    browser.press(".plot", RIGHT);
    browser.wait_for_text(".tip", "With the plan");

    browser.go("programme");
    let south = server.site.json(&["recommendations", "--work", "--district", "South"]);
    let all = work.len();
    work.retain(|row| items(&south["recommendations"]).iter().any(|other| other["section_id"] == row.0));
    assert!((1..all).contains(&work.len()));
    browser.press("#district", "South");
    browser.wait_for_text("#total-cost", &dollars(work.iter().map(|row| row.4).sum()));

    let largest = work.iter().rev().max_by(|a, b| a.4.total_cmp(&b.4)).unwrap();
    let dearest = server.api("projects?district=South&sort=cost&descending=true")["projects"][0].take();
    browser.press("tbody a", ENTER);
    browser.wait_for_view("project");
    assert_eq!(browser.text("#total-cost"), dollars(figure(&dearest["cost"])));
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
    let exported =
        csv(&std::fs::read(download(&mut server, &mut browser, "exports/programme.csv", "programme.csv")).unwrap());
    assert_eq!(exported.len(), work.len());
    assert_totals(&[cost(&exported)], work.iter().map(|row| row.4).sum());
    assert_eq!(browser.complaints(), NONE);
}

#[test]
#[ignore = "needs Chromium"]
fn every_view_draws_on_a_narrow_screen_and_ids_stay_text() {
    let server = Server::planned();
    let mut browser = browse(&server, "/");
    let phone = json!({"width": 380, "height": 800, "deviceScaleFactor": 1, "mobile": false});
    browser.command("goog/cdp/execute", json!({"cmd": "Emulation.setDeviceMetricsOverride", "params": phone}));
    for view in
        ["programme", "decisions", "calendar", "schedule", "map", "models", "cycles", "data", "overview", "scenarios"]
    {
        browser.go(view);
        assert_eq!(browser.evaluate("document.querySelector('.error')?.innerText"), json!(null), "{view}");
        assert_eq!(browser.evaluate("document.documentElement.scrollWidth <= innerWidth"), true, "{view}");
        browser.audit();
    }
    browser.click("#compare");
    browser.wait_for_text("tbody", "150% of the budget");

    browser.go("map");
    browser.press("#colour", "Condition");
    browser.press("canvas", &format!("+{ENTER}"));
    browser.wait_for_view("section");

    for id in [MARKUP, SLASHED] {
        browser.go("programme");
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
    let mut browser = browse(&server, "/");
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
    let mut browser = browse(&server, "/");
    browser.press("#token", &format!("not-the-token{ENTER}"));
    browser.wait_for_text("main", "refused");
    browser.audit();
    browser.press("#token", &format!("{TOKEN}{ENTER}"));
    let workbook = download(&mut server, &mut browser, "exports/programme.xlsx", "programme.xlsx");
    assert!(std::fs::read(workbook).unwrap().starts_with(b"PK"));
    assert!(browser.complaints().iter().all(|complaint| complaint.contains("401")));
}

#[test]
#[ignore = "needs Chromium"]
fn money_lengths_and_years_are_the_agencys_own() {
    let site = network::site();
    let display = "[display]\ncurrency = 'kr'\ncurrency_after = true\nunits = 'miles'\nyear_name = 'FY{end2}'\n";
    site.write("pavecast.toml", network::config("budget = 400000") + display);
    site.ok(&["run", "--once"]);
    let server = Server::start(site, |_| ());
    let (plan, mut browser) = (server.api("overview"), browse(&server, "/"));
    assert_eq!(browser.text("#total-cost"), format!("{}\u{a0}kr", grouped(figure(&plan["totals"]["cost"]))));
    browser.wait_for_text(".stat", &format!("{:.1} lane-miles", figure(&plan["totals"]["lane_km"]) / 1.609_344));

    let project = format!("project?id={}", server.api("projects")["projects"][0]["project_id"].as_str().unwrap());
    for view in [
        "overview",
        "programme?rows=sections",
        "schedule?period=5",
        "map?period=5",
        "scenarios",
        "section?id=0020",
        &project,
    ] {
        browser.visit(&format!("#/{view}"));
        let text = browser.evaluate("document.querySelector('main').textContent");
        let text = text.as_str().unwrap().to_lowercase();
        assert!(
            text.contains("fy") && !["km", "$", "period"].iter().any(|foreign| text.contains(foreign)),
            "{view}: {text}"
        );
    }
}

#[test]
#[ignore = "needs Chromium"]
fn a_target_out_of_reach_shows_how_near_any_budget_comes() {
    let server = Server::planned();
    let mut browser = browse(&server, "/#/scenarios");
    browser.fill("[name=value]", "100");
    browser.click("#least");
    browser.wait_for_text("#results", "No budget was found");
    browser.wait_for_text("#results tbody", "No limit on spending");
}

#[test]
#[ignore = "needs Chromium"]
fn a_search_by_street_narrows_each_list_and_outlives_a_new_plan() {
    let mut server = Server::planned();
    let mut browser = browse(&server, "/");
    let only_birch = "((rows) => rows.length > 0 && rows.every((row) => row.innerText.includes('Birch')))\
                      ([...document.querySelectorAll('main tbody tr')])";
    for view in ["programme", "schedule", "calendar"] {
        browser.go(view);
        assert_eq!(browser.evaluate(only_birch), false);
        browser.fill("[type=search]", "birch st.");
        browser.wait(only_birch);
    }
    server.survey(7, 20);
    follow(&mut server, &mut browser, 1);
    assert_eq!(browser.evaluate("document.activeElement.value"), "birch st.");
    browser.wait(only_birch);
}
