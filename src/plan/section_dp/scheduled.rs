//! One section's schedule: its treatments, each with its period.

use smallvec::SmallVec;

/// Treatment `k` in period `t`. There are at most 200 periods and 64 treatments.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Scheduled {
    t: u8,
    k: u8,
}

/// What the planner chooses for one section, by rising period. Commitments go without saying.
pub type Projects = SmallVec<[Scheduled; 8]>;

impl Scheduled {
    pub fn new(t: usize, k: usize) -> Self {
        Self { t: t as u8, k: k as u8 }
    }

    pub fn t(self) -> usize {
        self.t.into()
    }

    pub fn k(self) -> usize {
        self.k.into()
    }
}
