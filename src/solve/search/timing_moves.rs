//! Swap, repeat and shift moves: changes of timing that noise is slow to find.

use std::ops::Range;

use ndarray::Array2;
use rand::RngExt;
use rand_chacha::ChaCha8Rng;

use super::settings::MOVES;
use crate::solve::model::Instance;

/// The plan with a few random moves in each component.
pub fn timing_moves(
    instance: &Instance,
    from: &Array2<f64>,
    components: &[Vec<usize>],
    rng: &mut ChaCha8Rng,
) -> Array2<f64> {
    let mut y = from.clone();
    for component in components {
        for _ in 0..rng.random_range(MOVES.moves_per_trial) {
            random_move(&mut y, component, rng);
        }
    }
    y.indexed_iter_mut().for_each(|((t, n), y)| *y = y.min(instance.y_max(t, n)));
    y
}

/// A random span of periods.
pub fn draw_span(periods: usize, rng: &mut ChaCha8Rng) -> Range<usize> {
    let start = rng.random_range(0..periods);
    start..if rng.random_bool(MOVES.to_horizon_chance) { periods } else { rng.random_range(start + 1..=periods) }
}

fn random_move(y: &mut Array2<f64>, component: &[usize], rng: &mut ChaCha8Rng) {
    let periods = y.nrows();
    let [a, b] = [(); 2].map(|()| component[rng.random_range(0..component.len())]);
    let Range { start, end } = draw_span(periods, rng);
    let (one, later) = ([a], rng.random_bool(0.5));
    let moved = if rng.random_bool(MOVES.whole_component_chance) { component } else { &one };
    match rng.random_range(0..2 + MOVES.shift_odds) {
        // Swap: two facilities trade places.
        0 if a != b => (start..end).for_each(|t| y.swap((t, a), (t, b))),
        // Repeat: the pattern of a few periods goes on.
        1 => {
            let pattern = rng.random_range(MOVES.pattern_periods);
            for t in start + pattern..end {
                component.iter().for_each(|&n| y[[t, n]] = y[[t - pattern, n]]);
            }
        }
        // Shift: the work comes one period later, or sooner.
        _ => {
            for k in 0..end - start - 1 {
                let t = if later { end - 2 - k } else { start + k };
                moved.iter().for_each(|&n| y.swap((t, n), (t + 1, n)));
            }
        }
    }
}
