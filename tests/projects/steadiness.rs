//! The year's projects stay while nothing of weight is new, and give way when something is.

use crate::common::Site;
use crate::{members, plan, rows, site};

const SETTINGS: &str = "[plan]\nbudget = 210_000\nhorizon = 8\n[[treatment]]\nname = 'paving'\n\
    cost_per_lane_km = 50_000\nmobilisation = 10_000\nreset_to = 100\neligible = [50, 0]\nmin_years = 10\n";

/// Two routes of two sections, alike but for their traffic. A year's money paves one, and the busier repays more.
fn roads([a, b]: [u32; 2]) -> String {
    let row = |route, n: u32, aadt| format!("{route}{n},{route},{n},{},2,2025-10-01,40,{aadt}\n", n + 1);
    let rows = [row('A', 0, a), row('A', 1, a), row('B', 0, b), row('B', 1, b)];
    format!("section_id,route,from_km,to_km,lanes,date,pci,aadt\n{}", rows.concat())
}

fn after(site: &Site, file: &str, text: &str) -> Vec<String> {
    site.write(file, text);
    plan(site, "2026-03-01");
    members(&rows(site.json(&["projects"]), "projects"))
}

/// A was advised, and then the counts were corrected by 9% each way.
fn kept() -> Site {
    let site = site(SETTINGS, "");
    assert_eq!(after(&site, "inbox/roads.csv", &roads([8_200, 8_000])), ["A0 A1"]);
    assert_eq!(after(&site, "inbox/roads.csv", &roads([7_500, 8_700])), ["A0 A1"]);
    site
}

#[test]
fn a_small_correction_moves_nothing_though_a_first_plan_would_differ() {
    kept();
    assert_eq!(after(&site(SETTINGS, ""), "inbox/roads.csv", &roads([7_500, 8_700])), ["B0 B1"]);
}

#[test]
fn a_count_a_survey_or_a_setting_of_weight_frees_the_year() {
    let settings = format!("[condition]\nindex = 'pci'\n{}", SETTINGS.replace("horizon = 8", "horizon = 9"));
    for (file, text) in [
        ("inbox/roads.csv", roads([7_500, 10_000])),
        ("inbox/survey.csv", "section_id,date,pci\nB0,2026-02-01,28\nB1,2026-02-01,28\n".into()),
        ("pavecast.toml", settings),
    ] {
        assert_eq!(after(&kept(), file, &text), ["B0 B1"], "{file}");
    }
}

#[test]
fn a_ban_that_is_lifted_frees_the_year() {
    let (site, ban) =
        (site(SETTINGS, &roads([4_000, 8_000])), "section_id,date,commitment\nB0,2026,forbidden\nB1,2026,forbidden\n");
    assert_eq!(after(&site, "inbox/ban.csv", ban), ["A0 A1"]);
    assert_eq!(after(&site, "inbox/ban.csv", &ban.replace("forbidden", "withdrawn")), ["B0 B1"]);
}

#[test]
fn committed_work_with_no_rest_is_not_advised_again_once_it_is_done() {
    let settings = SETTINGS.replace("210_000", "420_000").replace("[50, 0]\nmin_years = 10", "[100, 0]\nmin_years = 0");
    let site = site(&settings, &roads([8_000, 8_000]));
    let orders = "section_id,date,commitment,treatment\nA0,2026,committed,paving\nA1,2026,committed,paving\n";
    assert_eq!(after(&site, "inbox/orders.csv", orders).len(), 2);
    let work = "section_id,date,treatment\nA0,2026-02-01,paving\nA1,2026-02-01,paving\n";
    assert_eq!(after(&site, "inbox/work.csv", work), ["B0 B1"]);
}
