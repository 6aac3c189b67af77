//! The decomposed convex step: each facility solves its own subproblem, and prices share out the budgets.

use nalgebra::{DMatrix, DVector};
use ndarray::{ArrayViewMut2, Axis};
use rayon::prelude::*;

use crate::solve::convex_step::budget_multipliers::{Prices, Response};
use crate::solve::convex_step::riccati::{Chain, Hinge, Stage};
use crate::solve::descent::step_control::Pace;
use crate::solve::linearisation::adjoint::{Decision, Sweep};
use crate::solve::linearisation::proximal_weights::Damping;
use crate::solve::model::instance::row;
use crate::solve::simd::lanes::{Grid, Lanes, ZERO, positive, splat, total};
use crate::solve::simd::packed::Packed;

/// The blocks in one task. It is fixed, so that sums are the same whatever the number of threads.
const CHUNK: usize = 32;

/// From this many blocks the grids are too large to stay in the cache.
const FETCHED_FROM: usize = 512;

/// The tasks in the sample that gives a large network its first prices.
const SAMPLE: usize = 16;

pub struct Decomposed<'a> {
    pub sweep: &'a Sweep<'a>,
    pub damping: &'a [Damping],
    pub pace: &'a [Pace],
    /// The last step's decisions.
    pub last: &'a Grid<Decision>,
    /// Whether a rough answer to each subproblem will do.
    pub rough: bool,
}

/// One task's share of a [`Response`].
struct Totals {
    value: Lanes,
    spend: Vec<Lanes>,
    triangle: Vec<Lanes>,
}

/// What a unit of spending costs in one period, at the prices on trial and at those before the step.
#[derive(Clone, Copy)]
struct Money {
    trial: f64,
    settled: f64,
}

impl Decomposed<'_> {
    /// Writes the step's decisions to `next`, and returns the relative error left in the budgets.
    /// With no `accuracy` to reach, the prices stay as they are.
    pub fn step(&self, prices: &mut Prices, accuracy: Option<f64>, next: &mut Grid<Decision>) -> f64 {
        let network = self.sweep.packed.network;
        let settled = prices.values.clone();
        let money = |trial: &[f64]| -> Vec<_> {
            let periods = network.weights.iter().zip(trial).zip(&settled);
            periods
                .map(|((weight, trial), settled)| Money { trial: weight + trial, settled: weight + settled })
                .collect()
        };
        let mut first = true;
        let (Some(budget), Some(accuracy)) = (network.budget, accuracy) else {
            self.respond(&money(&settled), next, 1, first, false);
            return 0.0;
        };
        // Finding prices from nothing takes many trials, and a sample of the facilities gets close.
        let stride = next.ncols() / (CHUNK * SAMPLE);
        if stride >= 4 && settled.iter().all(|&price| price == 0.0) {
            prices.settle(budget, &network.weights, 0.05, |trial| {
                let parts = self.respond(&money(trial), next, stride, false, true);
                combine(&parts, next.ncols() as f64 / (parts.len() * CHUNK) as f64)
            });
        }
        let error = prices.settle(budget, &network.weights, accuracy, |trial| {
            combine(&self.respond(&money(trial), next, 1, std::mem::take(&mut first), true), 1.0)
        });
        // A step that was damped for far higher prices is short for that reason alone.
        let overdamped = money(&prices.values).iter().any(|money| money.settled > 10.0 * money.trial);
        if overdamped {
            // Its multipliers are as much too large, and would take many steps to fade.
            next.map_inplace(|decision| decision.mu = ZERO);
            return error.max(0.1);
        }
        error
    }

    /// Runs every `stride`th task.
    /// The `first` response of a step guesses the regimes from the last step, and later ones from `next`.
    fn respond(
        &self,
        money: &[Money],
        next: &mut Grid<Decision>,
        stride: usize,
        first: bool,
        priced: bool,
    ) -> Vec<Totals> {
        let task = |(k, next)| self.respond_in(k * CHUNK, money, next, first, priced);
        let chunks: Vec<_> = next.axis_chunks_iter_mut(Axis(1), CHUNK).enumerate().step_by(stride).collect();
        if chunks.len() > 1 {
            chunks.into_par_iter().map(task).collect()
        } else {
            chunks.into_iter().map(task).collect()
        }
    }

    fn respond_in(
        &self,
        offset: usize,
        money: &[Money],
        mut next: ArrayViewMut2<Decision>,
        first: bool,
        priced: bool,
    ) -> Totals {
        let periods = money.len();
        let (mut chain, mut marginal) = (Chain::new(periods), vec![ZERO; periods]);
        if self.last.ncols() >= FETCHED_FROM {
            self.fetch(offset, &next);
        }
        let triangle = vec![ZERO; if priced { periods * (periods + 1) / 2 } else { 0 }];
        let mut totals = Totals { value: ZERO, spend: vec![ZERO; periods], triangle };
        for (k, mut next) in next.columns_mut().into_iter().enumerate() {
            let (b, f) = (offset + k, &self.sweep.packed.blocks[offset + k]);
            self.pose(b, money, &mut chain.stages);
            let guess = if first { self.last.column(b) } else { next.view() };
            chain.regimes.iter_mut().zip(guess).for_each(|(regime, guess)| *regime = guess.regime);
            if self.rough {
                chain.guess()
            } else {
                chain.solve()
            }
            for (t, next) in next.iter_mut().enumerate() {
                let (stage, answer) = (&chain.stages[t], &chain.moves[t]);
                let (base, y) = (-stage.lowest, answer.dy - stage.lowest);
                let mu = stage.floor.curvature * positive(stage.floor.at - answer.dx);
                *next = Decision { y, mu, regime: chain.regimes[t] };
                marginal[t] = f.w + (f.a + f.a) * y;
                totals.spend[t] += (f.w + f.a * y) * y;
                totals.value += splat(money[t].trial) * (f.w + f.a * base) * base;
            }
            if priced {
                totals.value += chain.value();
                chain.add_sensitivity(&marginal, &mut totals.triangle);
            }
        }
        totals
    }

    /// Reads a task's share of each grid along its rows, which streams it into the cache far faster
    /// than the subproblems' reads down the columns would.
    fn fetch(&self, offset: usize, next: &ArrayViewMut2<Decision>) {
        let (sweep, mut seen) = (self.sweep, ZERO);
        for (t, next) in next.outer_iter().enumerate() {
            let blocks = offset..offset + next.len();
            for states in [row(&sweep.y, t), row(&sweep.x, t + 1), row(&sweep.q, t)] {
                states[blocks.clone()].iter().for_each(|&value| seen |= value);
            }
            row(&sweep.slope, t)[blocks.clone()].iter().for_each(|slope| seen |= slope.y | slope.x);
            row(self.last, t)[blocks].iter().chain(next).for_each(|decision| seen |= decision.y | decision.mu);
        }
        std::hint::black_box(seen);
    }

    /// Writes block `b`'s subproblem.
    fn pose(&self, b: usize, money: &[Money], stages: &mut [Stage]) {
        let Sweep { packed: Packed { network, blocks, .. }, y, x, q, slope, .. } = self.sweep;
        let (f, damping) = (&blocks[b], &self.damping[b]);
        let proximal = self.pace[b].proximal(damping);
        let forms = [network.first_period_responds, true].map(|responds| {
            let own = f.own(responds);
            (own, own.psi.simd_gt(ZERO) & (splat(1.0) / own.psi), (f.d + f.d) * own.psi * own.psi)
        });
        let (y, x, q, slope, last) = (y.column(b), x.column(b), q.column(b), slope.column(b), self.last.column(b));
        let (gentleness, costs_nothing) = (splat(1.0) / damping.rho_x, (f.w + f.a).simd_eq(ZERO));
        for (t, stage) in stages.iter_mut().enumerate() {
            let (own, per_shortfall, crowding) = forms[t.min(1)];
            let (weight, trial, settled) = (splat(network.weights[t]), splat(money[t].trial), splat(money[t].settled));
            let (y, next_x) = (y[t], x[t + 1]);
            *stage = Stage {
                g: own.g,
                h: own.h,
                lowest: -y,
                highest: if network.penniless[t] { f.y_max & costs_nothing } else { f.y_max } - y,
                y_slope: slope[t].y + trial * (f.w + (f.a + f.a) * y),
                y_curvature: weight * proximal.y + settled * proximal.floor + trial * (f.a + f.a),
                x_slope: slope[t + 1].x,
                x_curvature: weight * proximal.x,
                crowding: Hinge { at: (f.kappa - f.psi * y - q[t]) * per_shortfall, curvature: weight * crowding },
                limit: Hinge { at: f.x_limit - next_x, curvature: weight * (f.m + f.m) },
                floor: Hinge {
                    at: last[t].mu * gentleness * splat(money[t].settled.recip()) - next_x,
                    curvature: settled * damping.rho_x,
                },
            };
        }
        if let Some(curvature) = &self.sweep.strain.curvature {
            for (t, stage) in stages.iter_mut().enumerate() {
                stage.y_curvature += curvature[[t, b]].y;
                stage.x_curvature += curvature[[t + 1, b]].x;
            }
        }
        stages[money.len() - 1].x_curvature += splat(network.weights[money.len()]) * (f.l + f.l);
    }
}

/// The sum of the parts, times `scale`.
fn combine(parts: &[Totals], scale: f64) -> Response {
    let sum = |term: &dyn Fn(&Totals) -> Lanes| scale * total(parts.iter().fold(ZERO, |sum, part| sum + term(part)));
    let periods = parts[0].spend.len();
    let mut sensitivity = DMatrix::zeros(periods, periods);
    for (k, (s, t)) in (0..periods).flat_map(|s| (0..=s).map(move |t| (s, t))).enumerate() {
        sensitivity[(s, t)] = sum(&|part| part.triangle[k]);
    }
    sensitivity.fill_upper_triangle_with_lower_triangle();
    Response {
        value: sum(&|part| part.value),
        spend: DVector::from_fn(periods, |t, _| sum(&|part| part.spend[t])),
        sensitivity,
    }
}
