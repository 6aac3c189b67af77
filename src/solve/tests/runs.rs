//! The search, warm starts, and the caller's controls.

use std::sync::Mutex;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

use ndarray::{Array2, Axis, concatenate, s};

use super::problems::{copies, link, repeated, town};
use super::{assert_close, local, solved};
use crate::progress::Progress;
use crate::solve::{Error, Options, Solution, Status, Step, solve};

#[test]
fn the_search_breaks_the_symmetry_in_every_corner_of_a_large_network() {
    let problem = copies("substitutable-c5", 150);
    let [first, searched] = [local(), Options::default()].map(|options| solved(&problem, &options));
    for pair in 0..150 {
        let apart = |y: &Array2<f64>| (y[[10, 2 * pair]] - y[[10, 2 * pair + 1]]).abs();
        assert!(apart(&first.y) < 1.0 && apart(&searched.y) > 30.0, "pair {pair}");
    }
    assert!(searched.objective < 0.95 * first.objective);
}

#[test]
fn parallel_routes_take_turns_across_a_whole_grid() {
    // Pairs of substitutes, each link a complement of the next pair's: two routes side by side.
    let mut problem = copies("substitutable-c5", 30);
    for (n, next) in (0..58).map(|n| (n, n + 2)).flat_map(|(a, b)| [(a, b), (b, a)]) {
        link(&mut problem, n, next, 0.0, 0.03);
    }
    let plan = solved(&problem, &Options::default());
    for t in 4..16 {
        let working = |route: usize| (0..30).filter(|pair| plan.y[[t, 2 * pair + route]] > 20.0).count();
        assert!([[30, 0], [0, 30]].contains(&[working(0), working(1)]), "period {t}: {}", plan.y.row(t));
    }
}

fn warm_from(plan: &Solution) -> Options<'_> {
    Options { warm: Some(&plan.y), warm_prices: Some(&plan.shadow_prices), ..local() }
}

#[test]
fn a_warm_start_from_the_optimum_stays_there() {
    for seed in 0..4 {
        let problem = town(400, seed);
        let before = solved(&problem, &Options { tolerance: Some(1e-7), ..local() });
        let again = solved(&problem, &warm_from(&before));
        assert_close(again.objective, before.objective, 1e-6);
        assert!(again.iterations <= 2, "seed {seed}: {} steps", again.iterations);
    }
}

#[test]
fn a_warm_start_reaches_the_same_cost_in_half_the_steps_on_the_whole_network() {
    for seed in 0..4 {
        let mut problem = town(400, seed);
        let before = solved(&problem, &local());
        problem.facilities.iter_mut().step_by(100).for_each(|f| f.x1 += 10.0);
        let (cold, warm) = (solved(&problem, &local()), solved(&problem, &warm_from(&before)));
        assert_close(warm.objective, cold.objective, 1e-5);
        assert!(2 * warm.iterations <= cold.iterations, "seed {seed}: {} and {}", warm.iterations, cold.iterations);
    }
}

#[test]
fn a_warm_start_is_not_lost_where_traffic_is_at_zero() {
    // A synthetic problem on which the decomposed step leaves the best plan for one that costs 0.8% more.
    let problem = serde_json::from_str(include_str!("zero-traffic.json")).unwrap();
    let before = solved(&problem, &Options::default());
    // Two copies are too large for Clarabel to finish as a matter of course.
    for count in [1, 2] {
        let y = concatenate(Axis(1), &vec![before.y.view(); count]).unwrap();
        let again = solved(&repeated(&problem, count), &Options { warm: Some(&y), ..warm_from(&before) });
        assert_close(again.objective, count as f64 * before.objective, 1e-5);
    }
}

#[test]
fn a_near_tie_keeps_the_last_advice() {
    let mut problem = copies("substitutable-c5", 1);
    let plan = solved(&problem, &Options::default());
    // The links were alike, so the mirrored plan was as good. Now one of the two is slightly better.
    problem.facilities[0].a *= 1.0001;
    for last in [plan.y.clone(), plan.y.slice(s![.., ..;-1]).to_owned()] {
        let again = solved(&problem, &Options { warm: Some(&last), ..Options::default() });
        assert!(again.y.iter().zip(&last).all(|(y, last)| (y - last).abs() < 0.1));
    }
}

#[test]
fn a_warm_start_may_be_nonsense_but_must_have_the_right_shape() {
    let mut problem = town(30, 4);
    // Without the products there is one optimum to reach.
    problem.facilities.iter_mut().for_each(|f| (f.b, f.c) = (0.0, 0.0));
    let nonsense = Array2::from_shape_fn((12, 30), |(t, n)| [f64::NAN, -5.0, f64::INFINITY, 70.0][(t + n) % 4]);
    let prices = [f64::NAN, -1.0, 1e9].repeat(4);
    let plan = solved(&problem, &Options { warm: Some(&nonsense), warm_prices: Some(&prices), ..local() });
    assert_close(plan.objective, solved(&problem, &local()).objective, 1e-6);
    let wrong = solve(&problem, &Options { warm: Some(&Array2::zeros((12, 29))), ..local() });
    assert!(matches!(wrong, Err(Error::Malformed(why)) if why.contains("12 periods of 29")));
}

#[test]
fn a_time_limit_returns_the_best_feasible_plan_in_hand() {
    let problem = town(50, 5);
    let finished = solved(&problem, &local());
    for step in [None, Some(Step::Whole)] {
        let hurried = Options { progress: Progress::default().within(Duration::ZERO), step, ..Options::default() };
        assert_eq!(solved(&problem, &hurried).status, Status::TimeLimit);
        let kept = solved(&problem, &Options { warm: Some(&finished.y), ..hurried });
        assert_close(kept.objective, finished.objective, 1e-9);
    }
}

#[test]
fn cancelling_stops_the_descent_and_the_search() {
    for when in [0.0, 0.301] {
        let cancel = AtomicBool::new(false);
        let progress = |share: f64| cancel.store(share > when, Ordering::Relaxed);
        let options = Options {
            progress: Progress::default().cancelled_by(&cancel).reporting_to(&progress),
            ..Options::default()
        };
        assert!(matches!(solve(&copies("substitutable-c5", 1), &options), Err(Error::Cancelled(_))));
    }
}

#[test]
fn progress_rises_to_one() {
    let shares = Mutex::new(Vec::new());
    let progress = |share: f64| shares.lock().unwrap().push(share);
    solved(&town(50, 6), &Options { progress: Progress::default().reporting_to(&progress), ..Options::default() });
    let shares = shares.into_inner().unwrap();
    assert!(shares.len() > 2 && shares.is_sorted() && shares[0] > 0.0 && shares.last() == Some(&1.0), "{shares:?}");
}
