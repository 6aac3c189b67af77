//! Keeping traffic at 0 or above, by an augmented Lagrangian.
//!
//! The constraint ties linked facilities together, so no subproblem can hold it. Its penalty enters the
//! gradient, and the penalty's curvature damps the decisions that it rests on. The cost is not convex, so
//! multipliers that move as fast as the plan chase it in circles: they creep until the plan has settled.

use crate::solve::linearisation::adjoint::Slope;
use crate::solve::linearisation::proximal_weights::Damping;
use crate::solve::model::instance::{SLACK, row, row_mut};
use crate::solve::simd::lanes::{Grid, Lanes, ZERO, positive, splat, total};
use crate::solve::simd::packed::Packed;

const FIRST_STIFFNESS: f64 = 50.0;
const MOST_STIFFNESS: f64 = 1e4;
const LEAST_HASTE: f64 = 0.03;

/// One period of a block.
#[derive(Clone, Copy, Default)]
struct Bound {
    multiplier: Lanes,
    /// 1 while the penalty is in force. It fades afterwards, so that a plan near the bound stays damped.
    contact: Lanes,
}

pub struct Strain {
    /// Like `curvature`, it is `None` until some traffic falls below 0.
    bounds: Option<Grid<Bound>>,
    /// The penalty's curvature in each period's y and x.
    pub curvature: Option<Grid<Slope>>,
    stiffness: f64,
    /// The share of a full update that the multipliers take in each step.
    haste: f64,
    /// How far the multipliers are from rest, as a cost.
    unrest: Lanes,
    /// The share of its scale by which traffic is kept above 0.
    margin: f64,
}

impl Strain {
    pub fn new() -> Self {
        Self {
            bounds: None,
            curvature: None,
            stiffness: FIRST_STIFFNESS,
            haste: LEAST_HASTE,
            unrest: ZERO,
            margin: 0.0,
        }
    }

    /// Adds period `t`'s penalty to the cost of a trip, and moves its multipliers.
    pub fn press(&mut self, packed: &Packed, t: usize, q: &[Lanes], damping: &[Damping], trip_cost: &mut [Lanes]) {
        if self.bounds.is_none() && !q.iter().any(|q| q.simd_lt(ZERO).any()) {
            return;
        }
        let (bounds, weight) = (self.bounds.get_or_insert_with(|| packed.grid(0)), packed.network.weights[t]);
        let fade = splat(0.9);
        for (b, bound) in row_mut(bounds, t).iter_mut().enumerate() {
            let rho = splat(weight * self.stiffness) * damping[b].rho_q;
            let force = positive(bound.multiplier - rho * (q[b] - splat(self.margin) * damping[b].q_scale));
            let change = force - bound.multiplier;
            trip_cost[b] -= force;
            self.unrest += rho.simd_gt(ZERO) & (change * change / rho);
            // Subtracting a little ends each decay at exactly 0.
            bound.contact = force.simd_gt(ZERO).select(splat(1.0), positive(fade * bound.contact - splat(1e-6)));
            bound.multiplier = bound.contact.simd_gt(ZERO) & (bound.multiplier + splat(self.haste) * change);
        }
    }

    /// Works out `curvature` once every period has been pressed.
    pub fn spread(&mut self, packed: &Packed, damping: &[Damping]) {
        let Some(bounds) = &self.bounds else { return };
        let curvature = self.curvature.get_or_insert_with(|| packed.grid(1));
        let (mut contact, mut load) = (vec![ZERO; damping.len()], vec![ZERO; damping.len()]);
        for t in (0..bounds.nrows()).rev().filter(|&t| packed.network.responds(t)) {
            let scale = splat(packed.network.weights[t] * self.stiffness);
            for (b, bound) in row(bounds, t).iter().enumerate() {
                contact[b] = bound.contact.fast_max(contact[b] * packed.blocks[b].g_q.abs().fast_min(splat(1.0)));
                load[b] = scale * contact[b] * damping[b].load;
            }
            for (b, curvature) in row_mut(curvature, t).iter_mut().enumerate() {
                let (f, (by_x, by_y)) = (&packed.blocks[b], packed.effects.apply(b, &load, &load, Lanes::abs));
                curvature.y = (by_y + f.own_y.abs() * load[b]) * damping[b].per_length_y;
                curvature.x = (by_x + f.own_x.abs() * load[b]) * damping[b].per_length_x;
            }
        }
    }

    /// How far the multipliers have been from rest since the last call, as a cost.
    pub fn take_unrest(&mut self) -> f64 {
        total(std::mem::take(&mut self.unrest))
    }

    /// Lets the multipliers move faster as the plan's own residual falls below theirs.
    pub fn follow(&mut self, plan_residual: f64, own_residual: f64) {
        self.haste = (0.01 * own_residual / plan_residual.max(f64::MIN_POSITIVE)).clamp(LEAST_HASTE, 1.0);
    }

    /// Takes the multipliers that Clarabel found.
    pub fn adopt(&mut self, multipliers: &Grid) {
        let bounds = self.bounds.get_or_insert_with(|| Grid::default(multipliers.dim()));
        bounds.zip_mut_with(multipliers, |bound, &multiplier| bound.multiplier = multiplier);
    }

    /// Aims a little above 0, so that a descent that will not settle still passes feasible plans.
    pub fn widen_margin(&mut self) {
        self.margin = (2.0 * self.margin).clamp(SLACK, 1e-3);
    }

    /// Makes the penalty steeper, and says whether there was room for that.
    pub fn stiffen(&mut self) -> bool {
        let room = self.bounds.is_some() && self.stiffness < MOST_STIFFNESS;
        if room {
            self.stiffness *= 2.0;
        }
        room
    }
}
