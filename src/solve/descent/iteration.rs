//! The proximal-linear iteration: linearise, take a convex step, add momentum, and repeat until the step vanishes.

use ndarray::Array2;

use super::settings::{ITERATION, STALL, STEP_CONTROL};
use super::stall_monitor::{FeasibleIterate, StallMonitor};
use super::step_control::{StepControl, StepLimits};
use crate::progress::Progress;
use crate::solve::arrays::{row, row_mut};
use crate::solve::convex_step::{Accuracy, BudgetMultipliers, DualDecomposition, interior_point_step};
use crate::solve::linearisation::{Linearisation, ProximalTerm, Scaling};
use crate::solve::model::{FeasiblePlan, repair};
use crate::solve::problem::{Error, Step};
use crate::solve::simd::{Decision, Grid, Lanes, PackedInstance, ZERO, pack, splat, unpack};
use crate::solve::threads::{for_each_batch, join};

pub struct Descent<'a> {
    pub linearisation: Linearisation<'a>,
    pub scaling: Scaling,
    /// One for each batch.
    pub step_controls: Vec<StepControl>,
    pub budget_multipliers: BudgetMultipliers,
    limits: StepLimits,
    /// The decisions of the latest step, and of the one before.
    pub last: Grid<Decision>,
    pub before: Grid<Decision>,
    velocity: Grid,
    /// The part of the residual that belongs to q >= 0.
    traffic_residual: f64,
    pub residual: f64,
    pub iterations: usize,
}

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Termination {
    Converged,
    Stalled,
    OutOfTime,
}

pub struct DescentEnd {
    pub termination: Termination,
    /// The best feasible plan that the descent saw.
    pub best: Option<FeasibleIterate>,
}

/// How a descent steps, and when it stops.
#[derive(Clone, Copy)]
pub struct DescentOptions<'a> {
    pub step: Step,
    pub tolerance: f64,
    pub most_reviews: usize,
    pub progress: Progress<'a>,
}

impl<'a> Descent<'a> {
    pub fn new(packed: &'a PackedInstance<'a>, y: &Array2<f64>, budget_multipliers: Vec<f64>) -> Self {
        let grids = || (Linearisation::new(packed, pack(y)), packed.grid(0), packed.grid(0), packed.grid(0));
        let (scaling, (linearisation, last, before, velocity)) =
            join(y.ncols(), || Scaling::new(packed.instance), grids);
        let mut descent = Self {
            linearisation,
            scaling,
            step_controls: Vec::new(),
            budget_multipliers: BudgetMultipliers::new(budget_multipliers),
            limits: StepLimits::default(),
            last,
            before,
            velocity,
            residual: 1.0,
            traffic_residual: 0.0,
            iterations: 0,
        };
        descent.restart();
        descent
    }

    /// Starts again from `y`, with the multipliers as they are.
    pub fn move_to(&mut self, y: &Array2<f64>) {
        self.linearisation.y = pack(y);
        self.velocity.fill(ZERO);
        self.restart();
    }

    fn restart(&mut self) {
        self.last.zip_mut_with(&self.linearisation.y, |last, &y| last.y = y);
        self.step_controls = vec![StepControl::new(STEP_CONTROL.first_scale, 0.0); self.last.ncols()];
        self.residual = 1.0;
    }

    pub fn plan(&self) -> Array2<f64> {
        unpack(&self.last, self.linearisation.packed.instance.facilities.len(), |decision| &decision.y)
    }

    fn repaired_plan(&self) -> Option<FeasiblePlan> {
        repair(self.linearisation.packed.instance, self.plan())
    }

    pub fn run(&mut self, options: &DescentOptions) -> Result<DescentEnd, Error> {
        let (mut tolerance, review_interval) = match options.step {
            Step::Decomposed => (options.tolerance, STALL.decomposed_review_interval),
            Step::Whole => {
                (options.tolerance.max(ITERATION.interior_point_tolerance), STALL.interior_point_review_interval)
            }
        };
        let mut monitor = StallMonitor::default();
        for iteration in 1..=options.most_reviews * review_interval {
            if options.progress.expired()? || !self.iterate(options)? {
                break;
            }
            options.progress.report((self.residual.ln() / tolerance.ln()).min(1.0));
            monitor.residual.record(self.residual);
            monitor.traffic_residual.record(self.traffic_residual);
            if self.residual <= tolerance {
                if let Some(plan) = self.repaired_plan() {
                    let best = Some(FeasibleIterate { plan, residual: self.residual });
                    return Ok(DescentEnd { termination: Termination::Converged, best });
                }
                tolerance = ITERATION.tolerance_tightening * self.residual;
            }
            if iteration % review_interval == 0 && !self.review(&mut monitor) {
                break;
            }
        }
        self.keep_if_best(&mut monitor);
        let termination = if options.progress.expired()? { Termination::OutOfTime } else { Termination::Stalled };
        Ok(DescentEnd { termination, best: monitor.best })
    }

    /// Raises the penalty or tightens the step limits if the descent has stalled. Says whether to go on.
    fn review(&mut self, monitor: &mut StallMonitor) -> bool {
        let saving = self.keep_if_best(monitor);
        let (residual_fell, traffic_residual_fell) = (monitor.residual.fell(), monitor.traffic_residual.fell());
        let cost_fell = saving.is_some_and(|saving| saving > STALL.least_saving * self.scaling.cost_scale);
        let penalty_raised = !traffic_residual_fell
            && self.traffic_residual > STALL.traffic_share * self.residual
            && self.linearisation.traffic_constraint.raise_penalty();
        if cost_fell || residual_fell || penalty_raised {
            return true;
        }
        let traffic_binds = self.traffic_residual > 0.0;
        self.limits.tighten(traffic_binds);
        if traffic_binds && saving.is_none() {
            self.linearisation.traffic_constraint.widen_margin();
        }
        monitor.stall_count += if traffic_binds { 1 } else { STALL.stall_weight };
        monitor.stall_count <= STALL.most_stall_count
    }

    /// Returns what the present plan saves on the best so far, if it can be made feasible.
    fn keep_if_best(&self, monitor: &mut StallMonitor) -> Option<f64> {
        self.repaired_plan().map(|plan| monitor.keep_if_best(FeasibleIterate { plan, residual: self.residual }))
    }

    /// Takes one step, and says whether that was possible.
    pub fn iterate(&mut self, options: &DescentOptions) -> Result<bool, Error> {
        let constraint_residual = match options.step {
            Step::Decomposed => {
                self.linearise();
                let accuracy = (ITERATION.budget_accuracy * self.residual)
                    .max(ITERATION.finest_budget_accuracy * options.tolerance)
                    .min(ITERATION.coarsest_budget_accuracy);
                let squared = self.linearisation.traffic_constraint.take_squared_residual();
                self.traffic_residual = (squared / self.scaling.cost_scale).sqrt();
                self.decomposed_step(Accuracy::BudgetsWithin(accuracy)).max(self.traffic_residual)
            }
            Step::Whole => {
                self.linearisation.simulate();
                let (proximal, cost_scale) = (self.proximal_terms(), self.scaling.cost_scale);
                let Some(found) = interior_point_step(&self.linearisation, &proximal, options.progress, cost_scale)?
                else {
                    return Ok(false);
                };
                (self.before, self.budget_multipliers.values) = (found.decisions, found.budget_multipliers);
                self.linearisation.traffic_constraint.set_multipliers(&found.q_multipliers);
                self.accept_step();
                0.0
            }
        };
        let stationarity_residual = self.stationarity_residual();
        self.residual = stationarity_residual.max(constraint_residual);
        if options.step == Step::Decomposed && self.residual <= options.tolerance {
            self.residual = self.residual.max(self.x_bound_residual());
        }
        self.linearisation.traffic_constraint.adapt_dual_step(stationarity_residual, self.traffic_residual);
        if self.traffic_residual > 0.0 {
            StepControl::share_restart_test(&mut self.step_controls, &self.scaling.weights);
        }
        self.step_controls.iter_mut().for_each(|control| control.adapt(self.limits));
        self.extrapolate();
        Ok((stationarity_residual + constraint_residual).is_finite())
    }

    pub fn linearise(&mut self) {
        self.linearisation.simulate();
        self.linearisation.differentiate(&self.last, &self.scaling.weights);
    }

    fn proximal_terms(&self) -> Vec<ProximalTerm> {
        self.step_controls
            .iter()
            .zip(&self.scaling.weights)
            .map(|(control, weights)| control.proximal(weights))
            .collect()
    }

    /// Takes a decomposed step from the last linearisation, and returns the error left in the budgets.
    pub fn decomposed_step(&mut self, accuracy: Accuracy) -> f64 {
        let decomposition = DualDecomposition {
            linearisation: &self.linearisation,
            weights: &self.scaling.weights,
            proximal: &self.proximal_terms(),
            last: &self.last,
            accuracy,
        };
        let error = decomposition.step(&mut self.budget_multipliers, &mut self.before);
        self.accept_step();
        error
    }

    /// Makes the decisions just written to `before` the latest, and sums what [`StepControl`] needs to know.
    fn accept_step(&mut self) {
        std::mem::swap(&mut self.last, &mut self.before);
        self.iterations += 1;
        if self.limits.under_relaxation > 0.0 {
            let under_relaxation = splat(self.limits.under_relaxation);
            self.last.zip_mut_with(&self.before, |last, before| {
                last.x_multiplier += under_relaxation * (before.x_multiplier - last.x_multiplier);
            });
        }
        let instance = self.linearisation.packed.instance;
        for t in 0..instance.periods() {
            let (base, last, before) = (row(&self.linearisation.y, t), row(&self.last, t), row(&self.before, t));
            let discount = splat(instance.discounts[t]);
            for_each_batch(row_mut(&mut self.velocity, t), &mut self.step_controls, |b, velocity, control| {
                let (step, moved) = (last[b].y - base[b], last[b].y - before[b].y);
                control.step_squared += discount * step * step;
                control.step_dot_move += discount * step * moved;
                control.move_dot_last_move += discount * moved * *velocity;
                control.move_squared += discount * moved * moved;
                *velocity = moved;
            });
        }
    }

    /// Sets the next step's starting point: the latest decisions, carried on by their momentum.
    pub fn extrapolate(&mut self) {
        let (batches, under_relaxation) = (&self.linearisation.packed.batches, splat(self.limits.under_relaxation));
        for t in 0..self.last.nrows() {
            let (last, velocity) = (row(&self.last, t), row(&self.velocity, t));
            for_each_batch(
                row_mut(&mut self.linearisation.y, t),
                &mut self.step_controls,
                |b, y: &mut Lanes, control| {
                    let ahead = last[b].y + under_relaxation * (*y - last[b].y) + control.momentum * velocity[b];
                    *y = ahead.fast_max(ZERO).fast_min(batches[b].y_max);
                },
            );
        }
    }
}
