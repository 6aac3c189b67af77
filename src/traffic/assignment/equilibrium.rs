//! The whole network's equilibrium: new routes from every origin at once, and then flow moved between the known ones.

use rayon::prelude::*;
use serde::{Deserialize, Serialize};

use super::graph::{Graph, Loads};
use super::routes::{Balancer, Pair, farthest};
use super::tree::Tree;
use crate::progress::{Cancelled, Progress};

const MOST_ITERATIONS: usize = 400;
/// Between searches, flow is moved until the known routes leave this share of the gap, or for so many sweeps.
const LEFT_BY_SWEEPS: f64 = 0.03;
const MOST_SWEEPS: usize = 60;
/// Routes closer than this many minutes differ only by rounding.
const SAME_MINUTES: f64 = 1e-11;
/// An unused route is remembered while it takes at most this share longer than the best, since work may revive it.
const NEAR_TIE: f64 = 0.01;
/// A search's order is taken afresh once the heap settles more than this share of its nodes.
const STALE_ORDER: f64 = 0.1;

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Equilibrium {
    pub graph: Graph,
    /// Sorted by origin. One that cannot be travelled has no routes.
    pub pairs: Vec<Pair>,
    /// For each link, vehicles an hour. They may include some that belong to no pair, and never move.
    pub flow: Vec<f64>,
    /// The share of all travel time that would be saved if each trip took its quickest route, at these times.
    pub gap: f64,
    pub iterations: usize,
}

impl Equilibrium {
    /// Starts from whatever routes the pairs have, and stops at `gap` or after `MOST_ITERATIONS`.
    pub fn solve(graph: Graph, mut pairs: Vec<Pair>, gap: f64, progress: Progress) -> Result<Self, Cancelled> {
        pairs.sort_by_key(|pair| (pair.origin, pair.destination));
        let mut orders = vec![Vec::new(); pairs.chunk_by(same_origin).count()];
        let mut balancer = Balancer::new(&graph);
        let mut iterations = 0;
        loop {
            progress.expired()?;
            // Summed afresh, so that rounding does not build up and the gap is of the flows that are reported.
            let mut loads = Loads::new(&graph, route_flows(&graph, &pairs));
            let (total, (least, placed)) = (loads.vehicle_minutes(), search(&graph, &loads, &mut pairs, &mut orders));
            let excess = (total - least).max(0.0);
            if placed {
                continue;
            }
            if excess <= gap * total || iterations == MOST_ITERATIONS {
                let gap = if total > 0.0 { excess / total } else { 0.0 };
                return Ok(Self { graph, pairs, flow: loads.flow, gap, iterations });
            }
            let mut open: Vec<&mut Pair> = pairs.iter_mut().filter(|pair| pair.routes.len() > 1).collect();
            for _ in 0..MOST_SWEEPS {
                let balance = |pair: &mut &mut Pair| balancer.balance(&graph, &mut loads, pair, SAME_MINUTES, |_| ());
                if open.iter_mut().map(balance).sum::<f64>() <= LEFT_BY_SWEEPS * excess {
                    break;
                }
                // A pair that has settled on one route can wait for the next search.
                open.retain(|pair| pair.routes.iter().filter(|route| route.flow > 0.0).count() > 1);
            }
            iterations += 1;
        }
    }

    pub fn vehicle_minutes(&self) -> f64 {
        Loads::new(&self.graph, self.flow.clone()).vehicle_minutes()
    }
}

pub fn same_origin(a: &Pair, b: &Pair) -> bool {
    a.origin == b.origin
}

fn route_flows(graph: &Graph, pairs: &[Pair]) -> Vec<f64> {
    let mut flow = vec![0.0; graph.links.len()];
    for route in pairs.iter().flat_map(|pair| &pair.routes).filter(|route| route.flow > 0.0) {
        route.links.iter().for_each(|&link| flow[link as usize] += route.flow);
    }
    flow
}

/// Gives each pair its quickest route. Returns the vehicle-minutes if all took it, and whether any pair got its first.
fn search(graph: &Graph, loads: &Loads, pairs: &mut [Pair], orders: &mut [Vec<u32>]) -> (f64, bool) {
    let from_one = |tree: &mut Tree, (pairs, order): (&mut [Pair], &mut Vec<u32>)| {
        tree.grow(graph, &loads.minutes, pairs[0].origin, order, |tree| farthest(pairs, tree));
        if tree.mended as f64 > STALE_ORDER * order.len() as f64 {
            *order = tree.order(graph, farthest(pairs, tree));
        }
        let (mut least, mut placed) = (0.0, false);
        for pair in pairs.iter_mut().filter(|pair| tree.minutes[pair.destination as usize].is_finite()) {
            let minutes = tree.minutes[pair.destination as usize];
            least += pair.trips * minutes;
            pair.routes.retain(|route| route.flow > 0.0 || loads.along(&route.links) <= minutes * (1.0 + NEAR_TIE));
            if let Some(mut route) = pair.better_route(graph, loads, tree, SAME_MINUTES) {
                if pair.routes.is_empty() {
                    (route.flow, placed) = (pair.trips, true);
                }
                pair.routes.push(route);
            }
        }
        (least, placed)
    };
    let origins: Vec<_> = pairs.chunk_by_mut(same_origin).zip(orders).collect();
    let found: Vec<_> = origins.into_par_iter().with_min_len(8).map_init(|| Tree::new(graph), from_one).collect();
    found.into_iter().fold((0.0, false), |(sum, any), (least, placed)| (sum + least, any || placed))
}
