//! Partition crossover: recombines the incumbent and a trial by the connected components of their difference.
//!
//! On a large network a trial improves some places and spoils others. Patches that barely touch, in space
//! or in time, can be judged apart, which turns one trial into many.

use std::collections::VecDeque;

use ndarray::{Array2, Zip};

use super::settings::MOVES;
use crate::solve::model::{Instance, simulate};

/// An index by period and facility.
type Place = (usize, usize);

struct Partition {
    /// The patch that each place belongs to.
    patches: Array2<Option<usize>>,
    count: usize,
}

/// `incumbent` with the patches in which `trial` is cheaper, if that is neither plan. It needs a descent to
/// smooth the joins.
pub fn partition_crossover(instance: &Instance, incumbent: &Array2<f64>, trial: &Array2<f64>) -> Option<Array2<f64>> {
    let [before, after] = [incumbent, trial].map(|y| simulate(instance, y));

    let retimed = Array2::from_shape_fn(incumbent.dim(), |(t, n)| {
        let facility = &instance.facilities[n];
        let (y, x) = (
            incumbent[[t, n]] - trial[[t, n]],
            t.checked_sub(1).map_or(0.0, |t| before[[t, n]].next_x - after[[t, n]].next_x),
        );
        y.abs() > MOVES.retimed * facility.y_scale || x.abs() > MOVES.retimed * facility.x_scale
    });
    let Partition { patches, count } = partition(instance, &retimed);
    let mut gains = vec![0.0; count];
    Zip::from(&patches)
        .and(&before)
        .and(&after)
        .for_each(|patch, before, after| patch.iter().for_each(|&patch| gains[patch] += before.cost - after.cost));
    if gains.iter().all(|&gain| gain > 0.0) || gains.iter().all(|&gain| gain <= 0.0) {
        return None;
    }
    let choose = |patch: &Option<usize>, &incumbent: &f64, &trial: &f64| {
        if patch.is_some_and(|patch| gains[patch] > 0.0) { trial } else { incumbent }
    };
    Some(Zip::from(&patches).and(incumbent).and(trial).map_collect(choose))
}

/// Numbers the connected components of the places that were `retimed`, and gives each other place to the nearest.
fn partition(instance: &Instance, retimed: &Array2<bool>) -> Partition {
    let (mut patches, mut count) = (Array2::from_elem(retimed.dim(), None), 0);
    let flood_fill = |patches: &mut Array2<Option<usize>>, mut queue: VecDeque<Place>, to_all: bool| {
        while let Some((t, n)) = queue.pop_front() {
            let in_time = [t.wrapping_sub(1), t + 1].into_iter().filter(|&t| t < retimed.nrows()).map(|t| (t, n));
            for place in in_time.chain(instance.facilities[n].others.iter().map(|link| (t, link.of))) {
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
            flood_fill(&mut patches, [place].into(), false);
        }
    }
    flood_fill(&mut patches, cores, true);
    Partition { patches, count }
}
