//! `[traffic]`

use serde::{Deserialize, Serialize};

use crate::domain::{Invalid, within};

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Settings {
    /// Whether a route may cross a node where trips start or end.
    pub pass_through_zones: bool,
    /// A link's time is `free (1 + bpr_alpha (flow / capacity)^bpr_beta)`.
    pub bpr_alpha: f64,
    pub bpr_beta: f64,
    /// For sections that give neither a speed nor a time.
    pub free_speed_kmh: f64,
    /// A day's delay, as a multiple of the peak hour's.
    pub peak_hours: f64,
}

impl Default for Settings {
    fn default() -> Self {
        Self { pass_through_zones: false, bpr_alpha: 0.15, bpr_beta: 4.0, free_speed_kmh: 50.0, peak_hours: 4.0 }
    }
}

impl Settings {
    pub fn check(&self) -> Result<(), Invalid> {
        within("traffic.bpr_alpha", self.bpr_alpha, 0.01..=10.0, "")?;
        within("traffic.bpr_beta", self.bpr_beta, 1.0..=10.0, "")?;
        within("traffic.free_speed_kmh", self.free_speed_kmh, 1.0..=250.0, "km/h")?;
        within("traffic.peak_hours", self.peak_hours, 0.0..=24.0, "hours")
    }
}
