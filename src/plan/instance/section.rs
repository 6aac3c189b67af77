//! One section as the planner sees it, and the traffic that it shares with others.

use super::eligibility::Eligibility;
use super::floor::Floor;
use super::unit_costs::UnitCosts;
use crate::domain::{RelationKind, Scale};
use crate::estimate::{Model, SectionModel};
use crate::plan::policy::Policy;

/// One planned section.
#[derive(Clone)]
pub struct PlannedSection<'a> {
    pub model: &'a SectionModel,
    pub unit_costs: UnitCosts,
    /// Each treatment's cost at today's prices.
    pub costs: Vec<f64>,
    pub floor: Floor,
    pub eligibility: Eligibility,
    pub x: f64,
    /// Deterioration stops here: a road cannot fail twice.
    pub worst: f64,
    /// The demand equation's constant, with no work and today's conditions taken into it.
    pub inflow: f64,
    pub links: Vec<TrafficLink>,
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
    pub(super) fn new(model: &'a SectionModel, policy: &Policy, scale: &Scale) -> Self {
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
        }
    }

    pub fn id(&self) -> &'a str {
        &self.model.section.id
    }

    /// The deterioration at the end of a period that starts, after any work, at `x`.
    pub fn next(&self, x: f64, q: f64) -> f64 {
        self.model.wear(q).next(x).clamp(0.0, self.worst)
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
