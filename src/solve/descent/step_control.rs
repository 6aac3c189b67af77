//! Each facility's step length and momentum, adapted to how its last steps went.

use crate::solve::linearisation::proximal_weights::Damping;
use crate::solve::simd::lanes::{Lanes, ZERO, splat, total};

const MOST_SHARE: f64 = 2.0;

#[derive(Clone, Copy)]
pub struct Pace {
    /// The share of the damping bounds in use.
    share: Lanes,
    /// The steps taken since momentum was last dropped.
    run: Lanes,
    /// The share of the last move that is added to the next step's starting point.
    pub momentum: Lanes,
    /// Discounted sums over the periods, of products of the step, the move (the step plus momentum)
    /// and the move before.
    pub step_squared: Lanes,
    pub step_by_move: Lanes,
    pub move_by_last: Lanes,
    pub move_squared: Lanes,
    last_squared: Lanes,
}

/// The curvatures that hold one step near its starting point.
pub struct Proximal {
    pub y: Lanes,
    pub x: Lanes,
    pub floor: Lanes,
}

/// The limits within which every facility adapts.
#[derive(Clone, Copy)]
pub struct Limits {
    least_share: f64,
    most_momentum: f64,
    /// The share of each step, in the plan and in the multipliers on x >= 0, that is not taken.
    pub hesitation: f64,
}

impl Default for Limits {
    fn default() -> Self {
        Self { least_share: 0.03, most_momentum: 0.99, hesitation: 0.0 }
    }
}

impl Limits {
    /// Trades speed for stability. The steep penalty of a `strained` descent needs all its momentum.
    pub fn tighten(&mut self, strained: bool) {
        self.least_share = (self.least_share * if strained { 1.3 } else { 2.0 }).min(MOST_SHARE);
        if !strained {
            self.most_momentum *= 0.8;
            self.hesitation += 0.2 * (1.0 - self.hesitation);
        }
    }
}

impl Pace {
    pub fn new(share: f64, momentum: f64) -> Self {
        Self {
            share: splat(share),
            run: ZERO,
            momentum: splat(momentum),
            step_squared: ZERO,
            step_by_move: ZERO,
            move_by_last: ZERO,
            move_squared: ZERO,
            last_squared: ZERO,
        }
    }

    #[inline(always)]
    pub fn proximal(&self, damping: &Damping) -> Proximal {
        Proximal { y: self.share * damping.y, x: self.share * damping.x, floor: self.share * damping.floor }
    }

    /// Makes all facilities judge overshooting together, as they must when a penalty ties them.
    pub fn pool(all: &mut [Self], damping: &[Damping]) {
        let sums = all.iter().zip(damping).fold(ZERO, |sum, (pace, damping)| sum + pace.step_by_move * damping.unit);
        let sum = splat(total(sums));
        all.iter_mut().for_each(|pace| pace.step_by_move = sum);
    }

    /// Damps a facility that swings back and forth, drops the momentum of one that has overshot,
    /// and speeds up the rest. Clears the sums.
    pub fn adapt(&mut self, limits: Limits) {
        let swings = self.move_by_last.simd_lt(splat(-0.5) * self.last_squared);
        let overshot = swings | self.step_by_move.simd_le(ZERO);
        let share = self.share * swings.select(splat(2.0), splat(0.8));
        let run = !overshot & (self.run + splat(1.0));
        *self = Self {
            share: share.fast_min(splat(MOST_SHARE)).fast_max(splat(limits.least_share)),
            run,
            momentum: ((run - splat(1.0)) / (run + splat(2.0))).fast_max(ZERO).fast_min(splat(limits.most_momentum)),
            last_squared: self.move_squared,
            ..Self::new(0.0, 0.0)
        };
    }
}
