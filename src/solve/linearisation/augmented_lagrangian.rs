//! The augmented Lagrangian (method of multipliers) that keeps traffic at 0 or above.
//!
//! The constraint ties linked facilities together, so no subproblem can hold it. Its penalty enters the gradient,
//! and the penalty's curvature adds to the proximal term of the decisions that it rests on. The cost is not convex,
//! so multipliers that move as fast as the plan make it cycle: they take short steps until the plan has converged.

use super::proximal_weights::ProximalWeights;
use super::settings::TRAFFIC;
use crate::solve::arrays::{row, row_mut};
use crate::solve::model::FEASIBILITY;
use crate::solve::simd::{Grid, Lanes, PackedInstance, Pair, ZERO, positive, splat, total};

/// One period of a batch.
#[derive(Clone, Copy, Default)]
struct Bound {
    multiplier: Lanes,
    /// 1 while the penalty is in force. It fades afterwards, so that a plan near the bound stays damped.
    activity: Lanes,
}

pub struct TrafficConstraint {
    /// Like `curvature`, it is `None` until some traffic falls below 0.
    bounds: Option<Grid<Bound>>,
    /// The penalty's curvature in each period's y and x.
    pub curvature: Option<Grid<Pair>>,
    /// The penalty parameter, as a multiple of each facility's `rho_q`.
    penalty: f64,
    /// The share of a full update that the multipliers take in each step.
    dual_step: f64,
    /// The feasibility and complementarity residual, squared, as a cost.
    squared_residual: Lanes,
    /// The share of its scale by which traffic is kept above 0.
    margin: f64,
}

impl TrafficConstraint {
    pub fn new() -> Self {
        Self {
            bounds: None,
            curvature: None,
            penalty: TRAFFIC.first_penalty,
            dual_step: TRAFFIC.least_dual_step,
            squared_residual: ZERO,
            margin: 0.0,
        }
    }

    /// Adds the gradient of period `t`'s penalty to the costate of traffic, and updates its multipliers.
    pub fn add_gradient(
        &mut self,
        packed: &PackedInstance,
        t: usize,
        q: &[Lanes],
        weights: &[ProximalWeights],
        costate_q: &mut [Lanes],
    ) {
        if self.bounds.is_none() && !q.iter().any(|q| q.simd_lt(ZERO).any()) {
            return;
        }
        let (bounds, discount) = (self.bounds.get_or_insert_with(|| packed.grid(0)), packed.instance.discounts[t]);
        let (decay, cutoff) = (splat(TRAFFIC.activity_decay), splat(TRAFFIC.activity_cutoff));
        for (b, bound) in row_mut(bounds, t).iter_mut().enumerate() {
            let rho = splat(discount * self.penalty) * weights[b].rho_q;
            let multiplier_estimate =
                positive(bound.multiplier - rho * (q[b] - splat(self.margin) * weights[b].q_scale));
            let change = multiplier_estimate - bound.multiplier;
            costate_q[b] -= multiplier_estimate;
            self.squared_residual += rho.simd_gt(ZERO) & (change * change / rho);
            bound.activity =
                multiplier_estimate.simd_gt(ZERO).select(splat(1.0), positive(decay * bound.activity - cutoff));
            bound.multiplier = bound.activity.simd_gt(ZERO) & (bound.multiplier + splat(self.dual_step) * change);
        }
    }

    /// Works out `curvature` by Gershgorin's bound, once every period's gradient has been added.
    pub fn update_curvature(&mut self, packed: &PackedInstance, weights: &[ProximalWeights]) {
        let Some(bounds) = &self.bounds else { return };
        let curvature = self.curvature.get_or_insert_with(|| packed.grid(1));
        let (mut activity, mut row_sum) = (vec![ZERO; weights.len()], vec![ZERO; weights.len()]);
        for t in (0..bounds.nrows()).rev().filter(|&t| packed.instance.responds(t)) {
            let scale = splat(packed.instance.discounts[t] * self.penalty);
            for (b, bound) in row(bounds, t).iter().enumerate() {
                activity[b] = bound.activity.fast_max(activity[b] * packed.batches[b].g_q.abs().fast_min(splat(1.0)));
                row_sum[b] = scale * activity[b] * weights[b].penalty_row_sum;
            }
            for (b, curvature) in row_mut(curvature, t).iter_mut().enumerate() {
                let (f, Pair { x: by_x, y: by_y }) =
                    (&packed.batches[b], packed.outgoing.apply(b, &row_sum, &row_sum, Lanes::abs));
                curvature.y = (by_y + f.own_y.abs() * row_sum[b]) * weights[b].inverse_length.y;
                curvature.x = (by_x + f.own_x.abs() * row_sum[b]) * weights[b].inverse_length.x;
            }
        }
    }

    /// The squared residual summed since the last call, as a cost.
    pub fn take_squared_residual(&mut self) -> f64 {
        total(std::mem::take(&mut self.squared_residual))
    }

    /// Lets the multipliers move faster as the plan's own residual falls below theirs.
    pub fn adapt_dual_step(&mut self, plan_residual: f64, multiplier_residual: f64) {
        self.dual_step = (TRAFFIC.dual_step_gain * multiplier_residual / plan_residual.max(f64::MIN_POSITIVE))
            .clamp(TRAFFIC.least_dual_step, 1.0);
    }

    /// Takes the multipliers that Clarabel found.
    pub fn set_multipliers(&mut self, multipliers: &Grid) {
        let bounds = self.bounds.get_or_insert_with(|| Grid::default(multipliers.dim()));
        bounds.zip_mut_with(multipliers, |bound, &multiplier| bound.multiplier = multiplier);
    }

    /// Aims a little above 0, so that a descent that will not converge still passes feasible plans.
    pub fn widen_margin(&mut self) {
        self.margin = (TRAFFIC.margin_growth * self.margin).clamp(FEASIBILITY.tolerance, TRAFFIC.most_margin);
    }

    /// Makes the penalty steeper, and says whether there was room for that.
    pub fn raise_penalty(&mut self) -> bool {
        let room = self.bounds.is_some() && self.penalty < TRAFFIC.most_penalty;
        if room {
            self.penalty *= TRAFFIC.penalty_growth;
        }
        room
    }
}
