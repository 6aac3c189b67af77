//! The daemon when nothing goes wrong but its configuration.

use std::fs;

use rustix::process::Signal;

use crate::common::Site;
use crate::daemon::Daemon;
use crate::network::*;

/// A daemon that has stored its first cycle.
pub fn running(site: &Site) -> Daemon {
    let mut daemon = Daemon::start(site);
    daemon.wait_for_cycle(1);
    daemon
}

/// The status code of a GET.
pub fn get(daemon: &Daemon, path: &str) -> u16 {
    let agent = ureq::Agent::config_builder().proxy(None).http_status_as_error(false).build().new_agent();
    agent.get(format!("http://{}{path}", daemon.address())).call().unwrap().status().as_u16()
}

/// Changes the settings, so that the next cycle is known to come after everything before it.
pub fn change_budget(site: &Site, budget: u32) {
    site.write("next.toml", config(&format!("budget = {budget}")));
    fs::rename(site.path("next.toml"), site.path("pavecast.toml")).unwrap();
}

fn triggers(site: &Site) -> String {
    ask(site, "SELECT group_concat(triggered_by, ', ' ORDER BY cycle) FROM cycle_history")
}

#[test]
fn a_dropped_file_leads_to_a_new_cycle() {
    let site = site(BUDGET);
    let mut daemon = running(&site);
    let first_section = "SELECT condition FROM current_recommendations WHERE section_id = 'S0005'";
    let before: f64 = ask(&site, first_section);
    site.write("inbox/2021.csv", "section_id,date,pci\nS0005,2021,40\n");
    daemon.wait_for_cycle(2);
    assert!(ask::<f64>(&site, first_section) < before);
    assert_eq!(triggers(&site), "start, new data");
    assert_eq!(get(&daemon, "/healthz"), 200);
    daemon.stop();
    assert_whole(&site);
}

#[test]
fn events_bring_a_scan_forward() {
    let site = site(BUDGET);
    site.write("pavecast.toml", config(BUDGET).replace("scan_seconds = 0.2", "scan_seconds = 86400"));
    let mut daemon = running(&site);
    site.write("inbox/2021.csv", survey(2021, 0..SECTIONS));
    daemon.wait_for_cycle(2);
}

#[test]
fn a_restart_repeats_nothing() {
    let site = site(BUDGET);
    running(&site).stop();
    site.write("inbox/2020.csv", survey(2020, 0..SECTIONS));
    let mut daemon = Daemon::start(&site);
    // Files are taken before any cycle, so once this one has been reported, a repeat would be under way.
    site.write("inbox/z.xlsx", "no workbook");
    daemon.wait_for_log("z.xlsx");
    daemon.signal(Signal::HUP);
    daemon.wait_for_log("reloaded");
    change_budget(&site, 0);
    daemon.wait_for_cycle(2);
    assert_eq!(triggers(&site), "start, settings changed");
    assert_eq!(surveyed(&site), expected(SECTIONS, 2020..2021));
}

#[test]
fn observations_that_were_too_new_for_the_last_cycle_lead_to_another() {
    // Periods of five years, so that both cycles nearly always fall in one and only the observation calls for the second.
    let site = site("period_months = 60");
    let days_ago = |days| (chrono::Local::now().date_naive() - chrono::Days::new(days)).to_string();
    site.write("inbox/late.csv", format!("section_id,date,pci\nS0001,{},50\n", days_ago(1)));
    once_on(&site, &days_ago(2));
    Daemon::start(&site).wait_for_cycle(2);
    assert_eq!(ask::<String>(&site, "SELECT max(last_survey) FROM current_sections"), days_ago(1));
}

#[test]
fn a_changed_budget_changes_the_plan() {
    let site = site("budget = 2_000_000");
    let mut daemon = running(&site);
    assert!(spending(&site) > 100_000.0);
    change_budget(&site, 100_000);
    daemon.wait_for_cycle(2);
    assert!(spending(&site) <= 100_000.0);
}

#[test]
fn a_bad_configuration_on_reload_keeps_the_old_one_and_says_so() {
    let site = site(BUDGET);
    let mut daemon = running(&site);
    site.write("pavecast.toml", config("bugdet = 0"));
    daemon.wait_for_log("line 5: `plan.bugdet`");
    assert!(daemon.log().contains("keeping the old configuration"));
    site.write("inbox/2021.csv", survey(2021, 0..SECTIONS));
    daemon.wait_for_cycle(2);
    assert_eq!(ask::<f64>(&site, "SELECT amount FROM current_budgets WHERE period = 1"), 200_000.0);
    change_budget(&site, 0);
    daemon.wait_for_cycle(3);
    assert_eq!(spending(&site), 0.0);
}

#[test]
fn sighup_reloads_without_waiting_for_the_file_to_settle() {
    let site = site(BUDGET);
    once(&site);
    let patient = |plan| config(plan).replace("settle_seconds = 0.1", "settle_seconds = 3600");
    site.write("pavecast.toml", patient(BUDGET));
    let mut daemon = Daemon::start(&site);
    site.write("pavecast.toml", format!("database = 'other.db'\n{}", patient(BUDGET)));
    daemon.signal(Signal::HUP);
    daemon.wait_for_log("takes a restart");
    assert!(!site.path("other.db").exists());
}

#[test]
fn a_new_column_mapping_reads_a_file_that_was_refused() {
    let site = site(BUDGET);
    site.write("inbox/2021.csv", survey(2021, 0..SECTIONS).replace("section_id", "STREET_KEY"));
    let mut daemon = running(&site);
    site.write("pavecast.toml", config(&format!("{BUDGET}\n[columns]\nsection_id = ['section_id', 'STREET_KEY']")));
    daemon.wait_for_cycle(2);
    assert_eq!(surveyed(&site), expected(SECTIONS, 2020..2022));
}

#[test]
fn a_retraction_beside_the_daemon_leads_to_a_new_cycle() {
    let site = site(BUDGET);
    site.write("inbox/2021.csv", survey(2021, 0..SECTIONS));
    let mut daemon = running(&site);
    site.ok(&["retract", "2021.csv"]);
    daemon.wait_for_cycle(2);
    assert_eq!(ask::<String>(&site, "SELECT max(last_survey) FROM current_sections"), "2020-07-01");
}

#[test]
fn a_second_writer_is_refused_until_the_first_dies() {
    let site = site(BUDGET);
    let daemon = running(&site);
    site.ok(&["backup", "copy.db"]);
    std::os::unix::fs::symlink("pavecast.db", site.path("alias.db")).unwrap();
    site.write("alias.toml", format!("database = 'alias.db'\n{}", config(BUDGET)));
    for args in [&["run"][..], &["run", "--once"], &["restore", "copy.db"], &["--config", "alias.toml", "run"]] {
        assert!(site.fails(args).contains("already running"), "{args:?}");
    }
    drop(daemon);
    once(&site);
}

#[test]
fn a_new_installation_waits_for_its_first_files() {
    let site = Site::new(&config(BUDGET).replace("[server]", "[server]\nenabled = false"));
    fs::remove_dir(site.path("inbox")).unwrap();
    let mut daemon = Daemon::start(&site);
    site.write("inbox/all.csv", "section_id,length_km,date,pci\nA,1,2020,70\n");
    daemon.wait_for_cycle(1);
    assert_eq!(recommendations(&site).len(), 1);
    assert!(!daemon.stop().contains("listening"));
}
