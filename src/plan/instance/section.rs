//! One section as the planner sees it, and the traffic that it shares with others.

use super::condition_floor::Floor;
use super::eligibility::Eligibility;
use super::unit_costs::UnitCosts;
use crate::domain::{RelationKind, WearStep};
use crate::estimate::{Model, SectionModel};
use crate::plan::policy::Policy;

/// One planned section.
#[derive(Clone)]
pub struct PlannedSection<'a> {
    pub model: &'a SectionModel,
    /// For a whole period, as is `floor`.
    pub unit_costs: UnitCosts,
    /// Each treatment's cost at the first period's prices.
    pub costs: Vec<f64>,
    pub floor: Floor,
    pub eligibility: Eligibility,
    pub x: f64,
    /// Deterioration stops here: a road cannot fail twice.
    pub worst: f64,
    /// The demand equation's constant, with no work and today's conditions taken into it.
    pub inflow: f64,
    pub links: Vec<TrafficLink>,
    /// In whole periods from the planning date: to the end of the first, and until the section retires.
    pub(super) first_length: f64,
    pub(super) service_life: f64,
}

/// How a section's state moves the traffic on section `on`, which may be itself.
#[derive(Clone, Copy)]
pub struct TrafficLink {
    pub on: usize,
    pub kind: Option<RelationKind>,
    pub per_point: f64,
    /// Were all the section's capacity taken.
    pub per_taken: f64,
}

impl<'a> PlannedSection<'a> {
    pub(super) fn new(model: &'a SectionModel, policy: &Policy, network: &Model, first_length: f64) -> Self {
        let (scale, calendar) = (&network.scale, policy.calendar(network.as_of));
        let service_life = model.section.retires.map_or(f64::INFINITY, |day| match calendar.index(day) {
            ..=0 => policy.period().between(network.as_of, day).min(first_length),
            t => first_length + f64::from(t - 1) + policy.period().between(calendar.start(t), day),
        });
        let unit_costs = UnitCosts::new(policy, scale, model);
        let costs: Vec<f64> = policy.catalogue.iter().map(|t| unit_costs.treatment(t)).collect();
        let dearest = costs.iter().copied().fold(0.0, f64::max);
        let x = scale.deterioration(scale.value(model.x)).max(0.0);
        Self {
            model,
            unit_costs,
            costs,
            floor: Floor::new(policy, scale, model.section.family(), dearest),
            eligibility: Eligibility::new(policy, model.section.family()),
            x,
            worst: scale.span().max(x),
            inflow: model.k_q,
            links: Vec::new(),
            first_length,
            service_life,
        }
    }

    pub fn id(&self) -> &'a str {
        &self.model.section.id
    }

    /// How many whole periods it has still to serve when period `t` starts. Negative once it has retired.
    pub fn service_left(&self, t: usize) -> f64 {
        if t == 0 { self.service_life } else { self.service_life - self.first_length - (t - 1) as f64 }
    }

    /// The lane length that is still in the network when period `t` starts.
    pub fn lane_km_at(&self, t: usize) -> f64 {
        if t == 0 || self.service_left(t) > 0.0 { self.unit_costs.lane_km } else { 0.0 }
    }

    /// The time for which it carries traffic in period `t`, as a multiple of a whole period.
    fn service(&self, t: usize) -> f64 {
        self.service_left(t).clamp(0.0, self.length(t))
    }

    fn length(&self, t: usize) -> f64 {
        if t == 0 { self.first_length } else { 1.0 }
    }

    pub fn unit_costs_in(&self, t: usize) -> UnitCosts {
        self.unit_costs.times(self.service(t))
    }

    pub fn floor_in(&self, t: usize) -> Floor {
        self.floor.times(self.service(t))
    }

    pub fn wear_in(&self, t: usize, q: f64) -> WearStep {
        self.model.wear(q).times(self.length(t))
    }

    /// The rise in period `t`'s wear with one more vehicle a day.
    pub fn wear_per_vehicle(&self, t: usize) -> f64 {
        WearStep { growth: self.model.g_x, drift: self.model.lambda_q }.times(self.length(t)).drift
    }

    /// The deterioration at the end of period `t`, if its work leaves `x`.
    pub fn next(&self, t: usize, x: f64, q: f64) -> f64 {
        self.wear_in(t, q).next(x).clamp(0.0, self.worst)
    }

    /// The next period's traffic after `q`, with no work and today's conditions.
    pub fn next_traffic(&self, q: f64) -> f64 {
        self.model.g_q * q + self.inflow
    }
}

/// Sections that are not planned keep today's state, so their links are constants.
pub(super) fn connect(sections: &mut [PlannedSection], model: &Model, responds: bool) {
    let mut next = 0..;
    let place: Vec<Option<usize>> =
        model.sections.iter().map(|s| if s.section.has_length() { next.next() } else { None }).collect();
    for link in &model.links {
        let (Some(on), source) = (place[link.on], &model.sections[link.of]) else { continue };
        sections[on].inflow += link.lambda_x * source.x + link.lambda_u * source.capacity;
        if let Some(of) = place[link.of].filter(|_| responds) {
            let per_taken = -link.lambda_u * source.capacity;
            sections[of].links.push(TrafficLink { on, kind: link.kind, per_point: link.lambda_x, per_taken });
        }
    }
}
