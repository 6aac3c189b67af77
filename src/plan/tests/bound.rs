//! The lower bound: never over the true best, under any kind of rule, and close to the programme.

use super::enumeration::{tiny, true_best};
use super::*;
use crate::plan::decomposition::Held;
use crate::plan::evaluate::Spending;
use crate::plan::section_dp::{Search, Workspace, arcs};
use crate::plan::tuning::{Effort, GENERATION};

/// One kind of rule for each remainder of the seed.
pub fn ruled(mut case: Case, seed: u64) -> Case {
    let (lane_km, horizon, mut rng) = (case.lane_km(), case.policy.settings.horizon, rng(seed));
    let settings = &mut case.policy.settings;
    match seed % 7 {
        0 => {
            settings.category_budget.insert("preservation".into(), Budget::Level(8_000.0 * lane_km));
            settings.district_budget.insert("north".into(), Budget::Level(10_000.0 * lane_km));
        }
        1 => (settings.carry_over, settings.inflation) = (true, 0.04),
        2 => settings.floor = Some(65.0),
        3 => (settings.target.average, settings.target.by_period) = (Some(rng.random_range(55.0..80.0)), Some(2)),
        4 => (settings.target.share_poor, settings.target.by_period) = (Some(0.3), Some(2)),
        5 => {
            let treatment = case.policy.catalogue[rng.random_range(0..4)].name.clone();
            case.order(0, rng.random_range(0..horizon), commit(&treatment));
            case.order(1, rng.random_range(0..horizon), Order::Forbidden { treatment: Some(treatment), until: None });
        }
        _ => return case.with_counts_and_families(),
    }
    case
}

#[test]
fn no_schedule_costs_less_than_the_bound_and_the_programme_is_near_the_best() {
    for seed in 0..56 {
        let mut case = ruled(tiny(seed), seed);
        case.policy.settings.traffic_responds = false;
        let programme = case.plan();
        let (found, bound) = (programme.summary.objective, programme.summary.lower_bound.unwrap());
        let best = true_best(&case, &programme);
        assert!(bound.value <= best && !bound.traffic_held, "seed {seed}: {bound:?} against {best}");
        assert!((1.0 - 1e-12..1.005).contains(&(found / best)), "seed {seed}: {found} against {best}");
    }
}

#[test]
fn a_search_cut_short_proves_no_more_than_is_true_and_a_whole_one_finds_the_shortest_path() {
    let mut room = Workspace::default();
    for seed in 0..42 {
        let mut case = ruled(Case::random(4, seed).with_horizon(11).with_budget(200_000.0), seed);
        // Wear that levels off, wear that soon meets the end of the scale, and a reset that keeps part of the wear.
        (case.model.sections[2].g_x, case.model.sections[3].g_x) = (0.9, 1.1);
        case.model.effects[3].keep = 0.2 * (seed % 2) as f64;
        let books = case.inputs().open_books();
        let instance = Instance::new(case.inputs(), &books);
        let long_run = long_run(&instance);
        let held = Held::new(&instance, &long_run, &evaluate::schedule(&instance, |_| []));
        let (pricing, mut rng) = (held.pricing(), rng(seed));
        let prices: Vec<f64> = held.constraints.rows().map(|_| rng.random_range(0.0..1.0f64).powi(3)).collect();
        for n in 0..4 {
            let problem = pricing.problem(n, &prices, &Spending::new(&instance));
            let mut graph = arcs(&problem, usize::MAX).unwrap();
            graph.sort_by_key(|arc| std::cmp::Reverse(arc.t));
            let mut ahead = vec![f64::INFINITY; graph.len()];
            for arc in graph {
                ahead[arc.from] = ahead[arc.from].min(arc.cost + arc.to.map_or(0.0, |to| ahead[to]));
            }
            for (cells, plunges) in [(1, 1), (5, 1), (20, 2), (200, 1), (20, usize::MAX)] {
                let effort = Effort { cells, ..GENERATION.bound.effort };
                let found = Search::new(&problem, &effort, &mut room).best(plunges, 0.0);
                let [bound, cost] = [found.bound, found.cost].map(|value| value / ahead[0] - 1.0);
                assert!(bound < 1e-11 && cost > -1e-11, "seed {seed}, section {n}, {cells} cells: {bound} {cost}");
                assert!(plunges < usize::MAX || cost - bound < 1e-11, "seed {seed}, section {n}: {bound} {cost}");
            }
        }
    }
}

#[test]
fn a_network_of_hundreds_is_proved_within_half_a_percent_and_its_intensity_is_its_work() {
    for seed in [0, 1, 2, 5, 6] {
        let programme = ruled(Case::random(300, seed).with_horizon(15).with_budget(6_000.0), seed).plan();
        let Summary { objective, lower_bound, .. } = programme.summary;
        assert!(lower_bound.unwrap().value > 0.995 * objective, "seed {seed}: {lower_bound:?} against {objective}");
        assert!(programme.sections.iter().all(|s| (s.intensity[0] > 0.0) == s.now().is_some()));
    }
}

#[test]
fn a_budgets_price_is_what_more_of_it_saves() {
    let mut case = Case::random(600, 1).with_horizon(8);
    case.policy.settings.traffic_responds = false;
    let level = 3_000.0 * case.lane_km();
    let mut at = |first: f64| {
        case.policy.settings.budget = Some(Budget::ByPeriod(vec![first * level, level]));
        // The terminal cost follows the budget's long-run average, so it is left out of both.
        case.model.sections.iter_mut().for_each(|s| s.section.retires = NaiveDate::from_ymd_opt(2033, 1, 1));
        case.plan().summary
    };
    let (less, middle, more) = (at(0.9), at(1.0), at(1.1));
    let (saved, price) = ((less.objective - more.objective) / (0.2 * level), middle.budgets[0].shadow_price[0]);
    assert!(price > 0.5 && (saved / price - 1.0).abs() < 0.1, "{saved} against {price}");
}
