//! Each section's traffic in vehicles a day, from whichever measure its counts hold.

use std::collections::BTreeMap;

use chrono::NaiveDate;

use super::statistics::{mean, quantile};
use super::{Context, Families};
use crate::domain::{SectionHistory, Traffic};

/// Yearly ESALs for each vehicle a day, unless counts give both: a tenth are trucks, of one ESAL each.
const ESAL_PER_AADT: f64 = 36.5;
/// Vehicles a day that one lane carries before queues form.
const LANE_CAPACITY: f64 = 9000.0;

pub struct Volume {
    /// Never empty: a section without counts has one, of its family's traffic.
    counts: Vec<(NaiveDate, f64)>,
    /// The section's axle loads per vehicle, relative to the network's.
    pub wear: f64,
    pub assumed: bool,
}

impl Volume {
    pub fn latest(&self) -> f64 {
        self.counts[self.counts.len() - 1].1
    }

    pub fn usual(&self) -> f64 {
        mean(self.counts.iter().map(|count| count.1)).unwrap_or_default()
    }

    /// The mean of the counts from one day until before another, or else the nearest earlier one.
    pub fn between(&self, from: NaiveDate, to: NaiveDate) -> f64 {
        let [first, end] = [from, to].map(|day| self.counts.partition_point(|count| count.0 < day));
        mean(self.counts[first..end].iter().map(|count| count.1)).unwrap_or(self.counts[first.saturating_sub(1)].1)
    }

    pub fn capacity(&self, section: &SectionHistory) -> f64 {
        let assumed =
            || (section.section.lanes.unwrap_or(2.0) * LANE_CAPACITY).max(2.0 * self.latest().max(self.usual()));
        section.section.capacity.filter(|&given| given > 0.0).unwrap_or_else(assumed)
    }
}

/// A count of nothing is a missing count.
pub fn vehicles(count: &Traffic) -> Option<f64> {
    count.aadt.filter(|&aadt| aadt > 0.0)
}

fn axle_loads(count: &Traffic) -> Option<f64> {
    count.esal.filter(|&esal| esal > 0.0)
}

fn esal_per_aadt(section: &SectionHistory) -> Option<f64> {
    Some(mean(section.traffic.iter().filter_map(axle_loads))? / mean(section.traffic.iter().filter_map(vehicles))?)
}

pub fn volumes(sections: &[SectionHistory], families: &Families, context: Context) -> Vec<Volume> {
    let median = |mut values: Vec<f64>| quantile(&mut values, 0.5);
    let usual_ratio = median(sections.iter().filter_map(esal_per_aadt).collect()).unwrap_or(ESAL_PER_AADT);
    let counted = |section: &SectionHistory| {
        let ratio = esal_per_aadt(section).unwrap_or(usual_ratio);
        let count = |count: &Traffic| Some((count.date, vehicles(count).or(axle_loads(count).map(|e| e / ratio))?));
        let counts: Vec<_> = section.traffic.iter().filter_map(count).collect();
        Volume { assumed: counts.is_empty(), counts, wear: (ratio / usual_ratio).clamp(0.1, 10.0) }
    };
    let mut volumes: Vec<Volume> = sections.iter().map(counted).collect();
    let mut by_family: BTreeMap<usize, Vec<f64>> = BTreeMap::new();
    for i in (0..sections.len()).filter(|&i| !volumes[i].assumed && sections[i].is_road()) {
        by_family.entry(families.of_section[i]).or_default().push(volumes[i].latest());
    }
    let network = median(by_family.values().flatten().copied().collect()).unwrap_or(context.settings.assumed_aadt);
    let typical: BTreeMap<_, _> = by_family.into_iter().filter_map(|(f, counts)| Some((f, median(counts)?))).collect();
    for (volume, family) in volumes.iter_mut().zip(&families.of_section).filter(|(volume, _)| volume.assumed) {
        volume.counts.push((NaiveDate::MIN, typical.get(family).copied().unwrap_or(network)));
    }
    volumes
}
