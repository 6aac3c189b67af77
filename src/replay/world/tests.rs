use super::*;
use crate::domain::RelationKind;
use crate::replay::drivers::Upset;
use crate::replay::luck::{Luck, Stream};

const NO_CHANCE: [&str; 4] = ["wear.noise=0", "wear.section_spread=0", "traffic.noise=0", "work.by_others=0"];
const THIN_OVERLAY: usize = 2;

fn step(world: &World, x: f64, orders: &Orders) -> (State, Records) {
    let mut state = world.first_state(&mut Luck::new(1, Stream::Practice(0)));
    state.x.fill(x);
    let mut records = Records::default();
    (world.step(&state, orders, &mut records), records)
}

fn only(n: usize) -> Vec<Option<usize>> {
    (0..300).map(|i| (i == n).then_some(THIN_OVERLAY)).collect()
}

#[test]
fn work_comes_first_and_then_a_year_of_wear() {
    let world = World::for_test("fixed-traffic", &NO_CHANCE);
    let n = world.town.blocks.iter().position(|block| block.section.family() == "asphalt").unwrap();
    let (next, _) = step(&world, 40.0, &only(n));
    let expected = 1.03 * (40.0 - 0.9 * 20.0) + 5e-5 * world.town.blocks[n].usual_traffic + 1.8;
    assert!((next.x[n] - expected).abs() < 1e-9);
}

#[test]
fn late_work_comes_between_two_spells_of_wear() {
    let world = World::for_test("fixed-traffic", &NO_CHANCE);
    let n = world.town.blocks.iter().position(|block| block.section.family() == "asphalt").unwrap();
    let mut state = step(&world, 40.0, &only(n)).0;
    state.x.fill(40.0);
    let next = world.pass_year(&state, &only(n), |_| 0.25, &Upset::default(), &mut Records::default());
    let wear = |x: f64| 0.03 * x + 5e-5 * world.town.blocks[n].usual_traffic + 1.8;
    let treated = 40.0 + 0.25 * wear(40.0) - 0.9 * 20.0;
    assert!((next.x[n] - (treated + 0.75 * wear(treated))).abs() < 1e-9);
}

#[test]
fn work_takes_traffic_from_its_route_and_sends_it_to_parallel_ones() {
    let (world, n) = (World::for_test("town", &NO_CHANCE), 70);
    let (open, closed) = (step(&world, 0.0, &[None; 300]).0.q, step(&world, 0.0, &only(n)).0.q);
    assert!((closed[n] / open[n] - (1.0 - 0.30 * 0.15)).abs() < 1e-12);
    for other in (0..300).filter(|&other| other != n) {
        let relation = world.town.relations.iter().find(|r| [(n, other), (other, n)].contains(&(r.0, r.1)));
        let expected = match relation.map(|r| r.2) {
            Some(RelationKind::Complement) => std::cmp::Ordering::Less,
            Some(RelationKind::Substitute) => std::cmp::Ordering::Greater,
            None => std::cmp::Ordering::Equal,
        };
        assert_eq!(closed[other].total_cmp(&open[other]), expected);
    }
}

#[test]
fn one_section_s_work_changes_no_other_s_luck() {
    let world = World::for_test("fixed-traffic", &[]);
    let ((idle, idle_records), (busy, busy_records)) = (step(&world, 40.0, &[None; 300]), step(&world, 40.0, &only(0)));
    assert_eq!(idle.x[1..], busy.x[1..]);
    assert_ne!(idle.x[0], busy.x[0]);
    assert_eq!(idle_records.counts, busy_records.counts);
    assert_eq!(idle_records.surveys[1..], busy_records.surveys[1..]);
}

#[test]
fn a_year_s_records_are_dated_within_it() {
    let world = World::for_test("town", &[]);
    let (_, records) = step(&world, 40.0, &only(3));
    let dates = records.surveys.iter().chain(&records.counts).map(|r| r.1).chain(records.work.iter().map(|r| r.1));
    for date in dates {
        assert!(world.date(0) < date && date <= world.date(1), "{date}");
    }
}

#[test]
fn the_regime_changes_on_time() {
    let world = World::for_test("regime-change", &[]);
    let [before, after] = [12 + 2, 12 + 3].map(|year| world.laws(year));
    assert_eq!(after.pavements[0].k_x, 1.75 * before.pavements[0].k_x);
    assert_eq!([before, after].map(|laws| laws.effects[THIN_OVERLAY].apply(40.0)), [22.0, 30.0]);
}

#[test]
fn s_shaped_wear_is_fastest_in_mid_life() {
    let world = World::for_test("s-shaped", &[]);
    let [young, middle, old] = [2.0, 50.0, 92.0].map(|x| world.laws(0).worn(0, x, 1000.0, 0.0) - x);
    assert!(middle > 2.0 * young && middle > 2.0 * old);
}

impl World {
    /// A town of roads that never wear, with one treatment that makes any of them new.
    pub fn ageless(price: f64) -> Self {
        let treatment =
            format!(r#"config.treatment=[{{name="new", cost_per_lane_km={price}, reset_to=100, capacity_taken=0}}]"#);
        let families = "families={asphalt={g_x=1, lambda_q=0, k_x=0}, composite.share=0, concrete.share=0}";
        let costs = "config.costs={failed_road_surcharge=0, upkeep_per_lane_km=1000}";
        Self::for_test("town", &["sections=5", "work.achieved={}", &treatment, families, costs])
    }

    pub fn for_test(scenario: &str, changes: &[&str]) -> Self {
        Self::new(&Scenario::load(scenario, changes).unwrap(), 1).unwrap()
    }
}
