//! An assignment's flows, beside the counts.

use serde::Serialize;

use crate::traffic::{Equilibrium, Network, Unrouted};

/// Modellers take a flow within this GEH statistic of its count as a match.
const MATCHING_GEH: f64 = 5.0;

#[derive(Debug, Serialize)]
pub struct Assignment<'a> {
    pub relative_gap: f64,
    pub iterations: usize,
    /// In the peak hour, as all else here.
    pub trips_assigned: f64,
    pub trips_unrouted: f64,
    pub vehicle_hours: f64,
    /// None if no road has a count.
    pub counts: Option<CountFit>,
    pub warnings: Vec<String>,
    pub unrouted: Vec<Unrouted>,
    pub links: Vec<LinkFlow<'a>>,
}

#[derive(Debug, Serialize)]
pub struct LinkFlow<'a> {
    pub section_id: &'a str,
    pub name: Option<&'a str>,
    /// Vehicles an hour, both ways together.
    pub flow: f64,
    /// In the busier way.
    pub flow_over_capacity: f64,
    pub minutes: f64,
    /// The peak hour's share of the latest count.
    pub count: Option<f64>,
    pub geh: Option<f64>,
    pub managed: bool,
}

pub const LINK_COLUMNS: &[&str] =
    &["section_id", "name", "flow", "flow_over_capacity", "minutes", "count", "geh", "managed"];

#[derive(Debug, Serialize)]
pub struct CountFit {
    pub sections: usize,
    /// The flows' sum over the counts'.
    pub ratio: f64,
    /// The root mean square error, over the mean count.
    pub relative_rmse: f64,
    pub share_geh_under_5: f64,
}

impl<'a> Assignment<'a> {
    /// `gap` is what was aimed for.
    pub fn new(network: &'a Network, equilibrium: &Equilibrium, gap: f64) -> Self {
        let (graph, mut links) = (&equilibrium.graph, Vec::new());
        for ((road, own), count) in network.roads.iter().zip(&network.sections).zip(network.counts()) {
            let ways = road.links.iter().map(|&link| (equilibrium.flow[link as usize], graph.links[link as usize]));
            let Some((most, link)) = ways.max_by(|a, b| a.0.total_cmp(&b.0)) else { continue };
            let (flow, count) = (road.flow(&equilibrium.flow), count.map(|count| count / road.day_over_peak));
            links.push(LinkFlow {
                section_id: &road.id,
                name: own.section.name.as_deref(),
                flow,
                flow_over_capacity: most / link.capacity,
                minutes: graph.bpr.at(link.free_minutes, link.capacity, most).0,
                count,
                geh: count.map(|count| (2.0 * (flow - count).powi(2) / (flow + count)).sqrt()),
                managed: own.section.is_managed(),
            });
        }
        let unrouted = network.unrouted(equilibrium);
        let routed = equilibrium.pairs.iter().filter(|pair| !pair.routes.is_empty());
        Self {
            relative_gap: equilibrium.gap,
            iterations: equilibrium.iterations,
            trips_assigned: super::total(routed.map(|pair| pair.trips)),
            trips_unrouted: super::total(unrouted.iter().map(|own| own.trips.trips)),
            vehicle_hours: equilibrium.vehicle_minutes() / 60.0,
            counts: CountFit::of(&links),
            warnings: network.warnings(equilibrium, gap),
            unrouted,
            links,
        }
    }
}

impl CountFit {
    fn of(links: &[LinkFlow]) -> Option<Self> {
        let counted: Vec<(f64, f64)> = links.iter().filter_map(|link| Some((link.flow, link.count?))).collect();
        let mean = |figure: fn(&(f64, f64)) -> f64| counted.iter().map(figure).sum::<f64>() / counted.len() as f64;
        let matching = links.iter().filter(|link| link.geh.is_some_and(|geh| geh < MATCHING_GEH)).count();
        (!counted.is_empty()).then(|| Self {
            sections: counted.len(),
            ratio: mean(|own| own.0) / mean(|own| own.1),
            relative_rmse: mean(|(flow, count)| (flow - count).powi(2)).sqrt() / mean(|own| own.1),
            share_geh_under_5: matching as f64 / counted.len() as f64,
        })
    }
}
