//! The planner's tuning, which users do not set. `benches/closed_loop.py` and `benches/horizon.py` judge a change,
//! with `benches/gap.py` and `benches/against_highs.py`.

mod beam;
mod effort;
mod pricing;
mod rounding;
mod stretch;

pub use beam::BEAM;
pub use effort::{Effort, Fit};
pub use pricing::*;
pub use rounding::*;
pub use stretch::STRETCH;

/// The time after the horizon, and the search for its shadow prices.
pub struct LongRunSettings {
    /// Conditions at which values are kept, at most 256. A step between them is about a year's wear.
    pub grid_points: usize,
    /// The periods that the values look ahead once the time is up.
    pub hurried_periods: usize,
    /// How far "for ever" reaches. At 4% a year, under a tenth of the value lies beyond.
    pub years: f64,
    /// Sections on which the prices are found. There is only one for each account, so a sample serves.
    pub sample: usize,
    /// Updates of the prices.
    pub rounds: usize,
    /// The first round iterates the values over the long run's periods divided by this,
    pub first_shortening: usize,
    /// and later rounds by this, since they start from values that are nearly right.
    pub later_shortening: usize,
    /// And the values of measures by this, since only their differences count.
    pub measure_shortening: usize,
    /// One plus a price is multiplied by spending over budget, to this power in the first round.
    pub first_step: f64,
    /// Rounds after which that power has halved, since spending moves in jumps and must settle.
    pub step_halves_after: f64,
    /// The most that spending over budget, or its inverse, counts for in one round.
    pub most_excess: f64,
}

pub const LONG_RUN: LongRunSettings = LongRunSettings {
    grid_points: 32,
    hurried_periods: 60,
    years: 60.0,
    sample: 500,
    rounds: 10,
    first_shortening: 2,
    later_shortening: 5,
    measure_shortening: 2,
    first_step: 2.0,
    step_halves_after: 3.0,
    most_excess: 2.0,
};

/// A period whose money is worth less than this today is far off, and is planned with less care.
pub const FAR_WEIGHT: f64 = 0.2;

/// The quadratic programme in which work comes in any amount.
pub struct ContinuousSettings {
    /// A section gets no work within this many years of a commitment, or of its retirement.
    pub least_years: f64,
    /// A point won back costs this share more in a job that spans the whole scale than in a small one.
    pub dearer_when_deep: f64,
    /// The share of its traffic that a section may lose. Traffic must not go negative, and the programme's
    /// deterioration has no ceiling, so the elasticities that would take more are scaled down.
    pub most_traffic_lost: f64,
    /// The multiple of its usual traffic under which a section's worst decay is reckoned, to allow for diversion.
    pub traffic_headroom: f64,
    /// A treatment that wins less than this share of the scale has no price for a point.
    pub least_gain: f64,
    /// The least share of capacity that winning back the whole scale takes, so that capacity bounds the work.
    pub least_taken: f64,
    /// Where no treatment helps, the whole scale costs this multiple of the whole catalogue.
    pub out_of_reach: f64,
}

pub const CONTINUOUS: ContinuousSettings = ContinuousSettings {
    least_years: 5.0,
    dearer_when_deep: 0.25,
    most_traffic_lost: 0.6,
    traffic_headroom: 2.0,
    least_gain: 1e-6,
    least_taken: 0.25,
    out_of_reach: 1e3,
};

/// The soft limit on a section's condition.
pub struct FloorSettings {
    /// What a year spent half the scale past where poor begins costs, as a share of the dearest treatment.
    /// It is a little over that treatment's yearly cost, so spare money rebuilds a failed road however quiet.
    pub guard_share: f64,
    /// A floor that the agency states weighs this many times more, and bites from the first point.
    pub stated_weight: f64,
}

pub const FLOOR: FloorSettings = FloorSettings { guard_share: 0.08, stated_weight: 10.0 };

/// Benefit-cost ranking.
pub struct RankingSettings {
    /// Benefits are counted over this many years, so that the horizon does not change the ranking.
    pub analysis_years: f64,
}

pub const RANKING: RankingSettings = RankingSettings { analysis_years: 25.0 };

/// The bisection for the least budget that meets the targets.
pub struct LeastBudgetSettings {
    /// It ends when a budget that fails is within this share of one that does not.
    pub tolerance: f64,
    /// Halvings, which is enough for an answer a hundred times under the first guess.
    pub most_trials: usize,
    /// How often a budget that should have been enough is doubled.
    pub most_raises: usize,
}

pub const LEAST_BUDGET: LeastBudgetSettings = LeastBudgetSettings { tolerance: 0.01, most_trials: 14, most_raises: 3 };
