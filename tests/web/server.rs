//! A daemon on the test network, and a client for it.

use std::process::Command;

use serde_json::Value;
use ureq::http::{Request, Response};
use ureq::{Agent, Body};

use crate::common::Site;
use crate::daemon::Daemon;
use crate::network;

pub const TOKEN: &str = "a-token-for-the-tests";

pub struct Server {
    pub daemon: Daemon,
    pub site: Site,
}

pub struct Reply {
    pub status: u16,
    pub headers: ureq::http::HeaderMap,
    pub bytes: Vec<u8>,
}

pub fn agent() -> Agent {
    Agent::config_builder().proxy(None).http_status_as_error(false).build().new_agent()
}

impl Server {
    /// With cycle 1 made.
    pub fn planned() -> Self {
        Self::start(network::planned_site(), |_| ())
    }

    pub fn start(site: Site, adjust: impl FnOnce(&mut Command)) -> Self {
        let mut command = site.command(&["run"]);
        command.env("PAVECAST_FAULT", site.path("fault")).env_remove("PAVECAST_TOKEN");
        adjust(&mut command);
        Self { daemon: Daemon::spawn(command).ready(), site }
    }

    /// Makes every solve `fail` or `stall`, until it is told `none`.
    pub fn fault(&self, fault: &str) {
        self.site.write("fault", fault);
    }

    /// Drops in a survey, which sets off a cycle.
    pub fn survey(&self, section: usize, pci: u32) {
        let row = format!("{},{}-12-01,{pci}", network::id(section), network::last_year());
        self.site.write("inbox/late.csv", format!("section_id,date,pci\n{row}\n"));
    }

    pub fn url(&self, path: &str) -> String {
        format!("http://{}{path}", self.daemon.address())
    }

    pub fn send(&self, method: &str, path: &str, headers: &[(&str, &str)], body: &str) -> Reply {
        let request = Request::builder().method(method).uri(self.url(path));
        let request = headers.iter().fold(request, |request, &(name, value)| request.header(name, value));
        agent().run(request.body(body).unwrap()).unwrap().into()
    }

    pub fn get(&self, path: &str) -> Reply {
        self.send("GET", path, &[], "")
    }

    /// The answer of a route under /api/v1, which must succeed.
    pub fn api(&self, path: &str) -> Value {
        let reply = self.get(&format!("/api/v1/{path}"));
        assert_eq!(reply.status, 200, "{path}: {}", reply.text());
        reply.json()
    }

    pub fn scenarios(&self, request: Value) -> Reply {
        self.send("POST", "/api/v1/scenarios", &[("Content-Type", "application/json")], &request.to_string())
    }

    pub fn wait_until(&mut self, what: &str, path: &str, holds: impl Fn(&Reply) -> bool) {
        let url = self.url(path);
        self.daemon.wait(what, |_| holds(&agent().get(&url).call().unwrap().into()).then_some(()));
    }
}

impl From<Response<Body>> for Reply {
    fn from(response: Response<Body>) -> Self {
        let (parts, mut body) = response.into_parts();
        Self { status: parts.status.as_u16(), headers: parts.headers, bytes: body.read_to_vec().unwrap() }
    }
}

impl Reply {
    pub fn text(&self) -> String {
        String::from_utf8_lossy(&self.bytes).into()
    }

    pub fn json(&self) -> Value {
        serde_json::from_slice(&self.bytes).unwrap_or_else(|error| panic!("{error}: {}", self.text()))
    }

    pub fn header(&self, name: &str) -> &str {
        self.headers[name].to_str().unwrap()
    }

    /// Requires a refusal in the API's own form.
    pub fn refused(&self, status: u16, naming: &str) {
        assert_eq!(self.status, status, "{}", self.text());
        assert!(self.json()["error"].as_str().unwrap().contains(naming), "no {naming:?} in {}", self.text());
    }
}
