//! Faults from outside. None may lose an observation or show half a cycle.

use std::fs::{self, File};
use std::io::Write;
use std::process::Command;
use std::thread::sleep;
use std::time::{Duration, Instant, SystemTime};

use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use crate::common::Site;
use crate::daemon::Daemon;
use crate::network::*;
use crate::running::{get, running};

/// pavecast under a limit on the size of any file. Past it, a write fails as it does on a full disk.
fn with_disk_space(site: &Site, limit: &str, args: &str) -> Command {
    let mut command = Command::new("sh");
    let script = format!("trap '' XFSZ; ulimit -S -f {limit}; exec \"$0\" {args}");
    command.args(["-c", &script, env!("CARGO_BIN_EXE_pavecast")]).current_dir(site.path(""));
    command
}

fn wait_for_surveys(daemon: &mut Daemon, site: &Site, year: i32, sections: usize) {
    let surveyed = format!("current_sections WHERE last_survey = '{year}-07-01'");
    daemon.wait("cycle on the new surveys", |_| (count(site, &surveyed) == sections).then_some(()));
    assert_whole(site);
}

#[test]
fn sigkill_at_random_moments_in_loading_and_solving() {
    const LARGE: usize = 400;
    const ROUNDS: i32 = 12;
    let site = site_of(LARGE, "budget = 4e6");
    let began = Instant::now();
    once_on(&site, "2040-01-01");
    let whole_run = began.elapsed();

    let mut random = ChaCha8Rng::seed_from_u64(8);
    for round in 1..=ROUNDS {
        site.write(&format!("inbox/{}.csv", 2020 + round), survey(2020 + round, 0..LARGE));
        let process = Daemon::spawn(site.command(&["run", "--once", "--as-of", "2040-01-01"]));
        // Squared, so that the short loading gets its share of the kills.
        sleep(whole_run.mul_f64(random.random_range(0.0..1.1_f64).powi(2)));
        drop(process);
        assert_whole(&site);
        assert_eq!(count(&site, "current_recommendations"), LARGE);
        assert_eq!(surveyed(&site).len() % LARGE, 0, "half a file went in");
    }
    once_on(&site, "2040-01-01");
    assert_eq!(surveyed(&site), expected(LARGE, 2020..2021 + ROUNDS));
}

#[test]
fn a_disk_that_fills_at_each_stage_of_a_run() {
    let site = site_of(200, "budget = 2e6");
    once(&site);
    site.write("inbox/2021.csv", survey(2021, 0..200));
    let mut complaints = String::new();
    // A block is 512 bytes. The log's index needs 64 of them before anything can be written.
    for blocks in (64..10_000).step_by(64) {
        let output = with_disk_space(&site, &blocks.to_string(), "run --once").output().unwrap();
        assert_whole(&site);
        if output.status.success() {
            break;
        }
        assert_eq!((output.status.code(), ask(&site, "SELECT cycle FROM current_cycle")), (Some(1), 1));
        complaints += &String::from_utf8_lossy(&output.stderr);
    }
    assert!(complaints.contains("2021.csv") && complaints.contains("cannot store the cycle"), "{complaints}");
    assert_eq!(surveyed(&site), expected(200, 2020..2022));
    assert!(!stale(&site));
}

#[cfg(target_os = "linux")]
#[test]
fn a_daemon_outlasts_a_full_disk() {
    use rustix::process::{Resource, Rlimit, getrlimit, prlimit};

    let site = site(BUDGET);
    let mut daemon = Daemon::spawn(with_disk_space(&site, "unlimited", "run"));
    daemon.wait_for_cycle(1);
    let (pid, roomy) = (Some(daemon.pid()), getrlimit(Resource::Fsize));
    let used = fs::metadata(site.path("pavecast.db-wal")).unwrap().len();
    prlimit(pid, Resource::Fsize, Rlimit { current: Some(used), ..roomy }).unwrap();
    site.write("inbox/2021.csv", survey(2021, 0..SECTIONS));
    daemon.wait("failing health check", |daemon| (get(daemon, "/healthz") == 503).then_some(()));
    assert_eq!((get(&daemon, "/api/v1/recommendations"), recommendations(&site).len()), (200, SECTIONS));

    prlimit(pid, Resource::Fsize, roomy).unwrap();
    wait_for_surveys(&mut daemon, &site, 2021, SECTIONS);
    daemon.wait("recovery", |daemon| (get(daemon, "/healthz") == 200).then_some(()));
}

#[test]
fn a_locked_database() {
    let site = site(BUDGET);
    let mut daemon = running(&site);
    let intruder = database(&site);
    intruder.execute_batch("BEGIN EXCLUSIVE").unwrap();
    site.write("inbox/2021.csv", survey(2021, 0..SECTIONS));
    daemon.wait_for_log("database is locked");
    assert_eq!(recommendations(&site).len(), SECTIONS);
    drop(intruder);
    wait_for_surveys(&mut daemon, &site, 2021, SECTIONS);
}

#[test]
fn the_inbox_deleted_and_made_again() {
    let site = site(BUDGET);
    let mut daemon = running(&site);
    fs::remove_dir_all(site.path("inbox")).unwrap();
    daemon.wait_for_log("cannot read the inbox");
    fs::create_dir(site.path("inbox")).unwrap();
    site.write("inbox/2021.csv", survey(2021, 0..SECTIONS));
    wait_for_surveys(&mut daemon, &site, 2021, SECTIONS);
    assert_eq!(surveyed(&site), expected(SECTIONS, 2020..2022));
}

#[cfg(target_os = "linux")]
#[test]
fn a_file_written_slowly() {
    let site = site(BUDGET);
    let mut daemon = running(&site);
    let mut file = File::create(site.path("inbox/2021.csv")).unwrap();
    // Each pause is longer than the settling time, and the pieces end in the middle of rows.
    for piece in survey(2021, 0..SECTIONS).as_bytes().chunks(88) {
        file.write_all(piece).unwrap();
        sleep(Duration::from_millis(400));
        assert_eq!(surveyed(&site).len(), SECTIONS);
    }
    drop(file);
    wait_for_surveys(&mut daemon, &site, 2021, SECTIONS);
    assert_eq!((surveyed(&site), count(&site, "cycle_history")), (expected(SECTIONS, 2020..2022), 2));
}

#[test]
fn a_file_that_was_taken_too_soon_is_put_right_when_it_grows() {
    let site = site(BUDGET);
    let mut daemon = running(&site);
    let text = survey(2021, 0..SECTIONS);
    let (start, rest) = text.split_at(text.find("\nS0010").unwrap() - 1);
    site.write("inbox/2021.csv", start);
    daemon.wait_for_cycle(2);
    File::options().append(true).open(site.path("inbox/2021.csv")).unwrap().write_all(rest.as_bytes()).unwrap();
    wait_for_surveys(&mut daemon, &site, 2021, SECTIONS);
    assert_eq!(surveyed(&site), expected(SECTIONS, 2020..2022));
}

#[test]
fn a_file_renamed_into_place_whatever_its_time_says() {
    let site = site(BUDGET);
    let mut daemon = running(&site);
    let (now, decade) = (SystemTime::now(), Duration::from_secs(3650 * 86_400));
    for (year, draft, modified) in [(2021, "inbox/2021.csv.part", now + decade), (2022, "2022.csv", now - decade)] {
        site.write(draft, survey(year, 0..SECTIONS));
        File::open(site.path(draft)).unwrap().set_modified(modified).unwrap();
        fs::rename(site.path(draft), site.path(&format!("inbox/{year}.csv"))).unwrap();
        wait_for_surveys(&mut daemon, &site, year, SECTIONS);
    }
    assert_eq!(surveyed(&site), expected(SECTIONS, 2020..2023));
}

#[test]
fn five_thousand_files_at_once() {
    const WIDE: usize = 500;
    let site = site_of(WIDE, BUDGET);
    site.write("pavecast.toml", config(BUDGET).replace("settle_seconds = 0.1", "settle_seconds = 1"));
    let mut daemon = running(&site);
    for year in 2010..2020 {
        for n in 0..WIDE {
            site.write(
                &format!("inbox/{year}-{n}.csv"),
                rows("section_id,date,pci", n..n + 1, |_| format!("{year},95")),
            );
        }
    }
    site.write("inbox/2021.csv", survey(2021, 0..WIDE));
    wait_for_surveys(&mut daemon, &site, 2021, WIDE);
    daemon.wait("5,000 more surveys", |_| (surveyed(&site).len() == 5_000 + 2 * WIDE).then_some(()));
    // One is usual. A burst that a busy machine draws out gets a cycle every half minute.
    assert!(count(&site, "cycle_history") <= 6, "{}", daemon.log());
}
