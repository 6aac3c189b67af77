//! First-order (KKT) residuals: how far a descent's last step shows it to be from a stationary point.

use super::iteration::Descent;
use crate::solve::arrays::row;
use crate::solve::simd::{Lanes, PackedInstance, ZERO, splat, total};

impl Descent<'_> {
    /// The step times its curvature is the gradient that was left over. This is its root mean square,
    /// relative to the facilities' marginal costs.
    pub fn stationarity_residual(&self) -> f64 {
        let batches = self.linearisation.packed.batches.iter().zip(&self.scaling.weights).zip(&self.step_controls);
        let squares = batches.fold(ZERO, |sum, ((f, weights), control)| {
            let proximal = control.proximal(weights);
            let curvature = f.a + f.a + proximal.y + proximal.least_curvature + f.h * f.h * proximal.x;
            sum + curvature * (curvature / weights.typical_curvature) * control.step_squared
        });
        (total(squares + self.traffic_penalty_squares()) / self.scaling.cost_scale).sqrt()
    }

    /// The same sum of squares for the curvature that q >= 0 adds.
    fn traffic_penalty_squares(&self) -> Lanes {
        let (Some(curvature), PackedInstance { instance, batches, .. }) =
            (&self.linearisation.traffic_constraint.curvature, self.linearisation.packed)
        else {
            return ZERO;
        };
        let mut sum = ZERO;
        for (b, f) in batches.iter().enumerate() {
            let (own, mut dx, mut squares) = (f.own(true), ZERO, ZERO);
            for t in 0..instance.periods() {
                let dy = self.last[[t, b]].y - self.linearisation.y[[t, b]];
                dx = own.g * dx - own.h * dy;
                let (by_y, by_x) = (curvature[[t, b]].y * dy, curvature[[t + 1, b]].x * dx * own.h);
                squares += (by_y * by_y + by_x * by_x) * splat(instance.discounts[t].recip());
            }
            sum += squares / self.scaling.weights[b].typical_curvature;
        }
        sum
    }

    /// How far the last step moved the multipliers on x >= 0. A plan can stand still while they are wrong.
    pub fn x_bound_residual(&self) -> f64 {
        let (discounts, mut squares) = (&self.linearisation.packed.instance.discounts, ZERO);
        for (t, (discount, budget_multiplier)) in discounts.iter().zip(&self.budget_multipliers.values).enumerate() {
            let decisions = row(&self.last, t).iter().zip(row(&self.before, t));
            for ((last, before), weights) in decisions.zip(&self.scaling.weights) {
                let moved = last.x_multiplier - before.x_multiplier;
                squares += moved * moved / (splat(discount + budget_multiplier) * weights.rho_x);
            }
        }
        (total(squares) / self.scaling.cost_scale).sqrt()
    }
}
