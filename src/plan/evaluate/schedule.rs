//! Which treatment each section gets in each period.

use ndarray::Array2;

use crate::plan::instance::Instance;

/// By period and section.
pub type Schedule = Array2<Option<u8>>;

/// Treatment `k` in period `t`.
#[derive(Clone, Copy)]
pub struct Scheduled {
    pub t: usize,
    pub k: usize,
}

/// A section's projects in order.
pub fn projects(schedule: &Schedule, n: usize) -> impl Iterator<Item = Scheduled> {
    (0..schedule.nrows()).filter_map(move |t| Some(Scheduled { t, k: schedule[[t, n]]?.into() }))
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
