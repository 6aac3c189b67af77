//! Feasibility repair: a forward pass that turns a nearly feasible plan into a feasible one.

use ndarray::Array2;

use super::instance::Instance;
use super::settings::FEASIBILITY;
use super::simulate::{Outcome, Simulator};
use crate::solve::arrays::row_mut;

/// A plan that plain simulation has found feasible.
#[derive(Debug, Clone)]
pub struct FeasiblePlan {
    pub y: Array2<f64>,
    pub cost: f64,
}

/// Cuts work, period by period, until it fits the budgets and leaves no deterioration below zero.
/// That does not mend negative traffic, so the result may be `None`.
pub fn repair(instance: &Instance, mut y: Array2<f64>) -> Option<FeasiblePlan> {
    let (mut simulator, mut cost) = (Simulator::new(instance), 0.0);
    for t in 0..instance.periods() {
        let y = row_mut(&mut y, t);
        if instance.zero_budget[t] {
            y.iter_mut().enumerate().for_each(|(n, y)| *y = y.min(instance.y_max(t, n)));
        }
        // The round that cuts nothing has simulated the work as it now stands.
        let repaired = (0..FEASIBILITY.most_repair_rounds).any(|_| !cut(instance, t, simulator.evaluate(y), y));
        if !repaired && affordable_share(instance, t, simulator.evaluate(y), y).is_some() {
            return None;
        }
        for outcome in simulator.advance() {
            if outcome.violation > FEASIBILITY.tolerance {
                return None;
            }
            cost += outcome.cost;
        }
    }
    cost.is_finite().then_some(FeasiblePlan { y, cost })
}

/// Cuts the work that `outcomes` show to be too much, and says whether there was any.
fn cut(instance: &Instance, t: usize, outcomes: &[Outcome], y: &mut [f64]) -> bool {
    let share = affordable_share(instance, t, outcomes, y);
    let mut any = share.is_some();
    for (n, (outcome, y)) in outcomes.iter().zip(y).enumerate() {
        let mut most = if outcome.spend > 0.0 { *y * share.unwrap_or(1.0) } else { *y };
        if outcome.violation > FEASIBILITY.repair_from {
            let facility = &instance.facilities[n];
            let f = facility.spec;
            let effect = f.h - if instance.responds(t) { f.lambda_q * facility.own.per_y } else { 0.0 };
            if outcome.next_x < -FEASIBILITY.repair_from * facility.x_scale && effect > 0.0 {
                most = most.min(*y + outcome.next_x / effect);
            }
            most = most.clamp(0.0, facility.y_max);
            any |= most != *y;
        }
        *y = most;
    }
    any
}

/// The share of the work that fits the budget, if all of it does not.
fn affordable_share(instance: &Instance, t: usize, outcomes: &[Outcome], y: &[f64]) -> Option<f64> {
    let (budget, spend) = (instance.budget?[t], outcomes.iter().map(|outcome| outcome.spend).sum::<f64>());
    (spend > budget).then(|| {
        // Solve `linear s + (spend - linear) s^2 = budget` for the share s to keep.
        let linear: f64 = instance.facilities.iter().zip(y).map(|(facility, y)| facility.spec.w * y).sum();
        let root = (linear * linear + 4.0 * (spend - linear).max(0.0) * budget).sqrt();
        (1.0 - FEASIBILITY.budget_margin) * 2.0 * budget / (linear + root)
    })
}
