use std::fs;
use std::sync::Mutex;

use serde_json::Value;

use crate::common::Site;
use crate::daemon::Daemon;
use crate::list;

/// Two demos that start together can both find the usual port free.
static USUAL_PORT: Mutex<()> = Mutex::new(());

/// The rest of the line that starts with `label`.
fn after(log: &str, label: &str) -> String {
    log.lines().find_map(|line| line.strip_prefix(label)).unwrap().trim().into()
}

#[test]
fn the_demo_recommends_work_and_reacts_to_a_dropped_file() {
    let _port = USUAL_PORT.lock();
    let site = Site::new("");
    let mut demo = Daemon::spawn(site.command(&["demo", "town"]));
    demo.wait_for_log("Ctrl-C stops the demo");

    let address = after(&demo.log(), "Page:") + "api/v1/recommendations";
    let served: Value = ureq::get(address).call().unwrap().body_mut().read_json().unwrap();
    let advice = list(&served["recommendations"]);
    assert_eq!(advice.len(), 300);
    let dearest = advice.iter().max_by(|a, b| a["cost"].as_f64().partial_cmp(&b["cost"].as_f64()).unwrap()).unwrap();
    assert!(demo.log().contains(&format!("explain {}", dearest["section_id"].as_str().unwrap())));
    let address = after(&demo.log(), "Page:") + "api/v1/projects?sort=cost&descending=true";
    let served: Value = ureq::get(address).call().unwrap().body_mut().read_json().unwrap();
    assert!(demo.log().contains(served["projects"][0]["project_id"].as_str().unwrap()));
    let calendar = site.json(&["--config", "town/pavecast.toml", "calendar"]);
    assert_eq!(calendar["delay"]["basis"], "trips");
    let status = ureq::get(after(&demo.log(), "Page:") + "api/v1/status");
    let link = after(&demo.log(), "Editor:");
    let status = status.header("Authorization", format!("Bearer {}", link.split_once("?token=").unwrap().1));
    assert_eq!(status.call().unwrap().body_mut().read_json::<Value>().unwrap()["editor"], true);

    fs::copy(site.path("town/surveys-after-flood.csv"), site.path("town/inbox/flood.csv")).unwrap();
    demo.wait_for_log("Sections whose advice changed: ");
    assert!(!demo.stop().contains("Sections whose advice changed: 0."));
}

#[test]
fn the_demo_removes_its_scratch_folder() {
    let _port = USUAL_PORT.lock();
    let site = Site::new("");
    let mut demo = Daemon::spawn(site.command(&["demo"]));
    demo.wait_for_log("Ctrl-C stops the demo");
    let inbox = after(&demo.log(), "Inbox:");
    assert!(fs::exists(&inbox).unwrap());
    demo.stop();
    assert!(!fs::exists(&inbox).unwrap());
}

#[test]
fn a_folder_in_use_is_left_alone() {
    let site = Site::new("mine");
    assert!(site.fails(&["demo", "."]).contains("is not empty"));
    assert!(site.fails(&["replay", "--scenario", "town", "--write", "."]).contains("is not empty"));
    assert_eq!(fs::read_to_string(site.path("pavecast.toml")).unwrap(), "mine");
}
