//! One facility's subproblem, against its optimality conditions.

use super::piecewise_dp;
use super::riccati::RiccatiSolver;
use super::stage::{Hinge, Stage};
use crate::solve::simd::{Lanes, WIDTH, ZERO, splat};
use crate::solve::tests::assert_close;
use crate::solve::tests::problems::Draw;

const PERIODS: usize = 15;

fn random_subproblem(seed: u64) -> RiccatiSolver {
    let mut draw = Draw::new(seed);
    let mut lanes = |low: f64, high: f64, may_vanish: bool| {
        Lanes::from_array(std::array::from_fn(|_| {
            if may_vanish { draw.or_zero(low, high) } else { draw.within(low, high) }
        }))
    };
    let mut solver = RiccatiSolver::new(PERIODS);
    for stage in &mut solver.stages {
        *stage = Stage {
            g: lanes(0.01, 1.3, false),
            h: lanes(0.5, 1.5, true),
            lower: -lanes(0.0, 20.0, true),
            upper: lanes(0.0, 50.0, true),
            y_slope: lanes(-50.0, 200.0, false),
            y_curvature: lanes(0.01, 2.0, false),
            x_slope: lanes(-10.0, 60.0, false),
            x_curvature: lanes(0.0, 0.2, true),
            congestion: Hinge { at: lanes(-30.0, 60.0, false), curvature: lanes(0.0, 10.0, true) },
            condition_limit: Hinge { at: lanes(-20.0, 20.0, false), curvature: lanes(0.0, 50.0, true) },
            x_bound: Hinge { at: lanes(-40.0, 0.0, false), curvature: lanes(100.0, 1e4, false) },
        };
    }
    solver
}

/// No `dy` has a slope that its bounds would let it follow.
fn assert_minimal(solver: &RiccatiSolver) {
    for lane in 0..WIDTH {
        let mut costate = 0.0;
        for (stage, answer) in solver.stages.iter().zip(&solver.solution).rev() {
            let (s, dy, dx) = (stage.lane(lane), answer.dy.as_array()[lane], answer.dx.as_array()[lane]);
            let hinges = s.condition_limit.curvature * (dx - s.condition_limit.at).max(0.0)
                - s.x_bound.curvature * (s.x_bound.at - dx).max(0.0);
            costate += s.x_slope + s.x_curvature * dx + hinges;
            let slope = s.y_slope + s.y_curvature * dy + s.congestion.curvature * (dy - s.congestion.at).max(0.0)
                - s.h * costate;
            assert_close((dy - slope).clamp(s.lower, s.upper), dy, 1e-5);
            costate *= s.g;
        }
    }
}

#[test]
fn the_riccati_recursion_finds_the_minimum() {
    for mut solver in (0..200).map(random_subproblem) {
        solver.solve();
        assert_minimal(&solver);
    }
}

#[test]
fn dynamic_programming_finds_the_active_set_at_once() {
    for mut solver in (0..200).map(random_subproblem) {
        for lane in 0..WIDTH {
            let found =
                piecewise_dp::active_sets(&solver.stages.iter().map(|stage| stage.lane(lane)).collect::<Vec<_>>());
            solver
                .active_sets
                .iter_mut()
                .zip(found)
                .for_each(|(active_set, found)| active_set.copy_lane(lane, found, 0));
        }
        solver.solve_once();
        assert_minimal(&solver);
    }
}

#[test]
fn the_sensitivity_matches_finite_differences() {
    for seed in 0..10 {
        let (mut solver, mut triangle) = (random_subproblem(seed), vec![ZERO; PERIODS * (PERIODS + 1) / 2]);
        solver.solve();
        solver.add_sensitivity(&[splat(1.0); PERIODS], &mut triangle);
        for t in 0..PERIODS {
            let mut dearer = random_subproblem(seed);
            dearer.stages[t].y_slope += splat(1e-6);
            dearer.solve();
            for s in t..PERIODS {
                let fall = ((solver.solution[s].dy - dearer.solution[s].dy) * splat(1e6)).to_array();
                let found = triangle[s * (s + 1) / 2 + t].to_array();
                found.into_iter().zip(fall).for_each(|(found, fall)| assert_close(found, fall, 1e-4));
            }
        }
    }
}
