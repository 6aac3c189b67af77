//! One facility's convex subproblem, solved for a block of facilities at once.
//!
//! The unknowns are the changes `dy[t]` to its work, which move its deterioration by
//! `dx[t+1] = g dx[t] - h dy[t]`. Each period has bounds on `dy` and a quadratic cost in `dy` and `dx[t+1]`
//! with three hinges: congestion, the soft limit and x >= 0. Once it is known which of those are in force
//! (the regime), a Riccati recursion gives the answer. The regime seldom changes from one step to the next,
//! so it is guessed, checked and corrected; [`crate::solve::convex_step::piecewise_dp`] finds it when the corrections go in circles.

use crate::solve::convex_step::piecewise_dp as knots;
use crate::solve::simd::lanes::{Lanes, WIDTH, ZERO, positive, splat};

/// The cost `curvature / 2` times the square of the distance past `at`.
#[derive(Clone, Copy, Default)]
pub struct Hinge<T = Lanes> {
    pub at: T,
    pub curvature: T,
}

/// One period of the subproblem.
#[derive(Clone, Copy, Default)]
pub struct Stage<T = Lanes> {
    pub g: T,
    pub h: T,
    pub lowest: T,
    pub highest: T,
    pub y_slope: T,
    pub y_curvature: T,
    pub x_slope: T,
    pub x_curvature: T,
    /// In force where `dy` is above it.
    pub crowding: Hinge<T>,
    /// In force where `dx` is above it.
    pub limit: Hinge<T>,
    /// In force where `dx` is below it.
    pub floor: Hinge<T>,
}

/// The parts of a regime. Each takes [`WIDTH`] bits of a `u32`, one for each facility.
#[derive(Clone, Copy)]
pub enum Switch {
    Lowest,
    Highest,
    Crowding,
    Limit,
    Floor,
}

impl Switch {
    pub const fn shift(self) -> usize {
        self as usize * WIDTH
    }

    #[inline(always)]
    pub fn bits(self, mask: Lanes) -> u32 {
        mask.to_bitmask() << self.shift()
    }

    #[inline(always)]
    fn mask(self, regime: u32) -> Lanes {
        MASKS[(regime >> self.shift()) as usize % MASKS.len()]
    }
}

/// After this many wrong guesses of the regime, dynamic programming is quicker.
const MOST_GUESSES: usize = 12;

/// The bits of a regime that belong to the first lane.
const FIRST_LANE: u32 = 0x11111;

/// `regime`, with its lane `to` replaced by lane `from` of `other`.
pub fn with_lane(regime: u32, to: usize, other: u32, from: usize) -> u32 {
    regime & !(FIRST_LANE << to) | (other >> from & FIRST_LANE) << to
}

static MASKS: [Lanes; 1 << WIDTH] = {
    let mut masks = [ZERO; 1 << WIDTH];
    let mut bits = 0;
    while bits < masks.len() {
        const ON: [f64; 2] = [0.0, f64::from_bits(u64::MAX)];
        masks[bits] = Lanes::from_array([ON[bits & 1], ON[bits >> 1 & 1], ON[bits >> 2 & 1], ON[bits >> 3]]);
        bits += 1;
    }
    masks
};

/// The answer for one period.
#[derive(Clone, Copy, Default)]
pub struct Move {
    pub dy: Lanes,
    /// The change in deterioration at the period's end.
    pub dx: Lanes,
    /// The rules with the hinge at x = 0 off and on. Whichever does less work is the one in force.
    rules: [Rule; 2],
}

/// Without its bounds, `dy` is `offset + gain dx[t]`.
#[derive(Clone, Copy, Default)]
struct Rule {
    offset: Lanes,
    gain: Lanes,
    /// The inverse of the curvature in `dy`, later periods included.
    give: Lanes,
}

pub struct Chain {
    pub stages: Vec<Stage>,
    pub regimes: Vec<u32>,
    pub moves: Vec<Move>,
    covariances: Vec<Lanes>,
}

impl Chain {
    pub fn new(periods: usize) -> Self {
        Self {
            stages: vec![Stage::default(); periods],
            regimes: vec![0; periods],
            moves: vec![Move::default(); periods],
            covariances: vec![ZERO; periods],
        }
    }

    /// Fills `moves` with the minimiser, starting from the guess in `regimes`.
    pub fn solve(&mut self) {
        let mut changed = 0;
        for _ in 0..MOST_GUESSES {
            self.backward();
            changed = self.forward();
            if changed == 0 {
                return;
            }
        }
        for lane in (0..WIDTH).filter(|lane| changed & FIRST_LANE << lane != 0) {
            let stages: Vec<_> = self.stages.iter().map(|stage| stage.lane(lane)).collect();
            for (regime, found) in self.regimes.iter_mut().zip(knots::regimes(&stages)) {
                *regime = with_lane(*regime, lane, found, 0);
            }
        }
        self.backward();
        self.forward();
    }

    /// Fills `moves` with a rough answer, from the guess in `regimes` alone.
    pub fn guess(&mut self) {
        self.backward();
        self.forward();
    }

    /// Builds each period's feedback rule from the quadratic cost to go, `curvature dx^2 / 2 + slope dx`.
    fn backward(&mut self) {
        let (mut curvature, mut slope) = (ZERO, ZERO);
        for ((s, &regime), answer) in self.stages.iter().zip(&self.regimes).zip(&mut self.moves).rev() {
            let limit = s.limit.curvature & Switch::Limit.mask(regime);
            curvature += s.x_curvature + limit;
            slope += s.x_slope - limit * s.limit.at;
            let crowding = s.crowding.curvature & Switch::Crowding.mask(regime);
            let (y_curvature, y_slope) = (s.y_curvature + crowding, s.y_slope - crowding * s.crowding.at);
            let rule = |curvature: Lanes, slope: Lanes| {
                let give = splat(1.0) / (y_curvature + s.h * s.h * curvature);
                Rule { offset: (s.h * slope - y_slope) * give, gain: s.g * s.h * curvature * give, give }
            };
            let (walled, wall_slope) = (curvature + s.floor.curvature, slope - s.floor.curvature * s.floor.at);
            answer.rules = [rule(curvature, slope), rule(walled, wall_slope)];
            let floor = Switch::Floor.mask(regime);
            (curvature, slope) = (floor.select(walled, curvature), floor.select(wall_slope, slope));
            let (pull, give) = (s.h * curvature, floor.select(answer.rules[1].give, answer.rules[0].give));
            let (lowest, highest) = (Switch::Lowest.mask(regime), Switch::Highest.mask(regime));
            let (held, bound) = (lowest | highest, (s.lowest & lowest) | (s.highest & highest));
            slope = s.g * held.select(slope - pull * bound, (y_curvature * slope + pull * y_slope) * give);
            curvature = s.g * s.g * held.select(curvature, curvature * y_curvature * give);
        }
    }

    /// Follows the rules, notes the regime that results, and returns the bits that differ from the guess.
    fn forward(&mut self) -> u32 {
        let (mut dx, mut changed) = (ZERO, 0);
        for ((s, regime), answer) in self.stages.iter().zip(&mut self.regimes).zip(&mut self.moves) {
            let [open, walled] = answer.rules.map(|rule| rule.offset + rule.gain * dx);
            let wanted = open.fast_min(walled);
            let dy = wanted.fast_max(s.lowest).fast_min(s.highest);
            dx = s.g * dx - s.h * dy;
            (answer.dy, answer.dx) = (dy, dx);
            let lowest = wanted.simd_le(s.lowest);
            let found = Switch::Lowest.bits(lowest)
                | Switch::Highest.bits(wanted.simd_ge(s.highest) & !lowest)
                | Switch::Crowding.bits(dy.simd_gt(s.crowding.at))
                | Switch::Limit.bits(dx.simd_gt(s.limit.at))
                | Switch::Floor.bits(dx.simd_lt(s.floor.at));
            changed |= found ^ *regime;
            *regime = found;
        }
        changed
    }

    /// The subproblem's cost at `moves`.
    pub fn value(&self) -> Lanes {
        let hinge = |hinge: Hinge, past: Lanes| hinge.curvature * positive(past) * past;
        self.stages.iter().zip(&self.moves).fold(ZERO, |sum, (s, &Move { dy, dx, .. })| {
            let hinges = hinge(s.crowding, dy - s.crowding.at)
                + hinge(s.limit, dx - s.limit.at)
                + hinge(s.floor, s.floor.at - dx);
            let squares = s.y_curvature * dy * dy + s.x_curvature * dx * dx + hinges;
            sum + s.y_slope * dy + s.x_slope * dx + splat(0.5) * squares
        })
    }

    /// Adds `marginal[s] marginal[t]` times the fall in `dy[s]` for a unit rise in `y_slope[t]` to a lower
    /// triangle, stored by rows. The inverse Hessian is the covariance of a Gaussian chain that follows
    /// the feedback rules with noise of variance `give`, so one forward pass finds it.
    pub fn add_sensitivity(&mut self, marginal: &[Lanes], mut triangle: &mut [Lanes]) {
        let (mut variance, mut first) = (ZERO, 0);
        for (t, ((s, &regime), answer)) in self.stages.iter().zip(&self.regimes).zip(&self.moves).enumerate() {
            let free = !(Switch::Lowest.mask(regime) | Switch::Highest.mask(regime));
            let (floor, [open, walled]) = (Switch::Floor.mask(regime), &answer.rules);
            let (gain, give) =
                (floor.select(walled.gain, open.gain) & free, floor.select(walled.give, open.give) & free);
            let (carry, weighted) = (s.g - s.h * gain, marginal[t] * gain);
            let row;
            (row, triangle) = triangle.split_at_mut(t + 1);
            if first == t && free.none() {
                first += 1;
                continue;
            }
            for (entry, covariance) in row[first..t].iter_mut().zip(&mut self.covariances[first..t]) {
                *entry += weighted * *covariance;
                *covariance *= carry;
            }
            row[t] += marginal[t] * marginal[t] * (gain * gain * variance + give);
            self.covariances[t] = marginal[t] * (carry * variance * gain - s.h * give);
            variance = carry * carry * variance + s.h * s.h * give;
        }
    }
}

impl Stage {
    pub fn lane(&self, lane: usize) -> Stage<f64> {
        let one = |lanes: Lanes| lanes.as_array()[lane];
        let hinge = |hinge: Hinge| Hinge { at: one(hinge.at), curvature: one(hinge.curvature) };
        Stage {
            g: one(self.g),
            h: one(self.h),
            lowest: one(self.lowest),
            highest: one(self.highest),
            y_slope: one(self.y_slope),
            y_curvature: one(self.y_curvature),
            x_slope: one(self.x_slope),
            x_curvature: one(self.x_curvature),
            crowding: hinge(self.crowding),
            limit: hinge(self.limit),
            floor: hinge(self.floor),
        }
    }
}
