//! Turning a nearly feasible plan into a feasible one.

use ndarray::Array2;

use crate::solve::model::instance::{Network, SLACK, row_mut};
use crate::solve::model::simulate::{Cell, Walk};

/// A cut moves the neighbours' traffic, and so their wear, which may call for more cuts.
const MOST_ROUNDS: usize = 100;
/// Far below [`SLACK`], since unstable deterioration makes a small debt grow.
const NEGLIGIBLE: f64 = 1e-10;

/// A plan that plain simulation has found feasible.
#[derive(Debug, Clone)]
pub struct Feasible {
    pub y: Array2<f64>,
    pub cost: f64,
}

/// Cuts work, period by period, until it fits the budgets and leaves no deterioration below zero.
/// That does not mend negative traffic, so the result may be `None`.
pub fn repair(network: &Network, mut y: Array2<f64>) -> Option<Feasible> {
    let (mut walk, mut cost) = (Walk::new(network), 0.0);
    for t in 0..network.periods() {
        let y = row_mut(&mut y, t);
        if network.penniless[t] {
            y.iter_mut().enumerate().for_each(|(n, y)| *y = y.min(network.y_max(t, n)));
        }
        // The round that cuts nothing has simulated the work as it now stands.
        let settled = (0..MOST_ROUNDS).any(|_| !cut(network, t, walk.attempt(y), y));
        if !settled && affordable_share(network, t, walk.attempt(y), y).is_some() {
            return None;
        }
        for cell in walk.advance() {
            if cell.violation > SLACK {
                return None;
            }
            cost += cell.cost;
        }
    }
    cost.is_finite().then_some(Feasible { y, cost })
}

/// Cuts the work that `cells` show to be too much, and says whether there was any.
fn cut(network: &Network, t: usize, cells: &[Cell], y: &mut [f64]) -> bool {
    let share = affordable_share(network, t, cells, y);
    let mut any = share.is_some();
    for (n, (cell, y)) in cells.iter().zip(y).enumerate() {
        let mut most = if cell.spend > 0.0 { *y * share.unwrap_or(1.0) } else { *y };
        if cell.violation > NEGLIGIBLE {
            let node = &network.nodes[n];
            let f = node.facility;
            let effect = f.h - if network.responds(t) { f.lambda_q * node.own.per_y } else { 0.0 };
            if cell.next_x < -NEGLIGIBLE * node.x_scale && effect > 0.0 {
                most = most.min(*y + cell.next_x / effect);
            }
            most = most.clamp(0.0, node.y_max);
            any |= most != *y;
        }
        *y = most;
    }
    any
}

/// The share of the work that fits the budget, if all of it does not.
fn affordable_share(network: &Network, t: usize, cells: &[Cell], y: &[f64]) -> Option<f64> {
    let (budget, spend) = (network.budget?[t], cells.iter().map(|cell| cell.spend).sum::<f64>());
    (spend > budget).then(|| {
        // Solve `linear s + (spend - linear) s^2 = budget` for the share s to keep.
        let linear: f64 = network.nodes.iter().zip(y).map(|(node, y)| node.facility.w * y).sum();
        let root = (linear * linear + 4.0 * (spend - linear).max(0.0) * budget).sqrt();
        (1.0 - 1e-13) * 2.0 * budget / (linear + root)
    })
}
