//! Tuning for the search. Effort is counted in steps of the descent.

use std::ops::{Range, RangeInclusive};

pub struct NeighbourhoodSettings {
    /// Up to this many facilities, a component is small: timing moves can cover its orders of work, and a network is
    /// searched whole, with its budgets.
    pub small_component: usize,
    /// The facilities in the first subnetwork. It is a cheap test of whether searching pays at all.
    pub first_size: usize,
    /// The factor between the sizes of subnetworks, large so that the last one takes most of the time.
    pub growth: usize,
    /// All the candidates are taken once they number at most this multiple of the next size, which spares a round.
    pub take_all_within: usize,
    /// From this share of the facilities moved, a warm start gets a first subnetwork of full size. Where little has
    /// moved, little is likely to be found.
    pub much_moved: f64,
    /// The share of `y_scale` from which a facility's work counts as moved, or as work at all on a cold start.
    pub moved_work: f64,
}

pub const NEIGHBOURHOOD: NeighbourhoodSettings = NeighbourhoodSettings {
    small_component: 16,
    first_size: 128,
    growth: 8,
    take_all_within: 2,
    much_moved: 0.125,
    moved_work: 0.02,
};

pub struct SearchSettings {
    /// The effort for a whole search, unless its opening takes more, in steps times periods times batches:
    /// about three quarters of a second of one core.
    pub effort: f64,
    /// The most steps on one subnetwork. A tiny one would otherwise get far more than it can use.
    pub most_steps: f64,
    /// The batches added to a subnetwork's size, since a small one's steps cost more than its size suggests.
    pub step_overhead_batches: usize,
    /// What setting up and judging a descent costs, in steps.
    pub descent_overhead_steps: usize,
    /// The threads that a round is sized for. It is fixed, so that the plan does not depend on the real number.
    pub nominal_threads: usize,
    /// Small trials are short, so a round holds enough of them to fill this many batches for each nominal thread.
    pub batches_per_thread: usize,
    /// The fewest trials in a round where they differ in length, so that no thread waits long for another.
    pub fewest_uneven_trials: usize,
    /// The share of a cost that a plan must save to displace the incumbent. Less may be the descent's own error.
    pub acceptance_margin: f64,
    /// The same after a warm start. Advice already given has the larger claim.
    pub warm_acceptance_margin: f64,
    /// The residual at which a trial's descent stops. Trials need only be ranked: the winner descends again.
    pub trial_tolerance: f64,
    /// The same in a large component, where the errors of a rough descent average out.
    pub large_trial_tolerance: f64,
    /// Reviews in a trial's descent, few so that one slow trial cannot use up the search.
    pub trial_reviews: usize,
}

pub const SEARCH: SearchSettings = SearchSettings {
    effort: 4.5e6,
    most_steps: 1e5,
    step_overhead_batches: 1,
    descent_overhead_steps: 6,
    nominal_threads: 2,
    batches_per_thread: 8,
    fewest_uneven_trials: 4,
    acceptance_margin: 1e-6,
    warm_acceptance_margin: 1e-4,
    trial_tolerance: 1e-4,
    large_trial_tolerance: 1e-3,
    trial_reviews: 20,
};

pub struct ScheduleSettings {
    /// Rounds of alternation that open a large component, as a mark for the first anneal to beat.
    pub opening_rounds: usize,
    /// Steps in a large component's first anneal. It is brief, since it only tests whether annealing pays.
    pub probe_anneal_steps: usize,
    /// Steps in other anneals for each facility of the largest component, since a larger one must cool more slowly.
    pub anneal_steps_per_facility: usize,
    /// The fewest steps that let the timing change.
    pub fewest_anneal_steps: usize,
    /// The most steps, which bounds the time of the opening.
    pub most_anneal_steps: usize,
    /// An anneal has paid, and earns another, if it adds this share to what was saved before it.
    pub anneal_pays: f64,
    /// Rounds of annealing. They go on even when the allowance is spent, so they need a limit of their own.
    pub most_anneal_rounds: usize,
    /// Up to this share of the allowance, alternation redraws the whole horizon: the pattern comes before its details.
    pub whole_horizon_until: f64,
    /// Up to this share it mostly redraws spans, and after it local noise prevails.
    pub spans_until: f64,
    /// The chance of redrawing a span before `spans_until`. The other trials are local noise.
    pub early_span_chance: f64,
    /// The same chance afterwards.
    pub late_span_chance: f64,
    /// The chance of a timing move in a small component. It makes changes that noise is slow to find.
    pub timing_move_chance: f64,
    /// The share of the allowance to spend after the last saving.
    pub patience: f64,
    /// The share to spend if nothing has been saved. It is less, since the first optimum may well be the best.
    pub patience_without_saving: f64,
}

pub const SCHEDULE: ScheduleSettings = ScheduleSettings {
    opening_rounds: 2,
    probe_anneal_steps: 300,
    anneal_steps_per_facility: 20,
    fewest_anneal_steps: 50,
    most_anneal_steps: 2000,
    anneal_pays: 0.05,
    most_anneal_rounds: 4,
    whole_horizon_until: 0.3,
    spans_until: 0.6,
    early_span_chance: 0.8,
    late_span_chance: 0.2,
    timing_move_chance: 0.7,
    patience: 0.5,
    patience_without_saving: 0.1,
};

/// A share of a count, rounded down exactly.
pub struct Fraction {
    numerator: usize,
    denominator: usize,
}

impl Fraction {
    pub fn of(&self, count: usize) -> usize {
        count * self.numerator / self.denominator
    }
}

pub struct LocalNoise {
    pub steps: usize,
    /// The range from which a multiple of the temperature is drawn.
    pub strength: Range<f64>,
}

pub struct NoiseSettings {
    /// The noise that frees a plan's timing, as a share of the gradient that a neighbour's work can cause.
    pub temperature: f64,
    /// The share of the temperature that is gone by the last step. The timing has set by then, and the descent does
    /// the rest.
    pub cooling: f64,
    /// The multiple of the Gershgorin bounds in use. It does not adapt under noise, so it is above a descent's first.
    pub proximal_scale: f64,
    /// The share of each move that is repeated. Heavy momentum carries the plan over more ridges than noise alone.
    pub momentum: f64,
    /// The least share of the horizon that local noise reaches on each side of a random period.
    pub shortest_reach: Fraction,
    /// The largest such share, at which it can cover the whole horizon.
    pub longest_reach: Fraction,
    /// A small component can afford noise as strong as an anneal's.
    pub in_small_component: LocalNoise,
    /// A large component is mostly right by then, and strong noise would spoil more than it found.
    pub in_large_component: LocalNoise,
}

pub const NOISE: NoiseSettings = NoiseSettings {
    temperature: 0.42,
    cooling: 0.8,
    proximal_scale: 0.25,
    momentum: 0.9,
    shortest_reach: Fraction { numerator: 1, denominator: 8 },
    longest_reach: Fraction { numerator: 2, denominator: 3 },
    in_small_component: LocalNoise { steps: 50, strength: 0.6..1.6 },
    in_large_component: LocalNoise { steps: 30, strength: 0.4..0.8 },
};

/// Alternation, timing moves and crossover.
pub struct MoveSettings {
    /// The work in a facility's turn, as a share of `y_scale`. It only marks the timing: the descent finds the amount.
    pub turn_work: f64,
    /// The range from which a trial draws its chance of a period without work, so that trials differ in cycle length.
    pub rest_chance: Range<f64>,
    /// The chance that a span runs to the horizon. Such a span has one join to the old plan, and others have two.
    pub to_horizon_chance: f64,
    /// Timing moves on a component in one trial. They are few, so that most of the incumbent survives.
    pub moves_per_trial: RangeInclusive<u32>,
    /// The chance that a shift moves the whole component, and so keeps its order of work, and not one facility.
    pub whole_component_chance: f64,
    /// The odds of a shift against one for a swap and one for a repeat. A shift has two directions.
    pub shift_odds: u32,
    /// The periods in a repeated pattern, enough for two to four routes to take turns.
    pub pattern_periods: RangeInclusive<usize>,
    /// A change of this share of its scale, in work or in deterioration, is one of timing and not of amount.
    pub retimed: f64,
}

pub const MOVES: MoveSettings = MoveSettings {
    turn_work: 0.7,
    rest_chance: 0.0..0.5,
    to_horizon_chance: 0.5,
    moves_per_trial: 1..=2,
    whole_component_chance: 0.5,
    shift_odds: 2,
    pattern_periods: 2..=4,
    retimed: 0.2,
};
