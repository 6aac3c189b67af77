//! What traffic makes a section's wear and work cost, as seen from one schedule of the whole network.
//!
//! Either traffic is held at that schedule's, and the sections' costs then add up to the objective exactly. Or it
//! responds: closures in one period then meet at their true cost, and all else is linearised.

use ndarray::Array2;

use super::adjoint::{Sensitivity, sensitivities};
use crate::plan::evaluate::{Schedule, Trajectory};
use crate::plan::instance::{Closure, Instance};
use crate::plan::section_dp::{Scheduled, Stage, TargetCharge, TerminalValue};
use crate::plan::tuning::TRAFFIC;

pub struct Traffic<'a> {
    instance: &'a Instance<'a>,
    pub trajectory: Trajectory,
    response: Option<Response>,
}

/// By period and section.
struct Response {
    sensitivities: Array2<Sensitivity>,
    /// As they are after any closures moved since the schedule was simulated.
    closures: Array2<Closure>,
    q: Array2<f64>,
}

impl<'a> Traffic<'a> {
    pub fn held(instance: &'a Instance<'a>, trajectory: Trajectory) -> Self {
        Self { instance, trajectory, response: None }
    }

    pub fn responding(instance: &'a Instance<'a>, terminal_values: &[TerminalValue], schedule: &Schedule) -> Self {
        let trajectory = Trajectory::of(instance, schedule);
        let response = instance.traffic_responds.then(|| Response {
            sensitivities: sensitivities(instance, terminal_values, schedule, &trajectory),
            closures: trajectory.closures.clone(),
            q: trajectory.q.clone(),
        });
        Self { instance, trajectory, response }
    }

    /// In present value.
    pub fn stage(&self, t: usize, n: usize, family: usize, charge: TargetCharge) -> Stage<'a> {
        let (section, trajectory) = (&self.instance.sections[n], &self.trajectory);
        let (q, usual, costs) = (trajectory.q[[t, n]], trajectory.usual[[t, n]], section.unit_costs_in(t));
        let per_point = self.response.as_ref().map_or(costs.per_point(q, usual), |response| {
            let open = (q - section.own_diversion * costs.diverting(trajectory.closures[[t, n]])).max(0.0);
            let own = costs.per_point(open, usual);
            own + response.sensitivities[[t, n]].per_point.max(-TRAFFIC.most_relief * own)
        });
        let (wear, floor) = (section.wear_in(t, section.families[family].law, q), section.floor_in(t, family));
        Stage { wear, worst: section.worst, floor, per_point, charge }.weighted(self.instance.weights[t])
    }

    /// The same for measure `m`.
    pub fn measure_stage(&self, t: usize, n: usize, family: usize, m: usize) -> Stage<'a> {
        let (section, q) = (&self.instance.sections[n], self.trajectory.q[[t, n]]);
        let wear = section.wear_in(t, section.families[family].measure_laws[m], q);
        Stage::of_measure(wear, section.measures[m].worst, section.measure_floor_in(t, m))
            .weighted(self.instance.weights[t])
    }

    /// The present value of what treatment `k` on section `n` costs road users, against no work there in period `t`.
    pub fn disruption(&self, t: usize, n: usize, k: usize) -> f64 {
        let Self { instance, trajectory, .. } = self;
        let (section, option) = (&instance.sections[n], &instance.options[k]);
        let (closure, usual) = (instance.closure(n, k), trajectory.usual[[t, n]]);
        let Some(now) = &self.response else {
            return instance.weights[t] * section.unit_costs.disruption(trajectory.q[[t, n]], usual, closure);
        };
        let [before, after] = [now.closures[[t, n]], closure].map(|closure| section.unit_costs.diverting(closure));
        let traffic = |on: usize, per_taken: f64| {
            let open = now.q[[t, on]] - per_taken * before;
            [open.max(0.0), (open + per_taken * after).max(0.0)]
        };
        let ([open, closed], costs) = (traffic(n, section.own_diversion), section.unit_costs_in(t));
        let x = option.effect.apply(trajectory.x[[t, n]]);
        let mut cost =
            costs.period(x, closed, usual, closure).user - costs.period(x, open, usual, Closure::default()).user;
        for link in section.links.iter().filter(|link| link.on != n) {
            let (at, costs) = ([t, link.on], instance.sections[link.on].unit_costs_in(t));
            let [open, closed] = traffic(link.on, link.per_taken)
                .map(|q| costs.period(trajectory.treated[at], q, trajectory.usual[at], now.closures[at]).user);
            cost += closed - open;
        }
        instance.weights[t] * cost + self.later_disruption(t, n, k)
    }

    /// The part of `disruption` that falls in later periods.
    pub fn later_disruption(&self, t: usize, n: usize, k: usize) -> f64 {
        let per_taken = self.response.as_ref().map_or(0.0, |now| now.sensitivities[[t, n]].per_taken_later);
        self.instance.weights[t]
            * per_taken
            * self.instance.sections[n].unit_costs.diverting(self.instance.closure(n, k))
    }

    /// Moves section `n`'s closures to those of `projects`, and its traffic with them.
    pub fn close(&mut self, n: usize, projects: &[Scheduled]) {
        let Some(now) = &mut self.response else { return };
        let (section, mut projects) = (&self.instance.sections[n], projects.iter().peekable());
        for t in (0..self.instance.periods).filter(|&t| section.eligibility.committed(t).is_none()) {
            let project = projects.next_if(|project| project.t() == t);
            let closure = project.map(|project| self.instance.closure(n, project.k())).unwrap_or_default();
            let before = std::mem::replace(&mut now.closures[[t, n]], closure);
            let change = section.unit_costs.diverting(closure) - section.unit_costs.diverting(before);
            if change != 0.0 {
                section.links.iter().for_each(|link| now.q[[t, link.on]] += link.per_taken * change);
            }
        }
    }

    /// About how far a change of schedules can move section `n`'s deterioration, through the traffic that wears it.
    pub fn drift(&self, n: usize) -> f64 {
        let section = &self.instance.sections[n];
        let measures = section
            .measures
            .iter()
            .zip(&section.own_family().measure_laws)
            .map(|(measure, law)| law.lambda_q.abs() / measure.per_index_point);
        let per_vehicle = measures.fold(section.model.lambda_q.abs(), f64::max);
        if self.response.is_some() { TRAFFIC.drift * per_vehicle * section.model.q.abs() } else { 0.0 }
    }
}
