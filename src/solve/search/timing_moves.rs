//! Changes of timing that noise is slow to find: a rota that starts a period later, or in another order.

use std::ops::Range;

use ndarray::Array2;
use rand::RngExt;
use rand_chacha::ChaCha8Rng;

use crate::solve::model::instance::Network;

/// The plan with one or two random changes to each group.
pub fn rearrange(network: &Network, from: &Array2<f64>, groups: &[Vec<usize>], rng: &mut ChaCha8Rng) -> Array2<f64> {
    let mut y = from.clone();
    for group in groups {
        for _ in 0..rng.random_range(1..=2) {
            change(&mut y, group, rng);
        }
    }
    y.indexed_iter_mut().for_each(|((t, n), y)| *y = y.min(network.y_max(t, n)));
    y
}

/// Some periods, which run to the horizon at least half the time.
pub fn draw_span(periods: usize, rng: &mut ChaCha8Rng) -> Range<usize> {
    let start = rng.random_range(0..periods);
    start..if rng.random_bool(0.5) { periods } else { rng.random_range(start + 1..=periods) }
}

fn change(y: &mut Array2<f64>, group: &[usize], rng: &mut ChaCha8Rng) {
    let periods = y.nrows();
    let [a, b] = [(); 2].map(|()| group[rng.random_range(0..group.len())]);
    let Range { start, end } = draw_span(periods, rng);
    let (one, later) = ([a], rng.random_bool(0.5));
    let moved = if rng.random_bool(0.5) { group } else { &one };
    match rng.random_range(0..4) {
        // Two facilities trade places.
        0 if a != b => (start..end).for_each(|t| y.swap((t, a), (t, b))),
        // A few periods' rhythm goes on.
        1 => {
            let rhythm = rng.random_range(2..=4);
            for t in start + rhythm..end {
                group.iter().for_each(|&n| y[[t, n]] = y[[t - rhythm, n]]);
            }
        }
        // The work comes one period later, or sooner.
        _ => {
            for k in 0..end - start - 1 {
                let t = if later { end - 2 - k } else { start + k };
                moved.iter().for_each(|&n| y.swap((t, n), (t + 1, n)));
            }
        }
    }
}
