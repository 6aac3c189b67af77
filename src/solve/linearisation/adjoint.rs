//! The forward sweep, which simulates a plan, and the adjoint sweep, which differentiates its Lagrangian.
//!
//! Costs and multipliers are discounted to period 0 throughout.

use std::convert::identity;

use ndarray::Array2;

use crate::solve::convex_step::riccati::with_lane;
use crate::solve::linearisation::augmented_lagrangian::Strain;
use crate::solve::linearisation::proximal_weights::Damping;
use crate::solve::model::instance::{row, row_mut};
use crate::solve::simd::lanes::{Grid, Lanes, ZERO, each, positive, splat, unpack};
use crate::solve::simd::packed::{Block, Packed};

/// What a convex step returns for one period of a block.
#[derive(Clone, Copy, Default)]
pub struct Decision {
    pub y: Lanes,
    /// The multiplier on the next period's x >= 0.
    pub mu: Lanes,
    /// Which bounds and hinges were in force, as a first guess for the next decomposed step.
    pub regime: u32,
}

impl Decision {
    /// Copies one facility's decision from lane `from` of `other` to lane `to`.
    pub fn copy_lane(&mut self, to: usize, other: &Self, from: usize) {
        self.y.as_mut_array()[to] = other.y.as_array()[from];
        self.mu.as_mut_array()[to] = other.mu.as_array()[from];
        self.regime = with_lane(self.regime, to, other.regime, from);
    }
}

/// The part of the gradient that a facility's own subproblem does not model, as prices on its y and x.
#[derive(Clone, Copy, Default)]
pub struct Slope {
    pub y: Lanes,
    pub x: Lanes,
}

/// The plan at which the cost is linearised, and what follows from it.
pub struct Sweep<'a> {
    pub packed: &'a Packed<'a>,
    pub y: Grid,
    pub x: Grid,
    pub q: Grid,
    pub slope: Grid<Slope>,
    pub strain: Strain,
    /// The whole cost of one more trip.
    pub trip_cost: Grid,
    /// The whole cost of one more unit of deterioration, in the period that the adjoint sweep has reached.
    pub costate: Vec<Lanes>,
}

impl<'a> Sweep<'a> {
    pub fn new(packed: &'a Packed<'a>, y: Grid) -> Self {
        let (x, q, trip_cost, costate) = (packed.grid(1), packed.grid(0), packed.grid(1), vec![ZERO; y.ncols()]);
        Self { packed, y, x, q, slope: packed.grid(1), strain: Strain::new(), trip_cost, costate }
    }

    pub fn simulate(&mut self) {
        let Packed { network, blocks, causes, outside, .. } = self.packed;
        let first_q: Vec<_> = blocks.iter().map(|block| block.q1).collect();
        row_mut(&mut self.x, 0).iter_mut().zip(blocks).for_each(|(x, block)| *x = block.x1);
        for t in 0..network.periods() {
            let (y, responds) = (row(&self.y, t), network.responds(t));
            let (x, next_x) = neighbouring_rows(&mut self.x, t);
            let (before, q) = match t {
                0 => (&first_q[..], row_mut(&mut self.q, 0)),
                _ => reading_first(neighbouring_rows(&mut self.q, t - 1)),
            };
            let (x, inflow) = (&*x, outside.as_ref().map(|outside| row(&outside.traffic, t)));
            each(q, next_x, |b, q, next_x| {
                let f = &blocks[b];
                *q = if responds {
                    let (by_x, by_y) = causes.apply(b, x, y, identity);
                    let own = f.g_q * before[b] + f.own_x * x[b] + f.own_y * y[b] + f.demand;
                    own + by_x + by_y + inflow.map_or(ZERO, |inflow| inflow[b])
                } else {
                    before[b]
                };
                *next_x = f.g_x * x[b] - f.h * y[b] + f.lambda_q * *q + f.k_x;
            });
        }
    }

    /// Fills `slope`, with the multipliers on x >= 0 in `last`, and takes a step on those on q >= 0.
    pub fn differentiate(&mut self, last: &Grid<Decision>, damping: &[Damping]) {
        self.price_end(last);
        for t in (0..self.y.nrows()).rev() {
            self.price_period(t, last, damping);
        }
        self.strain.spread(self.packed, damping);
    }

    /// Starts the adjoint sweep.
    pub fn price_end(&mut self, last: &Grid<Decision>) {
        let Packed { network, blocks, .. } = self.packed;
        let end = network.periods();
        let (weight, last_weight) = (splat(network.weights[end]), splat(network.weights[end - 1]));
        let (x, last_row) = (row(&self.x, end), row(last, end - 1));
        each(row_mut(&mut self.slope, end), &mut self.costate, |b, slope, costate| {
            let f = &blocks[b];
            slope.x = weight * ((f.l + f.l) * x[b] + f.s);
            *costate = slope.x + last_weight * limit_slope(f, x[b]) - last_row[b].mu;
        });
    }

    /// Takes the adjoint sweep back through period `t`.
    pub fn price_period(&mut self, t: usize, last: &Grid<Decision>, damping: &[Damping]) {
        if self.packed.network.responds(t) {
            self.price_trips(t, damping);
        }
        self.price_states(t, last);
    }

    fn price_trips(&mut self, t: usize, damping: &[Damping]) {
        let Packed { network, blocks, .. } = self.packed;
        let weight = splat(network.weights[t]);
        let (y, x, q) = (row(&self.y, t), row(&self.x, t), row(&self.q, t));
        let (trip_cost, later) = neighbouring_rows(&mut self.trip_cost, t);
        each(trip_cost, &mut self.costate, |b, trip_cost, costate| {
            let f = &blocks[b];
            let direct = f.b * x[b] + f.c * y[b] + crowding_slope(f, y[b], q[b]);
            *trip_cost = weight * direct + f.lambda_q * *costate + f.g_q * later[b];
        });
        self.strain.press(self.packed, t, q, damping, trip_cost);
    }

    fn price_states(&mut self, t: usize, last: &Grid<Decision>) {
        let Packed { network, blocks, effects, outside, .. } = self.packed;
        // Period 0's deterioration is given, so what is worked out for it goes unread.
        let (responds, before) = (network.responds(t), t.saturating_sub(1));
        let (weight, weight_before) = (splat(network.weights[t]), splat(network.weights[before]));
        let (y, x, q, trip_cost) = (row(&self.y, t), row(&self.x, t), row(&self.q, t), row(&self.trip_cost, t));
        let elsewhere = outside.as_ref().map(|outside| (row(&outside.x_cost, t), row(&outside.y_cost, t)));
        let last = row(last, before);
        each(row_mut(&mut self.slope, t), &mut self.costate, |b, slope, costate| {
            let (f, later) = (&blocks[b], *costate);
            let own = f.own(responds);
            let (mut by_x, mut by_y) = effects.apply(b, trip_cost, trip_cost, identity);
            if let Some((x_cost, y_cost)) = elsewhere {
                (by_x, by_y) = (by_x + x_cost[b], by_y + y_cost[b]);
            }
            let direct = f.r + f.c * q[b] + crowding_slope(f, y[b], q[b]) * (f.psi - own.psi);
            slope.y = weight * direct + f.own_y * trip_cost[b] + by_y + (own.h - f.h) * later;
            slope.x = weight * (f.b * q[b] + f.e) + f.own_x * trip_cost[b] + by_x + (f.g_x - own.g) * later;
            *costate = slope.x + own.g * later + weight_before * limit_slope(f, x[b]) - last[b].mu;
        });
    }

    /// The Lagrangian's whole gradient, budgets aside: `slope` plus what each facility's subproblem models.
    pub fn gradient(&self, last: &Grid<Decision>) -> Array2<f64> {
        let Packed { network, blocks, .. } = self.packed;
        let mut gradient: Grid = self.packed.grid(0);
        for (b, f) in blocks.iter().enumerate() {
            let mut costate = ZERO;
            for t in (0..network.periods()).rev() {
                let (own, weight, y) = (f.own(network.responds(t)), splat(network.weights[t]), self.y[[t, b]]);
                let limits = weight * limit_slope(f, self.x[[t + 1, b]]) - last[[t, b]].mu;
                costate = self.slope[[t + 1, b]].x + limits + own.g * costate;
                let direct = f.w + (f.a + f.a) * y + own.psi * crowding_slope(f, y, self.q[[t, b]]);
                gradient[[t, b]] = self.slope[[t, b]].y + weight * direct - own.h * costate;
            }
        }
        unpack(&gradient, network.nodes.len(), |value| value)
    }
}

#[inline(always)]
pub fn crowding_slope(f: &Block, y: Lanes, q: Lanes) -> Lanes {
    (f.d + f.d) * positive(q - f.kappa + f.psi * y)
}

#[inline(always)]
fn limit_slope(f: &Block, x: Lanes) -> Lanes {
    (f.m + f.m) * positive(x - f.x_limit)
}

/// Rows `t` and `t + 1`.
fn neighbouring_rows(grid: &mut Grid, t: usize) -> (&mut [Lanes], &mut [Lanes]) {
    let width = grid.ncols();
    let all = grid.as_slice_mut().expect("the solver's arrays are row-major");
    all[t * width..(t + 2) * width].split_at_mut(width)
}

fn reading_first<'a>((first, second): (&'a mut [Lanes], &'a mut [Lanes])) -> (&'a [Lanes], &'a mut [Lanes]) {
    (first, second)
}
