//! One section as the planner sees it, and the traffic that it shares with others.

use super::condition_floor::Floor;
use super::eligibility::Eligibility;
use super::family::{self, Family};
use super::measure::SectionMeasure;
use super::treatment_set::TreatmentSet;
use super::unit_costs::UnitCosts;
use crate::domain::federal::Rating;
use crate::domain::{Bend, RelationKind, Scale, Treatment, Wear, WearLaw, WearStep, surface_of};
use crate::estimate::{Model, SectionModel};
use crate::plan::policy::Policy;

/// A studied diversion that cannot move this share of a road's traffic over a period is left to the calendar.
const LEAST_DIVERTED: f64 = 0.01;

/// One planned section.
#[derive(Clone)]
pub struct PlannedSection<'a> {
    pub model: &'a SectionModel,
    /// For a whole period.
    pub unit_costs: UnitCosts,
    /// Each treatment's cost at the first period's prices: the work alone, and with a usual share of mobilisation.
    pub work: Vec<f64>,
    pub costs: Vec<f64>,
    /// Of the work that suits its surface. It is about what is at stake if the section is left to fail.
    pub dearest: f64,
    /// By length. Its share of a project's mobilisation can be no less.
    pub share_of_road: f64,
    /// The treatments that are going on next to it, and anywhere on its road, in the first period.
    pub(super) going_on_beside: TreatmentSet,
    pub(super) going_on_along: TreatmentSet,
    /// The treatments that it may have early, with its neighbours.
    pub bridgeable: TreatmentSet,
    /// The points of the index by which it may be brought forward with them.
    pub lead: f64,
    /// Its own first, and then those that work could turn it into.
    pub families: Vec<Family<'a>>,
    pub eligibility: Eligibility,
    pub x: f64,
    /// Deterioration stops here: a road cannot fail twice.
    pub worst: f64,
    pub measures: Vec<SectionMeasure<'a>>,
    /// None if the federal rule cannot rate it.
    pub rating: Option<Rating>,
    bends: &'a [Bend],
    /// The demand equation's constant, with no work and today's conditions taken into it.
    pub inflow: f64,
    pub links: Vec<TrafficLink>,
    /// The `per_taken` of its link on itself.
    pub own_diversion: f64,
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
    /// The network's section `i`.
    pub(super) fn new(network: &'a Model, i: usize, policy: &'a Policy, first_length: f64) -> Self {
        let (model, scale, calendar) = (&network.sections[i], &network.scale, policy.calendar(network.as_of));
        let service_life = model.section.retires.map_or(f64::INFINITY, |day| match calendar.index(day) {
            ..=0 => policy.period().between(network.as_of, day).min(first_length),
            t => first_length + f64::from(t - 1) + policy.period().between(calendar.start(t), day),
        });
        let unit_costs = UnitCosts::new(policy, scale, model);
        let costs: Vec<f64> = policy.catalogue.iter().map(|t| unit_costs.treatment(t)).collect();
        let x = scale.deterioration(scale.value(model.x)).max(0.0);
        let measures = SectionMeasure::all(network, i, policy, dearest(model, policy, &costs));
        let scales: Vec<&Scale> = [scale].into_iter().chain(network.measures.iter().map(|m| &m.scale)).collect();
        let is_surveyed =
            |place: usize| place.checked_sub(1).map_or(model.last_survey.is_some(), |m| measures[m].is_surveyed());
        Self {
            rating: Rating::new(&model.section, &scales, is_surveyed).ok(),
            measures,
            bends: &network.bends,
            model,
            unit_costs,
            work: costs.clone(),
            costs,
            dearest: 0.0,
            lead: 0.0,
            share_of_road: 1.0,
            going_on_beside: TreatmentSet::NONE,
            going_on_along: TreatmentSet::NONE,
            bridgeable: TreatmentSet::NONE,
            families: Vec::new(),
            eligibility: Eligibility::default(),
            x,
            worst: scale.span().max(x),
            inflow: model.k_q,
            links: Vec::new(),
            own_diversion: 0.0,
            first_length,
            service_life,
        }
    }

    /// Once its commitments are known.
    pub(super) fn find_families(&mut self, policy: &'a Policy, scale: &Scale) {
        let dearest = dearest(self.model, policy, &self.work);
        self.dearest = dearest;
        let committed = self.eligibility.acting().map(|(_, k)| k).collect();
        self.families = Family::reachable(self.model, &self.measures, policy, scale, dearest, committed);
    }

    /// The treatments for any of its families.
    pub fn ever_suited(&self) -> TreatmentSet {
        self.families.iter().fold(TreatmentSet::NONE, |set, family| set.with(family.suited))
    }

    /// On the planning date.
    pub fn own_family(&self) -> &Family<'a> {
        &self.families[0]
    }

    /// The place in `families` that a treatment takes it to.
    #[inline]
    pub fn family_after(&self, family: usize, treatment: &Treatment) -> usize {
        treatment.becomes.as_ref().and_then(|name| family::place(&self.families, name)).unwrap_or(family)
    }

    /// Whether anything beside the index has been surveyed on it.
    pub fn has_measures(&self) -> bool {
        self.measures.iter().any(SectionMeasure::is_surveyed)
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

    pub fn floor_in(&self, t: usize, family: usize) -> Floor {
        self.families[family].floor.times(self.service(t))
    }

    pub fn measure_floor_in(&self, t: usize, m: usize) -> Floor {
        self.measures[m].floor.times(self.service(t))
    }

    /// Over a whole period.
    pub fn wear(&self, law: WearLaw, q: f64) -> Wear<'a> {
        law.wear(q, self.bends)
    }

    pub fn wear_in(&self, t: usize, law: WearLaw, q: f64) -> Wear<'a> {
        self.wear(law, q).times(self.length(t))
    }

    /// The rise in period `t`'s wear with one more vehicle a day.
    pub fn wear_per_vehicle(&self, t: usize, family: usize) -> f64 {
        let WearLaw { g_x: growth, lambda_q: drift, .. } = self.families[family].law;
        WearStep { growth, drift }.times(self.length(t)).drift
    }

    /// The deterioration at the end of period `t`, if its work leaves `x`.
    pub fn next(&self, t: usize, family: usize, x: f64, q: f64) -> f64 {
        self.wear_in(t, self.families[family].law, q).next(x).clamp(0.0, self.worst)
    }

    /// The same for measure `m`.
    pub fn next_measure(&self, t: usize, family: usize, m: usize, x: f64, q: f64) -> f64 {
        self.wear_in(t, self.families[family].measure_laws[m], q).next(x).clamp(0.0, self.measures[m].worst)
    }

    /// The next period's traffic after `q`, with no work and today's conditions.
    pub fn next_traffic(&self, q: f64) -> f64 {
        self.model.g_q * q + self.inflow
    }
}

/// The greatest of a section's `costs` among the treatments for its surface, or among all if there are none.
fn dearest(model: &SectionModel, policy: &Policy, costs: &[f64]) -> f64 {
    let surface = surface_of(&model.section, model.section.family(), &policy.catalogue);
    let suited = costs.iter().zip(&policy.catalogue).filter(|(_, treatment)| treatment.suits_surface(surface));
    suited.map(|(&cost, _)| cost).reduce(f64::max).unwrap_or_else(|| costs.iter().copied().fold(0.0, f64::max))
}

/// Sections that are not planned keep today's state, so their links are constants.
pub(super) fn connect(sections: &mut [PlannedSection], model: &Model, policy: &Policy) {
    let mut next = 0..;
    let place: Vec<Option<usize>> =
        model.sections.iter().map(|s| if s.section.is_planned() { next.next() } else { None }).collect();
    let most_diverting = |PlannedSection { unit_costs: costs, .. }: &PlannedSection| {
        let each = policy.catalogue.iter().map(|treatment| costs.diverting(costs.closure(treatment)));
        costs.is_studied().then(|| each.fold(0.0, f64::max))
    };
    let most_diverting: Vec<Option<f64>> = sections.iter().map(most_diverting).collect();
    for link in &model.links {
        let (Some(on), source) = (place[link.on], &model.sections[link.of]) else { continue };
        sections[on].inflow += link.lambda_x * source.x + link.lambda_u * source.capacity;
        if let Some(of) = place[link.of].filter(|_| policy.settings.traffic_responds) {
            let per_taken = -link.lambda_u * source.capacity;
            let is_slight = |most: f64| most * per_taken.abs() <= LEAST_DIVERTED * sections[on].model.q;
            if link.lambda_x == 0.0 && most_diverting[of].is_some_and(is_slight) {
                continue;
            }
            sections[of].own_diversion += if on == of { per_taken } else { 0.0 };
            sections[of].links.push(TrafficLink { on, kind: link.kind, per_point: link.lambda_x, per_taken });
        }
    }
}
