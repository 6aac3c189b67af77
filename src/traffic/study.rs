//! The network's equilibrium and each road's response, made again only when what they rest on changes.

use std::collections::BTreeSet;
use std::sync::atomic::{AtomicUsize, Ordering};

use serde::{Deserialize, Serialize};
use sha2::{Digest, Sha256};

use super::assignment::{Baseline, Change, Equilibrium, Precision, Trial, from_counts};
use super::network::{Network, Road};
use super::response::{self, HALF, Response};
use super::settings::Settings;
use crate::domain::{History, Section};
use crate::progress::{Cancelled, Progress};

/// The relative gap that an assignment aims for. Closures are small changes to it, so it is tight.
pub const GAP: f64 = 1e-8;
/// An assignment that reaches this is not remarked on.
const GOOD_GAP: f64 = 1e-6;
/// Raised when the same network would give another study, so that a stored one is not taken for it.
const METHOD: u32 = 1;

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Source {
    Trips,
    Counts,
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Study {
    /// Of all that it rests on.
    pub digest: String,
    pub source: Source,
    /// Sorted by id.
    pub roads: Vec<Road>,
    pub equilibrium: Equilibrium,
    /// For each road. None for one that is not the agency's, or that counts say nothing of.
    pub responses: Vec<Option<Response>>,
    /// For each link.
    road_of: Vec<u32>,
}

impl Study {
    /// From the trips; failing those, from the counts if `by_counts`. None if neither is there.
    ///
    /// `stored` gives the study with a digest, if one has been kept.
    pub fn of(
        history: &mut History,
        settings: &Settings,
        by_counts: bool,
        stored: impl Fn(&str) -> Option<Self>,
        progress: Progress,
    ) -> Result<Option<Self>, Cancelled> {
        if !history.trips.is_empty() {
            let network = Network::new(history, &history.trips, settings);
            let wanted: Vec<bool> = network.sections.iter().map(|own| own.section.is_managed()).collect();
            let digest = basis(&network, &wanted, network.pairs());
            let study = match stored(&digest) {
                Some(study) => study,
                None => {
                    tracing::info!("assigning the trips, and closing each of {} roads in turn", network.roads.len());
                    let equilibrium = network.assign(GAP, progress)?;
                    Self::new(digest, Source::Trips, &network, equilibrium, &wanted, progress)?
                }
            };
            let warnings = network.warnings(&study.equilibrium, GOOD_GAP);
            history.warnings.extend(warnings);
            if study.equilibrium.pairs.iter().any(|pair| !pair.routes.is_empty()) {
                return Ok(Some(study));
            }
        }
        if by_counts { Self::of_counts(history, settings, stored, progress) } else { Ok(None) }
    }

    /// Leaves out the sections that the user has related.
    fn of_counts(
        history: &History,
        settings: &Settings,
        stored: impl Fn(&str) -> Option<Self>,
        progress: Progress,
    ) -> Result<Option<Self>, Cancelled> {
        let related: BTreeSet<&String> = history.relations.iter().flat_map(|r| [&r.section_id, &r.other_id]).collect();
        let may_want = |section: &Section| section.is_managed() && !related.contains(&section.id);
        if !history.sections.iter().any(|own| own.section.from_node.is_some() && may_want(&own.section)) {
            return Ok(None);
        }
        let network = Network::new(history, &[], settings);
        let counted = network.sections.iter().zip(network.counts());
        let wanted: Vec<bool> = counted.map(|(own, count)| count.is_some() && may_want(&own.section)).collect();
        if !wanted.contains(&true) {
            return Ok(None);
        }
        let mut flow = vec![0.0; network.graph.links.len()];
        for (road, count) in network.roads.iter().zip(network.counts()) {
            let each_way = count.unwrap_or(0.0) / road.day_over_peak / road.links.len() as f64;
            road.links.iter().for_each(|&link| flow[link as usize] = each_way);
        }
        let digest = basis(&network, &wanted, &flow);
        if let Some(study) = stored(&digest) {
            return Ok(Some(study));
        }
        let equilibrium = from_counts(network.graph.clone(), flow);
        Self::new(digest, Source::Counts, &network, equilibrium, &wanted, progress).map(Some)
    }

    fn new(
        digest: String,
        source: Source,
        network: &Network,
        equilibrium: Equilibrium,
        wanted: &[bool],
        progress: Progress,
    ) -> Result<Self, Cancelled> {
        let (roads, mut road_of) = (network.roads.clone(), vec![0; equilibrium.flow.len()]);
        for (place, road) in (0..).zip(&roads) {
            road.links.iter().for_each(|&link| road_of[link as usize] = place);
        }
        let done = AtomicUsize::new(0);
        let respond = |trial: &mut Trial, &(road, &is_wanted): &(&Road, &bool)| {
            progress.goes_on(done.fetch_add(1, Ordering::Relaxed) as f64 / roads.len() as f64)?;
            let change = is_wanted.then(|| trial.close(road.closed(HALF), Precision::ROUGH));
            Ok(change.map(|change| Response::new(road, &change, &equilibrium, &road_of)))
        };
        let cases: Vec<_> = roads.iter().zip(wanted).collect();
        let responses = Baseline::new(&equilibrium).each(&cases, respond).into_iter().collect::<Result<_, _>>()?;
        Ok(Self { digest, source, roads, equilibrium, responses, road_of })
    }

    pub fn position(&self, id: &str) -> Option<usize> {
        self.roads.binary_search_by(|road| road.id.as_str().cmp(id)).ok()
    }

    pub fn response(&self, id: &str) -> Option<&Response> {
        self.responses[self.position(id)?].as_ref()
    }

    /// The vehicles a day that the trips put on a section.
    pub fn assigned(&self, id: &str) -> Option<f64> {
        let road = &self.roads[self.position(id).filter(|_| self.source == Source::Trips)?];
        Some(road.flow(&self.equilibrium.flow) * road.day_over_peak)
    }

    /// Roads and the vehicles a day that they gain, the greatest change first.
    pub fn gains(&self, change: &Change) -> Vec<(u32, f64)> {
        let daily = |(road, vehicles): (u32, f64)| (road, vehicles * self.roads[road as usize].day_over_peak);
        response::gains(change, &self.road_of).into_iter().map(daily).collect()
    }
}

fn basis(network: &Network, wanted: &[bool], demand: impl Serialize) -> String {
    digest((METHOD, &network.roads, &network.graph, wanted, demand))
}

pub fn digest(value: impl Serialize) -> String {
    let bytes = rmp_serde::to_vec(&value).expect("plain data serialises");
    Sha256::digest(bytes).iter().map(|byte| format!("{byte:02x}")).collect()
}
