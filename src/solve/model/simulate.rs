//! Forward simulation, one number at a time. Every plan is judged by what this file says it brings.

use ndarray::Array2;
use rayon::prelude::*;

use super::instance::{Instance, Link, State};
use crate::solve::arrays::row;
use crate::solve::settings::THREADS;

/// What one period brings one facility.
#[derive(Clone, Copy, Default)]
pub struct Outcome {
    pub q: f64,
    /// Deterioration at the period's end.
    pub next_x: f64,
    pub spend: f64,
    /// Discounted. The last period bears the terminal cost.
    pub cost: f64,
    /// The worst broken constraint, the budget aside, as a share of its own scale.
    pub violation: f64,
}

/// A simulation that stands at the start of a period.
pub struct Simulator<'a> {
    instance: &'a Instance<'a>,
    t: usize,
    x: Vec<f64>,
    last_q: Vec<f64>,
    outcomes: Vec<Outcome>,
}

impl<'a> Simulator<'a> {
    pub fn new(instance: &'a Instance<'a>) -> Self {
        let State { x, q: last_q } = instance.initial_state();
        Self { instance, t: 0, x, last_q, outcomes: vec![Outcome::default(); instance.facilities.len()] }
    }

    /// What the work `y` would bring in this period.
    pub fn evaluate(&mut self, y: &[f64]) -> &[Outcome] {
        let mut outcomes = std::mem::take(&mut self.outcomes);
        let fill = |(k, outcomes): (usize, &mut [Outcome])| {
            outcomes
                .iter_mut()
                .zip(k * THREADS.facilities_per_task..)
                .for_each(|(outcome, n)| *outcome = self.outcome(n, y));
        };
        if outcomes.len() < 2 * THREADS.facilities_per_task {
            fill((0, &mut outcomes));
        } else {
            outcomes.par_chunks_mut(THREADS.facilities_per_task).enumerate().for_each(fill);
        }
        self.outcomes = outcomes;
        &self.outcomes
    }

    /// Moves on to the next period, with the work last evaluated.
    pub fn advance(&mut self) -> &[Outcome] {
        for ((x, q), outcome) in self.x.iter_mut().zip(&mut self.last_q).zip(&self.outcomes) {
            (*x, *q) = (outcome.next_x, outcome.q);
        }
        self.t += 1;
        &self.outcomes
    }

    #[inline]
    fn outcome(&self, n: usize, work: &[f64]) -> Outcome {
        let (instance, t, x, y) = (self.instance, self.t, self.x[n], work[n]);
        let (facility, boundary) = (&instance.facilities[n], instance.boundary.as_ref());
        let f = facility.spec;
        let mut q = self.last_q[n];
        if instance.responds(t) {
            let effect = |link: &Link| link.per_x * self.x[link.of] + link.per_y * work[link.of];
            let linked = effect(&facility.own) + facility.others.iter().map(effect).sum::<f64>();
            q = f.g_q * q + facility.demand + linked + boundary.map_or(0.0, |boundary| boundary.traffic[[t, n]]);
        }
        let (next_x, spend) = (f.g_x * x - f.h * y + f.lambda_q * q + f.k_x, facility.spend(y));

        let (deficit, excess) = ((q - f.kappa + f.psi * y).max(0.0), (next_x - f.x_limit).max(0.0));
        let users = (f.b * x + f.c * y) * q + f.d * deficit * deficit;
        let mut cost = instance.discounts[t] * (spend + users + f.r * y + f.e * x + f.m * excess * excess);
        if t + 1 == instance.periods() {
            cost += instance.discounts[t + 1] * (f.l * next_x + f.s) * next_x;
        }
        if let Some(boundary) = boundary {
            cost += boundary.y_cost[[t, n]] * y + boundary.x_cost[[t, n]] * x + boundary.budget_multipliers[t] * spend;
        }

        let mut violation = if (next_x + q).is_finite() { 0.0 } else { f64::INFINITY };
        let shortfalls = [
            (-y, facility.y_scale),
            (y - facility.y_max, facility.y_scale),
            (-next_x, facility.x_scale),
            (-q, facility.q_scale),
        ];
        for (shortfall, scale) in shortfalls {
            if shortfall > 0.0 {
                violation = violation.max(shortfall / scale);
            }
        }
        Outcome { q, next_x, spend, cost, violation }
    }
}

/// What a plan brings, by period and facility.
pub fn simulate(instance: &Instance, y: &Array2<f64>) -> Array2<Outcome> {
    let (mut simulator, mut outcomes) = (Simulator::new(instance), Vec::with_capacity(y.len()));
    for t in 0..instance.periods() {
        simulator.evaluate(row(y, t));
        outcomes.extend_from_slice(simulator.advance());
    }
    Array2::from_shape_vec(y.dim(), outcomes).expect("an outcome for each decision")
}
