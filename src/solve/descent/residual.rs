//! How far a descent's last step shows it to be from a stationary point.

use crate::solve::descent::iteration::Descent;
use crate::solve::model::instance::row;
use crate::solve::simd::lanes::{Lanes, ZERO, splat, total};
use crate::solve::simd::packed::Packed;

impl Descent<'_> {
    /// The step times its curvature is the gradient that was left unbalanced. This is its root mean square,
    /// relative to the facilities' marginal costs.
    pub fn step_size(&self) -> f64 {
        let blocks = self.sweep.packed.blocks.iter().zip(&self.dampers.blocks).zip(&self.pace);
        let squares = blocks.fold(ZERO, |sum, ((f, damping), pace)| {
            let proximal = pace.proximal(damping);
            let curvature = f.a + f.a + proximal.y + proximal.floor + f.h * f.h * proximal.x;
            sum + curvature * (curvature / damping.unit) * pace.step_squared
        });
        (total(squares + self.held_back()) / self.dampers.cost_scale).sqrt()
    }

    /// The same sum of squares for the curvature that q >= 0 adds.
    fn held_back(&self) -> Lanes {
        let (Some(curvature), Packed { network, blocks, .. }) = (&self.sweep.strain.curvature, self.sweep.packed)
        else {
            return ZERO;
        };
        let mut sum = ZERO;
        for (b, f) in blocks.iter().enumerate() {
            let (own, mut dx, mut squares) = (f.own(true), ZERO, ZERO);
            for t in 0..network.periods() {
                let dy = self.last[[t, b]].y - self.sweep.y[[t, b]];
                dx = own.g * dx - own.h * dy;
                let (by_y, by_x) = (curvature[[t, b]].y * dy, curvature[[t + 1, b]].x * dx * own.h);
                squares += (by_y * by_y + by_x * by_x) * splat(network.weights[t].recip());
            }
            sum += squares / self.dampers.blocks[b].unit;
        }
        sum
    }

    /// How far the last step moved the multipliers on x >= 0. A plan can stand still while they are wrong.
    pub fn floor_unrest(&self) -> f64 {
        let (weights, mut squares) = (&self.sweep.packed.network.weights, ZERO);
        for (t, (weight, price)) in weights.iter().zip(&self.prices.values).enumerate() {
            let decisions = row(&self.last, t).iter().zip(row(&self.before, t));
            for ((last, before), damping) in decisions.zip(&self.dampers.blocks) {
                let moved = last.mu - before.mu;
                squares += moved * moved / (splat(weight + price) * damping.rho_x);
            }
        }
        (total(squares) / self.dampers.cost_scale).sqrt()
    }
}
