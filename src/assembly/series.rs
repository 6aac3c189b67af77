//! The quantities that are observed on dates. Each is laid along routes and inherited in the same way.

use crate::domain::MOST_MEASURES;

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Series {
    Index,
    Measure(usize),
    Aadt,
    Esal,
}

impl Series {
    pub fn all() -> impl Iterator<Item = Self> {
        [Self::Index, Self::Aadt, Self::Esal].into_iter().chain((0..MOST_MEASURES).map(Self::Measure))
    }

    /// Counts in two directions add up, where conditions average.
    pub fn is_count(self) -> bool {
        matches!(self, Self::Aadt | Self::Esal)
    }
}
