//! The page in a real browser. `.ci/browser` runs these; plain `cargo test` skips them.

mod controls;
mod editing;
mod journey;
mod loopback;
mod map;
mod reading;
mod webdriver;

use self::webdriver::Browser;
use crate::common::Site;
use crate::network::grouped;
use crate::server::Server;

const NONE: [&str; 0] = [];
const EDITOR: &str = "an-editor's+token-for-the-tests";

fn editable(site: Site) -> Server {
    Server::start(site, |command| _ = command.env("PAVECAST_EDITOR_TOKEN", EDITOR))
}

fn dollars(amount: f64) -> String {
    format!("${}", grouped(amount))
}

/// Opens the page at an address such as `/#/map`.
fn browse(server: &Server, path: &str) -> Browser {
    let browser = Browser::start(&server.site.path("downloads"));
    browser.open(&server.url(path));
    browser
}

/// By way of the address that the demo prints.
fn browse_as_editor(server: &Server) -> Browser {
    browse(server, &format!("/#/?token={EDITOR}"))
}

/// Presses the button for one of the API's files, and gives the file whose name ends so.
fn download(server: &mut Server, browser: &mut Browser, path: &str, ending: &str) -> std::path::PathBuf {
    let folder = server.site.path("downloads");
    // It is not there until something has been saved.
    std::fs::remove_dir_all(&folder).ok();
    browser.click(&format!("[data-download='{path}']"));
    server.daemon.wait("download", |_| {
        let mut files = folder.read_dir().ok()?.flatten().map(|entry| entry.path());
        files.find(|file| file.to_string_lossy().ends_with(ending) && file.metadata().is_ok_and(|data| data.len() > 0))
    })
}

/// Saves the open form.
fn save(browser: &mut Browser, note: &str) {
    browser.fill("#note", note);
    browser.fill("#who", "Ana Reyes");
    browser.click("#save");
    browser.wait("!document.querySelector('dialog')");
}

/// Waits until the page shows a plan that is later than this cycle's, and has every change in it.
fn follow(server: &mut Server, browser: &mut Browser, after: i64) -> i64 {
    server.wait_until("the next plan", "/api/v1/status", |reply| {
        let status = reply.json();
        let is_quiet = status["pending"] == false && status["due_seconds"].is_null();
        is_quiet && status["cycle"].as_i64() > Some(after) && status["cycle"] == status["latest_cycle"]["id"]
    });
    let cycle = server.api("status")["cycle"].as_i64().unwrap();
    browser.wait_for_text("#stamp", &format!("Cycle {cycle},"));
    cycle
}
