use super::*;

/// The season opens on Monday 4 May 2026, and all four sections are to be overlaid.
fn committed(season: &str) -> Site {
    let site = site(&format!("[season]\nstarts = \"05-01\"\n{season}\n"));
    let orders = ["N1", "N2", "S1", "S2"].map(|id| format!("{id},2026-03-01,committed,overlay\n")).concat();
    site.write("inbox/orders.csv", format!("section_id,date,commitment,treatment\n{orders}"));
    site
}

fn planned(site: &Site, as_of: &str) -> (Value, [u64; 4]) {
    cycle(site, as_of);
    let calendar = site.json(&["calendar"]);
    let start = |id| row(&calendar["projects"], "project_id", id)["start_week"].as_u64().unwrap();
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
    let north = row(&calendar["projects"], "project_id", "N1");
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
    assert!(events.contains("DTSTART;VALUE=DATE:20260511\r\nDTEND;VALUE=DATE:20260608\r\nSUMMARY:overlay: N1\r\n"));
}

#[test]
fn only_the_weeks_left_are_planned_and_work_under_way_stays() {
    let site = committed("weeks = 20\ncrews = 4\nfixed = [{ section = \"N1\", start = 2026-05-04 }]");
    let (_, first) = planned(&site, "2026-01-01");
    let (calendar, later) = planned(&site, "2026-05-12");
    assert_eq!((later, &calendar["first_open_week"]), (first, &3.into()));
    assert_eq!(row(&calendar["projects"], "project_id", "N2")["standing"], "under_way");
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
