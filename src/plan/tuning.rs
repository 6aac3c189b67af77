//! The planner's tuning, which users do not set. `benches/closed_loop.py` and `benches/horizon.py` judge a change.

/// One section's dynamic programme.
pub struct SectionDpSettings {
    /// Conditions at which values are kept: a multiple of 8, and at most 256. A cell is about a year's wear.
    pub grid_points: usize,
}

pub const SECTION_DP: SectionDpSettings = SectionDpSettings { grid_points: 32 };

/// The time after the horizon, and the search for its cut-offs.
pub struct LongRunSettings {
    /// How far "for ever" reaches. At 4% a year, under a tenth of the value lies beyond.
    pub years: f64,
    /// Sections on which the cut-offs are found. There is only one for each account, so a sample serves.
    pub sample: usize,
    /// Updates of the cut-offs.
    pub rounds: usize,
    /// The first round iterates the values over the long run's periods divided by this,
    pub first_shortening: usize,
    /// and later rounds by this, since they start from values that are nearly right.
    pub later_shortening: usize,
    /// A cut-off is multiplied by spending over budget, to this power in the first round.
    pub first_step: f64,
    /// Rounds after which that power has halved, since spending moves in jumps and must settle.
    pub step_halves_after: f64,
    /// The most that spending over budget, or its inverse, counts for in one round.
    pub most_excess: f64,
}

pub const LONG_RUN: LongRunSettings = LongRunSettings {
    years: 60.0,
    sample: 500,
    rounds: 10,
    first_shortening: 2,
    later_shortening: 5,
    first_step: 2.0,
    step_halves_after: 3.0,
    most_excess: 2.0,
};

/// The search for the budgets' multipliers.
pub struct MultiplierSettings {
    /// Sections on which the multipliers are found. A larger network only finishes them.
    pub sample: usize,
    /// The share of the search's progress that the sample stands for.
    pub sample_share: f64,
    /// The share of a section's cost that the traffic driven away by decay may take off. More would pay a road to fail.
    pub most_relief: f64,
    /// Work can wait, so a period's cut-off follows the next one's: this share of each move passes back at once.
    pub passed_back: f64,
    /// Cut-offs start this share of the way from the long run's to the quadratic programme's, which sees
    /// today's backlog but clears it sooner than whole treatments can.
    pub qp_trust: f64,
    /// The factor on that share for each later period.
    pub qp_trust_fades: f64,
    /// The highest cut-off taken from the quadratic programme, whose price on a tiny budget has no limit.
    pub most_start: f64,
    /// The last recommendation is kept unless another use of its money returns this share more.
    pub switching_margin: f64,
    /// Targets' prices start at 0, and have far to go.
    pub with_targets: Rounds,
    /// Long steps send waves through the periods, and then the horizon moves the first period's work.
    pub with_budgets: Rounds,
    /// With no budget, only traffic is left to settle.
    pub with_traffic_alone: Rounds,
}

pub const MULTIPLIERS: MultiplierSettings = MultiplierSettings {
    sample: 1000,
    sample_share: 0.3,
    most_relief: 0.25,
    passed_back: 0.5,
    qp_trust: 0.25,
    qp_trust_fades: 0.7,
    most_start: 100.0,
    switching_margin: 0.03,
    with_targets: Rounds { count: 72, first_step: 0.6, last_step: 0.15, compete: true },
    with_budgets: Rounds { count: 12, first_step: 0.3, last_step: 0.05, compete: false },
    with_traffic_alone: Rounds { count: 8, first_step: 0.6, last_step: 0.15, compete: true },
};

#[derive(Clone, Copy)]
pub struct Rounds {
    pub count: usize,
    /// The share of the way that multipliers move in the first round, and in the last.
    first_step: f64,
    last_step: f64,
    /// Whether the last quarter of the rounds compete. If not, the last stands, since luck with a far-off project
    /// would otherwise pick the first period's work.
    compete: bool,
}

impl Rounds {
    /// On the whole network, after a sample has done most of the work.
    pub fn finishing(self) -> Self {
        Self { count: self.count / 3, ..self }
    }

    pub fn step(&self, round: usize) -> f64 {
        self.first_step * (self.last_step / self.first_step).powf(round as f64 / self.count as f64)
    }

    pub fn competes(&self, round: usize) -> bool {
        self.compete && round > self.count * 3 / 4
    }
}

/// The prices of the network's targets. Misses are shares of the scale, or of the network.
pub struct TargetSettings {
    /// Prices aim this far inside a target, since whole treatments jitter.
    pub margin: f64,
    /// A miss of this size moves a price by a full step.
    pub full_step_miss: f64,
    /// The size of a price's first step, in multiples of the dearest treatment's cost.
    pub first_price: f64,
    /// The most that a target is worth, in the same unit, so that one out of reach cannot swamp all else.
    pub most_price: f64,
}

pub const TARGETS: TargetSettings =
    TargetSettings { margin: 0.002, full_step_miss: 0.015, first_price: 0.01, most_price: 50.0 };

/// The quadratic programme that gives the start.
pub struct QpStartSettings {
    /// Its relative residual. Whole treatments cannot use a more exact plan.
    pub tolerance: f64,
    /// The share of the time limit that it may take.
    pub time_share: f64,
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

pub const QP_START: QpStartSettings = QpStartSettings {
    tolerance: 1e-4,
    time_share: 0.5,
    dearer_when_deep: 0.25,
    most_traffic_lost: 0.6,
    traffic_headroom: 2.0,
    least_gain: 1e-6,
    least_taken: 0.25,
    out_of_reach: 1e3,
};

/// The search that finishes a small network's schedule.
pub struct RuinRecreateSettings {
    /// Each trial simulates the whole network, and larger ones have little to gain.
    pub most_sections: usize,
    /// A fixed count and no clock, so that the result is the same on any machine.
    pub trials: usize,
    /// The share of the objective under which a trial is a near-tie and changes nothing.
    pub least_gain: f64,
    /// Sections planned again in one trial.
    pub most_group: i32,
    /// The chance that each of them is drawn from those that share the first one's traffic.
    pub related_chance: f64,
    /// A section's prices are multiplied by a level from 0 to this, so that it tries more work and less,
    pub most_price_level: f64,
    /// give or take up to this for each period and treatment, so that it tries other timings.
    pub most_price_spread: f64,
}

pub const RUIN_RECREATE: RuinRecreateSettings = RuinRecreateSettings {
    most_sections: 60,
    trials: 1500,
    least_gain: 2e-4,
    most_group: 5,
    related_chance: 0.4,
    most_price_level: 1.2,
    most_price_spread: 2.0,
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
