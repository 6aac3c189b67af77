//! The network's targets for average condition and share poor, met by putting a price on missing them.

use crate::plan::evaluate::misses;
use crate::plan::evaluate::{Aim, Miss, Trajectory};
use crate::plan::instance::Instance;
use crate::plan::section_dp::TargetCharge;
use crate::plan::tuning::TARGETS;

#[derive(Clone)]
pub struct TargetMultipliers {
    /// By period and aim, for each lane-kilometre, in multiples of `unit`.
    prices: Vec<[f64; 2]>,
    /// The dearest treatment's cost for each lane-kilometre.
    unit: f64,
}

impl TargetMultipliers {
    pub fn new(instance: &Instance) -> Self {
        Self {
            prices: vec![[0.0; 2]; instance.periods],
            unit: instance.policy.catalogue.iter().map(|t| t.cost_per_lane_km).fold(0.0, f64::max),
        }
    }

    /// What section `n` is charged at the end of period `t`.
    pub fn charge(&self, instance: &Instance, t: usize, n: usize) -> TargetCharge {
        let weight = self.unit * instance.sections[n].lane_km_at(t + 1);
        let price = |aim: Aim| weight * self.prices[t][aim as usize];
        TargetCharge { per_point: price(Aim::Average) / instance.scale.span(), if_poor: price(Aim::SharePoor) }
    }

    pub fn adjust(&mut self, instance: &Instance, trajectory: &Trajectory, step: f64) {
        for Miss { period, aim, by } in misses(instance, trajectory) {
            let price = &mut self.prices[period][aim as usize];
            let push = step * ((by + TARGETS.margin) / TARGETS.full_step_miss).clamp(-1.0, 1.0);
            *price = ((*price + TARGETS.first_price) * push.exp() - TARGETS.first_price).clamp(0.0, TARGETS.most_price);
        }
    }

    /// What a trajectory pays for its misses, so that one which meets the targets beats one which does not.
    pub fn penalty(&self, instance: &Instance, trajectory: &Trajectory) -> f64 {
        let missed = misses(instance, trajectory).into_iter().filter(|miss| miss.by > 0.0);
        missed.map(|miss| miss.by + TARGETS.margin).sum::<f64>() * TARGETS.most_price * self.unit * instance.lane_km()
    }
}
