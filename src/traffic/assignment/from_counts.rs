//! An equilibrium from counts alone.
//!
//! The counts fix each link's time. They are then cut into trips, each along a quickest route at those times and as
//! long as the counts allow. What is left over stays where it is. No trip has a quicker route, so they are an equilibrium
//! as they stand, and closures can be solved as if a table of trips had been given.

use std::collections::BTreeMap;

use rayon::prelude::*;

use super::equilibrium::Equilibrium;
use super::graph::{Graph, Loads};
use super::routes::{Pair, Route};
use super::tree::Tree;

/// A trip ends among the nodes nearest its start. Longer trips find more detours, so each start has as many as keep the
/// whole network's within the first number, and between the other two.
const ALL_NEAREST: usize = 3_000_000;
const NEAREST: [usize; 2] = [64, 1024];
/// Each node starts one trip in each round, with this share of what its route has left. The last round takes it all.
const SHARES: [f64; 4] = [0.15, 0.3, 0.6, 1.0];
/// Fewer vehicles an hour than this make no trip, and stay where they are.
const FEWEST: f64 = 0.5;

/// The quickest routes from one node: for each node near it, the last link and the place of the one before.
type Branches = Vec<(u32, Option<u16>)>;

pub fn from_counts(graph: Graph, flow: Vec<f64>) -> Equilibrium {
    let loads = Loads::new(&graph, flow);
    let near = |tree: &mut Tree, node: usize| branches(&graph, &loads, tree, node as u32);
    let trees: Vec<Branches> =
        (0..graph.nodes()).into_par_iter().with_min_len(64).map_init(|| Tree::new(&graph), near).collect();
    let mut left = loads.flow.clone();
    let mut trips: BTreeMap<(u32, u32), Route> = BTreeMap::new();
    for share in SHARES {
        // The nodes that can start the most travel go first.
        let travel = |node: usize| Some((longest(&trees[node], &left)?.0, node));
        let mut starts: Vec<(f64, usize)> = (0..graph.nodes()).filter_map(travel).collect();
        starts.sort_by(|a, b| b.0.total_cmp(&a.0));
        for (_, node) in starts {
            let Some((_, vehicles, end)) = longest(&trees[node], &left) else { continue };
            let back = |&place: &usize| trees[node][place].1.map(usize::from);
            let links: Vec<u32> = std::iter::successors(Some(end), back).map(|place| trees[node][place].0).collect();
            links.iter().for_each(|&link| left[link as usize] -= share * vehicles);
            let ends = (node as u32, graph.links[links[0] as usize].head);
            trips.entry(ends).or_insert(Route { flow: 0.0, links }).flow += share * vehicles;
        }
    }
    let pair = |((origin, destination), route): (_, Route)| Pair {
        origin,
        destination,
        trips: route.flow,
        routes: vec![route],
    };
    Equilibrium { graph, pairs: trips.into_iter().map(pair).collect(), flow: loads.flow, gap: 0.0, iterations: 0 }
}

fn branches(graph: &Graph, loads: &Loads, tree: &mut Tree, origin: u32) -> Branches {
    if graph.leaving(origin).all(|link| loads.flow[link] < FEWEST) {
        return Vec::new();
    }
    let nearest = (ALL_NEAREST / graph.nodes()).clamp(NEAREST[0], NEAREST[1]);
    tree.grow(graph, &loads.minutes, origin, &[], |tree| if tree.mended < nearest { f64::INFINITY } else { -1.0 });
    let mut place_of = foldhash::HashMap::from_iter([(origin, None)]);
    let mut branches = Branches::new();
    for node in tree.order(graph, f64::MAX).into_iter().take(nearest) {
        let last = tree.route(graph, node).next().filter(|&link| loads.flow[link as usize] >= FEWEST);
        if let Some((link, &before)) = last.and_then(|l| Some((l, place_of.get(&graph.links[l as usize].tail)?))) {
            place_of.insert(node, Some(branches.len() as u16));
            branches.push((link, before));
        }
    }
    branches
}

/// The route with the most vehicle-links left: those, its vehicles, and the place of its end.
fn longest(branches: &Branches, left: &[f64]) -> Option<(f64, f64, usize)> {
    let mut routes: Vec<(f64, f64)> = Vec::with_capacity(branches.len());
    for &(link, before) in branches {
        let (vehicles, links) = before.map_or((f64::INFINITY, 0.0), |place| routes[usize::from(place)]);
        routes.push((vehicles.min(left[link as usize]), links + 1.0));
    }
    let ends = routes.into_iter().enumerate().filter(|(_, (vehicles, _))| *vehicles >= FEWEST);
    ends.map(|(end, (vehicles, links))| (vehicles * links, vehicles, end)).max_by(|a, b| a.0.total_cmp(&b.0))
}
