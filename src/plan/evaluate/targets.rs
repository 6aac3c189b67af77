//! How far a trajectory lies from the network's targets.

use ndarray::ArrayView1;

use super::trajectory::Trajectory;
use crate::plan::instance::Instance;

/// What a target is set on. Both run from 0 to 1, weighted by lane length.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Aim {
    /// Mean deterioration, as a share of the scale.
    Average,
    SharePoor,
}

impl Aim {
    /// What a road at deterioration `x` counts for.
    pub fn of(self, instance: &Instance, x: f64) -> f64 {
        match self {
            Self::Average => x / instance.scale.span(),
            Self::SharePoor => f64::from(x > instance.poor()),
        }
    }
}

/// How far the end of a period lies past an aim; negative if it is met.
pub struct Miss {
    pub period: usize,
    pub aim: Aim,
    pub by: f64,
}

/// Each aim that is set, with its level.
pub fn aims(instance: &Instance) -> Vec<(Aim, f64)> {
    let (target, scale) = (&instance.policy.settings.target, instance.scale);
    let average = target.average.map(|value| scale.deterioration(value) / scale.span());
    let all = [(Aim::Average, average), (Aim::SharePoor, target.share_poor)];
    all.into_iter().filter_map(|(aim, level)| Some((aim, level?))).collect()
}

/// One for each aim that is set, in each period in which it holds.
pub fn misses(instance: &Instance, trajectory: &Trajectory) -> Vec<Miss> {
    let (target, aims) = (&instance.policy.settings.target, aims(instance));
    let each = |period: usize| {
        let end = trajectory.x.row(period + 1);
        aims.iter().map(move |&(aim, level)| Miss { period, aim, by: reached(instance, end, period + 1, aim) - level })
    };
    (target.first_period(instance.periods)..instance.periods).flat_map(each).collect()
}

/// When period `t` starts.
fn reached(instance: &Instance, x: ArrayView1<f64>, t: usize, aim: Aim) -> f64 {
    let (mut sum, mut all) = (0.0, f64::MIN_POSITIVE);
    for (section, &x) in instance.sections.iter().zip(x) {
        let lane_km = section.lane_km_at(t);
        all += lane_km;
        sum += lane_km * aim.of(instance, x);
    }
    sum / all
}
