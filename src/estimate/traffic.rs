//! Each section's traffic in vehicles a day, from whichever measure its counts hold.

use chrono::NaiveDate;

use super::class_traffic::{ClassTraffic, medians};
use super::statistics::{mean, quantile};
use super::{Context, Families};
use crate::domain::{SectionHistory, Traffic};

/// Yearly ESALs for each vehicle a day, unless counts give both: a tenth are trucks, of one ESAL each.
const ESAL_PER_AADT: f64 = 36.5;
/// An assignment leaves out the trips that never reach a main road, so no road is taken to carry fewer a day.
const FEWEST_ASSIGNED: f64 = 100.0;

pub struct Volume {
    /// Never empty: a section without counts has one, of its assigned traffic or else its class's or family's.
    counts: Vec<(NaiveDate, f64)>,
    /// The section's axle loads per vehicle, relative to the network's.
    pub wear: f64,
    pub assumed: bool,
    pub is_assigned: bool,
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
        section.section.daily_capacity(if self.is_assigned { 0.0 } else { self.latest().max(self.usual()) })
    }
}

fn axle_loads(count: &Traffic) -> Option<f64> {
    count.esal.filter(|&esal| esal > 0.0)
}

fn esal_per_aadt(section: &SectionHistory) -> Option<f64> {
    Some(
        mean(section.traffic.iter().filter_map(axle_loads))?
            / mean(section.traffic.iter().filter_map(Traffic::vehicles))?,
    )
}

pub fn volumes(sections: &[SectionHistory], families: &Families, context: Context) -> Vec<Volume> {
    let median = |mut values: Vec<f64>| quantile(&mut values, 0.5);
    let usual_ratio = median(sections.iter().filter_map(esal_per_aadt).collect()).unwrap_or(ESAL_PER_AADT);
    let counted = |section: &SectionHistory| {
        let ratio = esal_per_aadt(section).unwrap_or(usual_ratio);
        let count = |count: &Traffic| Some((count.date, count.vehicles().or(axle_loads(count).map(|e| e / ratio))?));
        let counts: Vec<_> = section.traffic.iter().filter_map(count).collect();
        Volume { assumed: counts.is_empty(), is_assigned: false, counts, wear: (ratio / usual_ratio).clamp(0.1, 10.0) }
    };
    let mut volumes: Vec<Volume> = sections.iter().map(counted).collect();
    let is_counted = |&i: &usize| !volumes[i].assumed && sections[i].is_road();
    let counts: Vec<(usize, f64)> = (0..sections.len()).filter(is_counted).map(|i| (i, volumes[i].latest())).collect();
    let network = median(counts.iter().map(|count| count.1).collect()).unwrap_or(context.settings.assumed_aadt);
    let by_family = medians(counts.iter().map(|&(i, aadt)| (families.of_section[i], aadt)));
    let class_of = |i: usize| sections[i].section.road_class.as_deref();
    let classed = counts.iter().map(|&(i, aadt)| (class_of(i).unwrap_or(sections[i].section.family()), aadt));
    let by_class = ClassTraffic::new(context.settings, classed);
    for (i, volume) in volumes.iter_mut().enumerate().filter(|(_, volume)| volume.assumed) {
        let of_family = || by_family.get(&families.of_section[i]).copied();
        let usual = class_of(i).and_then(|words| by_class.of(words)).or_else(of_family);
        let usual = usual.or_else(|| by_class.implied_by(&sections[i].section));
        let assigned = context.network.and_then(|network| network.study.assigned(&sections[i].section.id));
        let assigned = assigned.filter(|&vehicles| vehicles > 0.0 || usual.is_none());
        volume.is_assigned = assigned.is_some();
        let vehicles = assigned.map(|vehicles| vehicles.max(FEWEST_ASSIGNED)).or(usual).unwrap_or(network);
        volume.counts.push((NaiveDate::MIN, vehicles));
    }
    volumes
}
