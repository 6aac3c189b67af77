//! Keeping the good parts of a trial.
//!
//! On a large network a trial improves some places and spoils others. Patches that barely touch, in space
//! or in time, can be judged apart, which turns one trial into many.

use std::collections::VecDeque;

use ndarray::{Array2, Zip};

use crate::solve::model::instance::Network;
use crate::solve::model::simulate::simulate;

/// A change of this share of its scale, in work or in deterioration, is one of timing and not of amount.
const RETIMED: f64 = 0.2;

/// A period and a facility.
type Place = (usize, usize);

/// `held` with the patches in which `offered` is cheaper, if that is neither plan. It needs a descent to
/// smooth its seams.
pub fn graft(network: &Network, held: &Array2<f64>, offered: &Array2<f64>) -> Option<Array2<f64>> {
    let [before, after] = [held, offered].map(|y| simulate(network, y));

    let retimed = Array2::from_shape_fn(held.dim(), |(t, n)| {
        let node = &network.nodes[n];
        let (y, x) = (
            held[[t, n]] - offered[[t, n]],
            t.checked_sub(1).map_or(0.0, |t| before[[t, n]].next_x - after[[t, n]].next_x),
        );
        y.abs() > RETIMED * node.y_scale || x.abs() > RETIMED * node.x_scale
    });
    let (patches, count) = patches(network, &retimed);
    let mut gains = vec![0.0; count];
    Zip::from(&patches)
        .and(&before)
        .and(&after)
        .for_each(|patch, before, after| patch.iter().for_each(|&patch| gains[patch] += before.cost - after.cost));
    if gains.iter().all(|&gain| gain > 0.0) || gains.iter().all(|&gain| gain <= 0.0) {
        return None;
    }
    let choose = |patch: &Option<usize>, &held: &f64, &offered: &f64| {
        if patch.is_some_and(|patch| gains[patch] > 0.0) { offered } else { held }
    };
    Some(Zip::from(&patches).and(held).and(offered).map_collect(choose))
}

/// Numbers the clusters of touching places that were `retimed`, and gives each other place to the nearest.
fn patches(network: &Network, retimed: &Array2<bool>) -> (Array2<Option<usize>>, usize) {
    let (mut patches, mut count) = (Array2::from_elem(retimed.dim(), None), 0);
    let spread = |patches: &mut Array2<Option<usize>>, mut queue: VecDeque<Place>, to_all: bool| {
        while let Some((t, n)) = queue.pop_front() {
            let in_time = [t.wrapping_sub(1), t + 1].into_iter().filter(|&t| t < retimed.nrows()).map(|t| (t, n));
            for place in in_time.chain(network.nodes[n].others.iter().map(|link| (t, link.of))) {
                if patches[place].is_none() && (to_all || retimed[place]) {
                    patches[place] = patches[(t, n)];
                    queue.push_back(place);
                }
            }
        }
    };
    let cores: VecDeque<_> = retimed.indexed_iter().filter(|(_, retimed)| **retimed).map(|(place, _)| place).collect();
    for &place in &cores {
        if patches[place].is_none() {
            patches[place] = Some(count);
            count += 1;
            spread(&mut patches, [place].into(), false);
        }
    }
    spread(&mut patches, cores, true);
    (patches, count)
}
