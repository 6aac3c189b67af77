//! The SQL views of measures say what the commands say.

use rusqlite::Connection;

use crate::common::Site;
use crate::number;

const SETTINGS: &str = "[condition]\nindex = 'iri_in_mi'\nmeasures = ['rut_mm', 'cracking_pct', 'faulting_in']\n";

#[test]
fn a_survey_that_comes_again_in_another_unit_is_in_force_once() {
    let site = Site::new(SETTINGS);
    let deliveries = [
        "section_id,length_km,date,iri_in_mi,rut_mm,faulting_mm\nA,1,2025-06-01,90,7,3\nB,1,2025-06-01,90,8,4\n",
        "section_id,date,rut_in,faulting_in\nA,2025-06-01,0.5,0.25\n",
        "section_id,date,rut_in,rut_mm,faulting_in,faulting_mm\nB,2025-06-01,0.4,11,0.2,6\n",
    ];
    for (n, delivery) in deliveries.into_iter().enumerate() {
        site.write(&format!("inbox/{n}.csv"), delivery);
        site.ok(&["run", "--once", "--as-of", "2026-01-01"]);
    }
    let db = Connection::open(site.path("pavecast.db")).unwrap();
    let sql =
        "SELECT value * iif(measure LIKE '%in', 25.4, 1) FROM observations WHERE measure LIKE ? ORDER BY section_id";
    // A row with both units gives the configured one.
    for (measure, pattern, unit, mm) in
        [("rut_mm", "rut%", 1.0, [12.7, 11.0]), ("faulting_in", "fault%", 25.4, [6.35, 5.08])]
    {
        let by_view: Vec<f64> =
            db.prepare(sql).unwrap().query_map([pattern], |row| row.get(0)).unwrap().map(Result::unwrap).collect();
        let listed = site.json(&["observations", "--measure", measure]);
        let by_command: Vec<f64> = listed.as_array().unwrap().iter().map(|row| unit * number(row, "value")).collect();
        for found in [by_view, by_command] {
            assert!(found.len() == 2 && found.iter().zip(mm).all(|(a, b)| (a - b).abs() < 1e-9), "{found:?}");
        }
    }
}

#[test]
fn the_federal_view_has_the_outlooks_shares() {
    let site = Site::new(&format!("{SETTINGS}[plan]\nhorizon = 2\n"));
    site.write(
        "inbox/roads.csv",
        "section_id,length_km,surface,system,date,iri_in_mi,rut_mm,cracking_pct\n\
         A,3,asphalt,nhs,2025-10-01,50,1,0\nB,1,asphalt,nhs,2025-10-01,220,15,40\nC,1,gravel,nhs,2025-10-01,90,,\n",
    );
    site.ok(&["run", "--once", "--as-of", "2026-01-01"]);
    let db = Connection::open(site.path("pavecast.db")).unwrap();
    let mut query =
        db.prepare("SELECT good, fair, poor, unrated FROM current_federal ORDER BY scenario DESC, period").unwrap();
    let by_view: Vec<(f64, f64, f64, f64)> =
        query.query_map([], |row| row.try_into()).unwrap().map(Result::unwrap).collect();
    let outlook = site.json(&["federal", "--outlook"]);
    let shares = |row| ["good", "fair", "poor", "unrated"].map(|share| number(row, share)).into();
    assert_eq!(by_view, outlook.as_array().unwrap().iter().map(shares).collect::<Vec<(f64, f64, f64, f64)>>());
    assert_eq!(by_view[2], (0.75, 0.0, 0.25, 0.2));
}
