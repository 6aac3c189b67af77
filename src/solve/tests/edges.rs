//! Problems with answers known in closed form, and problems with none.

use super::problems::{copies, motley};
use super::{assert_close, local, solved};
use crate::solve::{Elasticity, Error, Facility, Options, Problem, Status, Step, solve};

/// One period, in which the cost is `2 y + y^2 + 3 (40 - y)^2`.
fn single(change: impl FnOnce(&mut Facility)) -> Problem {
    let mut facility = Facility {
        id: "A".into(),
        x1: 40.0,
        g_x: 1.0,
        h: 1.0,
        kappa: 100.0,
        psi: 1.0,
        w: 2.0,
        a: 1.0,
        l: 3.0,
        ..Facility::default()
    };
    change(&mut facility);
    Problem { periods: 1, discount: 1.0, facilities: vec![facility], ..Problem::default() }
}

#[test]
fn one_period_gives_the_closed_form() {
    let cases = [
        (single(|_| ()), 238.0 / 8.0),
        (single(|f| f.a = 0.0), 238.0 / 6.0),
        (single(|f| f.psi = 0.0), 238.0 / 8.0),
        (single(|f| (f.psi, f.kappa) = (0.0, 0.0)), 238.0 / 8.0),
        (single(|f| f.psi = 10.0), 10.0),
        (single(|f| f.kappa = 0.0), 0.0),
        (single(|f| f.h = 0.0), 0.0),
        (single(|f| f.g_x = 0.0), 0.0),
        (single(|f| f.l = 0.0), 0.0),
        (single(|f| f.r = 78.0), 20.0),
        // A linear programme, in which only x >= 0 stops the work.
        (single(|f| (f.a, f.l, f.s, f.psi) = (0.0, 0.0, 5.0, 0.0)), 40.0),
        (single(|f| (f.l, f.m, f.x_limit) = (0.0, 3.0, 10.0)), 178.0 / 8.0),
        (single(|f| (f.q1, f.d) = (90.0, 1.0)), 258.0 / 10.0),
        (Problem { budget: Some(vec![120.0]), ..single(|_| ()) }, 10.0),
        (Problem { budget: Some(vec![0.0]), ..single(|_| ()) }, 0.0),
        (Problem { budget: Some(vec![1e300]), ..single(|_| ()) }, 238.0 / 8.0),
    ];
    for (k, (problem, y)) in cases.iter().enumerate() {
        for step in [None, Some(Step::Decomposed), Some(Step::Whole)] {
            let plan = solved(problem, &Options { step, ..Options::default() });
            assert_eq!(plan.status, Status::Optimal, "case {k} by {step:?}");
            assert!((plan.y[[0, 0]] - y).abs() < 1e-3, "case {k} by {step:?}: {} is not {y}", plan.y);
        }
    }
}

#[test]
fn work_that_pays_for_itself_is_limited_by_its_cost_or_by_the_budget() {
    // The cost is (2 + r) y + a y^2, of which 2 y + a y^2 is spent.
    let rewarded = |r: f64, a: f64, budget: Option<f64>| Problem {
        budget: budget.map(|amount| vec![amount]),
        ..single(|f| (f.psi, f.h, f.l, f.r, f.a) = (0.0, 0.0, 0.0, r, a))
    };
    let cases = [
        (rewarded(-12.0, 1.0, None), 5.0),
        (rewarded(-12.0, 1e-6, None), 5e6),
        (rewarded(-12.0, 1.0, Some(8.0)), 2.0),
        (rewarded(-12.0, 0.0, Some(6e5)), 3e5),
        (rewarded(-12.0, 0.0, Some(0.0)), 0.0),
    ];
    for (problem, y) in &cases {
        for step in [None, Some(Step::Decomposed), Some(Step::Whole)] {
            assert_close(solved(problem, &Options { step, ..Options::default() }).y[[0, 0]], *y, 1e-4);
        }
    }
    for a in [0.0, 1e-320] {
        let result = solve(&rewarded(-12.0, a, None), &Options::default());
        assert!(matches!(&result, Err(Error::Malformed(why)) if why.contains("r + w is negative")), "{result:?}");
    }
}

#[test]
fn a_problem_of_nothing_but_zeros_has_a_plan() {
    let facilities = vec![Facility { id: "A".into(), ..Facility::default() }];
    let plan = solved(&Problem { periods: 3, discount: 0.9, facilities, ..Problem::default() }, &Options::default());
    assert_eq!((plan.status, plan.objective), (Status::Optimal, 0.0));
}

/// Work drives traffic away, to `10 - y / 2`, so only 20 can be done.
fn shy() -> Problem {
    let elasticities = vec![Elasticity { on: "A".into(), of: "A".into(), lambda_x: 0.0, lambda_u: 0.5 }];
    Problem { elasticities, first_period_responds: true, ..single(|f| f.k_q = -40.0) }
}

#[test]
fn traffic_cannot_be_driven_below_zero() {
    for step in [Step::Decomposed, Step::Whole] {
        assert_close(solved(&shy(), &Options { step: Some(step), ..local() }).y[[0, 0]], 20.0, 1e-5);
    }
}

#[test]
fn traffic_stays_at_zero_or_above_on_a_large_network() {
    let one = solved(&copies("three-mixed", 1), &Options { step: Some(Step::Whole), ..local() });
    let many = solved(&copies("three-mixed", 40), &Options { step: Some(Step::Decomposed), ..local() });
    assert_eq!(many.status, Status::LocalOptimum);
    assert_close(many.objective, 40.0 * one.objective, 1e-5);
}

#[test]
fn unstable_deterioration_is_held_down() {
    let problem = Problem { periods: 30, ..single(|f| (f.g_x, f.k_x, f.e) = (1.5, 1.0, 500.0)) };
    let plan = solved(&problem, &Options::default());
    // Each unit left costs 500 a period, so all 1.5 x + 1 is removed as it comes.
    assert_close(plan.y[[0, 0]], 61.0, 1e-5);
    assert_close(plan.y[[10, 0]], 1.0, 1e-3);
}

#[test]
fn infeasible_problems_say_where_or_why() {
    let refusal = |problem: &Problem| match solve(problem, &Options::default()) {
        Err(Error::Infeasible(why)) => why,
        other => panic!("{other:?}"),
    };
    let healing = Problem { periods: 5, ..single(|f| f.k_x = -15.0) };
    assert!(refusal(&healing).contains("\"A\": deterioration after period 3"));
    assert!(refusal(&Problem { periods: 2, ..single(|f| f.k_q = -1.0) }).contains("\"A\": traffic in period 2"));
    // B has traffic only if A takes 30 of work, and A only up to 20. No single range shows the clash.
    let mut clash = shy();
    clash.facilities.push(Facility { id: "B".into(), k_q: 70.0, kappa: 100.0, ..Facility::default() });
    clash.elasticities.push(Elasticity { on: "B".into(), of: "A".into(), lambda_x: 0.0, lambda_u: -1.0 });
    assert!(refusal(&clash).contains("no plan"));
}

#[test]
fn malformed_problems_name_the_place_and_the_cause() {
    type Damage = fn(&mut Problem);
    let cases: [(Damage, &str); 14] = [
        (|p| p.periods = 0, "periods is 0"),
        (|p| p.periods = usize::MAX, "must be from 1 to"),
        (|p| p.discount = 1.5, "discount is 1.5"),
        (|p| p.discount = f64::NAN, "discount is NaN"),
        (|p| p.facilities.clear(), "facilities is empty"),
        (|p| p.facilities[1].a = -1.0, "facility \"1\": a is -1"),
        (|p| p.facilities[0].k_x = f64::NAN, "facility \"0\": k_x is NaN"),
        (|p| p.facilities[1].id.clear(), "facility 2 has no id"),
        (|p| p.facilities[2].id = "0".into(), "facilities 1 and 3 have the same id"),
        (|p| p.elasticities[1].of = "Z".into(), "elasticity 2: no facility has the id \"Z\""),
        (|p| p.elasticities[0].lambda_u = f64::INFINITY, "elasticity 1: lambda_u is inf"),
        (|p| p.budget = Some(vec![1.0]), "budget has 1 entries"),
        (|p| p.budget = Some(vec![-1.0; 6]), "period 1: budget is -1"),
        (|p| (p.facilities[0].g_x, p.facilities[0].x1) = (1e60, 1.0), "overflow by period 3"),
    ];
    for (damage, expected) in cases {
        let mut problem = motley(2);
        damage(&mut problem);
        let result = solve(&problem, &Options::default());
        assert!(matches!(&result, Err(Error::Malformed(why)) if why.contains(expected)), "{expected}: {result:?}");
    }
}
