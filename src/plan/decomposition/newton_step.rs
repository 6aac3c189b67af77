//! One step of the master: a small convex quadratic programme in the prices, which Clarabel solves.

use clarabel::algebra::CscMatrix;
use clarabel::solver::{DefaultSettings, DefaultSolver, IPSolver, SolverStatus, SupportedConeT};

use super::constraints::Constraints;
use super::curvature::Curvature;
use crate::plan::tuning::MASTER;

/// The dual function near some prices, and how far they may go. Each list is by row.
pub struct Model<'a> {
    pub constraints: &'a Constraints<'a>,
    pub prices: &'a [f64],
    /// What the sections want beyond the limit.
    pub excess: &'a [f64],
    pub curvature: &'a Curvature,
    /// Further curvature, which keeps the step short where the sections show none.
    pub damping: &'a [f64],
    pub ranges: &'a [[f64; 2]],
}

#[derive(Default)]
struct Triplets {
    rows: Vec<usize>,
    columns: Vec<usize>,
    values: Vec<f64>,
}

impl Triplets {
    fn push(&mut self, row: usize, column: usize, value: f64) {
        self.rows.push(row);
        self.columns.push(column);
        self.values.push(value);
    }

    fn matrix(self, rows: usize, columns: usize) -> CscMatrix {
        CscMatrix::new_from_triplets(rows, columns, self.rows, self.columns, self.values)
    }
}

impl Model<'_> {
    /// The prices at the model's peak. None if Clarabel finds none; the caller judges any that it does find.
    pub fn peak(&self, seconds_left: f64) -> Option<Vec<f64>> {
        let (count, prices) = (self.prices.len(), self.prices);
        // Each variable is a price's change as a share of its size, and the largest slope is about 1.
        let sizes: Vec<f64> = (0..count).map(|row| prices[row] + self.constraints.footing(row)).collect();
        let slopes = (0..count).map(|row| -self.excess[row] * sizes[row]);
        let unit = slopes.clone().fold(f64::MIN_POSITIVE, |most, slope| most.max(slope.abs()));
        let mut hessian = Triplets::default();
        self.curvature.upper().for_each(|(i, j, value)| hessian.push(i, j, value * sizes[i] * sizes[j] / unit));
        let (mut rules, mut room) = (Triplets::default(), Vec::new());
        for (row, &[low, high]) in self.ranges.iter().enumerate() {
            hessian.push(row, row, (self.damping[row] * sizes[row].powi(2) / unit).max(MASTER.least_damping));
            for (sign, end) in [(-1.0, low), (1.0, high)] {
                rules.push(room.len(), row, sign);
                room.push(sign * (end - prices[row]) / sizes[row]);
            }
            if let Some(factor) = self.constraints.carried(row) {
                rules.push(room.len(), row, -1.0);
                rules.push(room.len(), row + 1, factor * sizes[row + 1] / sizes[row]);
                room.push((prices[row] - factor * prices[row + 1]) / sizes[row]);
            }
        }
        let settings = DefaultSettings {
            verbose: false,
            time_limit: seconds_left,
            tol_gap_abs: MASTER.step_tolerance,
            tol_gap_rel: MASTER.step_tolerance,
            tol_feas: MASTER.step_tolerance,
            iterative_refinement_enable: false,
            ..DefaultSettings::default()
        };
        let slopes: Vec<f64> = slopes.map(|slope| slope / unit).collect();
        let (hessian, rules) = (hessian.matrix(count, count), rules.matrix(room.len(), count));
        let cones = [SupportedConeT::NonnegativeConeT(room.len())];
        let mut solver = DefaultSolver::new(&hessian, &slopes, &rules, &room, &cones, settings).ok()?;
        solver.solve();
        let (status, step) = (solver.solution.status, &solver.solution.x);
        if !matches!(status, SolverStatus::Solved | SolverStatus::AlmostSolved) || step.iter().any(|z| !z.is_finite()) {
            return None;
        }
        let moved = |row: usize| {
            let price = (prices[row] + step[row] * sizes[row]).clamp(self.ranges[row][0], self.ranges[row][1]);
            // An interior-point method only approaches 0.
            if price < MASTER.least_price * self.constraints.footing(row) { 0.0 } else { price }
        };
        let mut peak: Vec<f64> = (0..count).map(moved).collect();
        self.constraints.make_valid(&mut peak);
        Some(peak)
    }
}
