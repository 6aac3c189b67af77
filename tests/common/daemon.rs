//! The real binary as a daemon. Use it beside `common`, as `#[path = "../common/daemon.rs"] mod daemon;`.

// Each test file compiles this module anew, and uses part of it.
#![allow(dead_code)]

use std::fs;
use std::process::{Child, Command, ExitStatus, Stdio};
use std::time::{Duration, Instant};

use rustix::process::{Pid, Signal, kill_process};
use tempfile::NamedTempFile;

use crate::common::Site;

/// Settings for the end of a test's configuration: a free port, and short waits.
pub const QUICK: &str = "
[server]
listen = '127.0.0.1:0'
[daemon]
settle_seconds = 0.1
scan_seconds = 0.2
retry_seconds = 0.1
";

/// Generous, since it is only ever reached when a test fails.
pub const DEADLINE: Duration = Duration::from_secs(120);

/// Killed when dropped.
pub struct Daemon {
    child: Child,
    log: NamedTempFile,
}

impl Daemon {
    /// Starts `pavecast run`, and waits until it is ready.
    pub fn start(site: &Site) -> Self {
        Self::spawn(site.command(&["run"])).ready()
    }

    /// Starts any command, with both its outputs going to the log.
    pub fn spawn(mut command: Command) -> Self {
        let log = NamedTempFile::new().unwrap();
        let output = || log.as_file().try_clone().unwrap();
        let child = command.stdin(Stdio::null()).stdout(output()).stderr(output()).spawn().unwrap();
        Self { child, log }
    }

    pub fn ready(mut self) -> Self {
        self.wait_for_log("watching ");
        self
    }

    pub fn log(&self) -> String {
        String::from_utf8_lossy(&fs::read(self.log.path()).unwrap()).into_owned()
    }

    /// Such as `127.0.0.1:40123`.
    pub fn address(&self) -> String {
        let log = self.log();
        let (_, rest) = log.split_once("listening on http://").unwrap_or_else(|| panic!("no address in:\n{log}"));
        rest.split_whitespace().next().unwrap().into()
    }

    /// Waits until `probe` gives a value. Fails with the log if the daemon ends first, or time runs out.
    pub fn wait<T>(&mut self, what: &str, mut probe: impl FnMut(&Self) -> Option<T>) -> T {
        let began = Instant::now();
        loop {
            let ended = self.child.try_wait().unwrap();
            if let Some(value) = probe(self) {
                return value;
            }
            assert!(ended.is_none() && began.elapsed() < DEADLINE, "no {what} ({ended:?}):\n{}", self.log());
            std::thread::sleep(Duration::from_millis(20));
        }
    }

    pub fn wait_for_log(&mut self, text: &str) {
        self.wait(text, |daemon| daemon.log().contains(text).then_some(()));
    }

    /// Waits until the good cycle with this id has been stored.
    pub fn wait_for_cycle(&mut self, id: i64) {
        self.wait_for_log(&format!("cycle {id}, as of"));
    }

    pub fn pid(&self) -> Pid {
        Pid::from_child(&self.child)
    }

    pub fn signal(&self, signal: Signal) {
        kill_process(self.pid(), signal).unwrap();
    }

    /// Sends SIGTERM, requires a clean exit, and gives the log.
    pub fn stop(mut self) -> String {
        self.signal(Signal::TERM);
        let status = self.exit();
        assert!(status.success(), "{status}:\n{}", self.log());
        self.log()
    }

    fn exit(&mut self) -> ExitStatus {
        let began = Instant::now();
        loop {
            if let Some(status) = self.child.try_wait().unwrap() {
                return status;
            }
            assert!(began.elapsed() < DEADLINE, "it does not stop:\n{}", self.log());
            std::thread::sleep(Duration::from_millis(20));
        }
    }
}

impl Drop for Daemon {
    fn drop(&mut self) {
        // Both fail only if it has already ended.
        self.child.kill().and_then(|()| self.child.wait()).ok();
    }
}
