//! Faults from inside, which only a debug build can be asked for.

use std::fs;

use crate::common::Site;
use crate::daemon::Daemon;
use crate::network::*;
use crate::running::get;
use crate::systemd::Systemd;

/// A daemon that suffers whatever the file `fault` names.
fn fallible(site: &Site) -> std::process::Command {
    let mut command = site.command(&["run"]);
    command.env("PAVECAST_FAULT", site.path("fault"));
    command
}

fn request(site: &Site, fault: &str) {
    site.write("next fault", fault);
    fs::rename(site.path("next fault"), site.path("fault")).unwrap();
}

#[test]
fn a_solver_failure_or_panic_is_followed_by_a_good_cycle() {
    for (fault, recorded) in [("fail", "the solver failed"), ("panic", "internal error")] {
        let site = site(BUDGET);
        let mut daemon = Daemon::spawn(fallible(&site));
        daemon.wait_for_cycle(1);
        let last_good = recommendations(&site);

        request(&site, fault);
        site.write("inbox/2021.csv", survey(2021, 0..SECTIONS));
        daemon.wait("second attempt", |_| (count(&site, "cycle_history") >= 3).then_some(()));
        assert!(ask::<String>(&site, "SELECT error FROM cycle_history WHERE cycle = 2").contains(recorded));
        assert!(stale(&site));
        assert_eq!((recommendations(&site), get(&daemon, "/healthz")), (last_good, 503));

        request(&site, "none");
        daemon.wait("good cycle", |_| (!stale(&site)).then_some(()));
        assert_whole(&site);
        assert_eq!((surveyed(&site), get(&daemon, "/healthz")), (expected(SECTIONS, 2020..2022), 200));
        daemon.stop();
    }
}

#[test]
fn sigterm_cancels_a_solve_and_that_is_no_failure() {
    let site = site(BUDGET);
    request(&site, "stall");
    let mut daemon = Daemon::spawn(fallible(&site));
    daemon.wait_for_log("planning for");
    assert!(daemon.stop().contains("the cycle was cancelled"));
    assert_eq!((count(&site, "cycle_history"), surveyed(&site).len()), (0, SECTIONS));
    Daemon::start(&site).wait_for_cycle(1);
}

#[test]
fn the_clock_steps_forward_and_back() {
    let site = site(BUDGET);
    let mut daemon = Daemon::spawn(fallible(&site));
    daemon.wait_for_cycle(1);
    request(&site, "clock 800");
    daemon.wait_for_cycle(2);
    site.write("inbox/2021.csv", survey(2021, 0..SECTIONS));
    daemon.wait_for_cycle(3);

    request(&site, "clock 0");
    daemon.wait_for_cycle(4);
    // This correction bears an earlier time than the value that it corrects.
    site.write("inbox/correction.csv", "section_id,date,pci\nS0000,2021,50\n");
    daemon.wait_for_cycle(5);
    assert_eq!(surveyed(&site)[..2], [55.0, 50.0]);
    assert_eq!(site.json(&["recommendations"])["cycle"], 5);
    let triggers: String = ask(&site, "SELECT group_concat(triggered_by, ', ' ORDER BY cycle) FROM cycle_history");
    assert_eq!(triggers, "start, new period, new data, earlier period, new data");
    assert_whole(&site);
}

#[test]
fn a_solve_that_hangs_is_ready_but_starves_the_watchdog() {
    let site = site(BUDGET);
    request(&site, "stall");
    let (systemd, mut daemon) = Systemd::start(&site, fallible(&site));
    systemd.wait_for("READY=1");
    systemd.wait_for("STATUS=Planning");
    // Loading and estimation report their progress first.
    assert!((0..20).any(|_| systemd.next_within(Systemd::WATCHDOG).is_none()), "the watchdog is still being fed");
    assert_eq!(get(&daemon, "/metrics"), 200);
    request(&site, "none");
    systemd.wait_for("WATCHDOG=1");
    drop(systemd);
    daemon.wait_for_cycle(1);
}
