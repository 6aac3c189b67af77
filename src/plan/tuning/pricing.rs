//! The tuning of column generation and its master.

use super::effort::{Effort, Fit, effort};

pub struct Rounds {
    pub most: usize,
    /// They end when one gains less than this share of the cost.
    pub tolerance: f64,
    pub effort: Effort,
}

/// Column generation.
pub struct GenerationSettings {
    /// Sections on which the prices are first found. A larger network only finishes them.
    pub sample: usize,
    /// The rounds on that sample, then roughly on the whole network, then exactly.
    pub first: Rounds,
    pub whole: Rounds,
    pub exact: Rounds,
    /// The share of the work that is done as each of those begins, and at the end.
    pub done: [f64; 4],
    /// The rounds with traffic held.
    pub bound: Rounds,
    /// The same where projects join sections, which the bound then takes alone: on the sample, and then on all.
    /// Taking them alone loses far more than a rough proof does.
    pub alone: Rounds,
    pub bound_alone: Rounds,
    /// A section whose proof falls short by this many times the tolerance is searched again, on this many times the cells.
    pub refined_past: f64,
    pub refinement: usize,
    /// Once the time is up.
    pub hurried: Effort,
    /// Prices that move by less than this share in a round have settled.
    pub settled: f64,
    /// Tolerances are shares of the bound, or of this share of the priced cost while the bound is still near 0.
    pub least_size: f64,
    /// The share of the objective that the bound gives up, to cover the rounding of its sums.
    pub rounding_error: f64,
    /// The bound need be no closer than this share of what rounding has lost.
    pub share_of_gap: f64,
    /// The columns that all the pools may hold, and the fewest and the most for each.
    columns: usize,
    each: [usize; 2],
}

pub const GENERATION: GenerationSettings = GenerationSettings {
    sample: 1000,
    done: [0.0, 0.2, 0.6, 1.0],
    first: Rounds { most: 20, tolerance: 3e-3, effort: effort(24, 4, 1e-3, 4) },
    whole: Rounds { most: 12, tolerance: 3e-3, effort: effort(32, 10, 2e-4, 4) },
    exact: Rounds { most: 4, tolerance: 3e-3, effort: Effort { fit: Fit::Under, ..effort(48, 200, 2e-4, 2) } },
    bound: Rounds {
        most: 6,
        tolerance: 4e-4,
        effort: Effort { fit: Fit::Under, refinements: 2, ..effort(48, 1000, 1e-4, 0) },
    },
    alone: Rounds { most: 6, tolerance: 3e-3, effort: effort(24, 2, 1e-3, 3) },
    bound_alone: Rounds { most: 1, tolerance: 1.0, effort: Effort { fit: Fit::Under, ..effort(48, 30, 1e-3, 0) } },
    refined_past: 5.0,
    refinement: 3,
    hurried: effort(8, 1, 1e-3, 0),
    settled: 0.02,
    least_size: 0.01,
    rounding_error: 1e-9,
    share_of_gap: 0.15,
    columns: 10_000,
    each: [8, 60],
};

impl GenerationSettings {
    /// For each section of a network of this size.
    pub fn most_columns(&self, sections: usize) -> usize {
        (self.columns / sections).clamp(self.each[0], self.each[1])
    }
}

/// The master, and Newton's method on its dual.
pub struct MasterSettings {
    /// Smoothing starts at the most, and falls to this multiple of what a round gains, down to the least.
    pub most_smoothing: f64,
    pub smoothing_for_gain: f64,
    pub least_smoothing: f64,
    /// A column dearer by this many times the smoothing gets no weight.
    pub negligible: f64,
    /// One with less weight than this adds no curvature.
    pub least_weight: f64,
    /// The factor by which one solve may move a price: at first, and after it has been stopped again and again.
    pub least_reach: f64,
    pub most_reach: f64,
    /// A solve ends when a step would gain less than this share of the cost and this share of what the rows charge,
    /// or after so many.
    pub tolerance: f64,
    pub tolerance_of_prices: f64,
    pub most_steps: usize,
    /// With more rows than this it takes fewer steps in proportion, by at most a factor.
    pub usual_rows: usize,
    pub most_haste: f64,
    /// A step that gains less than this share of what its slope promised is shortened by a factor, so many times.
    pub least_gain: f64,
    pub shortening: f64,
    pub most_shortenings: i32,
    /// The elasticity of use that is added to what the columns show: at first, and its range.
    pub first_damping: f64,
    pub damping: [f64; 2],
    /// In Clarabel's scaled problem: the least curvature, and its tolerance.
    pub least_damping: f64,
    pub step_tolerance: f64,
    /// The most that a far-off budget's money is worth, as a multiple of its worth in the long run.
    pub most_far_price: f64,
    /// A price under this is 0.
    pub least_price: f64,
}

pub const MASTER: MasterSettings = MasterSettings {
    most_smoothing: 5e-3,
    smoothing_for_gain: 0.5,
    least_smoothing: 5e-4,
    negligible: 16.0,
    least_weight: 1e-3,
    least_reach: 1.5,
    most_reach: 100.0,
    tolerance: 1e-5,
    tolerance_of_prices: 1e-3,
    most_steps: 12,
    usual_rows: 150,
    most_haste: 4.0,
    least_gain: 0.1,
    shortening: 0.33,
    most_shortenings: 8,
    first_damping: 1.0,
    damping: [0.01, 1000.0],
    least_damping: 1e-6,
    step_tolerance: 1e-6,
    most_far_price: 3.0,
    least_price: 1e-4,
};

pub struct TrafficSettings {
    /// The share of a section's cost that the traffic driven away by decay may take off. More would pay a road to fail.
    pub most_relief: f64,
    /// How far a change of schedules moves a section's condition, as a share of a period's wear from traffic.
    pub drift: f64,
}

pub const TRAFFIC: TrafficSettings = TrafficSettings { most_relief: 0.25, drift: 0.15 };

/// The four steps of the decomposition: prices, the first period, whole schedules, and the bound.
pub struct TimeSettings {
    /// The share of the time limit that the terminal values may take before them.
    pub long_run: f64,
    /// The share of the time then left that each may take.
    pub share: [f64; 4],
    /// The share of the work that is done as each begins, and at the end.
    pub done: [f64; 5],
}

pub const TIME: TimeSettings =
    TimeSettings { long_run: 0.25, share: [0.5, 0.2, 0.6, 0.8], done: [0.1, 0.5, 0.6, 0.75, 1.0] };

/// The prices of the network's targets. Misses are shares of the scale, or of the network.
pub struct TargetSettings {
    /// Prices aim this far inside a target, since whole treatments jitter.
    pub margin: f64,
    /// The size of a price's first step, in multiples of the dearest treatment's cost.
    pub first_price: f64,
    /// The most that a target is worth, in the same unit, so that one out of reach cannot swamp all else.
    pub most_price: f64,
}

pub const TARGETS: TargetSettings = TargetSettings { margin: 0.0005, first_price: 0.01, most_price: 50.0 };
