//! The sections as a graph, and the trips as pairs of its nodes.

use std::collections::{BTreeMap, BTreeSet};

use serde::{Deserialize, Serialize};

use super::assignment::{Bpr, Equilibrium, Graph, Link, Pair};
use super::settings::Settings;
use crate::domain::{DAY_OVER_PEAK, History, Section, SectionHistory, Trips, listed, number};
use crate::progress::{Cancelled, Progress};

/// With no trips to say otherwise, a node where more sections meet is a placeholder such as 0, and no junction.
const MOST_ARMS: usize = 16;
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

/// Trips that the assignment cannot place.
#[derive(Debug, Clone, PartialEq, Serialize)]
pub struct Unrouted {
    #[serde(flatten)]
    pub trips: Trips,
    pub reason: &'static str,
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
        arms.retain(|_, arms| !trips.is_empty() || *arms <= MOST_ARMS);
        let nodes: Vec<&str> = arms.into_keys().collect();
        let place = |own: &'a SectionHistory| {
            let [from, to] = ends(&own.section)?.map(|name| nodes.binary_search(&name).ok().map(|node| node as u32));
            Some((own, [from?, to?], free_minutes(&own.section, settings)?))
        };
        let placed: Vec<_> = in_service().filter_map(place).collect();
        // Where most sections that do not say have a twin the other way, each way of a street is a section.
        let unsaid = placed.iter().filter(|(own, ..)| own.section.carriageway.directed.is_none());
        let unsaid: BTreeSet<[u32; 2]> = unsaid.map(|&(_, ends, _)| ends).collect();
        let are_one_way = 2 * unsaid.iter().filter(|[a, b]| unsaid.contains(&[*b, *a])).count() > unsaid.len();

        let (mut roads, mut links) = (Vec::new(), Vec::new());
        for (road, &(own, [from, to], free_minutes)) in placed.iter().enumerate() {
            let is_one_way = own.section.carriageway.directed.unwrap_or(are_one_way);
            let ways = &[[from, to], [to, from]][..if is_one_way { 1 } else { 2 }];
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
        let remarks = if trips.is_empty() { Vec::new() } else { remarks(history, &sections, settings) };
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

    /// The most trips first. A trip within one node needs no route.
    pub fn unrouted(&self, equilibrium: &Equilibrium) -> Vec<Unrouted> {
        let is_routed = |pair: Pair| {
            let ends = |pair: &Pair| (pair.origin, pair.destination);
            let place = equilibrium.pairs.binary_search_by_key(&ends(&pair), ends);
            place.is_ok_and(|place| !equilibrium.pairs[place].routes.is_empty())
        };
        let unrouted = |trips: &Trips| {
            let reason = match self.pair(trips).map(is_routed) {
                Some(true) => return None,
                Some(false) => "no route joins them",
                None => "no section has one of its ends",
            };
            Some(Unrouted { trips: trips.clone(), reason })
        };
        let mut all: Vec<Unrouted> =
            self.trips.iter().filter(|t| t.from_node != t.to_node).filter_map(unrouted).collect();
        all.sort_by(|a, b| b.trips.trips.total_cmp(&a.trips.trips));
        all
    }

    /// What the user should know of an assignment that aimed for `gap`.
    pub fn warnings(&self, equilibrium: &Equilibrium, gap: f64) -> Vec<String> {
        let (mut warnings, unrouted) = (self.remarks.clone(), self.unrouted(equilibrium));
        if let Some(Unrouted { trips: Trips { from_node, to_node, .. }, reason }) = unrouted.first() {
            let lost = number(unrouted.iter().map(|own| own.trips.trips).sum(), 0);
            let all = number(self.trips.iter().map(|own| own.trips).sum(), 0);
            let is_junction = |node: usize| !self.graph.through[node] && self.graph.leaving(node as u32).len() > 1;
            let may_be_blocked = unrouted.iter().any(|own| self.pair(&own.trips).is_some());
            let hint = if may_be_blocked && (0..self.nodes.len()).any(is_junction) {
                "; if trips start at ordinary junctions, set `traffic.pass_through_zones = true`"
            } else {
                ""
            };
            warnings.push(format!(
                "{lost} of {all} trips have no route and are not assigned, such as those from {from_node} to \
                 {to_node}, where {reason}; `pavecast assign` lists them{hint}"
            ));
        }
        if equilibrium.gap > gap {
            warnings.push(format!(
                "the assignment stopped at a relative gap of {:.1e}, short of {gap:.0e}; check that the trips are \
                 those of one hour",
                equilibrium.gap
            ));
        }
        warnings
    }
}

fn ends(section: &Section) -> Option<[&str; 2]> {
    Some([section.from_node.as_deref()?, section.to_node.as_deref()?])
}

fn latest_count(own: &SectionHistory) -> Option<f64> {
    own.traffic.iter().rev().find_map(|count| count.vehicles())
}

fn free_minutes(section: &Section, settings: &Settings) -> Option<f64> {
    let speed = section.carriageway.free_speed_kmh.unwrap_or(settings.free_speed_kmh);
    section.carriageway.free_flow_minutes.or(section.length_km.map(|km| 60.0 * km / speed))
}

fn remarks(history: &History, placed: &[&SectionHistory], settings: &Settings) -> Vec<String> {
    let is_placed = |id: &String| placed.binary_search_by(|own| own.section.id.cmp(id)).is_ok();
    let could_be_link = |own: &&SectionHistory| own.is_road() || own.section.from_node.is_some();
    let left_out = history.sections.iter().filter(could_be_link).map(|own| &own.section);
    let left_out: Vec<&Section> = left_out.filter(|section| !section.retired && !is_placed(&section.id)).collect();
    let those = |lacks: fn(&Section) -> bool| placed.iter().map(|own| &own.section).filter(|s| lacks(s)).collect();
    let untimed = those(|s| s.carriageway.free_flow_minutes.or(s.carriageway.free_speed_kmh).is_none());
    let cases: [(Vec<&Section>, String); 3] = [
        (left_out, "lack an end node, or both a length and a time, so no trip is assigned to them".into()),
        (
            untimed,
            format!("have no speed, so each is given {} km/h (`traffic.free_speed_kmh`)", settings.free_speed_kmh),
        ),
        (those(|s| s.capacity.is_none()), "have no capacity, so the assignment takes it from their lanes".into()),
    ];
    let remark = |(sections, what): (Vec<&Section>, String)| {
        let ids: Vec<&str> = sections.iter().map(|section| section.id.as_str()).collect();
        (!ids.is_empty()).then(|| format!("{} sections {what}: {}", number(ids.len() as f64, 0), listed(&ids, 3)))
    };
    cases.into_iter().filter_map(remark).collect()
}
