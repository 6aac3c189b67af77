//! The multipliers on x >= 0 that a plan implies, and how far each facility is from stationary.

use crate::solve::convex_step::riccati::Switch;
use crate::solve::descent::iteration::Descent;
use crate::solve::linearisation::adjoint::crowding_slope;
use crate::solve::model::instance::{row, row_mut};
use crate::solve::simd::lanes::{Lanes, ZERO, each, positive, splat};
use crate::solve::simd::packed::Packed;

/// Deterioration counts as 0 up to this share of its scale, since a neighbour's change moves it a little.
const NEAR_ZERO: f64 = 2e-3;

/// Fills in the multipliers and regimes of a descent that has yet to take a step.
/// Returns each facility's imbalance: its unbalanced gradient squared, in money.
///
/// Where work brings x to 0, the multiplier is whatever stops more work from paying. That is known only once
/// the period is priced, so the neighbours miss its effect on that period's traffic, which is slight.
pub fn balance(descent: &mut Descent) -> Vec<Lanes> {
    let (sweep, last) = (&mut descent.sweep, &mut descent.last);
    let (damping, prices) = (&descent.dampers.blocks, &descent.prices.values);
    let Packed { network, blocks, .. } = sweep.packed;
    let mut imbalance = vec![ZERO; blocks.len()];
    sweep.simulate();
    sweep.price_end(last);
    for t in (0..network.periods()).rev() {
        let later = sweep.costate.clone();
        sweep.price_period(t, last, damping);
        let (responds, weight, money) =
            (network.responds(t), splat(network.weights[t]), splat(network.weights[t] + prices[t]));
        let (q, next_x, slope) = (row(&sweep.q, t), row(&sweep.x, t + 1), row(&sweep.slope, t));
        each(row_mut(last, t), &mut imbalance, |b, decision, imbalance| {
            let (f, damping, y, next_x) = (&blocks[b], &damping[b], decision.y, next_x[b]);
            let (own, crowding) = (f.own(responds), crowding_slope(f, y, q[b]));
            let gradient =
                slope[b].y + money * (f.w + (f.a + f.a) * y) + weight * own.psi * crowding - own.h * later[b];
            let on_floor = next_x.simd_lt(splat(NEAR_ZERO) * damping.x_scale) & (own.h * y).simd_gt(ZERO);
            decision.mu = on_floor & positive(-gradient / own.h);
            let (lowest, highest) = (y.simd_le(ZERO), y.simd_ge(f.y_max));
            decision.regime = Switch::Lowest.bits(lowest)
                | Switch::Highest.bits(highest & !lowest)
                | Switch::Crowding.bits(crowding.simd_gt(ZERO))
                | Switch::Limit.bits(next_x.simd_gt(f.x_limit))
                | Switch::Floor.bits(decision.mu.simd_gt(ZERO));

            // The change that a plain gradient step would make, within the bounds and x >= 0.
            let most =
                if network.penniless[t] { y } else { f.y_max.fast_min(y + next_x / own.h.fast_max(splat(1e-300))) };
            let change = (y - gradient / (money * damping.unit)).fast_min(most).fast_max(ZERO) - y;
            *imbalance += weight * damping.unit * change * change;
        });
        let last = row(last, t);
        each(row_mut(&mut sweep.trip_cost, t), &mut sweep.costate, |b, trip_cost, costate| {
            *costate -= blocks[b].own(responds).g * last[b].mu;
            if responds {
                *trip_cost -= blocks[b].lambda_q * last[b].mu;
            }
        });
    }
    sweep.strain.take_unrest();
    imbalance
}
