//! Work is priced by a section's area.

use crate::{advice, figures, rows, site, texts};

const OVERLAY: &str = "[[treatment]]\nname = 'overlay'\ncost_per_yd2 = 9\nreset_to = 100\nmin_years = 10\n";

#[test]
fn an_area_outranks_a_width_and_an_assumed_width_is_flagged() {
    // At 9 a square yard, a square foot costs 1.
    let roads = "section_id,length_ft,lanes,width_ft,area_ft2,date,pci,aadt\n\
                 A,1000,2,14,,2025-06-01,30,9000\nB,1000,2,14,30000,2025-06-01,30,9000\n\
                 C,1000,3,,,2025-06-01,30,9000\nD,1000,2,0,,2025-06-01,30,9000\nE,1000,2,varies,,2025-06-01,30,9000\n";
    let site = site(OVERLAY, roads);
    let advice = advice(&site);
    assert_eq!(figures(&advice, "cost"), [14_000.0, 30_000.0, 36_000.0, 24_000.0, 24_000.0]);
    let flagged = r#"["assumed_width"]"#;
    assert_eq!(texts(&advice, "flags"), ["[]", "[]", flagged, flagged, flagged]);
    let status = site.json(&["status"]);
    assert_eq!(status["data"]["rejected_rows"], 0);
    assert!(status.to_string().contains("the cell is taken as blank"), "{status}");
}

#[test]
fn the_default_prices_follow_the_width_and_a_price_by_the_lane_does_not() {
    let roads = "section_id,length_m,width_m,date,pci,aadt\nA,300,4,2025-06-01,60,3000\nB,300,20,2025-06-01,60,3000\n";
    let committed =
        "section_id,date,commitment,treatment\nA,2026,committed,thin overlay\nB,2026,committed,thin overlay\n";
    let by_lane = "[[treatment]]\nname = 'thin overlay'\ncost_per_lane_km = 1000\ngain = 20\n";
    for (settings, ratio) in [("", 5.0), (by_lane, 1.0)] {
        let site = site(settings, roads);
        site.write("inbox/committed.csv", committed);
        let costs: Vec<f64> = advice(&site).iter().map(|row| row["cost"].as_f64().unwrap()).collect();
        // The default asks 27,000 for a lane-mile, which is 1,609.344 m by 3.6576 m. Mobilisation is the same for both.
        let narrow = if settings.is_empty() { 27_000.0 * 1_200.0 / (1_609.344 * 3.6576) } else { 600.0 };
        assert!((costs[1] - costs[0] - (ratio - 1.0) * narrow).abs() < 0.1, "{costs:?}");
    }
}

#[test]
fn recorded_work_with_no_cost_is_booked_by_area() {
    let site = site(OVERLAY, "section_id,length_ft,width_ft,date,pci,aadt\nA,1000,40,2025-06-01,30,9000\n");
    site.write("inbox/work.csv", "section_id,date,treatment,area_ft2\nA,2026-02-01,overlay,5000\n");
    advice(&site);
    let ledger = rows(site.json(&["ledger"]), "ledger");
    assert_eq!(figures(&ledger, "spent").iter().sum::<f64>(), 40_000.0);
}

#[test]
fn a_treatment_has_one_price() {
    let error = site(&format!("{OVERLAY}cost_per_m2 = 10\n"), "").fails(&["run", "--once"]);
    assert!(error.contains("`treatment.0` needs one of") && error.contains("cost_per_m2"), "{error}");
}
