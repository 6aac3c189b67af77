//! When a section's next project comes, beside those of the sections that share its traffic.

use crate::plan::evaluate::{Schedule, projects};
use crate::plan::instance::Instance;
use crate::plan::programme::Timing;
use crate::plan::section_dp::Scheduled;

pub fn timed_with(instance: &Instance, schedule: &Schedule, n: usize) -> Vec<Timing> {
    let Some(period) = projects(schedule, n).next().map(Scheduled::t) else { return Vec::new() };
    let timing = instance.sections[n].links.iter().filter_map(|link| {
        let other_period = projects(schedule, link.on).map(Scheduled::t).min_by_key(|t| t.abs_diff(period))?;
        Some(Timing { other_id: instance.sections[link.on].id().into(), kind: link.kind?, period, other_period })
    });
    timing.collect()
}
