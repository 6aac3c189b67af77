use super::*;

/// The effect on `on` of closing `of`.
fn lambda_u(site: &Site, on: &str, of: &str) -> Value {
    let relations = site.json(&["model", "--relations"]);
    let found = relations.as_array().unwrap().iter().find(|row| row["section_id"] == on && row["other_id"] == of);
    found.map_or(0.0.into(), |row| row["lambda_u"].clone())
}

fn leaving() -> f64 {
    (1000.0 - with_halved(1.0).0) / 500.0
}

#[test]
fn elasticities_are_the_equilibrium_s_unless_the_user_gives_them() {
    let site = site("");
    site.write("inbox/relations.csv", "section_id,other_id,relation,lambda_u\nS2,N1,substitute,-0.01\n");
    cycle(&site, "2026-01-01");
    for (on, expected) in [("N1", leaving()), ("N2", leaving()), ("S1", -leaving()), ("S2", -0.01), ("in", 0.0)] {
        assert_near(&lambda_u(&site, on, "N1"), expected, 0.01);
    }
    let plan = site.json(&["recommendations"]);
    assert_near(&row(&plan["recommendations"], "section_id", "N1")["aadt"], 10_000.0, 1e-6);
}

#[test]
fn counts_alone_find_the_detour() {
    let site = site("");
    site.write("inbox/trips.csv", "from_node,to_node,trips\n");
    let counts = ["N1", "N2", "S1", "S2"].map(|id| format!("{id},2025,10000\n")).concat();
    site.write("inbox/counts.csv", format!("section_id,date,aadt\nin,2025,20000\nout,2025,20000\n{counts}"));
    cycle(&site, "2026-01-01");
    assert_near(&lambda_u(&site, "S2", "N1"), -leaving(), 0.02);
}

#[test]
fn counts_taken_during_work_scale_the_diversion() {
    for multiple in [0.5, 1.5] {
        let (site, mut counts, mut work) = (site(""), String::new(), String::new());
        for year in 2012..2026 {
            // The work of every third year is over before the count.
            let (is_worked, moved) = (year % 3 != 0, if year % 3 == 1 { multiple * 5000.0 * leaving() } else { 0.0 });
            work.extend(is_worked.then(|| format!("N1,{year}-0{}-20,overlay\n", if year % 3 == 1 { 6 } else { 4 })));
            for (n, (id, sign)) in (0..).zip([("N1", -1.0), ("N2", -1.0), ("S1", 1.0), ("S2", 1.0)]) {
                let noise = f64::from((year * 7 + n * 3) % 5 - 2) * 40.0;
                counts += &format!("{id},{year}-06-10,{:.0}\n", 10_000.0 + sign * moved + noise);
            }
        }
        site.write("inbox/counts.csv", format!("section_id,date,aadt\n{counts}"));
        site.write("inbox/work.csv", format!("section_id,date,treatment\n{work}"));
        cycle(&site, "2026-01-01");
        assert_eq!(row(&site.json(&["model"]), "name", "diversion")["decided_by"], "data");
        assert_near(&lambda_u(&site, "S1", "N1"), -multiple * leaving(), 0.06);
    }
}

#[test]
fn the_network_is_studied_again_only_when_it_or_its_trips_change() {
    let site = site("");
    let is_studied = || cycle(&site, "2026-01-01").contains("assigning the trips");
    assert!(is_studied());
    site.write("inbox/survey.csv", "section_id,date,pci,aadt\nN1,2025,60,9000\nstation 4,2025,,100\n");
    assert!(!is_studied());
    site.write("inbox/trips.csv", TRIPS.replace("2000", "2400"));
    assert!(is_studied());
    site.write("inbox/links.csv", LINKS.replace("N1,a,n,4,5", "N1,a,n,4,6"));
    assert!(is_studied());
    let db = rusqlite::Connection::open(site.path("pavecast.db")).unwrap();
    db.execute("UPDATE network_study SET data = x'00'", []).unwrap();
    assert!(is_studied() && !is_studied());
}
