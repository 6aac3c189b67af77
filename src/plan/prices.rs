//! What one section costs in one period, derived from its length, lanes and traffic.

use serde::{Deserialize, Serialize};

use super::Policy;
use crate::domain::{Invalid, Scale, Treatment, within};
use crate::estimate::SectionModel;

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

/// One section's unit costs for one period, at today's prices.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Prices {
    pub lane_km: f64,
    pub(super) capacity: f64,
    /// For each point of deterioration and each vehicle a day.
    pub(super) running: f64,
    /// For each point of deterioration.
    pub(super) upkeep: f64,
    /// For each vehicle a day, were all the capacity taken.
    pub(super) work_zone: f64,
    /// For the square of the traffic that exceeds the capacity left.
    pub(super) queue: f64,
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub struct PeriodCost {
    pub user: f64,
    pub upkeep: f64,
}

impl Prices {
    /// A section with no length costs nothing.
    pub fn new(policy: &Policy, scale: &Scale, model: &SectionModel) -> Self {
        let (costs, years) = (&policy.costs, policy.period().years());
        let km = model.section.length_km.unwrap_or(0.0);
        let lane_km = km * model.section.lanes.unwrap_or(costs.default_lanes);
        let capacity = model.capacity.max(1.0);
        let minute_per_km = costs.delay_hour / 60.0 * km * costs.work_zone_days;
        Self {
            lane_km,
            capacity,
            running: costs.vehicle_km * costs.failed_road_surcharge / scale.span() * km * 365.25 * years,
            upkeep: costs.upkeep_per_lane_km / scale.span() * lane_km * years,
            work_zone: minute_per_km * costs.work_zone_minutes_per_km,
            queue: minute_per_km * costs.queue_minutes_per_km * 2.0 / capacity,
        }
    }

    /// To six figures, so that a trip through kilometres leaves a round price round.
    pub fn treatment(&self, treatment: &Treatment) -> f64 {
        crate::domain::significant(treatment.cost_per_lane_km * self.lane_km, 6)
    }

    /// A period on a road that its work leaves at deterioration `x`, over what it would cost on a new and open road.
    ///
    /// `usual` is the traffic were every road new and open. A trip that is lost or gained
    /// counts for half of one that stays (the rule of a half), so driving traffic away saves nothing.
    pub fn period(&self, x: f64, q: f64, usual: f64, taken: f64) -> PeriodCost {
        // A queue that is there without any work is not the pavement's to answer for.
        let queue = self.queue * (self.excess(q, taken).powi(2) - self.excess(q, 0.0).powi(2));
        let user = self.per_vehicle(x, taken) * (q + usual) / 2.0 + queue;
        PeriodCost { user, upkeep: self.upkeep * x.max(0.0) }
    }

    /// What taking a share of capacity adds to a period's cost, with the traffic as given.
    pub(super) fn disruption(&self, q: f64, usual: f64, taken: f64) -> f64 {
        self.period(0.0, q, usual, taken).user
    }

    /// The rise in a period's cost with one more point of deterioration.
    pub(super) fn per_point(&self, q: f64, usual: f64) -> f64 {
        self.running * (q + usual) / 2.0 + self.upkeep
    }

    /// The rise in a period's cost with one more vehicle a day.
    pub(super) fn per_added_vehicle(&self, x: f64, q: f64, taken: f64) -> f64 {
        self.per_vehicle(x, taken) / 2.0 + 2.0 * self.queue * (self.excess(q, taken) - self.excess(q, 0.0))
    }

    fn per_vehicle(&self, x: f64, taken: f64) -> f64 {
        self.running * x.max(0.0) + self.work_zone * taken
    }

    fn excess(&self, q: f64, taken: f64) -> f64 {
        (q - self.capacity * (1.0 - taken)).max(0.0)
    }
}
