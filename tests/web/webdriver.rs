//! Headless Chromium, driven through chromedriver over the WebDriver protocol.

use std::path::Path;
use std::process::Command;

use serde_json::{Value, json};

use crate::daemon::Daemon;
use crate::server::agent;

pub const ENTER: &str = "\u{e007}";
pub const RIGHT: &str = "\u{e014}";

const FLAGS: [&str; 8] = [
    "--headless",
    "--disable-gpu",
    "--disable-quic",
    "--no-first-run",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
    "--window-size=1280,900",
];

pub struct Browser {
    driver: Daemon,
    session: String,
}

fn call(url: &str, body: Value) -> Value {
    let mut response = agent().post(url).send_json(&body).unwrap();
    let answer = response.body_mut().read_json::<Value>().unwrap()["value"].take();
    assert!(response.status().is_success(), "{url} {body}: {answer}");
    answer
}

impl Browser {
    pub fn start(downloads: &Path) -> Self {
        let mut command = Command::new("chromedriver");
        command.arg("--port=0");
        let mut driver = Daemon::spawn(command);
        let port = driver.wait("port", |driver| {
            let log = driver.log();
            Some(log.split_once("successfully on port ")?.1.split_once('.')?.0.to_owned())
        });
        // Chromium will not start as root with its sandbox on.
        let flags: Vec<_> =
            FLAGS.into_iter().chain(rustix::process::geteuid().is_root().then_some("--no-sandbox")).collect();
        let options = json!({
            "goog:chromeOptions": {"args": flags, "prefs": {"download.default_directory": downloads}},
            "goog:loggingPrefs": {"browser": "ALL"},
        });
        let sessions = format!("http://127.0.0.1:{port}/session");
        let created = call(&sessions, json!({"capabilities": {"alwaysMatch": options}}));
        Self { driver, session: format!("{sessions}/{}", created["sessionId"].as_str().unwrap()) }
    }

    pub fn command(&self, path: &str, body: Value) -> Value {
        call(&format!("{}/{path}", self.session), body)
    }

    pub fn open(&self, url: &str) {
        self.command("url", json!({"url": url}));
    }

    pub fn evaluate(&self, expression: &str) -> Value {
        self.command("execute/sync", json!({"script": format!("return {expression}"), "args": []}))
    }

    /// Waits until the page has nothing loading and the expression has a value.
    pub fn wait(&mut self, expression: &str) -> Value {
        let url = format!("{}/execute/sync", self.session);
        let script = format!("return !document.querySelector('[aria-busy=true]') && ({expression}) || null");
        self.driver
            .wait(expression, |_| Some(call(&url, json!({"script": script, "args": []}))).filter(|v| !v.is_null()))
    }

    pub fn wait_for_view(&mut self, name: &str) {
        self.wait(&format!("document.querySelector('main').dataset.view === '{name}'"));
    }

    pub fn wait_for_text(&mut self, selector: &str, text: &str) {
        self.wait(&format!("document.querySelector({})?.innerText.includes({})", json!(selector), json!(text)));
    }

    pub fn text(&mut self, selector: &str) -> String {
        self.wait(&format!("document.querySelector({})?.innerText", json!(selector))).as_str().unwrap().into()
    }

    pub fn click(&mut self, selector: &str) {
        self.act(selector, "click", json!({}));
    }

    pub fn press(&mut self, selector: &str, keys: &str) {
        self.act(selector, "value", json!({"text": keys}));
    }

    fn act(&mut self, selector: &str, action: &str, body: Value) {
        let reference = self.wait(&format!("document.querySelector({})", json!(selector)));
        let id = reference.as_object().unwrap().values().next().unwrap().as_str().unwrap();
        self.command(&format!("element/{id}/{action}"), body);
    }

    /// The errors and warnings in the console since it was last asked.
    pub fn complaints(&self) -> Vec<String> {
        let log = self.command("se/log", json!({"type": "browser"}));
        let grave =
            log.as_array().unwrap().iter().filter(|entry| entry["level"] == "SEVERE" || entry["level"] == "WARNING");
        grave.map(|entry| entry["message"].to_string()).collect()
    }
}

impl Drop for Browser {
    fn drop(&mut self) {
        // This closes Chromium, which killing the driver would leave running.
        agent().delete(&self.session).call().ok();
    }
}
