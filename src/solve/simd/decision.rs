//! A batch's decision in one period, with its multiplier and its active set as a bit mask.

use std::ops::BitOr;

use super::lanes::{Lanes, WIDTH, ZERO};

/// What a convex step returns for one period of a batch.
#[derive(Clone, Copy, Default)]
pub struct Decision {
    pub y: Lanes,
    /// The multiplier on the next period's x >= 0.
    pub x_multiplier: Lanes,
    /// The first guess for the next decomposed step.
    pub active_set: ActiveSet,
}

impl Decision {
    /// Copies one facility's decision from lane `from` of `other` to lane `to`.
    pub fn copy_lane(&mut self, to: usize, other: &Self, from: usize) {
        self.y.as_mut_array()[to] = other.y.as_array()[from];
        self.x_multiplier.as_mut_array()[to] = other.x_multiplier.as_array()[from];
        self.active_set.copy_lane(to, other.active_set, from);
    }
}

/// The bounds and hinges of one period of a facility's subproblem.
#[derive(Clone, Copy)]
pub enum Constraint {
    LowerBound,
    UpperBound,
    Congestion,
    ConditionLimit,
    XNonNegative,
}

impl Constraint {
    #[inline(always)]
    const fn shift(self) -> usize {
        self as usize * WIDTH
    }

    /// The set that holds only this constraint, in the lanes of `mask`.
    #[inline(always)]
    pub fn active_in(self, mask: Lanes) -> ActiveSet {
        ActiveSet(mask.to_bitmask() << self.shift())
    }
}

/// Which constraints are active. Each takes [`WIDTH`] bits, one for each lane.
#[derive(Clone, Copy, Default)]
pub struct ActiveSet(u32);

/// The bits that belong to the first lane.
const FIRST_LANE: u32 = 0x11111;

impl ActiveSet {
    /// The lanes in which `constraint` is active.
    #[inline(always)]
    pub fn mask(self, constraint: Constraint) -> Lanes {
        MASKS[(self.0 >> constraint.shift()) as usize % MASKS.len()]
    }

    /// The constraints that are active in just one of two sets.
    #[inline(always)]
    pub fn changes_from(self, other: Self) -> Self {
        Self(self.0 ^ other.0)
    }

    #[inline(always)]
    pub fn is_empty(self) -> bool {
        self.0 == 0
    }

    pub fn any_in_lane(self, lane: usize) -> bool {
        self.0 & FIRST_LANE << lane != 0
    }

    pub fn insert_in_first_lane(&mut self, constraint: Constraint) {
        self.0 |= 1 << constraint.shift();
    }

    /// Replaces lane `to` by lane `from` of `other`.
    pub fn copy_lane(&mut self, to: usize, other: Self, from: usize) {
        self.0 = self.0 & !(FIRST_LANE << to) | (other.0 >> from & FIRST_LANE) << to;
    }
}

impl BitOr for ActiveSet {
    type Output = Self;

    #[inline(always)]
    fn bitor(self, other: Self) -> Self {
        Self(self.0 | other.0)
    }
}

/// The vector mask for each pattern of [`WIDTH`] bits.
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
