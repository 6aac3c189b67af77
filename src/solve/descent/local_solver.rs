//! Reaching a local optimum, with the kind of step that suits the problem.

use ndarray::Array2;

use crate::solve::control::Control;
use crate::solve::descent::iteration::{Descent, Ending, Goal, Outcome};
use crate::solve::descent::subnetwork::Backdrop;
use crate::solve::descent::warm_start::resume;
use crate::solve::model::repair::{Feasible, repair};
use crate::solve::simd::lanes::Grid;
use crate::solve::simd::packed::Packed;
use crate::solve::{Error, Step};

/// Up to this many decisions Clarabel takes the last steps, which meet every constraint exactly.
const SMALL: usize = 200;
/// Up to this many it takes over when the decomposed step stalls or strays.
/// Beyond, only when that has no feasible plan.
const MEDIUM: usize = 2_000;
/// A descent that stalls below this residual is at the limit of its arithmetic, and counts as converged.
const ACCEPTABLE: f64 = 1e-4;

pub struct Local<'a> {
    pub packed: &'a Packed<'a>,
    pub control: &'a Control<'a>,
    /// The kind of step that the caller insists on.
    pub step: Option<Step>,
    pub tolerance: f64,
}

/// Where a descent ended. It is a local optimum only if it `converged`.
pub struct Optimum {
    pub plan: Feasible,
    pub converged: bool,
    pub residual: f64,
    pub iterations: usize,
    /// The budgets' discounted prices, and the same as the caller wants them.
    pub prices: Vec<f64>,
    pub shadow_prices: Vec<f64>,
    /// The work, the deterioration and the cost of a trip, to within a step of `plan`.
    grids: [Grid; 3],
}

impl Optimum {
    pub fn backdrop(&self) -> Backdrop<'_> {
        let [y, x, trip_cost] = &self.grids;
        Backdrop { y, x, trip_cost, prices: &self.prices }
    }
}

impl Local<'_> {
    /// `progress` is the share of the whole solve that is done when this returns.
    pub fn descend(&self, from: &Array2<f64>, prices: &[f64], progress: f64) -> Result<Optimum, Error> {
        let first = self.attempt(self.step.unwrap_or(Step::Decomposed), from, prices, progress)?;
        let best = match self.second_opinion(first.as_ref(), from) {
            Some(from) if !self.control.expired()? => {
                match (self.attempt(Step::Whole, from, prices, progress), first) {
                    // A feasible plan in hand outweighs a certificate, which is subject to rounding.
                    (Err(Error::Infeasible(_)), Some(first)) => Some(first),
                    (second, first) => better(first, second?),
                }
            }
            _ => first,
        };
        match best {
            Some(best) if best.converged => Ok(best),
            best => self.fall_back(best, from),
        }
    }

    /// The plan from which Clarabel should descend after the `first` attempt, if it should.
    fn second_opinion<'b>(&self, first: Option<&'b Optimum>, from: &'b Array2<f64>) -> Option<&'b Array2<f64>> {
        let size = self.packed.network.decisions();
        match first {
            _ if self.step.is_some() => None,
            None => Some(from),
            Some(_) if size > MEDIUM => None,
            Some(first) if self.strayed(first, from) => Some(from),
            Some(first) => (size <= SMALL || !first.converged).then_some(&first.plan.y),
        }
    }

    /// Whether a descent ended dearer than it began. One that starts without its multipliers on q >= 0 passes
    /// through infeasible plans, and may come out in another valley.
    fn strayed(&self, found: &Optimum, from: &Array2<f64>) -> bool {
        let start = repair(self.packed.network, from.clone());
        start.is_some_and(|start| found.plan.cost - start.cost > self.tolerance * start.cost.abs())
    }

    fn attempt(&self, step: Step, from: &Array2<f64>, prices: &[f64], progress: f64) -> Result<Option<Optimum>, Error> {
        let mut descent = Descent::new(self.packed, from, prices.to_vec());
        // Steps on a small problem cost next to nothing.
        let tolerance = self.tolerance * if self.packed.network.decisions() <= MEDIUM { 0.1 } else { 1.0 };
        let goal = Goal { step, tolerance, most_reviews: 400, control: self.control, progress };
        if step == Step::Decomposed && from.iter().any(|&y| y > 0.0) {
            resume(&mut descent, goal)?;
        }
        let Outcome { ending, best } = descent.run(goal)?;
        let shadow_prices = descent.shadow_prices(step);
        // A descent that did not converge may have gone on far past its best plan.
        if let Some((plan, _)) = best.as_ref().filter(|_| ending != Ending::Converged) {
            descent.move_to(&plan.y);
            descent.linearise();
        }
        Ok(best.map(|(plan, residual)| Optimum {
            plan,
            converged: ending == Ending::Converged || (ending == Ending::Stalled && residual <= ACCEPTABLE),
            residual,
            iterations: descent.iterations,
            shadow_prices,
            grids: [descent.sweep.y, descent.sweep.x, descent.sweep.trip_cost],
            prices: descent.prices.values,
        }))
    }

    /// A descent that was cut short may have nothing better than its start, or than doing nothing.
    fn fall_back(&self, found: Option<Optimum>, from: &Array2<f64>) -> Result<Optimum, Error> {
        let network = self.packed.network;
        let bare = [from.clone(), network.idle()].into_iter().filter_map(|y| repair(network, y)).map(|plan| Optimum {
            plan,
            converged: false,
            residual: 1.0,
            iterations: 0,
            prices: vec![0.0; network.periods()],
            shadow_prices: vec![0.0; network.periods()],
            grids: [0, 1, 1].map(|extra| self.packed.grid(extra)),
        });
        match found.into_iter().chain(bare).min_by(|a, b| a.plan.cost.total_cmp(&b.plan.cost)) {
            Some(best) => Ok(best),
            None if self.control.expired()? => {
                Err(Error::Failed("the time limit came before any feasible plan".into()))
            }
            None => Err(Error::Failed("it found no feasible plan, and no proof that there is none".into())),
        }
    }
}

/// The cheaper of two descents, unless only the other converged. It counts the steps of both.
fn better(first: Option<Optimum>, second: Option<Optimum>) -> Option<Optimum> {
    let both = first.into_iter().chain(second);
    both.reduce(|a, b| {
        let iterations = a.iterations + b.iterations;
        let second_wins = if a.converged == b.converged { b.plan.cost < a.plan.cost } else { b.converged };
        Optimum { iterations, ..if second_wins { b } else { a } }
    })
}
