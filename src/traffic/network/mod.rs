//! The sections as a graph, and the trips as pairs of its nodes.

mod warnings;

pub use warnings::Unrouted;

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use super::assignment::{Bpr, Equilibrium, Graph, Link, Pair};
use super::nodes::{MOST_ARMS, ends, one_way};
use super::settings::Settings;
use crate::domain::{DAY_OVER_PEAK, History, Section, SectionHistory, Trips};
use crate::progress::{Cancelled, Progress};

/// A road that work closes stays open to those who have no other way, so it keeps a tenth of its capacity.
pub const MOST_TAKEN: f64 = 0.9;

/// A section that carries traffic between two nodes.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Road {
    pub id: String,
    /// One, or one each way.
    pub links: Vec<u32>,
    /// Its day's traffic over its peak hour's.
    pub day_over_peak: f64,
}

impl Road {
    /// Vehicles an hour, both ways together.
    pub fn flow(&self, flows: &[f64]) -> f64 {
        self.links.iter().map(|&link| flows[link as usize]).sum()
    }

    /// Its links, each with the share of its capacity that work takes.
    pub fn closed(&self, share: f64) -> impl Iterator<Item = (u32, f64)> {
        self.links.iter().map(move |&link| (link, share.min(MOST_TAKEN)))
    }
}

pub struct Network<'a> {
    /// Sorted by id.
    pub roads: Vec<Road>,
    /// The section of each road.
    pub sections: Vec<&'a SectionHistory>,
    pub graph: Graph,
    /// The sorted names of the nodes.
    nodes: Vec<&'a str>,
    trips: &'a [Trips],
    /// What was assumed or left out.
    remarks: Vec<String>,
}

impl<'a> Network<'a> {
    /// `trips` is empty for a network that is known by its counts.
    pub fn new(history: &'a History, trips: &'a [Trips], settings: &Settings) -> Self {
        let in_service = || history.sections.iter().filter(|own| !own.section.retired);
        let mut arms: BTreeMap<&str, usize> = BTreeMap::new();
        in_service()
            .filter_map(|own| ends(&own.section))
            .flatten()
            .for_each(|node| *arms.entry(node).or_default() += 1);
        // Trips may start at a node of any size.
        arms.retain(|_, arms| !trips.is_empty() || *arms <= MOST_ARMS);
        let nodes: Vec<&str> = arms.into_keys().collect();
        let place = |own: &'a SectionHistory| {
            let [from, to] = ends(&own.section)?.map(|name| nodes.binary_search(&name).ok().map(|node| node as u32));
            Some((own, [from?, to?], free_minutes(&own.section, settings)?))
        };
        let placed: Vec<_> = in_service().filter_map(place).collect();
        let is_one_way = one_way(placed.iter().map(|(own, ..)| &own.section));

        let (mut roads, mut links) = (Vec::new(), Vec::new());
        for (road, &(own, [from, to], free_minutes)) in placed.iter().enumerate() {
            let ways = &[[from, to], [to, from]][..if is_one_way[road] { 1 } else { 2 }];
            // Traffic that a model assigns does not widen a road, but traffic that was counted shows it to be wide.
            let daily = own.section.daily_capacity(latest_count(own).filter(|_| trips.is_empty()).unwrap_or(0.0));
            let hourly = own.section.carriageway.hourly_capacity.unwrap_or(daily / DAY_OVER_PEAK);
            let capacity = hourly / ways.len() as f64;
            links.extend(ways.iter().map(|&[tail, head]| (Link { tail, head, free_minutes, capacity }, road)));
            roads.push(Road { id: own.section.id.clone(), links: Vec::new(), day_over_peak: daily / hourly });
        }
        links.sort_by_key(|(link, _)| link.tail);
        (0..).zip(&links).for_each(|(number, &(_, road))| roads[road].links.push(number));
        let mut through = vec![true; nodes.len()];
        for end in trips.iter().flat_map(|trips| [&trips.from_node, &trips.to_node]) {
            nodes.binary_search(&end.as_str()).into_iter().for_each(|node| through[node] = settings.pass_through_zones);
        }
        let bpr = Bpr { alpha: settings.bpr_alpha, beta: settings.bpr_beta };
        let graph = Graph::new(links.into_iter().map(|(link, _)| link).collect(), through, bpr);
        let sections: Vec<&SectionHistory> = placed.into_iter().map(|(own, ..)| own).collect();
        let remarks = if trips.is_empty() { Vec::new() } else { warnings::remarks(history, &sections, settings) };
        Self { roads, sections, graph, nodes, trips, remarks }
    }

    fn pair(&self, trips: &Trips) -> Option<Pair> {
        let node = |name: &String| self.nodes.binary_search(&name.as_str()).ok().map(|node| node as u32);
        let (origin, destination) = (node(&trips.from_node)?, node(&trips.to_node)?);
        Some(Pair { origin, destination, trips: trips.trips, routes: Vec::new() })
    }

    /// Those that leave their own node, with no routes yet.
    pub fn pairs(&self) -> Vec<Pair> {
        self.trips.iter().filter_map(|trips| self.pair(trips)).filter(|pair| pair.origin != pair.destination).collect()
    }

    pub fn assign(&self, gap: f64, progress: Progress) -> Result<Equilibrium, Cancelled> {
        Equilibrium::solve(self.graph.clone(), self.pairs(), gap, progress)
    }

    /// Each road's latest count, in vehicles a day.
    pub fn counts(&self) -> impl Iterator<Item = Option<f64>> {
        self.sections.iter().map(|own| latest_count(own))
    }
}

fn latest_count(own: &SectionHistory) -> Option<f64> {
    own.traffic.iter().rev().find_map(|count| count.vehicles())
}

fn free_minutes(section: &Section, settings: &Settings) -> Option<f64> {
    let speed = section.carriageway.free_speed_kmh.unwrap_or(settings.free_speed_kmh);
    section.carriageway.free_flow_minutes.or(section.length_km.map(|km| 60.0 * km / speed))
}
