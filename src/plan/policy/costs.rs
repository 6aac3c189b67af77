//! The prices of running vehicles, of delay and of patching.

use serde::{Deserialize, Serialize};

use crate::domain::{Invalid, Section, within};

/// `[costs]`: what roads cost their users, and the agency between treatments.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Costs {
    /// Running one vehicle for a kilometre on a new pavement.
    pub vehicle_km: f64,
    /// The share by which that rises on a failed pavement: fuel, tyres, repairs and lost speed.
    pub failed_road_surcharge: f64,
    /// One vehicle's hour of delay.
    pub delay_hour: f64,
    /// The days for which work closes its share of capacity.
    pub work_zone_days: f64,
    /// Minutes that a vehicle loses in each kilometre of a road that is wholly taken by work.
    pub work_zone_minutes_per_km: f64,
    /// Minutes that a vehicle loses in each kilometre when traffic is twice the capacity.
    pub queue_minutes_per_km: f64,
    /// Patching a failed lane-kilometre for a year; it falls to 0 on a new one.
    pub upkeep_per_lane_km: f64,
    /// For sections that give none.
    pub default_lanes: f64,
}

impl Default for Costs {
    fn default() -> Self {
        Self {
            vehicle_km: 0.19,
            failed_road_surcharge: 0.2,
            delay_hour: 29.0,
            work_zone_days: 20.0,
            work_zone_minutes_per_km: 1.0,
            queue_minutes_per_km: 10.0,
            upkeep_per_lane_km: 4_000.0,
            default_lanes: 2.0,
        }
    }
}

impl Costs {
    /// The same with each sum of money multiplied by `level`.
    pub fn at_price_level(&self, level: f64) -> Self {
        Self {
            vehicle_km: self.vehicle_km * level,
            delay_hour: self.delay_hour * level,
            upkeep_per_lane_km: self.upkeep_per_lane_km * level,
            ..*self
        }
    }

    pub fn lane_km(&self, section: &Section) -> f64 {
        section.length_km.unwrap_or(0.0) * section.lanes.unwrap_or(self.default_lanes)
    }

    pub(super) fn check(&self) -> Result<(), Invalid> {
        within("costs.vehicle_km", self.vehicle_km, 0.0..=1e9, "")?;
        within("costs.failed_road_surcharge", self.failed_road_surcharge, 0.0..=5.0, "(0.2 is 20%)")?;
        within("costs.delay_hour", self.delay_hour, 0.0..=1e12, "")?;
        within("costs.work_zone_days", self.work_zone_days, 0.0..=366.0, "days")?;
        within("costs.work_zone_minutes_per_km", self.work_zone_minutes_per_km, 0.0..=600.0, "minutes")?;
        within("costs.queue_minutes_per_km", self.queue_minutes_per_km, 0.0..=600.0, "minutes")?;
        within("costs.upkeep_per_lane_km", self.upkeep_per_lane_km, 0.0..=1e15, "")?;
        within("costs.default_lanes", self.default_lanes, 0.5..=20.0, "lanes")
    }
}
