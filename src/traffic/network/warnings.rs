//! What the user should know of an assignment: what it assumed, and the trips that it could not place.

use serde::Serialize;

use super::Network;
use crate::domain::{History, Section, SectionHistory, Trips, listed, number};
use crate::traffic::assignment::{Equilibrium, Pair};
use crate::traffic::settings::Settings;

/// Trips that the assignment cannot place.
#[derive(Debug, Clone, PartialEq, Serialize)]
pub struct Unrouted {
    #[serde(flatten)]
    pub trips: Trips,
    pub reason: &'static str,
}

impl Network<'_> {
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

/// What was assumed of the `placed` sections, and which were left out.
pub fn remarks(history: &History, placed: &[&SectionHistory], settings: &Settings) -> Vec<String> {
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
