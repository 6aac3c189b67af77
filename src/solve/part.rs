//! Cutting a part out of a network, to be searched while the rest stands still.

use ndarray::Array2;

use super::local::Optimum;
use super::network::{Link, Network, Node, Surroundings};

/// The network of `members`, which are sorted. The others keep the plan of `optimum`, and what the part
/// does to them and to the budgets is priced at the margin.
pub fn cut<'a>(network: &Network<'a>, members: &[usize], optimum: &Optimum) -> Network<'a> {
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
        surroundings: Some(surroundings(network, &places, members.len(), optimum)),
    }
}

fn surroundings(network: &Network, places: &[Option<usize>], count: usize, optimum: &Optimum) -> Surroundings {
    let (y, periods) = (&optimum.plan.y, network.periods());
    let x = network.simulate(y).x;
    let [mut traffic, mut y_cost, mut x_cost] = [(); 3].map(|()| Array2::zeros((periods, count)));
    for (n, node) in network.nodes.iter().enumerate() {
        for link in &node.others {
            for t in 0..periods {
                match (places[n], places[link.of]) {
                    (Some(inside), None) => {
                        traffic[[t, inside]] += link.per_x * x[[t, link.of]] + link.per_y * y[[t, link.of]];
                    }
                    (None, Some(inside)) => {
                        x_cost[[t, inside]] += link.per_x * optimum.trip_cost[[t, n]];
                        y_cost[[t, inside]] += link.per_y * optimum.trip_cost[[t, n]];
                    }
                    _ => break,
                }
            }
        }
    }
    Surroundings { traffic, y_cost, x_cost, prices: optimum.prices.clone() }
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
