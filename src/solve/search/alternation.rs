//! Plans in which parallel routes take turns, as starts for the search.
//!
//! Noise is slow to bring a whole network into step, and it favours the rhythms that are easy to fall into.
//! The signs of the elasticities say directly who should work together, which leaves only the rhythm to draw.

use std::collections::BinaryHeap;
use std::ops::Range;

use ndarray::Array2;
use rand::RngExt;
use rand_chacha::ChaCha8Rng;

use crate::solve::model::instance::Network;

/// Each facility's team: complements share one, and substitutes do not. Where the links contradict each
/// other, the strongest prevail.
pub fn teams(network: &Network) -> Vec<bool> {
    let mut ties = vec![Vec::new(); network.nodes.len()];
    for (n, node) in network.nodes.iter().enumerate() {
        for link in &node.others {
            // Positive where the other's work or decay sends traffic here.
            let other = &network.nodes[link.of];
            let diverted = (link.per_y * other.y_scale + link.per_x * other.x_scale) / node.q_scale;
            // The bits of sizes order as the sizes do.
            let (strength, apart) = (diverted.abs().to_bits(), diverted > 0.0);
            ties[n].push((strength, link.of, apart));
            ties[link.of].push((strength, n, apart));
        }
    }
    let mut teams = vec![None; ties.len()];
    for first in 0..ties.len() {
        let mut offers = BinaryHeap::from([(0, first, false)]);
        while let Some((_, n, team)) = offers.pop() {
            if teams[n].is_none() {
                teams[n] = Some(team);
                offers.extend(ties[n].iter().map(|&(strength, other, apart)| (strength, other, team != apart)));
            }
        }
    }
    teams.into_iter().flatten().collect()
}

/// `from`, with the teams working in turn over a span of periods. Now and then both rest, which lengthens the cycle.
pub fn take_turns(
    network: &Network,
    teams: &[bool],
    from: &Array2<f64>,
    span: Range<usize>,
    rng: &mut ChaCha8Rng,
) -> Array2<f64> {
    let (mut y, restful) = (from.clone(), rng.random_range(0.0..0.5));
    let (mut team, mut turns) = (rng.random_bool(0.5), rng.random_range(0..=2));
    for t in span {
        if turns >= 2 && rng.random_bool(restful) {
            y.row_mut(t).fill(0.0);
            turns = 0;
            continue;
        }
        for (n, node) in network.nodes.iter().enumerate() {
            // The descent finds the amount.
            y[[t, n]] = if teams[n] == team { network.y_max(t, n).min(0.7 * node.y_scale) } else { 0.0 };
        }
        (team, turns) = (!team, turns + 1);
    }
    y
}
