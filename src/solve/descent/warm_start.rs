//! Warm starts: taking up an earlier plan where it left off.
//!
//! A plan comes without its multipliers on x >= 0, and a descent that starts them at 0 spends its first steps
//! undoing the plan. So they are recovered from the plan's own stationarity. The same pass shows which
//! facilities are far from stationary. If they are few, they are solved first as a subnetwork, which costs little.

use ndarray::Array2;

use super::iteration::{Descent, DescentOptions};
use super::multiplier_recovery::recover_multipliers;
use super::settings::WARM_START;
use super::subnetwork::{FrozenPlan, subnetwork};
use crate::solve::arrays::{row, row_mut};
use crate::solve::model::Instance;
use crate::solve::problem::Error;
use crate::solve::simd::{PackedInstance, WIDTH, lane};

/// Prepares a descent that starts from a plan which may be close to an optimum.
pub fn warm_start(descent: &mut Descent, options: &DescentOptions) -> Result<(), Error> {
    let (instance, errors) = (descent.linearisation.packed.instance, recover_multipliers(descent));
    let errors: Vec<_> = (0..instance.facilities.len()).map(|n| lane(&errors, n)).collect();
    let members = far_from_stationary(instance, &errors);
    if members.is_empty() || members.len() > instance.facilities.len() / WARM_START.least_size_ratio {
        return Ok(());
    }
    let linearisation = &descent.linearisation;
    let frozen = FrozenPlan {
        y: &linearisation.y,
        x: &linearisation.x,
        costate_q: &linearisation.costate_q,
        budget_multipliers: &descent.budget_multipliers.values,
    };
    let sub_instance = subnetwork(instance, &members, &frozen);
    let from = Array2::from_shape_fn((sub_instance.periods(), members.len()), |(t, k)| {
        lane(row(&linearisation.y, t), members[k])
    });
    let packed = PackedInstance::new(&sub_instance);
    let mut sub_descent = Descent::new(&packed, &from, descent.budget_multipliers.values.clone());
    recover_multipliers(&mut sub_descent);
    // The subnetwork's residual is diluted in the whole network's.
    let dilution = (descent.scaling.cost_scale / sub_descent.scaling.cost_scale).sqrt();
    let options = DescentOptions { tolerance: dilution * options.tolerance, ..*options };
    for _ in 0..WARM_START.most_steps {
        if options.progress.expired()? || !sub_descent.iterate(&options)? {
            break;
        }
        if sub_descent.residual <= options.tolerance {
            copy_decisions(descent, &sub_descent, &members);
            break;
        }
    }
    Ok(())
}

/// Gives the `members` the decisions that they reached as a subnetwork.
fn copy_decisions(whole: &mut Descent, sub_descent: &Descent, members: &[usize]) {
    for t in 0..whole.last.nrows() {
        let (found, last, y) =
            (row(&sub_descent.last, t), row_mut(&mut whole.last, t), row_mut(&mut whole.linearisation.y, t));
        for (k, &n) in members.iter().enumerate() {
            last[n / WIDTH].copy_lane(n % WIDTH, &found[k / WIDTH], k % WIDTH);
            y[n / WIDTH] = last[n / WIDTH].y;
        }
    }
    whole.residual = WARM_START.assumed_residual;
    whole.budget_multipliers.use_warm_damping();
}

/// The facilities that hold most of the stationarity error, and those linked to the worst of them.
fn far_from_stationary(instance: &Instance, errors: &[f64]) -> Vec<usize> {
    let mean = errors.iter().sum::<f64>() / errors.len() as f64;
    let mut chosen: Vec<_> = errors.iter().map(|&error| error > WARM_START.include_from * mean).collect();
    for (facility, _) in
        instance.facilities.iter().zip(errors).filter(|&(_, &error)| error > WARM_START.include_neighbours_from * mean)
    {
        facility.others.iter().for_each(|link| chosen[link.of] = true);
    }
    (0..chosen.len()).filter(|&n| chosen[n]).collect()
}
