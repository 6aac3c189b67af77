//! Plans in which parallel routes take turns, from a two-colouring of the signed graph of elasticities.
//!
//! Noise is slow to bring a whole network into step, and it favours the patterns that are easy to fall into.
//! The signs of the elasticities say directly who should work together, which leaves only the pattern to draw.

use std::collections::BinaryHeap;
use std::ops::Range;

use ndarray::Array2;
use rand::RngExt;
use rand_chacha::ChaCha8Rng;

use super::settings::MOVES;
use crate::solve::model::Instance;

/// An edge of the signed graph, seen from one end.
#[derive(Clone, Copy)]
struct Edge {
    /// The bits of its size, which order as sizes do.
    strength: u64,
    to: usize,
    substitutes: bool,
}

/// The colour that an edge would give a facility. The derived order puts the strongest edge first.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Proposal {
    strength: u64,
    facility: usize,
    colour: bool,
}

/// Each facility's colour: complements share one, and substitutes do not. The colours follow a maximum spanning tree
/// (Prim's algorithm), so where the links contradict each other, the strongest prevail.
pub fn two_colouring(instance: &Instance) -> Vec<bool> {
    let mut edges = vec![Vec::new(); instance.facilities.len()];
    for (n, facility) in instance.facilities.iter().enumerate() {
        for link in &facility.others {
            // Positive where the other's work or decay sends traffic here.
            let other = &instance.facilities[link.of];
            let diverted = (link.per_y * other.y_scale + link.per_x * other.x_scale) / facility.q_scale;
            let edge = Edge { strength: diverted.abs().to_bits(), to: link.of, substitutes: diverted > 0.0 };
            edges[n].push(edge);
            edges[link.of].push(Edge { to: n, ..edge });
        }
    }
    let mut colours = vec![None; edges.len()];
    for first in 0..edges.len() {
        let mut proposals = BinaryHeap::from([Proposal { strength: 0, facility: first, colour: false }]);
        while let Some(Proposal { facility: n, colour, .. }) = proposals.pop() {
            if colours[n].is_none() {
                colours[n] = Some(colour);
                proposals.extend(edges[n].iter().map(|edge| Proposal {
                    strength: edge.strength,
                    facility: edge.to,
                    colour: colour != edge.substitutes,
                }));
            }
        }
    }
    colours.into_iter().flatten().collect()
}

/// `from`, with the colours working in turn over a span of periods. Once both have had a turn they may rest, which
/// lengthens the cycle.
pub fn alternate(
    instance: &Instance,
    colours: &[bool],
    from: &Array2<f64>,
    span: Range<usize>,
    rng: &mut ChaCha8Rng,
) -> Array2<f64> {
    let (mut y, rest_chance) = (from.clone(), rng.random_range(MOVES.rest_chance));
    let (mut colour, mut turns) = (rng.random_bool(0.5), rng.random_range(0..=2));
    for t in span {
        if turns >= 2 && rng.random_bool(rest_chance) {
            y.row_mut(t).fill(0.0);
            turns = 0;
            continue;
        }
        for (n, facility) in instance.facilities.iter().enumerate() {
            y[[t, n]] =
                if colours[n] == colour { instance.y_max(t, n).min(MOVES.turn_work * facility.y_scale) } else { 0.0 };
        }
        (colour, turns) = (!colour, turns + 1);
    }
    y
}
