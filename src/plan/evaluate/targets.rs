//! How far a trajectory lies from the network's targets.

use super::trajectory::Trajectory;
use crate::domain::Band;
use crate::domain::federal::System;
use crate::plan::instance::{Instance, PlannedSection, State};

/// What a target is set on. Each runs from 0 to 1, weighted by lane length, and less is better.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Aim {
    /// Mean deterioration, as a share of the scale.
    Average,
    SharePoor,
    /// By the federal rating, of the roads of one system that it can rate.
    RatedPoor(System),
    NotRatedGood(System),
}

impl Aim {
    /// What section `n` counts for in a state.
    pub fn of(self, instance: &Instance, n: usize, state: &State) -> f64 {
        let band = || instance.sections[n].rating.as_ref().map(|rating| rating.band(|place| state.on_scale(place)));
        match self {
            Self::Average => state.x / instance.scale.span(),
            Self::SharePoor => f64::from(state.x > instance.poor()),
            Self::RatedPoor(_) => f64::from(band() == Some(Band::Poor)),
            Self::NotRatedGood(_) => f64::from(band() != Some(Band::Good)),
        }
    }

    /// The lane length of a section that it covers when period `t` starts.
    pub fn lane_km(self, section: &PlannedSection, t: usize) -> f64 {
        let covers = match self {
            Self::Average | Self::SharePoor => true,
            Self::RatedPoor(system) | Self::NotRatedGood(system) => {
                section.rating.as_ref().is_some_and(|rating| rating.system == system)
            }
        };
        if covers { section.lane_km_at(t) } else { 0.0 }
    }

    /// The same for the whole network.
    pub fn whole(self, instance: &Instance, t: usize) -> f64 {
        instance.sections.iter().map(|section| self.lane_km(section, t)).sum()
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
    let federal = target.federal.iter().flat_map(|(&system, shares)| {
        [(Aim::RatedPoor(system), shares.poor), (Aim::NotRatedGood(system), shares.good.map(|good| 1.0 - good))]
    });
    let all = [(Aim::Average, average), (Aim::SharePoor, target.share_poor)].into_iter().chain(federal);
    all.filter_map(|(aim, level)| Some((aim, level?))).collect()
}

/// One for each aim that is set, in each period in which it holds.
pub fn misses(instance: &Instance, trajectory: &Trajectory) -> Vec<Miss> {
    let (target, aims) = (&instance.policy.settings.target, aims(instance));
    let each = |period: usize| {
        let by = move |aim: Aim, level: f64| reached(instance, trajectory, period + 1, aim) - level;
        aims.iter().map(move |&(aim, level)| Miss { period, aim, by: by(aim, level) })
    };
    (target.first_period(instance.periods)..instance.periods).flat_map(each).collect()
}

/// When period `t` starts.
fn reached(instance: &Instance, trajectory: &Trajectory, t: usize, aim: Aim) -> f64 {
    let counted = instance
        .sections
        .iter()
        .enumerate()
        .map(|(n, section)| aim.lane_km(section, t) * aim.of(instance, n, &trajectory.condition(t, n)));
    counted.sum::<f64>() / (aim.whole(instance, t) + f64::MIN_POSITIVE)
}
