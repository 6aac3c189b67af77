//! The outer method: linearise, take a convex step, add momentum, and repeat until the step vanishes.

use ndarray::Array2;

use crate::solve::control::Control;
use crate::solve::convex_step::budget_multipliers::Prices;
use crate::solve::convex_step::dual_decomposition::Decomposed;
use crate::solve::convex_step::interior_point as whole;
use crate::solve::descent::stall_monitor::Watch;
use crate::solve::descent::step_control::{Limits, Pace};
use crate::solve::linearisation::adjoint::{Decision, Sweep};
use crate::solve::linearisation::proximal_weights::Dampers;
use crate::solve::model::instance::{row, row_mut};
use crate::solve::model::repair::{Feasible, repair};
use crate::solve::simd::lanes::{Grid, Lanes, ZERO, both, each, pack, splat, unpack};
use crate::solve::simd::packed::Packed;
use crate::solve::{Error, Step};

/// A descent gives up when its reviews without headway add up to this.
const MOST_SETBACKS: usize = 48;

pub struct Descent<'a> {
    pub sweep: Sweep<'a>,
    pub dampers: Dampers,
    pub pace: Vec<Pace>,
    pub prices: Prices,
    limits: Limits,
    /// The decisions of the latest step, and of the one before.
    pub last: Grid<Decision>,
    pub before: Grid<Decision>,
    velocity: Grid,
    /// The part of the residual that belongs to q >= 0.
    unrest: f64,
    pub residual: f64,
    pub iterations: usize,
}

/// How a descent ended.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Ending {
    Converged,
    Stalled,
    OutOfTime,
}

/// The best feasible plan that a descent saw, and its residual.
pub struct Outcome {
    pub ending: Ending,
    pub best: Option<(Feasible, f64)>,
}

/// When a descent may stop, and how it reports on the way.
#[derive(Clone, Copy)]
pub struct Goal<'a> {
    pub step: Step,
    pub tolerance: f64,
    pub most_reviews: usize,
    pub control: &'a Control<'a>,
    /// The share of the whole solve that is done once this descent is.
    pub progress: f64,
}

impl<'a> Descent<'a> {
    pub fn new(packed: &'a Packed<'a>, y: &Array2<f64>, prices: Vec<f64>) -> Self {
        let grids = || (Sweep::new(packed, pack(y)), packed.grid(0), packed.grid(0), packed.grid(0));
        let (dampers, (sweep, last, before, velocity)) = both(y.ncols(), || Dampers::new(packed.network), grids);
        let (pace, prices, limits) = (Vec::new(), Prices::new(prices), Limits::default());
        let mut descent = Self {
            sweep,
            dampers,
            pace,
            prices,
            limits,
            last,
            before,
            velocity,
            residual: 1.0,
            unrest: 0.0,
            iterations: 0,
        };
        descent.restart();
        descent
    }

    /// Starts again from `y`, with the multipliers as they are.
    pub fn move_to(&mut self, y: &Array2<f64>) {
        self.sweep.y = pack(y);
        self.velocity.fill(ZERO);
        self.restart();
    }

    fn restart(&mut self) {
        self.last.zip_mut_with(&self.sweep.y, |last, &y| last.y = y);
        self.pace = vec![Pace::new(0.05, 0.0); self.sweep.packed.blocks.len()];
        self.residual = 1.0;
    }

    pub fn plan(&self) -> Array2<f64> {
        unpack(&self.last, self.sweep.packed.network.nodes.len(), |decision| &decision.y)
    }

    pub fn run(&mut self, goal: Goal) -> Result<Outcome, Error> {
        let (mut tolerance, review_every) = match goal.step {
            Step::Decomposed => (goal.tolerance, 60),
            // An interior-point method is no more accurate than this.
            Step::Whole => (goal.tolerance.max(1e-6), 12),
        };
        let mut watch = Watch::default();
        for iteration in 1..=goal.most_reviews * review_every {
            if goal.control.expired()? || !self.iterate(goal)? {
                break;
            }
            goal.control.report(goal.progress * (self.residual.ln() / tolerance.ln()).min(1.0));
            watch.residual.see(self.residual);
            watch.unrest.see(self.unrest);
            if self.residual <= tolerance {
                if let Some(plan) = repair(self.sweep.packed.network, self.plan()) {
                    return Ok(Outcome { ending: Ending::Converged, best: Some((plan, self.residual)) });
                }
                tolerance = 0.3 * self.residual;
            }
            if iteration % review_every == 0 && !self.review(&mut watch) {
                break;
            }
        }
        self.offer(&mut watch);
        let ending = if goal.control.expired()? { Ending::OutOfTime } else { Ending::Stalled };
        Ok(Outcome { ending, best: watch.best })
    }

    /// Takes more care if there has been no headway since the last review. Says whether to go on.
    fn review(&mut self, watch: &mut Watch) -> bool {
        let (gain, closer, calmer) = (self.offer(watch), watch.residual.fell(), watch.unrest.fell());
        let cheaper = gain.is_some_and(|gain| gain > 1e-11 * self.dampers.cost_scale);
        let stiffened = !calmer && self.unrest > 0.3 * self.residual && self.sweep.strain.stiffen();
        if cheaper || closer || stiffened {
            return true;
        }
        let strained = self.unrest > 0.0;
        self.limits.tighten(strained);
        if strained && gain.is_none() {
            self.sweep.strain.widen_margin();
        }
        // Where q >= 0 binds, headway comes in fits and starts.
        watch.setbacks += if strained { 1 } else { 4 };
        watch.setbacks <= MOST_SETBACKS
    }

    /// What the present plan saves on the best so far, if it can be made feasible.
    fn offer(&self, watch: &mut Watch) -> Option<f64> {
        repair(self.sweep.packed.network, self.plan()).map(|plan| watch.offer(plan, self.residual))
    }

    /// Takes one step, and says whether that was possible.
    pub fn iterate(&mut self, goal: Goal) -> Result<bool, Error> {
        let unmet = match goal.step {
            Step::Decomposed => {
                self.linearise();
                // The budgets need be no more exact than the rest of the step.
                let accuracy = (0.3 * self.residual).max(0.1 * goal.tolerance).min(0.3);
                self.unrest = (self.sweep.strain.take_unrest() / self.dampers.cost_scale).sqrt();
                self.step_apart(Some(accuracy)).max(self.unrest)
            }
            Step::Whole => {
                self.sweep.simulate();
                let proximal = self.pace.iter().zip(&self.dampers.blocks).map(|(pace, damping)| pace.proximal(damping));
                let Some(found) =
                    whole::step(&self.sweep, &proximal.collect::<Vec<_>>(), goal.control, self.dampers.cost_scale)?
                else {
                    return Ok(false);
                };
                (self.before, self.prices.values) = (found.decisions, found.prices);
                self.sweep.strain.adopt(&found.nu);
                self.record();
                0.0
            }
        };
        let moved = self.step_size();
        self.residual = moved.max(unmet);
        if goal.step == Step::Decomposed && self.residual <= goal.tolerance {
            self.residual = self.residual.max(self.floor_unrest());
        }
        self.sweep.strain.follow(moved, self.unrest);
        if self.unrest > 0.0 {
            Pace::pool(&mut self.pace, &self.dampers.blocks);
        }
        self.pace.iter_mut().for_each(|pace| pace.adapt(self.limits));
        self.extrapolate();
        Ok((moved + unmet).is_finite())
    }

    pub fn linearise(&mut self) {
        self.sweep.simulate();
        self.sweep.differentiate(&self.last, &self.dampers.blocks);
    }

    /// Takes a decomposed step from the last linearisation, and returns the error left in the budgets.
    pub fn step_apart(&mut self, accuracy: Option<f64>) -> f64 {
        let step = Decomposed {
            sweep: &self.sweep,
            damping: &self.dampers.blocks,
            pace: &self.pace,
            last: &self.last,
            rough: accuracy.is_none(),
        };
        let error = step.step(&mut self.prices, accuracy, &mut self.before);
        self.record();
        error
    }

    /// Makes the decisions just written to `before` the latest, and sums what [`Pace`] needs to know.
    fn record(&mut self) {
        std::mem::swap(&mut self.last, &mut self.before);
        self.iterations += 1;
        if self.limits.hesitation > 0.0 {
            let hesitation = splat(self.limits.hesitation);
            self.last.zip_mut_with(&self.before, |last, before| last.mu += hesitation * (before.mu - last.mu));
        }
        let network = self.sweep.packed.network;
        for t in 0..network.periods() {
            let (base, last, before) = (row(&self.sweep.y, t), row(&self.last, t), row(&self.before, t));
            let weight = splat(network.weights[t]);
            each(row_mut(&mut self.velocity, t), &mut self.pace, |b, velocity, pace| {
                let (step, moved) = (last[b].y - base[b], last[b].y - before[b].y);
                pace.step_squared += weight * step * step;
                pace.step_by_move += weight * step * moved;
                pace.move_by_last += weight * moved * *velocity;
                pace.move_squared += weight * moved * moved;
                *velocity = moved;
            });
        }
    }

    /// Sets the next step's starting point: the latest decisions, carried on by their momentum.
    pub fn extrapolate(&mut self) {
        let (blocks, hesitation) = (&self.sweep.packed.blocks, splat(self.limits.hesitation));
        for t in 0..self.last.nrows() {
            let (last, velocity) = (row(&self.last, t), row(&self.velocity, t));
            each(row_mut(&mut self.sweep.y, t), &mut self.pace, |b, y: &mut Lanes, pace| {
                let ahead = last[b].y + hesitation * (*y - last[b].y) + pace.momentum * velocity[b];
                *y = ahead.fast_max(ZERO).fast_min(blocks[b].y_max);
            });
        }
    }

    /// For each period, the cost saved by one more unit of its budget, both in that period's money.
    pub fn shadow_prices(&mut self, step: Step) -> Vec<f64> {
        let network = self.sweep.packed.network;
        let mut prices = self.prices.values.clone();
        let penniless: Vec<_> = (0..network.periods()).filter(|&t| network.penniless[t]).collect();
        if step == Step::Whole {
            self.linearise();
        }
        if !penniless.is_empty() {
            // The steps hold work at zero there without a price: the first unit would go where it saves most.
            let gradient = self.sweep.gradient(&self.last);
            for t in penniless {
                let slopes = network.nodes.iter().zip(gradient.row(t));
                let candidates = slopes.filter(|(node, _)| node.facility.w > 0.0 && node.y_max > 0.0);
                prices[t] = candidates.map(|(node, slope)| -slope / node.facility.w).fold(0.0, f64::max);
            }
        }
        // A descent that diverged after its best plan has no prices to speak of.
        let undiscounted = prices.iter().zip(&network.weights).map(|(price, weight)| price / weight);
        undiscounted.map(|price| if price.is_finite() { price } else { 0.0 }).collect()
    }
}
