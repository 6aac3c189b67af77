//! Recovers the KKT multipliers on x >= 0 from a primal plan, and measures how far each facility is from stationary.

use super::iteration::Descent;
use super::settings::WARM_START;
use crate::solve::arrays::{row, row_mut};
use crate::solve::linearisation::congestion_slope;
use crate::solve::simd::{Constraint, Lanes, PackedInstance, ZERO, positive, splat};
use crate::solve::threads::for_each_batch;

/// Stands in for a divisor of 0.
const TINY: f64 = 1e-300;

/// Fills in the multipliers and active sets of a descent that has yet to take a step.
/// Returns each facility's stationarity error: its projected gradient squared, in money.
///
/// Where work brings x to 0, the multiplier is whatever stops more work from paying. That is known only once
/// the adjoint pass has been through the period, so the neighbours miss its effect on that period's traffic, which is slight.
pub fn recover_multipliers(descent: &mut Descent) -> Vec<Lanes> {
    let (linearisation, last) = (&mut descent.linearisation, &mut descent.last);
    let (weights, budget_multipliers) = (&descent.scaling.weights, &descent.budget_multipliers.values);
    let PackedInstance { instance, batches, .. } = linearisation.packed;
    let mut errors = vec![ZERO; batches.len()];
    linearisation.simulate();
    linearisation.backward_terminal(last);
    for t in (0..instance.periods()).rev() {
        let later = linearisation.costate_x.clone();
        linearisation.backward_period(t, last, weights);
        let (responds, discount, money_price) =
            (instance.responds(t), splat(instance.discounts[t]), splat(instance.discounts[t] + budget_multipliers[t]));
        let (q, next_x, slope) = (row(&linearisation.q, t), row(&linearisation.x, t + 1), row(&linearisation.slope, t));
        for_each_batch(row_mut(last, t), &mut errors, |b, decision, error| {
            let (f, weights, y, next_x) = (&batches[b], &weights[b], decision.y, next_x[b]);
            let (own, congestion) = (f.own(responds), congestion_slope(f, y, q[b]));
            let gradient =
                slope[b].y + money_price * (f.w + (f.a + f.a) * y) + discount * own.psi * congestion - own.h * later[b];
            let on_x_bound =
                next_x.simd_lt(splat(WARM_START.zero_deterioration) * weights.x_scale) & (own.h * y).simd_gt(ZERO);
            decision.x_multiplier = on_x_bound & positive(-gradient / own.h);
            let (lower, upper) = (y.simd_le(ZERO), y.simd_ge(f.y_max));
            decision.active_set = Constraint::LowerBound.active_in(lower)
                | Constraint::UpperBound.active_in(upper & !lower)
                | Constraint::Congestion.active_in(congestion.simd_gt(ZERO))
                | Constraint::ConditionLimit.active_in(next_x.simd_gt(f.x_limit))
                | Constraint::XNonNegative.active_in(decision.x_multiplier.simd_gt(ZERO));

            // The change that a plain gradient step would make, within the bounds and x >= 0.
            let most =
                if instance.zero_budget[t] { y } else { f.y_max.fast_min(y + next_x / own.h.fast_max(splat(TINY))) };
            let change = (y - gradient / (money_price * weights.typical_curvature)).fast_min(most).fast_max(ZERO) - y;
            *error += discount * weights.typical_curvature * change * change;
        });
        let last = row(last, t);
        for_each_batch(
            row_mut(&mut linearisation.costate_q, t),
            &mut linearisation.costate_x,
            |b, costate_q, costate_x| {
                *costate_x -= batches[b].own(responds).g * last[b].x_multiplier;
                if responds {
                    *costate_q -= batches[b].lambda_q * last[b].x_multiplier;
                }
            },
        );
    }
    linearisation.traffic_constraint.take_squared_residual();
    errors
}
