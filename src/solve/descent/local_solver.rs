//! The local solver: a descent by decomposed steps, with interior-point steps to polish it or to take over.

use ndarray::Array2;

use super::iteration::{Descent, DescentEnd, DescentOptions, Termination};
use super::settings::LOCAL_SOLVER;
use super::stall_monitor::FeasibleIterate;
use super::subnetwork::FrozenPlan;
use super::warm_start::warm_start;
use crate::progress::Progress;
use crate::solve::model::{FeasiblePlan, repair};
use crate::solve::problem::{Error, Step};
use crate::solve::simd::{Grid, PackedInstance};

#[derive(Clone, Copy)]
pub struct LocalSolver<'a> {
    pub packed: &'a PackedInstance<'a>,
    /// The kind of step that the caller insists on.
    pub step: Option<Step>,
    pub tolerance: f64,
    pub progress: Progress<'a>,
}

/// Where a descent ended. It is a local optimum only if it `converged`.
pub struct DescentResult {
    pub plan: FeasiblePlan,
    pub converged: bool,
    pub residual: f64,
    pub iterations: usize,
    pub budget_multipliers: Vec<f64>,
    /// The same multipliers, each in its own period's money.
    pub shadow_prices: Vec<f64>,
    /// The last linearisation, which is within a step of `plan`.
    y: Grid,
    x: Grid,
    costate_q: Grid,
}

impl DescentResult {
    pub fn frozen(&self) -> FrozenPlan<'_> {
        FrozenPlan { y: &self.y, x: &self.x, costate_q: &self.costate_q, budget_multipliers: &self.budget_multipliers }
    }
}

impl LocalSolver<'_> {
    pub fn descend(&self, from: &Array2<f64>, budget_multipliers: &[f64]) -> Result<DescentResult, Error> {
        let first = self.attempt(self.step.unwrap_or(Step::Decomposed), from, budget_multipliers)?;
        let best = match self.fallback_start(first.as_ref(), from) {
            Some(from) if !self.progress.expired()? => {
                match (self.attempt(Step::Whole, from, budget_multipliers), first) {
                    // A feasible plan in hand outweighs a certificate, which is subject to rounding.
                    (Err(Error::Infeasible(_)), Some(first)) => Some(first),
                    (second, first) => better(first, second?),
                }
            }
            _ => first,
        };
        match best {
            Some(best) if best.converged => Ok(best),
            best => self.cheapest_in_hand(best, from),
        }
    }

    /// The plan from which interior-point steps should follow the `first` attempt, if they should.
    fn fallback_start<'b>(&self, first: Option<&'b DescentResult>, from: &'b Array2<f64>) -> Option<&'b Array2<f64>> {
        let size = self.packed.instance.decisions();
        match first {
            _ if self.step.is_some() => None,
            None => Some(from),
            Some(_) if size > LOCAL_SOLVER.fallback_up_to => None,
            Some(first) if self.ended_above_start(first, from) => Some(from),
            Some(first) => (size <= LOCAL_SOLVER.polish_up_to || !first.converged).then_some(&first.plan.y),
        }
    }

    /// Whether a descent ended dearer than it began. One that starts without its multipliers on q >= 0 passes
    /// through infeasible plans, and may come out in another basin.
    fn ended_above_start(&self, found: &DescentResult, from: &Array2<f64>) -> bool {
        let start = repair(self.packed.instance, from.clone());
        start.is_some_and(|start| found.plan.cost - start.cost > self.tolerance * start.cost.abs())
    }

    fn attempt(
        &self,
        step: Step,
        from: &Array2<f64>,
        budget_multipliers: &[f64],
    ) -> Result<Option<DescentResult>, Error> {
        let mut descent = Descent::new(self.packed, from, budget_multipliers.to_vec());
        let small = self.packed.instance.decisions() <= LOCAL_SOLVER.fallback_up_to;
        let tolerance = self.tolerance * if small { LOCAL_SOLVER.small_problem_tolerance } else { 1.0 };
        let options =
            DescentOptions { step, tolerance, most_reviews: LOCAL_SOLVER.most_reviews, progress: self.progress };
        if step == Step::Decomposed && from.iter().any(|&y| y > 0.0) {
            warm_start(&mut descent, &options)?;
        }
        let DescentEnd { termination, best } = descent.run(&options)?;
        let shadow_prices = descent.shadow_prices(step);
        // A descent that did not converge may have gone on far past its best plan.
        if let Some(best) = best.as_ref().filter(|_| termination != Termination::Converged) {
            descent.move_to(&best.plan.y);
            descent.linearise();
        }
        Ok(best.map(|FeasibleIterate { plan, residual }| DescentResult {
            plan,
            converged: termination == Termination::Converged
                || (termination == Termination::Stalled && residual <= LOCAL_SOLVER.acceptable_residual),
            residual,
            iterations: descent.iterations,
            shadow_prices,
            y: descent.linearisation.y,
            x: descent.linearisation.x,
            costate_q: descent.linearisation.costate_q,
            budget_multipliers: descent.budget_multipliers.values,
        }))
    }

    /// A descent that was cut short may have nothing better than its start, or than doing nothing.
    fn cheapest_in_hand(&self, found: Option<DescentResult>, from: &Array2<f64>) -> Result<DescentResult, Error> {
        let instance = self.packed.instance;
        let plans = [from.clone(), instance.do_nothing()].into_iter().filter_map(|y| repair(instance, y));
        let bare = plans.map(|plan| DescentResult {
            plan,
            converged: false,
            residual: 1.0,
            iterations: 0,
            budget_multipliers: vec![0.0; instance.periods()],
            shadow_prices: vec![0.0; instance.periods()],
            y: self.packed.grid(0),
            x: self.packed.grid(1),
            costate_q: self.packed.grid(1),
        });
        match found.into_iter().chain(bare).min_by(|a, b| a.plan.cost.total_cmp(&b.plan.cost)) {
            Some(best) => Ok(best),
            None if self.progress.expired()? => {
                Err(Error::Failed("the time limit came before any feasible plan".into()))
            }
            None => Err(Error::Failed("it found no feasible plan, and no proof that there is none".into())),
        }
    }
}

/// The cheaper of two descents, unless only the other converged. It counts the steps of both.
fn better(first: Option<DescentResult>, second: Option<DescentResult>) -> Option<DescentResult> {
    let both = first.into_iter().chain(second);
    both.reduce(|a, b| {
        let iterations = a.iterations + b.iterations;
        let second_wins = if a.converged == b.converged { b.plan.cost < a.plan.cost } else { b.converged };
        DescentResult { iterations, ..if second_wins { b } else { a } }
    })
}
