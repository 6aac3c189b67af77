//! What one section costs in one period, derived from its length, lanes and traffic.

use crate::domain::{Scale, Treatment};
use crate::estimate::SectionModel;
use crate::plan::policy::Policy;
use crate::plan::policy::price;

/// One section's unit costs for one period, at today's prices.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct UnitCosts {
    pub lane_km: f64,
    area_m2: Option<f64>,
    pub capacity: f64,
    /// For each point of deterioration and each vehicle a day.
    pub running: f64,
    /// For each point of deterioration.
    pub upkeep: f64,
    /// For each vehicle a day, were all the capacity taken.
    pub work_zone: f64,
    /// For the square of the traffic that exceeds the capacity left.
    pub queue: f64,
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub struct SectionCost {
    pub user: f64,
    pub upkeep: f64,
}

impl UnitCosts {
    /// A section with no length costs nothing.
    pub fn new(policy: &Policy, scale: &Scale, model: &SectionModel) -> Self {
        let (costs, years) = (&policy.costs, policy.period().years());
        let km = model.section.length_km.unwrap_or(0.0);
        let lane_km = costs.lane_km(&model.section);
        let capacity = model.capacity.max(1.0);
        let minute_per_km = costs.delay_hour / 60.0 * km * costs.work_zone_days;
        Self {
            lane_km,
            area_m2: model.section.paved_m2(),
            capacity,
            running: costs.vehicle_km * costs.failed_road_surcharge / scale.span() * km * 365.25 * years,
            upkeep: costs.upkeep_per_lane_km / scale.span() * lane_km * years,
            work_zone: minute_per_km * costs.work_zone_minutes_per_km,
            queue: minute_per_km * costs.queue_minutes_per_km * 2.0 / capacity,
        }
    }

    pub fn treatment(&self, treatment: &Treatment) -> f64 {
        price(treatment, self.lane_km, self.area_m2)
    }

    /// The costs of a multiple of one period. Work takes as many days, however short the period.
    pub fn times(&self, length: f64) -> Self {
        Self { running: self.running * length, upkeep: self.upkeep * length, ..*self }
    }

    /// A period on a road that its work leaves at deterioration `x`, over what it would cost on a new and open road.
    ///
    /// `usual` is the traffic were every road new and open. A trip that is lost or gained
    /// counts for half of one that stays (the rule of a half), so driving traffic away saves nothing.
    pub fn period(&self, x: f64, q: f64, usual: f64, taken: f64) -> SectionCost {
        // A queue that is there without any work is not the pavement's to answer for.
        let queue = self.queue * (self.excess(q, taken).powi(2) - self.excess(q, 0.0).powi(2));
        let user = self.per_vehicle(x, taken) * (q + usual) / 2.0 + queue;
        SectionCost { user, upkeep: self.upkeep * x.max(0.0) }
    }

    /// What taking a share of capacity adds to a period's cost, with the traffic as given.
    pub fn disruption(&self, q: f64, usual: f64, taken: f64) -> f64 {
        self.period(0.0, q, usual, taken).user
    }

    /// The rise in a period's cost with one more point of deterioration.
    pub fn per_point(&self, q: f64, usual: f64) -> f64 {
        self.running * (q + usual) / 2.0 + self.upkeep
    }

    /// The rise in a period's cost with one more vehicle a day.
    pub fn per_added_vehicle(&self, x: f64, q: f64, taken: f64) -> f64 {
        self.per_vehicle(x, taken) / 2.0 + 2.0 * self.queue * (self.excess(q, taken) - self.excess(q, 0.0))
    }

    fn per_vehicle(&self, x: f64, taken: f64) -> f64 {
        self.running * x.max(0.0) + self.work_zone * taken
    }

    fn excess(&self, q: f64, taken: f64) -> f64 {
        (q - self.capacity * (1.0 - taken)).max(0.0)
    }
}
