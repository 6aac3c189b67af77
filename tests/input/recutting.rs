//! Seeded properties: however a route is cut, and in whatever order its files come, it is the same road.

use rand::seq::SliceRandom;
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::*;

/// The route's length, in hundreds of metres.
const LENGTH: u32 = 60;

/// Stretches in km that follow one another over the whole route.
fn cut(rng: &mut ChaCha8Rng) -> Vec<[f64; 2]> {
    let ends: Vec<u32> = (0..=LENGTH).filter(|&end| end % LENGTH == 0 || rng.random_bool(0.2)).collect();
    ends.windows(2).map(|pair| [pair[0], pair[1]].map(|end| f64::from(end) / 10.0)).collect()
}

fn table(header: &str, stretches: &[[f64; 2]], mut rest: impl FnMut(usize) -> String) -> String {
    let rows = stretches.iter().enumerate().map(|(i, [from, to])| format!("K1,{from},{to},{}\n", rest(i)));
    rows.fold(format!("route,from_km,to_km,{header}\n"), |text, row| text + &row)
}

/// The length of the sections in service, and their last readings weighted by it.
fn totals(site: &Site) -> [f64; 2] {
    let [sections, readings] = ["sections", "condition"].map(|kind| site.json(&["observations", "--kind", kind]));
    let in_service = sections.as_array().unwrap().iter().filter(|section| section["retired"] == false);
    in_service.fold([0.0; 2], |[length, weighted], section| {
        let last = readings.as_array().unwrap().iter().rfind(|row| row["section_id"] == section["section_id"]).unwrap();
        let km = section["length_km"].as_f64().unwrap();
        [length + km, weighted + km * last["value"].as_f64().unwrap()]
    })
}

#[test]
fn cutting_a_route_anew_keeps_its_length_and_its_weighted_condition_in_any_order_of_files() {
    for seed in 0..20 {
        let mut rng = ChaCha8Rng::seed_from_u64(seed);
        let surveyed = cut(&mut rng);
        let values: Vec<f64> = surveyed.iter().map(|_| rng.random_range(20..100).into()).collect();
        let weighted: f64 = surveyed.iter().zip(&values).map(|([from, to], value)| (to - from) * value).sum();
        // The survey is by milepost or by its own sections' ids, and takes up to a week.
        let by_id = seed % 2 == 0;
        let reading = |i: usize| format!("S{i},2022-06-0{},{}", rng.random_range(1..8), values[i]);
        let mut files = vec![table(if by_id { "section_id,date,pci" } else { "note,date,pci" }, &surveyed, reading)];
        for year in 2023..rng.random_range(2024..2027) {
            files.push(table("section_id,date", &cut(&mut rng), |i| format!("{year}-{i},{year}")));
        }
        let results = [(); 2].map(|()| {
            let site = site("");
            files.shuffle(&mut rng);
            files.iter().enumerate().for_each(|(n, content)| put(&site, &format!("{n}.csv"), content));
            take(&site);
            let [length, sum] = totals(&site);
            assert!(
                (length - 6.0).abs() < 1e-6 && (sum - weighted).abs() < 1e-3,
                "seed {seed}: {length} {sum} {weighted}"
            );
            [listed(&site, "sections"), listed(&site, "condition")]
        });
        assert_eq!(results[0], results[1], "seed {seed}");
    }
}
