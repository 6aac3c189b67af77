//! The agency's own money, lengths and years, and its own names for its roads.

use super::*;

/// Half a mile and a quarter of a mile, each 24 ft wide: 63,360 and 31,680 square feet, at 1 each.
fn two_roads(display: &str) -> Site {
    let roads = ["A,N MAIN ST,,2640,24,2,30", "B,,US50,1320,24,2,35"];
    let settings = format!("[display]\n{display}\n[plan]\nyear_starts = '07-01'\nbudget = 100_000\n{PAVING}");
    let site = site(&settings, &surveyed("section_id,name,route,length_ft,width_ft,lanes", &roads));
    plan(&site, "2026-08-01");
    site
}

fn says(site: &Site, args: &[&str], words: &[&str]) {
    let text = site.ok(args);
    words.iter().for_each(|word| assert!(text.contains(word), "no {word:?} in {args:?}:\n{text}"));
}

#[test]
fn people_read_the_agencys_own_money_lengths_and_years() {
    let site = two_roads("currency = '£'\nunits = 'feet'\nyear_name = 'FY{end2}'");
    says(
        &site,
        &["projects"],
        &["for FY27", "2,640 ft", "£63,360", "1.5 lane-miles. Cost: £95,040. Budget: £100,000."],
    );
    says(&site, &["recommendations"], &["Lane-miles", "0.50", "£31,680"]);
    says(&site, &["ledger"], &["FY28", "£4,960"]);
    says(&site, &["explain", "A"], &["2,640 ft", "In FY27: paving, costing £63,360", "for each £1 spent"]);
    says(&site, &["status"], &["costing £95,040 in FY27", "less: £"]);
    says(&site, &["scenario", "--budget", "7e4"], &["budget £70,000", "FY28"]);
    says(&site, &["federal"], &["Lane-miles"]);

    let list = site.json(&["projects"]);
    assert_eq!((&list["budget_year"], list["totals"]["cost"].as_f64()), (&"FY27".into(), Some(95_040.0)));
    assert!((list["totals"]["lane_km"].as_f64().unwrap() - 1.5 * 1.609_344).abs() < 1e-9);
    assert!(!site.ok(&["recommendations", "--format", "csv"]).contains('£'));
}

#[test]
fn a_change_shows_after_the_next_cycle_and_keeps_the_projects() {
    let site = two_roads("");
    says(&site, &["projects"], &["for 2026/27", "0.50 mi", "Cost: 95,040."]);
    let ids = || texts(&rows(site.json(&["projects"]), "projects"), "project_id");
    let (before, settings) = (ids(), std::fs::read_to_string(site.path("pavecast.toml")).unwrap());
    let display = "[display]\ncurrency = '€'\ncurrency_after = true\nunits = 'kilometres'\nyear_name = 'FY{end}'";
    site.write("pavecast.toml", settings.replace("[display]", display));
    plan(&site, "2026-08-01");
    says(&site, &["projects"], &["for FY2027", "0.80 km", "2.4 lane-km. Cost: 95,040 €."]);
    assert_eq!(ids(), before);
}

#[test]
fn the_default_prices_are_in_dollars() {
    let site = site("[plan]\nbudget = 5_000", &surveyed("section_id,length_km", &["A,1,30"]));
    assert!(texts(&advice(&site), "reason")[0].contains("cost of $"));
}

#[test]
fn a_bad_setting_is_named() {
    let wrong = [
        ("currency = '1 dollar'", "display.currency"),
        ("currency = 'United States dollars'", "display.currency"),
        ("units = 'furlongs'", "display.units"),
        ("year_name = 'FY2027'", "display.year_name"),
        ("year_name = 'FY{end}'\n[plan]\nperiod_months = 6", "display.year_name"),
    ];
    for (line, key) in wrong {
        let message = site(&format!("[display]\n{line}"), "").fails(&["status"]);
        assert!(message.contains(&format!("line 4: `{key}`")), "{message}");
    }
}

#[test]
fn a_road_is_found_as_people_type_it() {
    let site = two_roads("");
    for (typed, id) in [("Main Street", "A"), ("north main", "A"), ("US 50", "B"), ("us-50", "B")] {
        for args in [&["projects", "--search", typed][..], &["projects", "--schedule", "--search", typed]] {
            let found = members(&rows(site.json(args), "projects"));
            assert!(!found.is_empty() && found.iter().all(|own| own == id), "{typed}: {found:?}");
        }
        let found = rows(site.json(&["recommendations", "--search", typed]), "recommendations");
        assert_eq!(texts(&found, "section_id"), [id]);
    }
}
