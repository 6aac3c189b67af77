//! What one section costs in one period, derived from its length, lanes and traffic.

use crate::domain::{Scale, Treatment};
use crate::estimate::SectionModel;
use crate::plan::policy::Policy;
use crate::plan::policy::price;
use crate::traffic::Curve;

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
    /// For each vehicle on a day of work, were all the capacity taken.
    pub work_zone: f64,
    /// For the square of the traffic that exceeds the capacity left, on a day of work.
    pub queue: f64,
    /// For a day of work, by the share taken: the delay on the whole network. Where it is known, it replaces the queue.
    network_delay: Option<Curve>,
    /// How long work lasts that has no pace.
    pub usual_days: f64,
    period_days: f64,
}

/// What work does to a road while it lasts. The default is no work.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub struct Closure {
    /// The share of capacity.
    pub taken: f64,
    pub days: f64,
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
        let minute_per_km = costs.delay_hour / 60.0 * km;
        let hours = model.delay.filter(|_| policy.settings.traffic_responds);
        Self {
            lane_km,
            area_m2: model.section.paved_m2(),
            capacity,
            running: costs.vehicle_km * costs.failed_road_surcharge / scale.span() * km * 365.25 * years,
            upkeep: costs.upkeep_per_lane_km / scale.span() * lane_km * years,
            work_zone: minute_per_km * costs.work_zone_minutes_per_km,
            queue: minute_per_km * costs.queue_minutes_per_km * 2.0 / capacity,
            network_delay: hours.map(|hours| Curve::from_fn(|share| costs.delay_hour * hours.at(share))),
            usual_days: costs.work_zone_days,
            period_days: 365.25 * years,
        }
    }

    pub fn closure(&self, treatment: &Treatment) -> Closure {
        Closure { taken: treatment.capacity_taken, days: treatment.days(self.lane_km, self.usual_days) }
    }

    /// Whether a study of the network gives its delay and its diversion.
    pub fn is_studied(&self) -> bool {
        self.network_delay.is_some()
    }

    /// The share of capacity by which the demand equation moves the period's traffic. A study's diversion is that of
    /// a day of work, where other elasticities are of the whole period.
    pub fn diverting(&self, Closure { taken, days }: Closure) -> f64 {
        if self.is_studied() { taken * (days / self.period_days).min(1.0) } else { taken }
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
    pub fn period(&self, x: f64, q: f64, usual: f64, closure: Closure) -> SectionCost {
        let queue = match &self.network_delay {
            _ if closure.taken == 0.0 => 0.0,
            Some(delay) => delay.at(closure.taken),
            // A queue that is there without any work is not the pavement's to answer for.
            None => self.queue * (self.excess(q, closure.taken).powi(2) - self.excess(q, 0.0).powi(2)),
        };
        let user = self.per_vehicle(x, closure) * (q + usual) / 2.0 + queue * closure.days;
        SectionCost { user, upkeep: self.upkeep * x.max(0.0) }
    }

    /// What a closure adds to a period's cost, with the traffic as given.
    pub fn disruption(&self, q: f64, usual: f64, closure: Closure) -> f64 {
        self.period(0.0, q, usual, closure).user
    }

    /// The rise in a period's cost with one more point of deterioration.
    pub fn per_point(&self, q: f64, usual: f64) -> f64 {
        self.running * (q + usual) / 2.0 + self.upkeep
    }

    /// The rise in a period's cost with one more vehicle a day.
    pub fn per_added_vehicle(&self, x: f64, q: f64, closure: Closure) -> f64 {
        let queueing = if self.is_studied() { 0.0 } else { self.excess(q, closure.taken) - self.excess(q, 0.0) };
        self.per_vehicle(x, closure) / 2.0 + 2.0 * self.queue * closure.days * queueing
    }

    fn per_vehicle(&self, x: f64, closure: Closure) -> f64 {
        self.running * x.max(0.0) + self.work_zone * closure.days * closure.taken
    }

    fn excess(&self, q: f64, taken: f64) -> f64 {
        (q - self.capacity * (1.0 - taken)).max(0.0)
    }
}
