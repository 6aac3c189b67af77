//! What closing a share of one road does, from one equilibrium with half of it closed.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use super::assignment::{Change, Equilibrium};
use super::network::{MOST_TAKEN, Road};

/// The share of capacity at which diversion is measured.
pub const HALF: f64 = 0.5;
/// The roads that change most are kept until they hold this share of the squared changes, or are so many.
const EXPLAINED: f64 = 0.97;
const MOST_ROADS: usize = 80;
/// A change of fewer vehicles an hour is not kept.
const FEWEST: f64 = 0.1;
const POINTS: usize = 10;
const BISECTIONS: usize = 40;

/// A figure for each share of capacity taken, in equal steps from none to `MOST_TAKEN`.
#[derive(Debug, Clone, Copy, Default, PartialEq, Serialize, Deserialize)]
pub struct Curve([f32; POINTS]);

impl Curve {
    pub fn from_fn(figure: impl Fn(f64) -> f64) -> Self {
        Self(std::array::from_fn(|i| figure(MOST_TAKEN * i as f64 / (POINTS - 1) as f64) as f32))
    }

    pub fn at(&self, share: f64) -> f64 {
        let place = (share / MOST_TAKEN).clamp(0.0, 1.0) * (POINTS - 1) as f64;
        let below = (place as usize).min(POINTS - 2);
        let [low, high] = [self.0[below], self.0[below + 1]].map(f64::from);
        low + (place - below as f64) * (high - low)
    }
}

#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
pub struct Response {
    /// Roads, and the vehicles a day that each gains while this one is half closed. Sorted by road.
    pub gains: Vec<(u32, f32)>,
    /// The diversion, as a multiple of that at half.
    pub diversion: Curve,
    /// Vehicle-hours lost on the whole network in the peak hour.
    pub delay: Curve,
}

impl Response {
    /// `change` is what halving `road` did.
    pub fn new(road: &Road, change: &Change, equilibrium: &Equilibrium, road_of: &[u32]) -> Self {
        let mut gains = gains(change, road_of);
        let all: f64 = gains.iter().map(|(_, vehicles)| vehicles * vehicles).sum();
        let mut held = 0.0;
        gains.truncate(MOST_ROADS);
        gains.retain(|(_, vehicles)| {
            let before = held;
            held += vehicles * vehicles;
            before < EXPLAINED * all && vehicles.abs() >= FEWEST
        });
        gains.sort_by_key(|&(road, _)| road);

        let at = |share: f64| {
            let links = road.links.iter().map(|&link| squeezed(equilibrium, change, link, share));
            links.fold([0.0; 2], |[vehicles, minutes], own| [vehicles + own[0], minutes + own[1]])
        };
        let [left_at_half, lost_at_half] = at(HALF);
        let diversion = Curve::from_fn(|share| if left_at_half > 0.0 { at(share)[0] / left_at_half } else { 0.0 });
        // A closure can save time, as Braess showed. No plan should count on that.
        let scale = if lost_at_half > 0.0 { change.vehicle_minutes.max(0.0) / lost_at_half } else { 0.0 };
        Self {
            gains: gains.into_iter().map(|(on, vehicles)| (on, (vehicles * road.day_over_peak) as f32)).collect(),
            diversion,
            delay: Curve::from_fn(|share| scale * at(share)[1] / 60.0),
        }
    }
}

/// Roads and the vehicles an hour that they gain, the greatest change first.
pub fn gains(change: &Change, road_of: &[u32]) -> Vec<(u32, f64)> {
    let mut by_road: BTreeMap<u32, f64> = BTreeMap::new();
    change.links.iter().for_each(|own| *by_road.entry(road_of[own.link as usize]).or_default() += own.vehicles);
    let mut gains = Vec::from_iter(by_road);
    gains.sort_by(|a, b| b.1.abs().total_cmp(&a.1.abs()));
    gains
}

/// The vehicles that leave a link at another share, and the minutes that its users lose, if as many leave for each
/// added minute as did at half. One that leaves loses half as much as one that stays.
fn squeezed(equilibrium: &Equilibrium, at_half: &Change, link: u32, share: f64) -> [f64; 2] {
    let (graph, flow) = (&equilibrium.graph, equilibrium.flow[link as usize]);
    let own = graph.links[link as usize];
    let minutes = |flow: f64, share: f64| graph.bpr.at(own.free_minutes, own.capacity * (1.0 - share), flow).0;
    let added = |left: f64| minutes(flow - left, share) - minutes(flow, 0.0);
    let seen = at_half.links.iter().find(|seen| seen.link == link && seen.vehicles < 0.0);
    let (mut low, mut high) = (0.0, if seen.is_some() { flow } else { 0.0 });
    for seen in std::iter::repeat_n(seen, BISECTIONS).flatten() {
        let left = (low + high) / 2.0;
        *(if added(left) * -seen.vehicles > left * seen.minutes.max(0.0) { &mut low } else { &mut high }) = left;
    }
    [low, added(low).max(0.0) * (flow - low / 2.0)]
}
