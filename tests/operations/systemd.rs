//! The messages to systemd, on a socket of the test's own.

use std::fs::{self, File};
use std::os::unix::fs::MetadataExt;
use std::os::unix::net::UnixDatagram;
use std::process::Command;
use std::time::{Duration, Instant};

use rustix::process::Signal;

use crate::common::Site;
use crate::daemon::{DEADLINE, Daemon};
use crate::network::*;

pub struct Systemd(UnixDatagram);

impl Systemd {
    pub const WATCHDOG: Duration = Duration::from_secs(1);

    pub fn start(site: &Site, mut command: Command) -> (Self, Daemon) {
        let socket = UnixDatagram::bind(site.path("notify")).unwrap();
        command.env("NOTIFY_SOCKET", site.path("notify")).env("WATCHDOG_USEC", Self::WATCHDOG.as_micros().to_string());
        (Self(socket), Daemon::spawn(command))
    }

    pub fn next_within(&self, time: Duration) -> Option<String> {
        self.0.set_read_timeout(Some(time)).unwrap();
        let mut message = [0; 4096];
        self.0.recv(&mut message).ok().map(|length| String::from_utf8_lossy(&message[..length]).into_owned())
    }

    /// Gives the messages that came before the one that holds `text`.
    pub fn wait_for(&self, text: &str) -> Vec<String> {
        let (began, mut earlier) = (Instant::now(), Vec::new());
        while let Some(message) = self.next_within(DEADLINE).filter(|_| began.elapsed() < DEADLINE) {
            if message.contains(text) {
                return earlier;
            }
            earlier.push(message);
        }
        panic!("no {text} among {earlier:?}");
    }
}

#[test]
fn systemd_hears_readiness_progress_reloads_and_the_stop() {
    let site = site(BUDGET);
    let (systemd, daemon) = Systemd::start(&site, site.command(&["run"]));
    assert_eq!(systemd.wait_for("READY=1"), [""; 0]);
    systemd.wait_for("STATUS=cycle 1");
    for _ in 0..3 {
        systemd.wait_for("WATCHDOG=1");
    }
    site.write("pavecast.toml", "nonsense");
    daemon.signal(Signal::HUP);
    systemd.wait_for("STATUS=keeping the old configuration");
    daemon.signal(Signal::TERM);
    systemd.wait_for("STOPPING=1");
}

#[test]
fn a_long_query_feeds_the_watchdog() {
    let endless = "WITH RECURSIVE n(i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n) SELECT max(i) FROM n";
    let site =
        site(&format!("[[source]]\nname = 'pms'\nsqlite = 'pms.db'\ntimeout_seconds = 600\nquery = '{endless}'"));
    rusqlite::Connection::open(site.path("pms.db")).unwrap().execute_batch("CREATE TABLE surveys (id)").unwrap();
    let (systemd, _daemon) = Systemd::start(&site, site.command(&["run"]));
    // Reading the inbox could account for a few, and no cycle comes before the query's end.
    for _ in 0..10 {
        assert!(!systemd.wait_for("WATCHDOG=1").concat().contains("Planning"));
    }
}

#[test]
fn a_daemon_that_cannot_start_is_never_ready() {
    let site = site(BUDGET);
    site.write("pavecast.db", "this is no database, though it is long enough to be taken for one");
    let (systemd, mut daemon) = Systemd::start(&site, site.command(&["run"]));
    daemon.wait_for_log("cannot open the database");
    assert_eq!(systemd.next_within(Duration::from_millis(1)), None);
}

#[test]
fn lines_for_the_journal_have_a_priority_and_no_time() {
    let site = site(BUDGET);
    site.write("inbox/broken.xlsx", "no workbook");
    let stream = File::create(site.path("journal")).unwrap();
    let identity = stream.metadata().map(|meta| format!("{}:{}", meta.dev(), meta.ino())).unwrap();
    let mut command = site.command(&["run", "--once"]);
    // The variable is inherited by programs whose output goes elsewhere.
    let elsewhere = command.env("JOURNAL_STREAM", identity).output().unwrap();
    assert!(elsewhere.stderr[0].is_ascii_digit());

    assert!(command.stderr(stream).status().unwrap().success());
    let log = fs::read_to_string(site.path("journal")).unwrap();
    assert!(log.starts_with("<4>broken.xlsx") && log.contains("\n<6>cycle 2"), "{log}");
}
