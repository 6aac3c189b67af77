//! Each facility's step length and momentum, adapted to how its last steps went.

use super::damping::Damping;
use super::lanes::{Lanes, ZERO, splat};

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
    pub least_share: f64,
    pub most_momentum: f64,
}

impl Default for Limits {
    fn default() -> Self {
        Self { least_share: 0.03, most_momentum: 0.95 }
    }
}

impl Pace {
    pub fn new(share: f64) -> Self {
        Self {
            share: splat(share),
            run: ZERO,
            momentum: ZERO,
            step_squared: ZERO,
            step_by_move: ZERO,
            move_by_last: ZERO,
            move_squared: ZERO,
            last_squared: ZERO,
        }
    }

    #[inline(always)]
    pub fn proximal(&self, damping: &Damping) -> Proximal {
        Proximal {
            y: self.share * damping.y + damping.strain_y,
            x: self.share * damping.x + damping.strain_x,
            floor: self.share * damping.floor,
        }
    }

    /// Damps a facility that swings back and forth, drops the momentum of one that has overshot,
    /// and speeds up the rest. Clears the sums.
    pub fn adapt(&mut self, limits: Limits) {
        let swings = self.move_by_last.simd_lt(splat(-0.5) * self.last_squared);
        let overshot = swings | self.step_by_move.simd_le(ZERO);
        let share = self.share * swings.select(splat(2.0), splat(0.8));
        let run = !overshot & (self.run + splat(1.0));
        *self = Self {
            share: share.fast_min(splat(2.0)).fast_max(splat(limits.least_share)),
            run,
            momentum: ((run - splat(1.0)) / (run + splat(2.0))).fast_max(ZERO).fast_min(splat(limits.most_momentum)),
            last_squared: self.move_squared,
            ..Self::new(0.0)
        };
    }
}
