//! Headless Chromium, driven through chromedriver over the WebDriver protocol.

use std::net::TcpListener;
use std::path::Path;
use std::process::Command;

use serde_json::{Value, json};

use crate::daemon::Daemon;
use crate::server::agent;

pub const ENTER: &str = "\u{e007}";
pub const UP: &str = "\u{e013}";
pub const RIGHT: &str = "\u{e014}";
pub const DOWN: &str = "\u{e015}";
/// Control and A, then the release of Control, and Backspace.
const ERASE: &str = "\u{e009}a\u{e000}\u{e003}";

/// Holds the path of `axe.min.js`.
const AXE_VARIABLE: &str = "PAVECAST_AXE";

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

fn attempt(url: &str, body: &Value) -> Result<Value, Value> {
    let mut response = agent().post(url).send_json(body).unwrap();
    let answer = response.body_mut().read_json::<Value>().unwrap()["value"].take();
    if response.status().is_success() { Ok(answer) } else { Err(answer) }
}

fn call(url: &str, body: Value) -> Value {
    attempt(url, &body).unwrap_or_else(|failure| panic!("{url} {:.300}: {}", body.to_string(), failure["message"]))
}

impl Browser {
    pub fn start(downloads: &Path) -> Self {
        let mut command = Command::new("chromedriver");
        // Left to choose, it takes a port that is free for IPv6, and gives up if IPv4 has that one in use.
        let free = TcpListener::bind("127.0.0.1:0").unwrap().local_addr().unwrap().port();
        command.arg(format!("--port={free}"));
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
        self.run(&format!("return {expression}"))
    }

    pub fn run(&self, script: &str) -> Value {
        self.command("execute/sync", json!({"script": script, "args": []}))
    }

    /// By the link in the masthead.
    pub fn go(&mut self, view: &str) {
        self.click(&format!("#views a[href='#/{view}']"));
        self.wait_for_view(view);
    }

    /// Draws a view anew, without loading the page again.
    pub fn visit(&mut self, fragment: &str) {
        self.wait("true");
        self.run(&format!("history.pushState(null, '', {}); dispatchEvent(new Event('hashchange'))", json!(fragment)));
        self.wait("true");
    }

    /// Requires that axe-core finds no fault with what is on show.
    pub fn audit(&mut self) {
        if self.wait("typeof axe") == "undefined" {
            let path = std::env::var(AXE_VARIABLE).unwrap_or_else(|_| panic!("{AXE_VARIABLE} is set by .ci/browser"));
            self.run(&std::fs::read_to_string(path).unwrap());
        }
        self.wait("document.getAnimations().length === 0");
        let faults = "violations.flatMap(({ id, nodes }) => nodes.map(({ html }) => `${id}: ${html}`))";
        let faults =
            self.evaluate(&format!("axe.run({{ resultTypes: ['violations'] }}).then(({{ violations }}) => {faults})"));
        assert_eq!(faults, json!([]), "at {}", self.evaluate("location.href"));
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

    /// Types a field's whole text, or picks the option of a menu that reads so.
    pub fn fill(&mut self, selector: &str, text: &str) {
        let is_menu = self.wait(&format!("document.querySelector({})?.localName", json!(selector))) == "select";
        self.press(selector, &if is_menu { text.into() } else { format!("{ERASE}{text}") });
    }

    fn act(&mut self, selector: &str, action: &str, body: Value) {
        loop {
            let reference = self.wait(&format!("document.querySelector({})", json!(selector)));
            let id = reference.as_object().unwrap().values().next().unwrap().as_str().unwrap();
            match attempt(&format!("{}/element/{id}/{action}", self.session), &body) {
                Ok(_) => return,
                // The page drew itself anew in between.
                Err(failure) if failure["error"] == "stale element reference" => {}
                Err(failure) => panic!("{selector}: {}", failure["message"]),
            }
        }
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
        if std::thread::panicking() {
            let script = "return `${location.href}\n${(document.querySelector('dialog') ?? document.body).innerText}`";
            let page = attempt(&format!("{}/execute/sync", self.session), &json!({"script": script, "args": []}));
            eprintln!("The page was at {:.3000}", page.unwrap_or_default().as_str().unwrap_or_default());
        }
        // This closes Chromium, which killing the driver would leave running.
        agent().delete(&self.session).call().ok();
    }
}
