//! The tuning of the way from weights to whole schedules.

use super::effort::{Effort, USUAL_PERIODS, effort};

/// The dive from weights to whole schedules.
pub struct RoundingSettings {
    /// A loss is not worth more effort if it is under this share of an average section's cost, or that of the whole.
    enough: [f64; 2],
    /// Until then dives are repeated: up to so many, and so many sections in all.
    most_dives: usize,
    most_dived: usize,
    /// The share of the time that a dive may take before ruin and recreate.
    pub share: f64,
    /// The share of the free sections that each stage fixes before traffic is simulated again. Later stages fix all.
    pub stages: [f64; 2],
    pub most_stages: usize,
    /// Small sections that are freed again, to make room for any whose schedules the traffic has made illegal.
    pub reopened: usize,
    /// Columns with this much weight set a section's place in the order.
    pub likely: f64,
    /// The master is solved again when the rounding has lost this share of the cost,
    pub tolerance: f64,
    /// but not within this share of the sections fixed or left, and always within this share of those left.
    pub least_batch: f64,
    pub most_batch: f64,
    /// The free sections are searched again when prices have moved by this share, and they are down to this share.
    pub moved: f64,
    pub search_again_at: f64,
    /// Of one period's spending to its price. It is high, since work can move to the next.
    pub elasticity: f64,
    /// A row is never stiffer than with this share of its limit left.
    pub least_left: f64,
}

pub const ROUNDING: RoundingSettings = RoundingSettings {
    enough: [0.6, 3e-4],
    most_dives: 4,
    most_dived: 4500,
    share: 0.7,
    stages: [0.2, 0.5],
    most_stages: 6,
    reopened: 60,
    likely: 0.01,
    tolerance: 2e-6,
    least_batch: 0.25,
    most_batch: 0.5,
    moved: 0.03,
    search_again_at: 0.6,
    elasticity: 4.0,
    least_left: 1e-4,
};

impl RoundingSettings {
    /// As a share of the whole cost. A network under 300 sections may lose no more than one of 300.
    pub fn enough(&self, sections: usize) -> f64 {
        (self.enough[0] / sections.max(300) as f64).max(self.enough[1])
    }

    pub fn dives(&self, sections: usize, periods: usize) -> usize {
        ((self.most_dived / sections).min(self.most_dives) * USUAL_PERIODS / periods.max(USUAL_PERIODS)).max(1)
    }
}

/// The search that finishes the schedule.
pub struct RuinRecreateSettings {
    /// Up to this many sections, every move is verified by itself. A larger network has one more move in
    /// each batch for so many sections.
    pub small: usize,
    /// A fixed count and no clock, so that the result is the same on any machine. For a small network and then a
    /// large one: the trials for each section, and the most.
    trials: [[usize; 2]; 2],
    /// On a large network the trials come in so many spells, of at least so many. They end after one that wins back
    /// less than this share of what rounding lost.
    pub spells: usize,
    pub least_spell: usize,
    pub least_won_back: f64,
    /// The share of an average section's cost under which a move is a near-tie and changes nothing.
    pub least_gain: f64,
    /// The shares of their prices at which sections are offered the money that is left, in turn.
    pub filling: [f64; 3],
    /// The chance that the largest section pushed out pushes in its turn.
    pub push_chance: f64,
    /// Sections released to make room in one trial, and others drawn at random.
    pub most_group: usize,
    pub most_bystanders: usize,
    /// The chance that each section which shares the first one's traffic is released with it.
    pub related_chance: f64,
    /// Prices are multiplied by up to e to twice this power, or its inverse.
    pub most_price_spread: f64,
    /// The chance that a section is searched, rather than choosing from its pool.
    search_chance: f64,
    /// On a small network whose sections are joined.
    least_searches: usize,
    pub effort: Effort,
}

pub const RUIN_RECREATE: RuinRecreateSettings = RuinRecreateSettings {
    small: 60,
    trials: [[150, 3000], [5, 30_000]],
    spells: 10,
    least_spell: 5,
    least_won_back: 0.02,
    least_gain: 1e-4,
    filling: [0.7, 0.35, 0.0],
    push_chance: 0.4,
    most_group: 16,
    most_bystanders: 3,
    related_chance: 0.15,
    most_price_spread: 1.0,
    search_chance: 0.1,
    least_searches: 40,
    effort: effort(24, 8, 1e-3, 2),
};

impl RuinRecreateSettings {
    /// The share of the cost that rounding may lose and leave nothing worth searching for. On a small network
    /// the search is cheap, and also finds work that pays only when two sections move together.
    pub fn enough(&self, sections: usize) -> f64 {
        if sections <= self.small { f64::NEG_INFINITY } else { ROUNDING.enough(sections) / 2.0 }
    }

    /// With the chance of a search. A stretch of many sections seldom has a column that fits, so its trials are fewer,
    /// and more of them search.
    pub fn trials(&self, sections: usize, stretches: usize, periods: usize) -> (usize, f64) {
        let [small, large] = self.trials.map(|[each, most]| (each * sections).min(most));
        let (trials, size) =
            (small.max(large) * USUAL_PERIODS / periods.max(USUAL_PERIODS), sections as f64 / stretches as f64);
        let chance = (self.search_chance * size).min(1.0);
        let fewer = (trials as f64 * (self.search_chance / chance / size)) as usize;
        let is_too_few = size > 1.0 && sections <= self.small && fewer as f64 * chance < self.least_searches as f64;
        if is_too_few { (self.least_searches, 1.0) } else { (fewer, chance) }
    }
}

pub struct FirstPeriodSettings {
    /// For the best schedule after the ranked action, where the pool has none.
    pub effort: Effort,
    /// The last cycle's advice is kept unless another use of its money returns this share more.
    pub switching_margin: f64,
    /// The same when nothing of weight has been learnt since, so that other gains are the search's luck.
    /// At 3, locking one project of the demo town still moved a twentieth of its year's money.
    pub keeping_margin: f64,
    /// The ranking is followed unless that loses this share of a section's cost,
    pub most_margin: f64,
    /// or this share of the objective in all. It costs less in closed loop, but widens the proven gap.
    pub most_loss: f64,
}

pub const FIRST_PERIOD: FirstPeriodSettings = FirstPeriodSettings {
    effort: effort(48, 30, 0.0, 3),
    switching_margin: 0.03,
    keeping_margin: 10.0,
    most_margin: 0.05,
    most_loss: 2.5e-4,
};

impl FirstPeriodSettings {
    /// Falling multiples of the master's prices, which lie closest together near 1.
    pub fn levels(&self) -> impl Iterator<Item = f64> {
        (-60..=40).rev().map(|step: i32| 1.0 + f64::from(step * step.abs()) / 3600.0)
    }
}
