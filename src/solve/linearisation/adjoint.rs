//! The forward pass, which simulates a plan, and the adjoint pass, which differentiates its Lagrangian.

use std::convert::identity;

use ndarray::Array2;

use super::augmented_lagrangian::TrafficConstraint;
use super::proximal_weights::ProximalWeights;
use crate::solve::arrays::{AdjacentRows, adjacent_rows, row, row_mut};
use crate::solve::simd::{Batch, Decision, Grid, Lanes, PackedInstance, Pair, ZERO, positive, splat, unpack};
use crate::solve::threads::for_each_batch;

/// The plan at which the cost is linearised, and what follows from it.
pub struct Linearisation<'a> {
    pub packed: &'a PackedInstance<'a>,
    pub y: Grid,
    pub x: Grid,
    pub q: Grid,
    /// The part of the gradient that a facility's own subproblem does not model, as prices on its y and x.
    pub slope: Grid<Pair>,
    pub traffic_constraint: TrafficConstraint,
    /// The costate of traffic: the whole cost of one more trip.
    pub costate_q: Grid,
    /// The costate of deterioration: the whole cost of one more unit, in the period that the adjoint pass has reached.
    pub costate_x: Vec<Lanes>,
}

impl<'a> Linearisation<'a> {
    pub fn new(packed: &'a PackedInstance<'a>, y: Grid) -> Self {
        Self {
            packed,
            x: packed.grid(1),
            q: packed.grid(0),
            slope: packed.grid(1),
            traffic_constraint: TrafficConstraint::new(),
            costate_q: packed.grid(1),
            costate_x: vec![ZERO; y.ncols()],
            y,
        }
    }

    /// The forward pass: fills `x` and `q`.
    pub fn simulate(&mut self) {
        let PackedInstance { instance, batches, incoming, boundary, .. } = self.packed;
        let first_q: Vec<_> = batches.iter().map(|batch| batch.q1).collect();
        row_mut(&mut self.x, 0).iter_mut().zip(batches).for_each(|(x, batch)| *x = batch.x1);
        for t in 0..instance.periods() {
            let (y, responds) = (row(&self.y, t), instance.responds(t));
            let AdjacentRows { earlier: x, later: next_x } = adjacent_rows(&mut self.x, t);
            let (before, q) = match t {
                0 => (&first_q[..], row_mut(&mut self.q, 0)),
                _ => {
                    let AdjacentRows { earlier, later } = adjacent_rows(&mut self.q, t - 1);
                    (&*earlier, later)
                }
            };
            let (x, inflow) = (&*x, boundary.as_ref().map(|boundary| row(&boundary.traffic, t)));
            for_each_batch(q, next_x, |b, q, next_x| {
                let f = &batches[b];
                *q = if responds {
                    let Pair { x: by_x, y: by_y } = incoming.apply(b, x, y, identity);
                    let own = f.g_q * before[b] + f.own_x * x[b] + f.own_y * y[b] + f.demand;
                    own + by_x + by_y + inflow.map_or(ZERO, |inflow| inflow[b])
                } else {
                    before[b]
                };
                *next_x = f.g_x * x[b] - f.h * y[b] + f.lambda_q * *q + f.k_x;
            });
        }
    }

    /// The adjoint pass: fills `slope`, with the multipliers on x >= 0 in `last`, and updates those on q >= 0.
    pub fn differentiate(&mut self, last: &Grid<Decision>, weights: &[ProximalWeights]) {
        self.backward_terminal(last);
        for t in (0..self.y.nrows()).rev() {
            self.backward_period(t, last, weights);
        }
        self.traffic_constraint.update_curvature(self.packed, weights);
    }

    /// Starts the adjoint pass from the terminal cost.
    pub fn backward_terminal(&mut self, last: &Grid<Decision>) {
        let PackedInstance { instance, batches, .. } = self.packed;
        let end = instance.periods();
        let (discount, last_discount) = (splat(instance.discounts[end]), splat(instance.discounts[end - 1]));
        let (x, last_row) = (row(&self.x, end), row(last, end - 1));
        for_each_batch(row_mut(&mut self.slope, end), &mut self.costate_x, |b, slope, costate_x| {
            let f = &batches[b];
            slope.x = discount * ((f.l + f.l) * x[b] + f.s);
            *costate_x = slope.x + last_discount * condition_limit_slope(f, x[b]) - last_row[b].x_multiplier;
        });
    }

    /// Takes the adjoint pass back through period `t`.
    pub fn backward_period(&mut self, t: usize, last: &Grid<Decision>, weights: &[ProximalWeights]) {
        if self.packed.instance.responds(t) {
            self.backward_traffic(t, weights);
        }
        self.backward_deterioration(t, last);
    }

    fn backward_traffic(&mut self, t: usize, weights: &[ProximalWeights]) {
        let PackedInstance { instance, batches, .. } = self.packed;
        let discount = splat(instance.discounts[t]);
        let (y, x, q) = (row(&self.y, t), row(&self.x, t), row(&self.q, t));
        let AdjacentRows { earlier: costate_q, later } = adjacent_rows(&mut self.costate_q, t);
        for_each_batch(costate_q, &mut self.costate_x, |b, costate_q, costate_x| {
            let f = &batches[b];
            let direct = f.b * x[b] + f.c * y[b] + congestion_slope(f, y[b], q[b]);
            *costate_q = discount * direct + f.lambda_q * *costate_x + f.g_q * later[b];
        });
        self.traffic_constraint.add_gradient(self.packed, t, q, weights, costate_q);
    }

    fn backward_deterioration(&mut self, t: usize, last: &Grid<Decision>) {
        let PackedInstance { instance, batches, outgoing, boundary, .. } = self.packed;
        // Period 0's deterioration is given, so what is worked out for it goes unread.
        let (responds, before) = (instance.responds(t), t.saturating_sub(1));
        let (discount, discount_before) = (splat(instance.discounts[t]), splat(instance.discounts[before]));
        let (y, x, q, costate_q) = (row(&self.y, t), row(&self.x, t), row(&self.q, t), row(&self.costate_q, t));
        let elsewhere = boundary.as_ref().map(|boundary| (row(&boundary.x_cost, t), row(&boundary.y_cost, t)));
        let last = row(last, before);
        for_each_batch(row_mut(&mut self.slope, t), &mut self.costate_x, |b, slope, costate_x| {
            let (f, later) = (&batches[b], *costate_x);
            let own = f.own(responds);
            let Pair { x: mut by_x, y: mut by_y } = outgoing.apply(b, costate_q, costate_q, identity);
            if let Some((x_cost, y_cost)) = elsewhere {
                (by_x, by_y) = (by_x + x_cost[b], by_y + y_cost[b]);
            }
            let direct = f.r + f.c * q[b] + congestion_slope(f, y[b], q[b]) * (f.psi - own.psi);
            slope.y = discount * direct + f.own_y * costate_q[b] + by_y + (own.h - f.h) * later;
            slope.x = discount * (f.b * q[b] + f.e) + f.own_x * costate_q[b] + by_x + (f.g_x - own.g) * later;
            *costate_x =
                slope.x + own.g * later + discount_before * condition_limit_slope(f, x[b]) - last[b].x_multiplier;
        });
    }

    /// The Lagrangian's whole gradient, budgets aside: `slope` plus what each facility's subproblem models.
    pub fn gradient(&self, last: &Grid<Decision>) -> Array2<f64> {
        let PackedInstance { instance, batches, .. } = self.packed;
        let mut gradient: Grid = self.packed.grid(0);
        for (b, f) in batches.iter().enumerate() {
            let mut costate_x = ZERO;
            for t in (0..instance.periods()).rev() {
                let (own, discount, y) = (f.own(instance.responds(t)), splat(instance.discounts[t]), self.y[[t, b]]);
                let limits = discount * condition_limit_slope(f, self.x[[t + 1, b]]) - last[[t, b]].x_multiplier;
                costate_x = self.slope[[t + 1, b]].x + limits + own.g * costate_x;
                let direct = f.w + (f.a + f.a) * y + own.psi * congestion_slope(f, y, self.q[[t, b]]);
                gradient[[t, b]] = self.slope[[t, b]].y + discount * direct - own.h * costate_x;
            }
        }
        unpack(&gradient, instance.facilities.len(), |value| value)
    }
}

#[inline(always)]
pub fn congestion_slope(f: &Batch, y: Lanes, q: Lanes) -> Lanes {
    (f.d + f.d) * positive(q - f.kappa + f.psi * y)
}

#[inline(always)]
fn condition_limit_slope(f: &Batch, x: Lanes) -> Lanes {
    (f.m + f.m) * positive(x - f.x_limit)
}
