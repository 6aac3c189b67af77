use super::*;

/// What the first year costs users when N1 is overlaid, if rough roads cost them nothing.
fn cost_to_users(pace: &str, plan: &str, minutes_per_km: f64) -> Value {
    let site = site("");
    let costs = format!("[costs]\nfailed_road_surcharge = 0\nwork_zone_minutes_per_km = {minutes_per_km}\n");
    site.write("pavecast.toml", format!("{}{plan}\n{costs}", SETTINGS.replace("weeks = 4", pace)));
    site.write("inbox/orders.csv", "section_id,date,commitment,treatment\nN1,2026-03-01,committed,overlay\n");
    cycle(&site, "2026-01-01");
    let db = rusqlite::Connection::open(site.path("pavecast.db")).unwrap();
    let sql = "SELECT user_cost FROM current_outlook WHERE agency_cost > 0";
    db.query_row(sql, [], |row| row.get::<_, f64>(0)).unwrap().into()
}

/// N1 has 8 lane-kilometres, and work with no pace lasts 20 days.
const PACES: [(&str, f64); 4] = [("weeks = 1", 7.0), ("weeks = 6", 42.0), ("lane_km_per_week = 4", 14.0), ("", 20.0)];

#[test]
fn the_network_s_delay_is_priced_for_the_days_that_work_lasts() {
    for (pace, days) in PACES {
        assert_near(&cost_to_users(pace, "", 0.0), 29.0 * weekly_delay(1.0) * days / 7.0, 0.005);
    }
}

#[test]
fn with_traffic_fixed_slowing_and_queues_are_priced_for_those_days() {
    let minutes_a_day = 4.0 * (0.5 * 10_000.0 + 10.0 * 2.0 / 10_000.0 * 5_000.0_f64.powi(2));
    for (pace, days) in PACES {
        assert_near(&cost_to_users(pace, "traffic_responds = false", 1.0), 29.0 / 60.0 * minutes_a_day * days, 1e-6);
    }
}
