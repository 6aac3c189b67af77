//! Which treatment each section gets in each period.

use ndarray::Array2;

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
