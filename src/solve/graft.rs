//! Keeping the good parts of a trial.
//!
//! On a large network a trial improves some districts and spoils others. Districts that barely touch
//! can be judged apart, which turns one trial into many.

use std::collections::VecDeque;

use ndarray::Array2;

use super::network::Network;

/// `held` with the districts in which `offered` is cheaper, if that is neither plan. It needs a descent to
/// smooth its seams.
pub fn graft(network: &Network, held: &Array2<f64>, offered: &Array2<f64>) -> Option<Array2<f64>> {
    let (districts, count) = districts(network, held, offered);
    let [before, after] = [held, offered].map(|y| network.costs(y, &network.simulate(y)));
    let mut gains = vec![0.0; count];
    for (n, district) in districts.iter().enumerate() {
        district.iter().for_each(|&district| gains[district] += before[n] - after[n]);
    }
    if gains.iter().all(|&gain| gain > 0.0) || gains.iter().all(|&gain| gain <= 0.0) {
        return None;
    }
    let cheaper = |n: usize| districts[n].is_some_and(|district| gains[district] > 0.0);
    Some(Array2::from_shape_fn(held.dim(), |(t, n)| if cheaper(n) { offered[[t, n]] } else { held[[t, n]] }))
}

/// Numbers the clusters of linked facilities whose timing differs, and gives each other facility to the nearest.
fn districts(network: &Network, held: &Array2<f64>, offered: &Array2<f64>) -> (Vec<Option<usize>>, usize) {
    let retimed = |n: usize| {
        let moves = held.column(n).into_iter().zip(offered.column(n)).map(|(held, offered)| (held - offered).abs());
        moves.fold(0.0, f64::max) > 0.3 * network.nodes[n].y_scale
    };
    let retimed: Vec<_> = (0..network.nodes.len()).map(retimed).collect();
    let (mut districts, mut count) = (vec![None; retimed.len()], 0);
    let spread = |districts: &mut [Option<usize>], mut queue: VecDeque<usize>, to_all: bool| {
        while let Some(n) = queue.pop_front() {
            for link in &network.nodes[n].others {
                if districts[link.of].is_none() && (to_all || retimed[link.of]) {
                    districts[link.of] = districts[n];
                    queue.push_back(link.of);
                }
            }
        }
    };
    let cores: VecDeque<_> = (0..retimed.len()).filter(|&n| retimed[n]).collect();
    for &n in &cores {
        if districts[n].is_none() {
            districts[n] = Some(count);
            count += 1;
            spread(&mut districts, [n].into(), false);
        }
    }
    spread(&mut districts, cores, true);
    (districts, count)
}
