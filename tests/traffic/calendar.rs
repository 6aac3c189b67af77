use super::*;

/// The season opens on Monday 4 May 2026, and all four sections are to be overlaid. Each is a street of its own, and
/// so a project.
fn committed(season: &str) -> Site {
    let site = site(&format!("[season]\nstarts = \"05-01\"\n{season}\n"));
    let orders = ["N1", "N2", "S1", "S2"].map(|id| format!("{id},2026-03-01,committed,overlay\n")).concat();
    site.write("inbox/orders.csv", format!("section_id,date,commitment,treatment\n{orders}"));
    site.write("inbox/names.csv", "section_id,name\nN1,Ash St\nN2,Birch St\nS1,Cedar St\nS2,Dale St\n");
    site
}

fn project_on<'a>(calendar: &'a Value, section: &str) -> &'a Value {
    let has_it = |project: &&Value| project["sections"].as_array().unwrap().contains(&section.into());
    calendar["projects"].as_array().unwrap().iter().find(has_it).unwrap_or_else(|| panic!("no {section} in {calendar}"))
}

fn planned(site: &Site, as_of: &str) -> (Value, [u64; 4]) {
    cycle(site, as_of);
    let calendar = site.json(&["calendar"]);
    let start = |id| project_on(&calendar, id)["start_week"].as_u64().unwrap();
    let starts = ["N1", "N2", "S1", "S2"].map(start);
    (calendar, starts)
}

#[test]
fn work_goes_together_along_a_route_and_apart_from_its_detour() {
    let site = committed("weeks = 12\ncrews = 4");
    let (calendar, [n1, n2, s1, s2]) = planned(&site, "2026-01-01");
    assert!(n1 == n2 && s1 == s2 && n1.abs_diff(s1) >= 4, "{calendar}");
    assert_near(&calendar["delay"]["hours"], 8.0 * weekly_delay(2.0), 0.005);
    assert!(calendar["delay"]["saved_hours"].as_f64().unwrap() > 0.0 && calendar["fits"] == true);
    let north = project_on(&calendar, "N1");
    assert_near(&north["delay_hours"], 4.0 * weekly_delay(1.0), 0.005);
    assert_near(
        &row(&north["detours"], "section_id", "S1")["vehicles_a_day"],
        10.0 * (1000.0 - with_halved(1.0).0),
        0.005,
    );

    let db = rusqlite::Connection::open(site.path("pavecast.db")).unwrap();
    let sql = "SELECT start_week, first_day FROM current_calendar WHERE section_id = 'N1'";
    let (week, day): (u32, String) = db.query_row(sql, [], |row| row.try_into()).unwrap();
    assert_eq!((u64::from(week), &north["first_day"]), (n1, &day.into()));
    assert_eq!(site.ok(&["calendar", "--format", "csv"]).lines().count(), 5);
    assert_eq!(site.ok(&["calendar"]).matches("####").count(), 4);
}

#[test]
fn fixed_and_barred_weeks_are_kept_and_last_year_s_are_not() {
    let fixed = r#"fixed = [{ section = "N1", start = 2026-05-13 }, { section = "S1", start = "2025-05-13" }]"#;
    let barred = r#"barred = [{ from = 2026-06-14, to = 2026-06-29, sections = ["S1", "S2", "T9"] }]"#;
    let site = committed(&format!("weeks = 13\ncrews = 4\n{fixed}\n{barred}"));
    let (calendar, starts) = planned(&site, "2026-01-01");
    assert_eq!(starts, [2, 2, 10, 10]);
    assert!(calendar["warnings"].to_string().contains("T9"));
    let events = site.ok(&["calendar", "--format", "ics"]);
    assert!(events.contains("DTSTART;VALUE=DATE:20260511\r\nDTEND;VALUE=DATE:20260608\r\nSUMMARY:overlay: Ash St"));
}

#[test]
fn only_the_weeks_left_are_planned_and_work_under_way_stays() {
    let site = committed("weeks = 20\ncrews = 4\nfixed = [{ section = \"N1\", start = 2026-05-04 }]");
    let (_, first) = planned(&site, "2026-01-01");
    let (calendar, later) = planned(&site, "2026-05-12");
    assert_eq!((later, &calendar["first_open_week"]), (first, &3.into()));
    assert_eq!(project_on(&calendar, "N2")["standing"], "under_way");
    // No record says that N2 was done in its weeks, so it is placed again.
    let (_, [_, n2, ..]) = planned(&site, "2026-06-16");
    assert!(n2 >= 8);
}

#[test]
fn advised_weeks_move_only_for_a_saving_worth_having() {
    for (least_saving, moves) in [(0.9, false), (0.02, true)] {
        let season = format!("weeks = 16\ncrews = 4\nleast_saving = {least_saving}");
        let site = committed(&format!("{season}\nmethod = \"levelled\""));
        let (_, before) = planned(&site, "2026-01-01");
        assert_ne!(before[0], before[1]);
        site.write("pavecast.toml", format!("{SETTINGS}[season]\nstarts = \"05-01\"\n{season}"));
        assert_eq!(planned(&site, "2026-02-01").1 != before, moves);
    }
}

#[test]
fn work_that_does_not_fit_is_said_to_be_late_and_none_is_dropped() {
    let (calendar, mut starts) = planned(&committed("weeks = 8\ncrews = 1"), "2026-01-01");
    starts.sort();
    assert_eq!((starts, &calendar["fits"]), ([1, 5, 9, 13], &false.into()));
    let warning = calendar["warnings"][0].as_str().unwrap();
    assert!(warning.contains("2 of 4 projects end after week 8") && warning.contains("2 crews would do"), "{warning}");
}

#[test]
fn relations_alone_keep_work_off_a_detour() {
    let site = committed("weeks = 8\ncrews = 4");
    site.write("inbox/trips.csv", "from_node,to_node,trips\n");
    let roads = ["N1", "N2", "S1", "S2"].map(|id| format!("{id},4,10000,2025,10000\n")).concat();
    site.write("inbox/links.csv", format!("section_id,length_km,capacity,date,aadt\n{roads}"));
    site.write(
        "inbox/relations.csv",
        "section_id,other_id,relation\nN1,N2,complement\nN1,S1,substitute\nN2,S2,substitute\n",
    );
    let (calendar, [n1, n2, s1, s2]) = planned(&site, "2026-01-01");
    assert!(n1 == n2 && s1 == s2 && n1 != s1 && calendar["delay"]["basis"] == "relations", "{calendar}");
}

#[test]
fn its_projects_are_those_that_are_let_and_a_pace_covers_the_whole_run() {
    let site = committed("");
    site.write("inbox/names.csv", "section_id,name\nN1,North St\nN2,North St\nS1,South St\nS2,South St\n");
    site.write("pavecast.toml", SETTINGS.replace("weeks = 4", "lane_km_per_week = 3"));
    let (calendar, [north, _, south, _]) = planned(&site, "2026-01-01");
    let projects = site.json(&["projects"]);
    assert_eq!([&calendar, &projects].map(|all| all["projects"].as_array().unwrap().len()), [2, 2]);
    for booked in calendar["projects"].as_array().unwrap() {
        let project = row(&projects["projects"], "project_id", booked["project_id"].as_str().unwrap());
        assert!(["sections", "name", "treatment"].iter().all(|&field| booked[field] == project[field]), "{project}");
        // Two sections of 4 km and two lanes.
        assert_eq!(booked["weeks"], 6);
    }
    assert!(north.abs_diff(south) >= 6);
}

#[test]
fn work_on_record_leaves_the_calendar_and_the_next_year_starts_afresh() {
    let site = committed("weeks = 20\ncrews = 4\nfixed = [{ section = \"N1\", start = 2026-05-04 }]");
    let (first, _) = planned(&site, "2026-01-01");
    site.write("inbox/work.csv", "section_id,date,treatment\nN1,2026-05-29,overlay\nN2,2026-05-29,overlay\n");
    cycle(&site, "2026-06-01");
    let later = site.json(&["calendar"]);
    assert_eq!(later["projects"].as_array().unwrap().len(), 2);
    assert!(["S1", "S2"].iter().all(|id| project_on(&later, id) == project_on(&first, id)), "{later}");

    site.write("inbox/work-2.csv", "section_id,date,treatment\nS1,2026-09-01,overlay\nS2,2026-09-01,overlay\n");
    site.write("inbox/orders-2.csv", "section_id,date,commitment,treatment\nN1,2028-03-01,committed,overlay\n");
    cycle(&site, "2028-01-01");
    let third = site.json(&["calendar"]);
    assert_eq!(
        (&third["season_start"], &project_on(&third, "N1")["standing"]),
        (&"2028-05-01".into(), &"planned".into())
    );
}

#[test]
fn closures_are_solved_again_for_new_trips_or_if_the_kept_ones_are_damaged() {
    let site = committed("weeks = 12\ncrews = 4");
    let hours = |as_of| planned(&site, as_of).0["delay"]["hours"].clone();
    hours("2026-01-01");
    let db = rusqlite::Connection::open(site.path("pavecast.db")).unwrap();
    assert_eq!(db.execute("UPDATE network_study SET closures = x'00' WHERE closures IS NOT NULL", []).unwrap(), 1);
    assert_near(&hours("2026-01-02"), 8.0 * weekly_delay(2.0), 0.005);
    assert_near(&hours("2026-01-03"), 8.0 * weekly_delay(2.0), 0.005);
    // The routes share trips as before, so each trip's delay goes with the fourth power of their number.
    site.write("inbox/trips.csv", TRIPS.replace("2000", "3000"));
    assert_near(&hours("2026-01-04"), 1.5_f64.powi(5) * 8.0 * weekly_delay(2.0), 0.005);
}

#[test]
fn work_that_the_log_shows_started_is_open_until_the_log_ends_it() {
    let site = committed("weeks = 20\ncrews = 4\nbarred = [{ from = 2026-05-04, to = 2026-05-31 }]");
    planned(&site, "2026-01-01");
    site.write("inbox/work.csv", "section_id,date,treatment,status\nS1,2026-05-12,overlay,in progress\n");
    let (calendar, [.., s1, _]) = planned(&site, "2026-05-13");
    assert_eq!((s1, &project_on(&calendar, "S1")["standing"]), (2, &"under_way".into()));
    // It has overrun. 1 July is in week 9, which is then the last of its four.
    let (calendar, [.., s1, _]) = planned(&site, "2026-07-01");
    assert_eq!((s1, &project_on(&calendar, "S1")["standing"]), (6, &"under_way".into()));
}
