//! The outer method: linearise, take a convex step, add momentum, and repeat until the step vanishes.

use ndarray::Array2;

use super::control::Control;
use super::damping::Dampers;
use super::decomposed::Decomposed;
use super::lanes::{Grid, Lanes, ZERO, each, pack, splat, unpack};
use super::network::{row, row_mut};
use super::pace::{Limits, Pace};
use super::packed::Packed;
use super::prices::Prices;
use super::repair::{Feasible, repair};
use super::sweep::{Decision, Sweep};
use super::{Error, Step, whole};

/// A descent gives up after this many reviews in which it made no headway.
const MOST_SETBACKS: usize = 8;
const MOST_REVIEWS: usize = 200;

pub struct Descent<'a> {
    pub sweep: Sweep<'a>,
    pub dampers: Dampers<'a>,
    pub pace: Vec<Pace>,
    pub prices: Prices,
    limits: Limits,
    /// The decisions of the latest step, and of the one before.
    last: Grid<Decision>,
    before: Grid<Decision>,
    velocity: Grid,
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
    pub control: &'a Control<'a>,
    /// The share of the whole solve that is done once this descent is.
    pub progress: f64,
}

impl<'a> Descent<'a> {
    pub fn new(packed: &'a Packed<'a>, y: &Array2<f64>, prices: Vec<f64>) -> Self {
        let mut descent = Self {
            sweep: Sweep::new(packed, packed.grid(0)),
            dampers: Dampers::new(packed.network),
            pace: Vec::new(),
            prices: Prices::new(prices),
            limits: Limits::default(),
            last: packed.grid(0),
            before: packed.grid(0),
            velocity: packed.grid(0),
            residual: 1.0,
            iterations: 0,
        };
        descent.move_to(y);
        descent
    }

    /// Starts again from `y`, with the multipliers as they are.
    pub fn move_to(&mut self, y: &Array2<f64>) {
        self.sweep.y = pack(y);
        self.last.zip_mut_with(&self.sweep.y, |last, &y| last.y = y);
        self.velocity.fill(ZERO);
        self.pace = vec![Pace::new(0.3); self.sweep.packed.blocks.len()];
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
        let mut best = None;
        let (mut least, mut least_reviewed, mut setbacks) = (f64::INFINITY, f64::INFINITY, 0);
        for iteration in 1..=MOST_REVIEWS * review_every {
            if goal.control.expired()? {
                self.offer(&mut best);
                return Ok(Outcome { ending: Ending::OutOfTime, best });
            }
            if !self.iterate(goal)? {
                break;
            }
            goal.control.report(goal.progress * (self.residual.ln() / tolerance.ln()).min(1.0));
            least = least.min(self.residual);
            if self.residual <= tolerance {
                if let Some(plan) = repair(self.sweep.packed.network, self.plan()) {
                    return Ok(Outcome { ending: Ending::Converged, best: Some((plan, self.residual)) });
                }
                tolerance = 0.3 * self.residual;
            }
            if iteration % review_every == 0 {
                let cheaper = self.offer(&mut best);
                if cheaper != Some(true) && least > 0.5 * least_reviewed {
                    setbacks += 1;
                    if setbacks > MOST_SETBACKS {
                        break;
                    }
                    self.take_more_care(cheaper.is_none());
                }
                (least_reviewed, least) = (least, f64::INFINITY);
            }
        }
        self.offer(&mut best);
        let ending = if goal.control.expired()? { Ending::OutOfTime } else { Ending::Stalled };
        Ok(Outcome { ending, best })
    }

    /// Keeps the present plan if it is the best so far. Says whether it is clearly so, if it is feasible.
    fn offer(&self, best: &mut Option<(Feasible, f64)>) -> Option<bool> {
        let plan = repair(self.sweep.packed.network, self.plan())?;
        let gain = best.as_ref().map_or(f64::INFINITY, |(best, _)| best.cost - plan.cost);
        let clear = gain > 1e-11 * self.dampers.cost_scale;
        if gain >= 0.0 {
            *best = Some((plan, self.residual));
        }
        Some(clear)
    }

    fn take_more_care(&mut self, infeasible: bool) {
        self.limits.least_share = (self.limits.least_share * 3.0).min(2.0);
        self.limits.most_momentum *= 0.8;
        self.dampers.steady(if infeasible { 3.0 } else { 1.0 }, 5.0);
    }

    /// Takes one step, and says whether that was possible.
    fn iterate(&mut self, goal: Goal) -> Result<bool, Error> {
        let unmet = match goal.step {
            Step::Decomposed => {
                self.linearise();
                let accuracy = (0.3 * self.residual).clamp(0.3 * goal.tolerance, 0.05);
                self.step_apart(Some(accuracy)).max((self.sweep.unrest() / self.dampers.cost_scale).sqrt())
            }
            Step::Whole => {
                self.sweep.simulate();
                let proximal = self.pace.iter().zip(&self.dampers.blocks).map(|(pace, damping)| pace.proximal(damping));
                let Some(found) =
                    whole::step(&self.sweep, &proximal.collect::<Vec<_>>(), goal.control, self.dampers.cost_scale)?
                else {
                    return Ok(false);
                };
                (self.before, self.sweep.nu, self.prices.values) = (found.decisions, found.nu, found.prices);
                self.record();
                0.0
            }
        };
        let moved = self.step_size();
        self.residual = moved.max(unmet);
        self.pace.iter_mut().for_each(|pace| pace.adapt(self.limits));
        self.extrapolate();
        Ok((moved + unmet).is_finite())
    }

    pub fn linearise(&mut self) {
        self.sweep.simulate();
        self.sweep.differentiate(&self.last, &self.dampers.blocks);
        self.dampers.absorb(self.sweep.strained());
    }

    /// Takes a decomposed step from the last linearisation, and returns the error left in the budgets.
    pub fn step_apart(&mut self, accuracy: Option<f64>) -> f64 {
        let step = Decomposed { sweep: &self.sweep, damping: &self.dampers.blocks, pace: &self.pace, last: &self.last };
        let error = step.step(&mut self.prices, accuracy, &mut self.before);
        self.record();
        error
    }

    /// Makes the decisions just written to `before` the latest, and sums what [`Pace`] needs to know.
    fn record(&mut self) {
        std::mem::swap(&mut self.last, &mut self.before);
        self.iterations += 1;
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

    /// The step times its curvature is the gradient that was left unbalanced. This is its root mean square,
    /// relative to the facilities' marginal costs.
    fn step_size(&self) -> f64 {
        let blocks = self.sweep.packed.blocks.iter().zip(&self.dampers.blocks).zip(&self.pace);
        let squares = blocks.fold(ZERO, |sum, ((f, damping), pace)| {
            let proximal = pace.proximal(damping);
            let curvature = f.a + f.a + proximal.y + proximal.floor + f.h * f.h * proximal.x;
            sum + curvature * (curvature / damping.unit) * pace.step_squared
        });
        (squares.to_array().iter().sum::<f64>() / self.dampers.cost_scale).sqrt()
    }

    /// Sets the next step's starting point: the latest decisions, carried on by their momentum.
    pub fn extrapolate(&mut self) {
        let blocks = &self.sweep.packed.blocks;
        for t in 0..self.last.nrows() {
            let (last, velocity) = (row(&self.last, t), row(&self.velocity, t));
            each(row_mut(&mut self.sweep.y, t), &mut self.pace, |b, y: &mut Lanes, pace| {
                *y = (last[b].y + pace.momentum * velocity[b]).fast_max(ZERO).fast_min(blocks[b].y_max);
            });
        }
    }

    /// For each period, the cost saved by one more unit of its budget, both in that period's money.
    pub fn shadow_prices(&mut self) -> Vec<f64> {
        let network = self.sweep.packed.network;
        let mut prices = self.prices.values.clone();
        let penniless: Vec<_> = (0..network.periods()).filter(|&t| network.penniless(t)).collect();
        if !penniless.is_empty() {
            // The steps hold work at zero there without a price: the first unit would go where it saves most.
            self.linearise();
            let gradient = self.sweep.gradient(&self.last);
            for t in penniless {
                let candidates = network
                    .nodes
                    .iter()
                    .zip(gradient.row(t))
                    .filter(|(node, _)| node.facility.w > 0.0 && node.y_max > 0.0);
                prices[t] = candidates.map(|(node, slope)| -slope / node.facility.w).fold(0.0, f64::max);
            }
        }
        prices.iter().zip(&network.weights).map(|(price, weight)| price / weight).collect()
    }
}
