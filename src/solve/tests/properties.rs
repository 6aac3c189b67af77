//! What must hold of every problem.

use nalgebra::DMatrix;
use ndarray::Array2;

use super::problems::{Draw, copies, in_other_money, motley, town};
use super::{assert_close, evaluate, local, solved};
use crate::solve::linearisation::{Linearisation, Scaling};
use crate::solve::model::{Instance, is_convex};
use crate::solve::simd::{PackedInstance, pack};
use crate::solve::{Options, Problem, Status, Step};

fn by<'a>(step: Step) -> Options<'a> {
    Options { step: Some(step), tolerance: Some(1e-6), ..local() }
}

fn nudged(y: &Array2<f64>, k: usize, by: f64) -> Array2<f64> {
    let mut y = y.clone();
    y.as_slice_mut().unwrap()[k] += by;
    y
}

#[test]
fn plans_are_feasible_and_beat_doing_nothing() {
    for problem in (0..140).map(motley).chain((0..6).map(|seed| town(150, seed))) {
        let plan = solved(&problem, &local());
        let do_nothing = evaluate(&problem, &Array2::zeros(plan.y.dim())).0;
        assert_ne!(plan.status, Status::TimeLimit);
        assert!(plan.objective <= do_nothing * (1.0 + 1e-9), "{} is dearer than {do_nothing}", plan.objective);
    }
}

#[test]
fn the_gradient_matches_finite_differences() {
    for seed in 0..40 {
        let (problem, mut draw) = (motley(seed), Draw::new(seed));
        let instance = Instance::new(&problem).unwrap();
        let (packed, y) = (PackedInstance::new(&instance), instance.do_nothing().map(|_| draw.within(0.0, 50.0)));
        let (mut linearisation, no_multipliers) = (Linearisation::new(&packed, pack(&y)), packed.grid(0));
        linearisation.simulate();
        linearisation.differentiate(&no_multipliers, &Scaling::new(&instance).weights);
        for (k, &slope) in linearisation.gradient(&no_multipliers).iter().enumerate() {
            let [up, down] = [1e-4, -1e-4].map(|by| evaluate(&problem, &nudged(&y, k, by)).0);
            assert_close(slope, (up - down) / 2e-4, 1e-5);
        }
    }
}

#[test]
fn both_steps_agree_on_convex_problems() {
    for seed in 0..60 {
        let mut problem = motley(seed);
        for f in &mut problem.facilities {
            (f.e, f.b, f.c) = (f.e + 50.0 * f.b, 0.0, 0.0);
        }
        let [decomposed, whole] = [Step::Decomposed, Step::Whole].map(|step| solved(&problem, &by(step)));
        assert_eq!((decomposed.status, whole.status), (Status::Optimal, Status::Optimal), "seed {seed}");
        assert_close(decomposed.objective, whole.objective, 1e-6);
    }
}

#[test]
fn clarabel_cannot_improve_a_decomposed_optimum() {
    for problem in (0..30).map(motley).chain([town(12, 1)]) {
        let decomposed = solved(&problem, &by(Step::Decomposed));
        let whole = solved(&problem, &Options { warm: Some(&decomposed.y), ..by(Step::Whole) });
        assert_close(decomposed.objective, whole.objective, 1e-6);
    }
}

#[test]
fn the_plan_is_the_same_in_dollars_and_in_millions() {
    for problem in (0..4).map(|seed| town(60, seed)).chain([copies("substitutable-c2", 1)]) {
        let dollars = solved(&problem, &Options::default());
        for factor in [1e-6, 1e6] {
            let other = solved(&in_other_money(&problem, factor), &Options::default());
            assert_close(other.objective / factor, dollars.objective, 1e-7);
            other.y.iter().zip(&dollars.y).for_each(|(&other, &y)| assert_close(other, y, 1e-3));
            other.shadow_prices.iter().zip(&dollars.shadow_prices).for_each(|(&a, &b)| assert_close(a, b, 1e-4));
        }
    }
}

#[test]
fn the_plan_is_the_same_whatever_the_thread_count() {
    for problem in [town(8300, 1), copies("elasticity-0.30", 10)] {
        let [one, three] = [1, 3].map(|threads| {
            let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
            pool.install(|| crate::solve::solve(&problem, &Options::default()).unwrap())
        });
        assert_eq!((one.y, one.shadow_prices), (three.y, three.shadow_prices));
    }
}

#[test]
fn a_shadow_price_is_what_more_money_saves() {
    let mut problem = town(40, 2);
    problem.budget.as_mut().unwrap()[3] = 0.0;
    let exact = Options { tolerance: Some(1e-9), ..local() };
    let plan = solved(&problem, &exact);
    for (t, more) in [(0, 5.0), (3, 0.01), (7, 5.0)] {
        let mut richer = problem.clone();
        richer.budget.as_mut().unwrap()[t] += more;
        let warm = Options { warm: Some(&plan.y), warm_prices: Some(&plan.shadow_prices), ..exact };
        let saved = (plan.objective - solved(&richer, &warm).objective) / problem.discount.powi(t as i32);
        assert!(saved > 0.0);
        assert_close(plan.shadow_prices[t], saved / more, 1e-2);
    }
}

/// The least eigenvalue of the Hessian of a cost without hinges, by second differences.
fn least_curvature(problem: &Problem) -> f64 {
    let y = Array2::zeros((problem.periods, problem.facilities.len()));
    let cost = |y: &Array2<f64>| evaluate(problem, y).0;
    let entry = |i, j| {
        cost(&nudged(&nudged(&y, i, 1.0), j, 1.0)) - cost(&nudged(&y, i, 1.0)) - cost(&nudged(&y, j, 1.0)) + cost(&y)
    };
    DMatrix::from_fn(y.len(), y.len(), entry).symmetric_eigenvalues().min()
}

#[test]
fn convexity_is_claimed_exactly_when_the_hessian_allows() {
    let mut verdicts = [0; 2];
    for mut problem in (0..100).map(motley).filter(|problem| problem.periods <= 6) {
        problem.facilities.iter_mut().for_each(|f| (f.d, f.m, f.a) = (0.0, 0.0, f.a + 0.05));
        let convex = is_convex(&Instance::new(&problem).unwrap());
        assert_eq!(convex, least_curvature(&problem) > 0.0);
        verdicts[usize::from(convex)] += 1;
    }
    assert!(verdicts.iter().all(|&count| count >= 10), "{verdicts:?}");
}

#[test]
fn one_facility_anywhere_in_a_large_component_can_spoil_its_convexity() {
    let mut mild = town(200, 1);
    mild.facilities.iter_mut().for_each(|f| (f.a, f.b, f.c) = (1e4, 0.0, 1e-3));
    assert!(is_convex(&Instance::new(&mild).unwrap()));
    for n in [3, 190] {
        let mut problem = mild.clone();
        // With `a` at 0, the traffic that its own work turns away bends `c q y` downwards.
        (problem.facilities[n].a, problem.facilities[n].l) = (0.0, 0.0);
        assert!(!is_convex(&Instance::new(&problem).unwrap()), "facility {n}");
    }
}
