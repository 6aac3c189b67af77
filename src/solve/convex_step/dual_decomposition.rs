//! Dual decomposition (`--step decomposed`): each facility solves its own subproblem, and multipliers share out the
//! budgets.

use nalgebra::{DMatrix, DVector};
use ndarray::{ArrayViewMut2, Axis};
use rayon::prelude::*;

use super::budget_multipliers::{BudgetMultipliers, DualEvaluation};
use super::riccati::RiccatiSolver;
use super::settings::DECOMPOSITION;
use super::stage::{Hinge, Stage};
use crate::solve::arrays::row;
use crate::solve::linearisation::{Linearisation, ProximalTerm, ProximalWeights};
use crate::solve::simd::{Batch, Decision, Grid, Lanes, OwnDynamics, PackedInstance, ZERO, positive, splat, total};

/// How well a step is to be solved.
#[derive(Clone, Copy, PartialEq)]
pub enum Accuracy {
    /// One guess of each active set, with the budget multipliers as they are.
    Rough,
    /// Each subproblem exactly, and each budget to within this share.
    BudgetsWithin(f64),
}

pub struct DualDecomposition<'a> {
    pub linearisation: &'a Linearisation<'a>,
    /// One of each for every batch.
    pub weights: &'a [ProximalWeights],
    pub proximal: &'a [ProximalTerm],
    /// The last step's decisions.
    pub last: &'a Grid<Decision>,
    pub accuracy: Accuracy,
}

/// What a unit of spending costs in one period, its multiplier included.
#[derive(Clone, Copy)]
struct MoneyPrice {
    /// At the multipliers on trial.
    trial: f64,
    /// At those from before the step.
    initial: f64,
}

/// One pass over the subproblems.
#[derive(Clone, Copy)]
struct Pass<'a> {
    money: &'a [MoneyPrice],
    /// Only every `stride`th task is run.
    stride: usize,
    /// The first pass of a step guesses the active sets from the last step, and later ones from the pass before.
    first: bool,
    /// Whether the dual's value and Hessian are wanted.
    evaluate_dual: bool,
}

/// One task's share of a [`DualEvaluation`].
struct Totals {
    value: Lanes,
    spend: Vec<Lanes>,
    /// The lower triangle of the sensitivity, by rows.
    triangle: Vec<Lanes>,
}

/// The coefficients of a stage that depend only on whether traffic responds in its period.
#[derive(Clone, Copy)]
struct StageForm {
    own: OwnDynamics,
    /// The work that adds one unit to the shortfall of capacity.
    per_shortfall: Lanes,
    congestion_curvature: Lanes,
}

impl StageForm {
    #[inline(always)]
    fn new(f: &Batch, responds: bool) -> Self {
        let own = f.own(responds);
        let per_shortfall = own.psi.simd_gt(ZERO) & (splat(1.0) / own.psi);
        Self { own, per_shortfall, congestion_curvature: (f.d + f.d) * own.psi * own.psi }
    }
}

impl DualDecomposition<'_> {
    /// Writes the step's decisions to `next`, and returns the relative error left in the budgets.
    pub fn step(&self, multipliers: &mut BudgetMultipliers, next: &mut Grid<Decision>) -> f64 {
        let instance = self.linearisation.packed.instance;
        let initial = multipliers.values.clone();
        let money = |trial: &[f64]| -> Vec<_> {
            let periods = instance.discounts.iter().zip(trial).zip(&initial);
            periods
                .map(|((discount, trial), initial)| MoneyPrice { trial: discount + trial, initial: discount + initial })
                .collect()
        };
        let (Some(budget), Accuracy::BudgetsWithin(accuracy)) = (instance.budget, self.accuracy) else {
            self.solve_subproblems(
                Pass { money: &money(&initial), stride: 1, first: true, evaluate_dual: false },
                next,
            );
            return 0.0;
        };
        let stride = next.ncols() / (DECOMPOSITION.batches_per_task * DECOMPOSITION.sample_tasks);
        if stride >= DECOMPOSITION.least_sample_stride && initial.iter().all(|&multiplier| multiplier == 0.0) {
            multipliers.maximise_dual(budget, &instance.discounts, DECOMPOSITION.sample_accuracy, |trial| {
                let pass = Pass { money: &money(trial), stride, first: false, evaluate_dual: true };
                let tasks = self.solve_subproblems(pass, next);
                combine(&tasks, next.ncols() as f64 / (tasks.len() * DECOMPOSITION.batches_per_task) as f64)
            });
        }
        let mut first = true;
        let error = multipliers.maximise_dual(budget, &instance.discounts, accuracy, |trial| {
            let pass = Pass { money: &money(trial), stride: 1, first: std::mem::take(&mut first), evaluate_dual: true };
            combine(&self.solve_subproblems(pass, next), 1.0)
        });
        let overdamped = |money: &MoneyPrice| money.initial > DECOMPOSITION.overdamped_ratio * money.trial;
        if money(&multipliers.values).iter().any(overdamped) {
            // The multipliers on x >= 0 are as much too large, and would take many steps to fade.
            next.map_inplace(|decision| decision.x_multiplier = ZERO);
            return error.max(DECOMPOSITION.overdamped_error);
        }
        error
    }

    fn solve_subproblems(&self, pass: Pass, next: &mut Grid<Decision>) -> Vec<Totals> {
        let size = DECOMPOSITION.batches_per_task;
        let run = |(k, next)| self.solve_task(pass, k * size, next);
        let tasks: Vec<_> = next.axis_chunks_iter_mut(Axis(1), size).enumerate().step_by(pass.stride).collect();
        if tasks.len() > 1 { tasks.into_par_iter().map(run).collect() } else { tasks.into_iter().map(run).collect() }
    }

    /// Solves the batches of `next`, the first of which is batch `offset`.
    fn solve_task(&self, pass: Pass, offset: usize, mut next: ArrayViewMut2<Decision>) -> Totals {
        let periods = pass.money.len();
        let (mut solver, mut marginal) = (RiccatiSolver::new(periods), vec![ZERO; periods]);
        if self.last.ncols() >= DECOMPOSITION.prefetch_from_batches {
            self.prefetch(offset, &next);
        }
        let triangle = vec![ZERO; if pass.evaluate_dual { periods * (periods + 1) / 2 } else { 0 }];
        let mut totals = Totals { value: ZERO, spend: vec![ZERO; periods], triangle };
        for (k, mut next) in next.columns_mut().into_iter().enumerate() {
            let (b, f) = (offset + k, &self.linearisation.packed.batches[offset + k]);
            self.build_subproblem(b, pass.money, &mut solver.stages);
            let guess = if pass.first { self.last.column(b) } else { next.view() };
            solver.active_sets.iter_mut().zip(guess).for_each(|(active_set, guess)| *active_set = guess.active_set);
            match self.accuracy {
                Accuracy::Rough => solver.solve_once(),
                Accuracy::BudgetsWithin(_) => solver.solve(),
            }
            for (t, next) in next.iter_mut().enumerate() {
                let (stage, answer) = (&solver.stages[t], &solver.solution[t]);
                let (base, y) = (-stage.lower, answer.dy - stage.lower);
                let x_multiplier = stage.x_bound.curvature * positive(stage.x_bound.at - answer.dx);
                *next = Decision { y, x_multiplier, active_set: solver.active_sets[t] };
                marginal[t] = f.w + (f.a + f.a) * y;
                totals.spend[t] += (f.w + f.a * y) * y;
                totals.value += splat(pass.money[t].trial) * (f.w + f.a * base) * base;
            }
            if pass.evaluate_dual {
                totals.value += solver.value();
                solver.add_sensitivity(&marginal, &mut totals.triangle);
            }
        }
        totals
    }

    /// Reads a task's share of each grid along its rows, which streams it into the cache far faster
    /// than the subproblems' reads down the columns would.
    fn prefetch(&self, offset: usize, next: &ArrayViewMut2<Decision>) {
        let (Linearisation { y, x, q, slope, .. }, mut seen) = (self.linearisation, ZERO);
        for (t, next) in next.outer_iter().enumerate() {
            let batches = offset..offset + next.len();
            for states in [row(y, t), row(x, t + 1), row(q, t)] {
                states[batches.clone()].iter().for_each(|&value| seen |= value);
            }
            row(slope, t)[batches.clone()].iter().for_each(|slope| seen |= slope.y | slope.x);
            let decisions = row(self.last, t)[batches].iter().chain(next);
            decisions.for_each(|decision| seen |= decision.y | decision.x_multiplier);
        }
        std::hint::black_box(seen);
    }

    /// Writes batch `b`'s subproblem to `stages`. Its x >= 0 is an augmented Lagrangian term.
    fn build_subproblem(&self, b: usize, money: &[MoneyPrice], stages: &mut [Stage]) {
        let Linearisation { packed: PackedInstance { instance, batches, .. }, y, x, q, slope, .. } = self.linearisation;
        let (f, rho_x, proximal) = (&batches[b], self.weights[b].rho_x, &self.proximal[b]);
        let forms = [StageForm::new(f, instance.first_period_responds), StageForm::new(f, true)];
        let (y, x, q, slope, last) = (y.column(b), x.column(b), q.column(b), slope.column(b), self.last.column(b));
        let (inverse_rho_x, costs_nothing) = (splat(1.0) / rho_x, (f.w + f.a).simd_eq(ZERO));
        for (t, stage) in stages.iter_mut().enumerate() {
            let StageForm { own, per_shortfall, congestion_curvature } = forms[t.min(1)];
            let discount = splat(instance.discounts[t]);
            let (trial, initial) = (splat(money[t].trial), splat(money[t].initial));
            let (y, next_x) = (y[t], x[t + 1]);
            *stage = Stage {
                g: own.g,
                h: own.h,
                lower: -y,
                upper: if instance.zero_budget[t] { f.y_max & costs_nothing } else { f.y_max } - y,
                y_slope: slope[t].y + trial * (f.w + (f.a + f.a) * y),
                y_curvature: discount * proximal.y + initial * proximal.least_curvature + trial * (f.a + f.a),
                x_slope: slope[t + 1].x,
                x_curvature: discount * proximal.x,
                congestion: Hinge {
                    at: (f.kappa - f.psi * y - q[t]) * per_shortfall,
                    curvature: discount * congestion_curvature,
                },
                condition_limit: Hinge { at: f.x_limit - next_x, curvature: discount * (f.m + f.m) },
                x_bound: Hinge {
                    at: last[t].x_multiplier * inverse_rho_x * splat(money[t].initial.recip()) - next_x,
                    curvature: initial * rho_x,
                },
            };
        }
        if let Some(curvature) = &self.linearisation.traffic_constraint.curvature {
            for (t, stage) in stages.iter_mut().enumerate() {
                stage.y_curvature += curvature[[t, b]].y;
                stage.x_curvature += curvature[[t + 1, b]].x;
            }
        }
        stages[money.len() - 1].x_curvature += splat(instance.discounts[money.len()]) * (f.l + f.l);
    }
}

/// The sum of the tasks, times `scale`.
fn combine(tasks: &[Totals], scale: f64) -> DualEvaluation {
    let sum = |term: &dyn Fn(&Totals) -> Lanes| scale * total(tasks.iter().fold(ZERO, |sum, task| sum + term(task)));
    let periods = tasks[0].spend.len();
    let mut sensitivity = DMatrix::zeros(periods, periods);
    for (k, (s, t)) in (0..periods).flat_map(|s| (0..=s).map(move |t| (s, t))).enumerate() {
        sensitivity[(s, t)] = sum(&|task| task.triangle[k]);
    }
    sensitivity.fill_upper_triangle_with_lower_triangle();
    DualEvaluation {
        value: sum(&|task| task.value),
        spend: DVector::from_fn(periods, |t, _| sum(&|task| task.spend[t])),
        sensitivity,
    }
}
