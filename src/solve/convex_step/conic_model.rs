//! Builds a scaled conic programme with a diagonal Hessian, and hands it to Clarabel.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{RecvTimeoutError, channel};
use std::thread;

use clarabel::algebra::CscMatrix;
use clarabel::solver::{
    DefaultInfo, DefaultSettings, DefaultSolution, DefaultSolver, IPSolver, SolverStatus, SupportedConeT,
};

use super::settings::INTERIOR_POINT;
use crate::progress::Progress;
use crate::solve::problem::Error;

#[derive(Clone, Copy)]
pub struct Variable {
    column: usize,
    scale: f64,
}

/// Where a row's value must lie.
#[derive(Clone, Copy)]
pub enum Cone {
    Zero,
    NotNegative,
    /// At least the norm of the tail rows that follow.
    SecondOrderHead,
    SecondOrderTail,
}

/// The constraint matrix's entries.
#[derive(Default)]
struct Triplets {
    rows: Vec<usize>,
    columns: Vec<usize>,
    values: Vec<f64>,
}

#[derive(Default)]
pub struct ConicModel {
    cost_scale: f64,
    slopes: Vec<f64>,
    curvatures: Vec<f64>,
    matrix: Triplets,
    constants: Vec<f64>,
    /// For each row, what turns its dual value into a multiplier in the caller's units.
    dual_scales: Vec<f64>,
    cones: Vec<SupportedConeT<f64>>,
}

pub struct ConicSolution {
    solution: DefaultSolution<f64>,
    dual_scales: Vec<f64>,
}

impl ConicModel {
    /// `cost_scale` is a typical variable's share of the cost.
    pub fn new(cost_scale: f64) -> Self {
        Self { cost_scale, ..Self::default() }
    }

    pub fn variable(&mut self, scale: f64) -> Variable {
        self.slopes.push(0.0);
        self.curvatures.push(0.0);
        Variable { column: self.slopes.len() - 1, scale }
    }

    /// Adds `slope v + curvature v^2 / 2` to the cost.
    pub fn cost(&mut self, Variable { column, scale }: Variable, slope: f64, curvature: f64) {
        self.slopes[column] += slope * scale / self.cost_scale;
        self.curvatures[column] += curvature * scale * scale / self.cost_scale;
    }

    /// Requires `constant + sum(factor variable)`, whose size is about `scale`, to lie in the cone.
    pub fn row(
        &mut self,
        cone: Cone,
        scale: f64,
        constant: f64,
        terms: impl IntoIterator<Item = (Variable, f64)>,
    ) -> usize {
        let row = self.constants.len();
        for (variable, factor) in terms.into_iter().filter(|(_, factor)| *factor != 0.0) {
            self.matrix.rows.push(row);
            self.matrix.columns.push(variable.column);
            self.matrix.values.push(-factor * variable.scale / scale);
        }
        self.constants.push(constant / scale);
        self.dual_scales.push(self.cost_scale / scale);
        match (cone, self.cones.last_mut()) {
            (Cone::Zero, Some(SupportedConeT::ZeroConeT(rows)))
            | (Cone::NotNegative, Some(SupportedConeT::NonnegativeConeT(rows)))
            | (Cone::SecondOrderTail, Some(SupportedConeT::SecondOrderConeT(rows))) => *rows += 1,
            (Cone::Zero, _) => self.cones.push(SupportedConeT::ZeroConeT(1)),
            (Cone::NotNegative, _) => self.cones.push(SupportedConeT::NonnegativeConeT(1)),
            (Cone::SecondOrderHead | Cone::SecondOrderTail, _) => self.cones.push(SupportedConeT::SecondOrderConeT(1)),
        }
        row
    }

    /// Clarabel runs on a thread of its own, so that a panic stays there and this one can watch the clock.
    pub fn solve(mut self, progress: Progress) -> Result<Option<ConicSolution>, Error> {
        let dual_scales = std::mem::take(&mut self.dual_scales);
        let (stop, (sender, receiver)) = (Arc::new(AtomicBool::new(false)), channel());
        let stopped = Arc::clone(&stop);
        thread::Builder::new()
            .spawn(move || sender.send(self.run(stopped)).is_ok())
            .map_err(|error| Error::Failed(format!("no thread for Clarabel: {error}")))?;
        let solution = loop {
            match (receiver.recv_timeout(INTERIOR_POINT.poll_interval), progress.expired()) {
                (Ok(solution), _) => break solution,
                (Err(RecvTimeoutError::Timeout), Ok(false)) => {}
                (_, expired) => {
                    stop.store(true, Ordering::Relaxed);
                    expired?;
                    return Ok(None);
                }
            }
        };
        Ok(solution.transpose()?.map(|solution| ConicSolution { solution, dual_scales }))
    }

    /// `None` if Clarabel reaches no verdict, even with sturdier settings.
    fn run(self, stop: Arc<AtomicBool>) -> Option<Result<DefaultSolution<f64>, Error>> {
        let (count, Triplets { rows, columns, values }) = (self.slopes.len(), self.matrix);
        let hessian = CscMatrix::new(count, count, (0..=count).collect(), (0..count).collect(), self.curvatures);
        let matrix = CscMatrix::new_from_triplets(self.constants.len(), count, rows, columns, values);
        let usual = DefaultSettings { verbose: false, ..DefaultSettings::default() };
        let tight = DefaultSettings {
            tol_gap_abs: INTERIOR_POINT.gap_tolerance,
            tol_gap_rel: INTERIOR_POINT.gap_tolerance,
            tol_feas: INTERIOR_POINT.feasibility_tolerance,
            ..usual.clone()
        };
        let retry = DefaultSettings {
            static_regularization_constant: INTERIOR_POINT.retry_regularisation,
            max_step_fraction: INTERIOR_POINT.retry_step_fraction,
            ..usual
        };
        [tight, retry].into_iter().find_map(|settings| {
            let mut solver =
                DefaultSolver::new(&hessian, &self.slopes, &matrix, &self.constants, &self.cones, settings).ok()?;
            let stop = Arc::clone(&stop);
            solver.set_termination_callback(move |_: &DefaultInfo<f64>| stop.load(Ordering::Relaxed));
            solver.solve();
            match solver.solution.status {
                SolverStatus::Solved | SolverStatus::AlmostSolved => Some(Ok(solver.solution)),
                SolverStatus::PrimalInfeasible | SolverStatus::AlmostPrimalInfeasible => Some(Err(Error::Infeasible(
                    "no plan within the capacities and budgets keeps all deterioration and traffic at 0 or above"
                        .into(),
                ))),
                _ => None,
            }
        })
    }
}

impl ConicSolution {
    pub fn value(&self, variable: Variable) -> f64 {
        self.solution.x[variable.column] * variable.scale
    }

    /// The cost saved by a unit rise in the row's constant.
    pub fn multiplier(&self, row: usize) -> f64 {
        self.solution.z[row] * self.dual_scales[row]
    }
}
