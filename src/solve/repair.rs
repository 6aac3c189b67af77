//! Turning a nearly feasible plan into a feasible one.

use ndarray::Array2;

use super::network::{Network, row_mut};

/// A plan that has passed [`Network::check`].
#[derive(Debug, Clone)]
pub struct Feasible {
    pub y: Array2<f64>,
    pub cost: f64,
}

/// Cuts work, period by period, until it fits the budgets and leaves no deterioration below zero.
/// That does not mend negative traffic, so the result may be `None`.
pub fn repair(network: &Network, mut y: Array2<f64>) -> Option<Feasible> {
    let (mut x, mut q) = network.start();
    let (mut next_x, mut next_q) = (x.clone(), q.clone());
    for t in 0..network.periods() {
        let y = row_mut(&mut y, t);
        y.iter_mut().enumerate().for_each(|(n, y)| *y = y.clamp(0.0, network.y_max(t, n)));
        fit_budget(network, t, y);
        // A cut moves the neighbours' traffic, and so their wear: repeat until nothing is cut.
        for _ in 0..100 {
            let mut cut = false;
            for (n, node) in network.nodes.iter().enumerate() {
                next_q[n] = network.traffic(t, n, q[n], &x, y);
                next_x[n] = node.wear(x[n], y[n], next_q[n]);
                let f = node.facility;
                let effect = f.h - if network.responds(t) { f.lambda_q * node.own.per_y } else { 0.0 };
                if next_x[n] < -1e-10 * node.x_scale && y[n] > 0.0 && effect > 0.0 {
                    y[n] = (y[n] + next_x[n] / effect).max(0.0);
                    cut = true;
                }
            }
            if !cut {
                break;
            }
        }
        x.copy_from_slice(&next_x);
        q.copy_from_slice(&next_q);
    }
    network.check(&y).map(|cost| Feasible { y, cost })
}

fn fit_budget(network: &Network, t: usize, y: &mut [f64]) {
    let Some(budget) = network.budget else { return };
    let spend = network.spend(y);
    if spend > budget[t] {
        // Solve `linear s + (spend - linear) s^2 = budget` for the share s to keep.
        let linear: f64 = network.nodes.iter().zip(&*y).map(|(node, y)| node.facility.w * y).sum();
        let root = (linear * linear + 4.0 * (spend - linear).max(0.0) * budget[t]).sqrt();
        let share = (1.0 - 1e-13) * 2.0 * budget[t] / (linear + root);
        network.nodes.iter().zip(y).filter(|(node, _)| node.spend(1.0) > 0.0).for_each(|(_, y)| *y *= share);
    }
}
