//! One facility's subproblem, against its optimality conditions.

use super::assert_close;
use super::problems::Draw;
use crate::solve::convex_step::piecewise_dp as knots;
use crate::solve::convex_step::riccati::{Chain, Hinge, Stage};
use crate::solve::simd::lanes::{Lanes, WIDTH, ZERO, splat};

const PERIODS: usize = 15;

fn random_chain(seed: u64) -> Chain {
    let mut draw = Draw::new(seed);
    let mut lanes = |low: f64, high: f64, may_vanish: bool| {
        Lanes::from_array(std::array::from_fn(|_| {
            if may_vanish { draw.or_zero(low, high) } else { draw.within(low, high) }
        }))
    };
    let mut chain = Chain::new(PERIODS);
    for stage in &mut chain.stages {
        *stage = Stage {
            g: lanes(0.01, 1.3, false),
            h: lanes(0.5, 1.5, true),
            lowest: -lanes(0.0, 20.0, true),
            highest: lanes(0.0, 50.0, true),
            y_slope: lanes(-50.0, 200.0, false),
            y_curvature: lanes(0.01, 2.0, false),
            x_slope: lanes(-10.0, 60.0, false),
            x_curvature: lanes(0.0, 0.2, true),
            crowding: Hinge { at: lanes(-30.0, 60.0, false), curvature: lanes(0.0, 10.0, true) },
            limit: Hinge { at: lanes(-20.0, 20.0, false), curvature: lanes(0.0, 50.0, true) },
            floor: Hinge { at: lanes(-40.0, 0.0, false), curvature: lanes(100.0, 1e4, false) },
        };
    }
    chain
}

/// No `dy` has a slope that its bounds would let it follow.
fn assert_minimal(chain: &Chain) {
    for lane in 0..WIDTH {
        let mut costate = 0.0;
        for (stage, answer) in chain.stages.iter().zip(&chain.moves).rev() {
            let (s, dy, dx) = (stage.lane(lane), answer.dy.as_array()[lane], answer.dx.as_array()[lane]);
            let hinges =
                s.limit.curvature * (dx - s.limit.at).max(0.0) - s.floor.curvature * (s.floor.at - dx).max(0.0);
            costate += s.x_slope + s.x_curvature * dx + hinges;
            let slope =
                s.y_slope + s.y_curvature * dy + s.crowding.curvature * (dy - s.crowding.at).max(0.0) - s.h * costate;
            assert_close((dy - slope).clamp(s.lowest, s.highest), dy, 1e-5);
            costate *= s.g;
        }
    }
}

#[test]
fn the_chain_solver_finds_the_minimum() {
    for mut chain in (0..200).map(random_chain) {
        chain.solve();
        assert_minimal(&chain);
    }
}

#[test]
fn dynamic_programming_finds_the_regime_at_once() {
    for mut chain in (0..200).map(random_chain) {
        for lane in 0..WIDTH {
            let found = knots::regimes(&chain.stages.iter().map(|stage| stage.lane(lane)).collect::<Vec<_>>());
            chain.regimes.iter_mut().zip(found).for_each(|(regime, found)| *regime |= found << lane);
        }
        chain.guess();
        assert_minimal(&chain);
    }
}

#[test]
fn the_sensitivity_matches_finite_differences() {
    for seed in 0..10 {
        let (mut chain, mut triangle) = (random_chain(seed), vec![ZERO; PERIODS * (PERIODS + 1) / 2]);
        chain.solve();
        chain.add_sensitivity(&[splat(1.0); PERIODS], &mut triangle);
        for t in 0..PERIODS {
            let mut dearer = random_chain(seed);
            dearer.stages[t].y_slope += splat(1e-6);
            dearer.solve();
            for s in t..PERIODS {
                let fall = ((chain.moves[s].dy - dearer.moves[s].dy) * splat(1e6)).to_array();
                let found = triangle[s * (s + 1) / 2 + t].to_array();
                found.into_iter().zip(fall).for_each(|(found, fall)| assert_close(found, fall, 1e-4));
            }
        }
    }
}
