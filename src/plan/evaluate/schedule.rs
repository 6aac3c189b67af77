//! Which treatment each section gets in each period.

use ndarray::Array2;

use crate::plan::instance::Instance;
use crate::plan::section_dp::Scheduled;

/// By period and section.
pub type Schedule = Array2<Option<u8>>;

/// The agency's commitments, and what `chosen` gives for each section.
pub fn schedule<'a>(instance: &Instance, chosen: impl Fn(usize) -> &'a [Scheduled]) -> Schedule {
    let mut schedule = Schedule::from_elem((instance.periods, instance.sections.len()), None);
    for (n, section) in instance.sections.iter().enumerate() {
        section.eligibility.acting().for_each(|(t, k)| schedule[[t, n]] = Some(k as u8));
        chosen(n).iter().for_each(|project| schedule[[project.t(), n]] = Some(project.k() as u8));
    }
    schedule
}

/// A section's projects in order.
pub fn projects(schedule: &Schedule, n: usize) -> impl Iterator<Item = Scheduled> {
    (0..schedule.nrows()).filter_map(move |t| Some(Scheduled::new(t, schedule[[t, n]]?.into())))
}

/// A project that the planner chose, as against one that the agency has committed to.
#[derive(Clone, Copy)]
pub struct Chosen {
    pub t: usize,
    pub n: usize,
    pub k: usize,
}

pub fn chosen<'a>(instance: &'a Instance, schedule: &'a Schedule) -> impl Iterator<Item = Chosen> + 'a {
    let all = schedule.indexed_iter().filter_map(|((t, n), k)| Some(Chosen { t, n, k: (*k)?.into() }));
    all.filter(|project| instance.sections[project.n].eligibility.committed(project.t).is_none())
}
