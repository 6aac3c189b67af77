//! The classes of street, and the standard that each is built to.

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Class {
    Arterial,
    Collector,
    Local,
}

pub struct Standard {
    pub lanes: f64,
    /// Vehicles a day: what one lane can carry, and what a typical street does.
    pub lane_capacity: f64,
    pub traffic: f64,
    /// How far out of town it runs, as a multiple of a local street's reach.
    pub reach: f64,
}

impl Class {
    pub(super) fn standard(self) -> Standard {
        match self {
            Self::Arterial => Standard { lanes: 4.0, lane_capacity: 7_000.0, traffic: 16_000.0, reach: 1.3 },
            Self::Collector => Standard { lanes: 2.0, lane_capacity: 6_000.0, traffic: 4_500.0, reach: 1.1 },
            Self::Local => Standard { lanes: 2.0, lane_capacity: 2_500.0, traffic: 700.0, reach: 1.0 },
        }
    }

    pub fn speed_kmh(self) -> f64 {
        match self {
            Self::Arterial => 55.0,
            Self::Collector => 45.0,
            Self::Local => 30.0,
        }
    }
}
