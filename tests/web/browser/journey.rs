//! A year's work from the page, by way of every control that it has.

use std::io::{Cursor, Write};

use serde_json::{Value, json};
use zip::write::SimpleFileOptions;

use super::loopback::Tiles;
use super::webdriver::{Browser, ENTER};
use super::{EDITOR, NONE, browse, controls, dollars, download, editable, follow, save};
use crate::network::{self, MARKUP, figure, items, last_year};
use crate::server::Server;

struct Journey {
    server: Server,
    browser: Browser,
    cycle: i64,
}

#[test]
#[ignore = "needs Chromium"]
fn from_an_upload_through_decisions_and_approval_to_the_report_by_every_control() {
    let (site, tiles) = (network::empty_site(), Tiles::start());
    tiles.serve(&site);
    let server = editable(site);
    let mut browser = browse(&server, "/");
    controls::start_counting(&mut browser);
    let mut journey = Journey { server, browser, cycle: 0 };

    journey.upload_the_network();
    journey.try_scenarios();
    journey.decide_and_undo();
    let approved = journey.approve();
    journey.follow_a_suggestion();
    journey.browser.go("decisions");
    let report = download(&mut journey.server, &mut journey.browser, "report", ".html");
    controls::tour(&mut journey.browser);
    journey.undo_the_approval_and_sign_out();

    let Journey { mut browser, .. } = journey;
    assert_eq!(controls::unused(&browser), []);
    browser.open(&format!("file://{}", report.display()));
    browser.wait_for_text("body", &approved);
    browser.audit();
    assert_eq!(browser.complaints(), NONE);
}

impl Journey {
    /// Saves the open form, and waits for the plan that follows from it.
    fn save(&mut self, note: &str) {
        self.browser.audit();
        save(&mut self.browser, note);
        self.cycle = follow(&mut self.server, &mut self.browser, self.cycle);
    }

    fn choose_file(&mut self, name: &str, content: impl AsRef<[u8]>) {
        self.server.site.write(name, content);
        self.browser.press("#file", self.server.site.path(name).to_str().unwrap());
    }

    fn upload_the_network(&mut self) {
        let mut zip = zip::ZipWriter::new(Cursor::new(Vec::new()));
        let source = network::site();
        for file in source.path("inbox").read_dir().unwrap().map(Result::unwrap) {
            zip.start_file(file.file_name().to_str().unwrap(), SimpleFileOptions::default()).unwrap();
            zip.write_all(&std::fs::read(file.path()).unwrap()).unwrap();
        }
        self.browser.wait_for_text("main", "No plan yet");
        self.browser.audit();
        self.browser.click("#upload");
        self.choose_file("network.zip", zip.finish().unwrap().into_inner());
        self.browser.wait_for_text("#barrier", "Only an editor");
        self.browser.audit();
        self.browser.press("#editor-token", &format!("{EDITOR}{ENTER}"));
        self.browser.wait_for_text("#outcome", "61 sections");
        self.browser.wait_for_text("#outcome", "never");
        assert_eq!(self.server.site.path("inbox").read_dir().unwrap().count(), 0);
        self.save("our export");
        assert_eq!(self.browser.text("#total-cost"), dollars(figure(&self.server.api("overview")["totals"]["cost"])));
    }

    fn try_scenarios(&mut self) {
        let Self { browser, server, .. } = self;
        browser.go("scenarios");
        browser.fill("[name=C]", "250,000");
        browser.click("#compare");
        browser.wait_for_text("#results tbody", "Budget $250,000");
        browser.click(".keep");
        browser.fill("#name", MARKUP);
        browser.click("#replace");
        browser.audit();
        save(browser, "for the budget hearing");
        browser.wait_for_text("#saved", MARKUP);
        assert_eq!(server.api("scenarios/saved")["scenarios"][0]["variation"]["budget_percent"], 50.0);

        browser.click("#least");
        browser.wait_for_text("#results tbody", "Least budget for an average of");
        browser.click(".keep");
        browser.fill("#name", "Hold the line");
        save(browser, "");
        browser.wait_for_text("#saved", "Hold the line");
        let saved = server.api("scenarios/saved");
        let least = &items(&saved["scenarios"]).iter().find(|one| one["name"] == "Hold the line").unwrap()["result"];
        browser.wait_for_text("#results tbody", &dollars(figure(&least["budget"])));

        for button in ["#as-saved", "#plan-again"] {
            browser.click("#compare");
            browser.wait_for_text("#results tbody", "150%");
            browser.click(button);
            browser.wait_for_text("#results tbody", &format!("Hold the line\t{}", dollars(figure(&least["budget"]))));
        }
        browser.audit();
        browser.click(".delete");
        browser.audit();
        browser.fill("#who", "Ana Reyes");
        browser.click("#save");
        browser.wait("document.querySelectorAll('.delete').length === 1");
        assert_eq!(items(&server.api("scenarios/saved")["scenarios"]).len(), 1);
    }

    /// Gives the decision that was stored.
    fn decide(&mut self, button: &str, terms: &[(&str, &str)], summary: &str) -> Value {
        self.browser.click(button);
        for (field, value) in terms {
            self.browser.fill(field, value);
        }
        self.browser.wait("document.querySelector('#save').hidden");
        self.browser.click("#check");
        self.browser.wait_for_text("#outcome", summary);
        self.browser.wait_for_text("#outcome", "Pushed out");
        self.save(MARKUP);
        self.browser.wait_for_text("#notices", summary);
        let decision = self.server.api("decisions")["decisions"][0].take();
        assert_eq!([&decision["who"], &decision["note"]], ["Ana Reyes", MARKUP]);
        decision
    }

    fn undo(&mut self, decision: &Value) {
        self.browser.click(&format!(".undo[data-decision='{}']", decision["id"]));
        self.save("thought better of it");
    }

    /// The dearest of this year's that is not committed. A decision may end it, so its other controls are used first.
    fn open_a_project(&mut self) -> Value {
        let list = self.server.api("projects?sort=cost&descending=true");
        let is_plain = |project: &&Value| {
            project["committed"] == false
                && project["sections"][0].as_str().is_some_and(|id| ("0006".."0060").contains(&id))
        };
        let project = items(&list["projects"]).iter().find(is_plain).unwrap().clone();
        let address = format!("#/project?id={}", project["project_id"].as_str().unwrap());
        self.browser.visit(&address);
        controls::use_the_rest(&mut self.browser);
        self.browser.visit(&address);
        project
    }

    fn work_on(&self, project: &Value) -> Value {
        let id = project["sections"][0].as_str().unwrap();
        self.server.api(&format!("sections/{id}"))["recommendation"]["treatment"].take()
    }

    fn decide_and_undo(&mut self) {
        let plan = self.server.api("overview");
        let year = |n: usize| plan["plan"]["periods"][n]["budget_year"].as_str().unwrap();
        let heaviest = items(&plan["treatments"]).last().unwrap()["treatment"].as_str().unwrap();

        let project = self.open_a_project();
        let deferral = self.decide("#defer", &[("#year", year(2))], &format!("no work before {}", year(2)));
        assert_eq!(self.work_on(&project), Value::Null);
        self.undo(&deferral);
        self.browser.wait_for_text("main", "undone");
        assert_eq!(self.server.api("decisions")["decisions"][0]["undone"], true);

        let project = self.open_a_project();
        let commitment = self.decide("#commit", &[("#cost", "12345")], "Commit");
        assert_eq!((&commitment["project_id"], figure(&commitment["cost"]).round()), (&project["project_id"], 12345.0));

        self.open_a_project();
        let work = [("#work-treatment", heaviest), ("#year", year(3)), ("#cost", "5000")];
        self.decide("#change", &work, &format!("to {heaviest} in {}", year(3)));

        let project = self.open_a_project();
        let through = format!("Through {}", year(1));
        let ban = [("#road", "All of"), ("#barred-treatment", heaviest), ("#year", &through)];
        let barred = self.decide("#bar", &ban, &format!("no {heaviest} through {}", year(1)));
        assert!(items(&barred["sections"]).len() > items(&project["sections"]).len());

        let ban = self.decide("#bar-road", &[("#road", "birch st"), ban[1], ban[2]], "Bar birch st");
        self.undo(&ban);
        self.decide("#commit-road", &[("#road", "maple st"), work[0], ("#year", year(5)), work[2]], "Commit maple st");

        self.browser.visit("#/section?id=0031");
        let own = self.decide("#commit", &work, "Commit section 0031");
        self.browser.wait_for_text("main", own["summary"].as_str().unwrap());
        self.undo(&own);
        assert_eq!(self.browser.evaluate("document.querySelectorAll('main img').length"), 0);
    }

    /// Gives the total, as it is written.
    fn approve(&mut self) -> String {
        let cost = dollars(figure(&self.server.api("overview")["totals"]["cost"]));
        controls::use_the_rest(&mut self.browser);
        self.browser.go("overview");
        self.browser.click("#approve");
        self.browser.wait_for_text("#outcome", &cost);
        self.save("council minute 12");
        self.browser.wait_for_text("main p", "is approved");
        assert_eq!(self.browser.text(".stat .value"), cost);
        self.browser.go("overview");
        self.browser.wait_for_text("h1", "approved");
        cost
    }

    fn follow_a_suggestion(&mut self) {
        let before = self.server.api("overview")["totals"].take();
        let work = self.server.api("recommendations?work=true&search=Birch&sort=cost&descending=true");
        let id = work["recommendations"][0]["section_id"].as_str().unwrap();
        self.browser.go("data");
        for (pci, replaces) in [(99, false), (100, true)] {
            self.browser.click("#upload");
            self.choose_file("new.csv", format!("section_id,date,pci\n{id},{}-12-01,{pci}\n", last_year()));
            self.browser.wait_for_text("#outcome", "Would take in");
            if replaces {
                self.browser.click("#replace");
            }
            self.save("");
        }
        assert_eq!(self.server.api("overview")["totals"], before);

        self.browser.go("decisions");
        let decision = self.decide(&format!("tr:has(a[href$='={id}']) .follow"), &[], &format!("section {id}"));
        assert_eq!(decision["sections"], json!([id]));
        assert_ne!(self.server.api("overview")["totals"], before);
        self.undo(&decision);
    }

    fn undo_the_approval_and_sign_out(&mut self) {
        self.browser.go("decisions");
        self.undo(&json!({"id": self.server.api("approval")["approvals"][0]["decision"]}));
        self.browser.wait_for_text("main p", "not approved");
        self.browser.click("#account");
        self.browser.click("#sign-out");
        self.browser.wait_for_text("#account", "Sign in");
    }
}
