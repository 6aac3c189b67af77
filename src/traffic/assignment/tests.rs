use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::graph::Loads;
use super::*;
use crate::progress::Progress;

const BPR: Bpr = Bpr { alpha: 0.15, beta: 4.0 };

fn pair(origin: u32, destination: u32, trips: f64) -> Pair {
    Pair { origin, destination, trips, routes: Vec::new() }
}

fn link(tail: u32, head: u32, free_minutes: f64, capacity: f64) -> Link {
    Link { tail, head, free_minutes, capacity }
}

fn solve(graph: Graph, pairs: Vec<Pair>) -> Equilibrium {
    Equilibrium::solve(graph, pairs, 1e-10, Progress::default()).unwrap()
}

/// Seven by seven, with trips between the nodes of one diagonal and those of the other.
fn grid(seed: u64) -> Equilibrium {
    let (mut luck, mut links) = (ChaCha8Rng::seed_from_u64(seed), Vec::new());
    for tail in 0..49_u32 {
        for head in (0..49).filter(|head: &u32| (tail / 7).abs_diff(head / 7) + (tail % 7).abs_diff(head % 7) == 1) {
            links.push(link(tail, head, luck.random_range(0.5..1.5), luck.random_range(300.0..900.0)));
        }
    }
    let ends = (0..7).flat_map(|a| (1..8).map(move |b| (8 * a, 6 * b))).filter(|(a, b)| a != b);
    let pairs = ends.map(|(a, b)| pair(a, b, luck.random_range(50.0..250.0))).collect();
    solve(Graph::new(links, vec![true; 49], BPR), pairs)
}

/// The most minutes by which a used route trails the quickest, by Floyd and Warshall's method.
fn worst_excess(equilibrium: &Equilibrium) -> f64 {
    let (graph, loads) = (&equilibrium.graph, Loads::new(&equilibrium.graph, equilibrium.flow.clone()));
    let mut least = [[f64::INFINITY; 49]; 49];
    graph.links.iter().zip(&loads.minutes).for_each(|(link, &t)| least[link.tail as usize][link.head as usize] = t);
    for (via, a, b) in (0..49 * 49 * 49).map(|i| (i / 49 / 49, i / 49 % 49, i % 49)) {
        least[a][b] = least[a][b].min(least[a][via] + least[via][b]);
    }
    let excess = |pair: &Pair| {
        let used = pair.routes.iter().filter(|route| route.flow > 1e-3).map(|route| loads.along(&route.links));
        used.fold(0.0, f64::max) - least[pair.origin as usize][pair.destination as usize]
    };
    equilibrium.pairs.iter().map(excess).fold(0.0, f64::max)
}

#[test]
fn roads_of_equal_free_time_share_traffic_as_their_capacities() {
    let graph = Graph::new(vec![link(0, 1, 5.0, 1000.0), link(0, 1, 5.0, 3000.0)], vec![true; 2], BPR);
    let equilibrium = solve(graph, vec![pair(0, 1, 6000.0)]);
    assert!((equilibrium.flow[0] - 1500.0).abs() < 1e-3);
    // Halving the wider leaves 1,000 beside 1,500, so the narrower takes two fifths.
    let change = Baseline::new(&equilibrium).each(&[1], |trial, &wide| trial.close([(wide, 0.5)], Precision::FINE));
    assert!((change[0].links[0].vehicles - 900.0).abs() < 0.5);
    let added = 6000.0 * 5.0 * 0.15 * (2.4_f64.powi(4) - 1.5_f64.powi(4));
    assert!((change[0].vehicle_minutes / added - 1.0).abs() < 1e-3);
}

#[test]
fn no_route_crosses_a_zone_and_a_trip_with_no_route_moves_nothing() {
    let links = vec![link(0, 1, 1.0, 1e3), link(0, 2, 9.0, 1e3), link(1, 2, 1.0, 1e3)];
    for (may_cross, expected) in [(true, [10.0, 0.0, 10.0]), (false, [0.0, 10.0, 0.0])] {
        let graph = Graph::new(links.clone(), vec![may_cross; 3], BPR);
        let equilibrium = solve(graph, vec![pair(0, 2, 10.0), pair(2, 0, 7.0)]);
        assert_eq!(equilibrium.flow, expected);
        assert!(equilibrium.pairs[1].routes.is_empty() && equilibrium.gap < 1e-10);
    }
}

#[test]
fn every_trip_is_placed_and_no_used_route_can_be_beaten() {
    for equilibrium in (0..6).map(grid) {
        assert!(equilibrium.pairs.iter().any(|pair| pair.routes.iter().filter(|route| route.flow > 1.0).count() > 1));
        assert!(worst_excess(&equilibrium) < 1e-5);
        let mut left = [0.0; 49];
        for (link, flow) in equilibrium.graph.links.iter().zip(&equilibrium.flow) {
            left[link.tail as usize] += flow;
            left[link.head as usize] -= flow;
        }
        for pair in &equilibrium.pairs {
            left[pair.origin as usize] -= pair.trips;
            left[pair.destination as usize] += pair.trips;
        }
        assert!(left.iter().all(|vehicles| vehicles.abs() < 1e-6));
    }
}

#[test]
fn a_closure_solved_where_it_is_felt_matches_the_whole_solved_afresh() {
    let base = grid(7);
    let busy: Vec<u32> = (0..).zip(&base.flow).filter(|(_, flow)| **flow > 400.0).map(|(link, _)| link).collect();
    let changes = Baseline::new(&base).each(&busy, |trial, &link| trial.close([(link, 0.8)], Precision::FINE));
    let (mut missed, mut moved) = ([0.0; 2], [0.0; 2]);
    for (&closed, change) in busy.iter().zip(changes) {
        let mut graph = base.graph.clone();
        graph.links[closed as usize].capacity *= 0.2;
        let whole = solve(graph, base.pairs.iter().map(|own| pair(own.origin, own.destination, own.trips)).collect());
        let mut truth: Vec<f64> = whole.flow.iter().zip(&base.flow).map(|(after, before)| after - before).collect();
        moved[0] += truth.iter().map(|vehicles| vehicles * vehicles).sum::<f64>();
        change.links.iter().for_each(|own| truth[own.link as usize] -= own.vehicles);
        missed[0] += truth.iter().map(|vehicles| vehicles * vehicles).sum::<f64>();
        let delay = whole.vehicle_minutes() - base.vehicle_minutes();
        (moved[1], missed[1]) = (moved[1] + delay.abs(), missed[1] + (delay - change.vehicle_minutes).abs());
    }
    assert!(busy.len() > 20 && missed[0] < 0.01 * moved[0] && missed[1] < 0.02 * moved[1], "{missed:?} of {moved:?}");
}

#[test]
fn trips_cut_from_counts_are_an_equilibrium_within_the_counts() {
    let truth = grid(8);
    let cut = from_counts(truth.graph, truth.flow.clone());
    let mut left = truth.flow.clone();
    for route in cut.pairs.iter().flat_map(|pair| &pair.routes) {
        route.links.iter().for_each(|&link| left[link as usize] -= route.flow);
    }
    assert!(worst_excess(&cut) < 1e-9 && left.iter().all(|&vehicles| vehicles > -1e-6));
    assert!(left.iter().sum::<f64>() < truth.flow.iter().sum::<f64>() / 2.0, "most of the traffic can move");
}

#[test]
fn the_number_of_threads_changes_nothing() {
    let on = |threads| {
        rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap().install(|| {
            let (base, links) = (grid(9), Vec::from_iter(0..168));
            let changes =
                Baseline::new(&base).each(&links, |trial, &link| trial.close([(link, 0.5)], Precision::ROUGH));
            (base, changes)
        })
    };
    assert!(on(1) == on(3));
}
