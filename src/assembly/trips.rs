//! The table of trips in force, with zones turned into their nodes.

use std::collections::{BTreeMap, BTreeSet};

use super::stored::Stored;
use crate::domain::{Trips, number};
use crate::ingest::Field;

#[derive(Default)]
pub struct Demand {
    /// In order of precedence, each with whether its ends are zones, and its import.
    rows: Vec<(Trips, bool, u32)>,
    zone_of_node: BTreeMap<String, String>,
}

impl Demand {
    pub fn add(&mut self, record: &Stored) {
        if record.field == Field::Zone {
            self.zone_of_node.insert(record.section.into(), record.text.into());
            return;
        }
        let trips = Trips { from_node: record.section.into(), to_node: record.tag.into(), trips: record.number };
        self.rows.push((trips, record.field == Field::ZoneTrips, record.revision));
    }

    pub fn trips(mut self, warnings: &mut Vec<String>) -> Vec<Trips> {
        if let Some(nodes) = zone_nodes(&self.zone_of_node) {
            for (trips, ..) in self.rows.iter_mut().filter(|(_, by_zone, _)| *by_zone) {
                for end in [&mut trips.from_node, &mut trips.to_node] {
                    *end = match nodes.get(end.as_str()).map(Vec::as_slice) {
                        Some([node]) => (*node).into(),
                        // No section has such an end, so the assignment reports these trips.
                        others => format!("zone {end} ({} nodes)", others.map_or(0, <[_]>::len)),
                    };
                }
            }
        }
        let mut rows = self.rows;
        rows.reverse();
        rows.sort_by(|(a, ..), (b, ..)| (&a.from_node, &a.to_node).cmp(&(&b.from_node, &b.to_node)));
        rows.dedup_by(|(a, ..), (b, ..)| (&a.from_node, &a.to_node) == (&b.from_node, &b.to_node));
        rows.retain(|(trips, ..)| trips.trips > 0.0);
        let deliveries: BTreeSet<u32> = rows.iter().map(|&(.., revision)| revision).collect();
        if deliveries.len() > 1 {
            let total = number(rows.iter().map(|(trips, ..)| trips.trips).sum(), 0);
            warnings.push(format!(
                "the {total} trips in force come from {} files, taken together; if the newest replaces the others, \
                 withdraw those with `pavecast retract`",
                deliveries.len()
            ));
        }
        rows.into_iter().map(|(trips, ..)| trips).collect()
    }
}

/// The nodes of each zone. None if a zone goes by the id of its own node, as is usual, or nothing says otherwise.
fn zone_nodes(zone_of_node: &BTreeMap<String, String>) -> Option<BTreeMap<&str, Vec<&str>>> {
    let mut nodes: BTreeMap<&str, Vec<&str>> = BTreeMap::new();
    zone_of_node.iter().for_each(|(node, zone)| nodes.entry(zone).or_default().push(node));
    let self_named = || nodes.iter().filter(|(zone, nodes)| nodes.contains(zone)).count();
    let is_one_each = nodes.values().all(|nodes| nodes.len() == 1);
    (!nodes.is_empty() && (is_one_each || 2 * self_named() < nodes.len())).then_some(nodes)
}
