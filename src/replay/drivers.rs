//! A town whose traffic is an equilibrium of its trips, solved whole for each week of work.
//!
//! It is built from the true map, so nothing here has passed through the inbox, the study or the demand equation.

use std::collections::{BTreeMap, BTreeSet};
use std::ops::Range;

use super::luck::{Luck, Stream};
use super::town::{Block, Class};
use crate::domain::DAY_OVER_PEAK;
use crate::progress::Progress;
use crate::traffic::{Bpr, Equilibrium, Graph, Link, MOST_TAKEN, Pair, Settings};

const GAP: f64 = 1e-7;
/// Trips start at about this multiple of the root of the number of blocks, and at each main road out of town.
const ZONES: f64 = 2.5;
/// A main road out of town has the pull of so many zones for each lane.
const GATEWAY: f64 = 1.0;
/// Vehicles a day on a street that no trip between zones uses: those who live there.
const RESIDENTS: f64 = 200.0;

pub struct Drivers {
    base: Equilibrium,
    nodes: Vec<String>,
    /// For each link.
    block_of: Vec<usize>,
    peak_hours: f64,
}

/// A block's work: the share of capacity that it takes, in weeks that count from 0.
pub struct Roadwork {
    pub n: usize,
    pub taken: f64,
    pub weeks: Range<usize>,
}

/// What a year's work did to traffic.
#[derive(Default)]
pub struct Upset {
    /// Vehicles a day that blocks gained, as a mean over the year.
    pub gains: BTreeMap<usize, f64>,
    pub delay_hours: f64,
}

impl Drivers {
    /// The trips keep the vehicle-kilometres that the blocks had, and then give each block its usual traffic.
    pub fn new(blocks: &mut [Block], settings: &Settings, seed: u64) -> Self {
        let ends = |block: &Block| {
            [&block.section.from_node, &block.section.to_node].map(|end| end.clone().unwrap_or_default())
        };
        let nodes = Vec::from_iter(blocks.iter().flat_map(ends).collect::<BTreeSet<_>>());
        let (mut links, mut arms) = (Vec::new(), vec![Vec::new(); nodes.len()]);
        for (n, block) in blocks.iter().enumerate() {
            let [a, b] = ends(block).map(|end| nodes.partition_point(|node| *node < end) as u32);
            let (free_minutes, capacity) =
                (60.0 * km(block) / block.class.speed_kmh(), block.capacity / DAY_OVER_PEAK / 2.0);
            for (tail, head) in [(a, b), (b, a)] {
                links.push((Link { tail, head, free_minutes, capacity }, n));
                arms[tail as usize].push(block);
            }
        }
        links.sort_by_key(|(link, _)| link.tail);
        let (links, block_of): (Vec<Link>, Vec<usize>) = links.into_iter().unzip();
        let bpr = Bpr { alpha: settings.bpr_alpha, beta: settings.bpr_beta };
        let graph = Graph::new(links, vec![true; nodes.len()], bpr);

        let empty = solve(graph, trips(&arms, blocks.len(), seed), 1.0);
        let driven: f64 = empty.flow.iter().zip(&block_of).map(|(flow, &n)| flow * km(&blocks[n])).sum();
        let wanted: f64 = blocks.iter().map(|block| block.usual_traffic * km(block) / DAY_OVER_PEAK).sum();
        let scaled = |pair: Pair| Pair { trips: pair.trips * wanted / driven, routes: Vec::new(), ..pair };
        let pairs = empty.pairs.into_iter().filter(|pair| !pair.routes.is_empty()).map(scaled).collect();
        let base = solve(empty.graph, pairs, GAP / 100.0);

        blocks.iter_mut().for_each(|block| block.usual_traffic = 0.0);
        base.flow.iter().zip(&block_of).for_each(|(flow, &n)| blocks[n].usual_traffic += DAY_OVER_PEAK * flow);
        for block in blocks {
            block.usual_traffic = block.usual_traffic.max(RESIDENTS);
            block.section.carriageway.free_speed_kmh = Some(block.class.speed_kmh());
        }
        Self { base, nodes, block_of, peak_hours: settings.peak_hours }
    }

    /// From, to, and vehicles in the peak hour.
    pub fn trips(&self) -> impl ExactSizeIterator<Item = (&str, &str, f64)> {
        let name = |node: u32| self.nodes[node as usize].as_str();
        self.base.pairs.iter().map(move |pair| (name(pair.origin), name(pair.destination), pair.trips))
    }

    pub fn upset(&self, work: &[Roadwork]) -> Upset {
        let changes: BTreeSet<usize> = work.iter().flat_map(|own| [own.weeks.start, own.weeks.end]).collect();
        let mut upset = Upset::default();
        for (&from, &to) in changes.iter().zip(changes.iter().skip(1)) {
            let open: BTreeMap<usize, f64> =
                work.iter().filter(|own| own.weeks.contains(&from)).map(|own| (own.n, own.taken)).collect();
            let mut graph = self.base.graph.clone();
            for (link, n) in graph.links.iter_mut().zip(&self.block_of) {
                link.capacity *= 1.0 - open.get(n).map_or(0.0, |taken| taken.min(MOST_TAKEN));
            }
            let (now, days) = (solve(graph, self.base.pairs.clone(), GAP), 7.0 * (to - from) as f64);
            upset.delay_hours += days * self.peak_hours * (now.vehicle_minutes() - self.base.vehicle_minutes()) / 60.0;
            for ((&n, now), usual) in self.block_of.iter().zip(now.flow).zip(&self.base.flow) {
                *upset.gains.entry(n).or_default() += DAY_OVER_PEAK * (now - usual) * days / 365.25;
            }
        }
        upset
    }
}

fn km(block: &Block) -> f64 {
    block.section.length_km.unwrap_or(0.0)
}

fn solve(graph: Graph, pairs: Vec<Pair>, gap: f64) -> Equilibrium {
    Equilibrium::solve(graph, pairs, gap, Progress::default()).expect("nothing cancels it")
}

/// In proportion to the pull of both ends, and too few to congest anything. `arms` has the blocks at each node.
fn trips(arms: &[Vec<&Block>], blocks: usize, seed: u64) -> Vec<Pair> {
    let (mut luck, mut zones) = (Luck::new(seed, Stream::Trips), Vec::new());
    let odds = ZONES * (blocks as f64).sqrt() / arms.len() as f64;
    for (node, arms) in (0..).zip(arms) {
        let (is_zone, pull) = (luck.chance(odds), luck.factor(0.3));
        match arms[..] {
            [road] if road.class != Class::Local => {
                zones.push((node, pull * GATEWAY * road.section.lanes.unwrap_or(0.0)))
            }
            // A dead end could not carry a whole zone's trips.
            [_, _, ..] if is_zone => zones.push((node, pull)),
            _ => {}
        }
    }
    let pairs =
        zones.iter().flat_map(|from| zones.iter().map(move |to| (from, to))).filter(|(from, to)| from.0 != to.0);
    pairs
        .map(|(from, to)| Pair { origin: from.0, destination: to.0, trips: 1e-6 * from.1 * to.1, routes: Vec::new() })
        .collect()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::replay::world::World;

    #[test]
    fn work_on_the_only_road_delays_its_users_as_the_curve_says() {
        let world = World::for_test("equilibrium", &["sections=1"]);
        let (block, drivers) = (&world.town.blocks[0], world.drivers.as_ref().unwrap());
        let upset = drivers.upset(&[Roadwork { n: 0, taken: 0.5, weeks: 2..5 }]);
        let added = 0.15 * (16.0 - 1.0) * (block.usual_traffic / block.capacity).powi(4) * km(block) / 55.0;
        assert!((upset.delay_hours / (21.0 * 4.0 * block.usual_traffic / 10.0 * added) - 1.0).abs() < 1e-9);
        assert!(upset.gains[&0].abs() < 1e-9);
    }

    #[test]
    fn traffic_leaves_a_closed_block_only_for_the_weeks_of_its_work() {
        let world = World::for_test("equilibrium", &[]);
        let (blocks, drivers) = (&world.town.blocks, world.drivers.as_ref().unwrap());
        let n = (0..blocks.len()).max_by(|&a, &b| blocks[a].usual_traffic.total_cmp(&blocks[b].usual_traffic)).unwrap();
        let [short, long] = [0..1, 4..7].map(|weeks| drivers.upset(&[Roadwork { n, taken: 0.8, weeks }]));
        assert!(short.gains[&n] < 0.0 && short.gains.values().any(|&gain| gain > 1.0));
        assert!((long.gains[&n] / short.gains[&n] - 3.0).abs() < 1e-9);
    }
}
