//! Taking up an earlier plan where it left off.
//!
//! A plan comes without its multipliers on x >= 0, and a descent that starts them at 0 spends its first steps
//! undoing the plan. So they are recovered from the plan's own stationarity. The same sweep shows which
//! facilities are out of balance. If they are few, they settle among themselves first, at a small part's cost.

use ndarray::Array2;

use crate::solve::Error;
use crate::solve::descent::iteration::{Descent, Goal};
use crate::solve::descent::multiplier_recovery::balance;
use crate::solve::descent::subnetwork::{self as part, Backdrop};
use crate::solve::model::instance::{Network, row, row_mut};
use crate::solve::simd::lanes::{WIDTH, lane};
use crate::solve::simd::packed::Packed;

/// A facility is unsettled from this share of the mean imbalance, and unsettles its neighbours from this multiple.
const UNSETTLED: f64 = 0.3;
const UNSETTLING: f64 = 3.0;
/// A part that takes longer than this is left to the whole network's descent.
const MOST_STEPS: usize = 20;

/// Prepares a descent that starts from a plan which may be close to an optimum.
pub fn resume(descent: &mut Descent, goal: Goal) -> Result<(), Error> {
    let (network, imbalance) = (descent.sweep.packed.network, balance(descent));
    let imbalance: Vec<_> = (0..network.nodes.len()).map(|n| lane(&imbalance, n)).collect();
    let members = unsettled(network, &imbalance);
    if members.is_empty() || members.len() > network.nodes.len() / 4 {
        return Ok(());
    }
    let sweep = &descent.sweep;
    let backdrop = Backdrop { y: &sweep.y, x: &sweep.x, trip_cost: &sweep.trip_cost, prices: &descent.prices.values };
    let part = part::cut(network, &members, &backdrop);
    let from = Array2::from_shape_fn((part.periods(), members.len()), |(t, k)| lane(row(&sweep.y, t), members[k]));
    let packed = Packed::new(&part);
    let mut settling = Descent::new(&packed, &from, descent.prices.values.clone());
    balance(&mut settling);
    // The part's residual is diluted in the whole network's.
    let dilution = (descent.dampers.cost_scale / settling.dampers.cost_scale).sqrt();
    let goal = Goal { tolerance: dilution * goal.tolerance, ..goal };
    for _ in 0..MOST_STEPS {
        if goal.control.expired()? || !settling.iterate(goal)? {
            break;
        }
        if settling.residual <= goal.tolerance {
            take_over(descent, &settling, &members);
            break;
        }
    }
    Ok(())
}

/// Gives the `members` the decisions that they reached as a part.
fn take_over(whole: &mut Descent, part: &Descent, members: &[usize]) {
    for t in 0..whole.last.nrows() {
        let (found, last, y) = (row(&part.last, t), row_mut(&mut whole.last, t), row_mut(&mut whole.sweep.y, t));
        for (k, &n) in members.iter().enumerate() {
            last[n / WIDTH].copy_lane(n % WIDTH, &found[k / WIDTH], k % WIDTH);
            y[n / WIDTH] = last[n / WIDTH].y;
        }
    }
    // Little but the prices is left to move, so the first step should find them well.
    whole.residual = 1e-3;
    whole.prices.trust();
}

/// The facilities that hold most of the imbalance, and those linked to the worst of them.
fn unsettled(network: &Network, imbalance: &[f64]) -> Vec<usize> {
    let mean = imbalance.iter().sum::<f64>() / imbalance.len() as f64;
    let mut chosen: Vec<_> = imbalance.iter().map(|&imbalance| imbalance > UNSETTLED * mean).collect();
    for (node, _) in network.nodes.iter().zip(imbalance).filter(|&(_, &imbalance)| imbalance > UNSETTLING * mean) {
        node.others.iter().for_each(|link| chosen[link.of] = true);
    }
    (0..chosen.len()).filter(|&n| chosen[n]).collect()
}
