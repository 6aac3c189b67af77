//! Cutting a part out of a network, to be searched while the rest stands still.

use ndarray::Array2;

use crate::solve::model::instance::{Link, Network, Node, Surroundings, row};
use crate::solve::simd::lanes::{Grid, lane};

/// A plan for the whole network, and its costs at the margin.
pub struct Backdrop<'a> {
    pub y: &'a Grid,
    pub x: &'a Grid,
    pub trip_cost: &'a Grid,
    pub prices: &'a [f64],
}

/// The network of `members`, which are sorted. The others keep the plan of `backdrop`, and what the part
/// does to them and to the budgets is priced at the margin.
pub fn cut<'a>(network: &Network<'a>, members: &[usize], backdrop: &Backdrop) -> Network<'a> {
    let mut places = vec![None; network.nodes.len()];
    members.iter().enumerate().for_each(|(place, &n)| places[n] = Some(place));
    let node = |(place, &n): (usize, &usize)| {
        let node = &network.nodes[n];
        let others = node.others.iter().filter_map(|link| Some(Link { of: places[link.of]?, ..*link })).collect();
        Node { own: Link { of: place, ..node.own }, others, ..*node }
    };
    Network {
        nodes: members.iter().enumerate().map(node).collect(),
        weights: network.weights.clone(),
        budget: None,
        penniless: network.penniless.clone(),
        first_period_responds: network.first_period_responds,
        surroundings: Some(surroundings(network, &places, members.len(), backdrop)),
    }
}

fn surroundings(network: &Network, places: &[Option<usize>], count: usize, backdrop: &Backdrop) -> Surroundings {
    let links = network.nodes.iter().enumerate().flat_map(|(n, node)| node.others.iter().map(move |link| (n, link)));
    let crossing: Vec<_> = links.filter(|(n, link)| places[*n].is_some() != places[link.of].is_some()).collect();
    let [mut traffic, mut y_cost, mut x_cost] = [(); 3].map(|()| Array2::zeros((network.periods(), count)));
    for t in 0..network.periods() {
        let [y, x, trip_cost] = [backdrop.y, backdrop.x, backdrop.trip_cost].map(|grid| row(grid, t));
        for &(n, link) in &crossing {
            if let Some(inside) = places[n] {
                traffic[[t, inside]] += link.per_x * lane(x, link.of) + link.per_y * lane(y, link.of);
            } else if let Some(inside) = places[link.of] {
                x_cost[[t, inside]] += link.per_x * lane(trip_cost, n);
                y_cost[[t, inside]] += link.per_y * lane(trip_cost, n);
            }
        }
    }
    Surroundings { traffic, y_cost, x_cost, prices: backdrop.prices.to_vec() }
}

/// Up to `count` facilities, sorted: the `seeds` in turn, each with the seeds linked to it and their neighbours.
pub fn gather(network: &Network, seeds: &[usize], count: usize) -> Vec<usize> {
    let [mut is_seed, mut taken] = [(); 2].map(|()| vec![false; network.nodes.len()]);
    seeds.iter().for_each(|&n| is_seed[n] = true);
    let (mut members, mut visited) = (Vec::new(), 0);
    let mut seeds = seeds.iter().copied();
    while members.len() < count {
        let found = match members.get(visited) {
            Some(&n) => {
                visited += 1;
                let node: &Node = &network.nodes[n];
                node.others.iter().filter(|_| is_seed[n]).map(|link| link.of).collect()
            }
            None => match seeds.next() {
                Some(seed) => vec![seed],
                None => break,
            },
        };
        members.extend(found.into_iter().filter(|&n| !std::mem::replace(&mut taken[n], true)));
    }
    members.truncate(count);
    members.sort_unstable();
    members
}
