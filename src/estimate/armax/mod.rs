//! Iterated least squares on one-step innovations, pooled from the network to its groups.
//!
//! Each iteration linearises the innovations and their variances in the parameters, and solves the resulting
//! regression together with the priors and bounds. That is Fisher scoring on the prediction-error likelihood.

mod evidence;
mod kalman;
mod parameter;
mod qr;
mod rows;

pub use evidence::Evidence;
pub use kalman::{EXTREME, Filter, Theta, Transition};
pub use parameter::Parameter;
pub use qr::{IncrementalQr, dot};
pub use rows::{Equation, Innovation};

use ndarray::{Array1, Array2, Axis};
use serde::{Deserialize, Serialize};

/// A fit has settled when no parameter wants to move by more than this many standard errors.
const SETTLED: f64 = 0.15;
/// The prior on the spread between groups counts as this many groups.
const PRIOR_GROUPS: f64 = 2.0;

/// What decided a figure.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Source {
    Data,
    Prior,
    /// The data pointed the wrong way, and a sign constraint holds it.
    Constraint,
}

/// A figure that follows from the parameters, ready to report.
#[derive(Debug, Clone, Copy)]
pub struct Figure {
    pub value: f64,
    pub standard_error: f64,
    pub samples: usize,
    pub source: Source,
}

#[derive(Debug, Clone)]
struct Estimate {
    values: Vec<f64>,
    covariance: Array2<f64>,
    samples: usize,
    /// The parameters that a bound holds.
    held: Vec<bool>,
}

pub struct Fit {
    parameters: Vec<Parameter>,
    network: Estimate,
    groups: Vec<Estimate>,
    /// The first parameters differ between groups, with this variance: its prior, and its estimate.
    between: Vec<(f64, f64)>,
    /// The share of a full step that is taken. It falls when steps reverse.
    pace: f64,
    last_moves: Vec<f64>,
}

impl Fit {
    /// `between` holds the prior standard deviation between groups of each of the first parameters.
    pub fn new(parameters: Vec<Parameter>, groups: usize, between: &[f64]) -> Self {
        let network = Estimate {
            values: parameters.iter().map(|p| p.start).collect(),
            covariance: Array2::from_diag(&parameters.iter().map(|p| p.sd * p.sd).collect::<Array1<f64>>()),
            samples: 0,
            held: vec![false; parameters.len()],
        };
        let between = between.iter().filter(|_| groups > 1).map(|sd| (sd * sd, sd * sd)).collect();
        Self { parameters, groups: vec![network.clone(); groups], network, between, pace: 1.0, last_moves: Vec::new() }
    }

    /// The parameters of one group, or of the network.
    pub fn values(&self, group: Option<usize>) -> &[f64] {
        &self.estimate(group).values
    }

    fn estimate(&self, group: Option<usize>) -> &Estimate {
        group.map_or(&self.network, |g| &self.groups[g])
    }

    /// One iteration. True once the fit has settled.
    pub fn step(&mut self, equation: &impl Equation) -> bool {
        let targets = self.solve(rows::regressions(equation, self));
        let current = self.groups.iter().chain([&self.network]);
        let moves: Vec<f64> = current.zip(&targets).flat_map(|(from, to)| self.distances(from, to)).collect();
        if !moves.iter().all(|m| m.is_finite()) {
            return true;
        }
        self.pace =
            if dot(&moves, &self.last_moves) < 0.0 { (self.pace * 0.6).max(0.2) } else { (self.pace * 1.3).min(1.0) };
        for (estimate, mut target) in self.groups.iter_mut().chain([&mut self.network]).zip(targets) {
            for ((to, from), parameter) in target.values.iter_mut().zip(&estimate.values).zip(&self.parameters) {
                *to = from + self.pace * (*to - from).clamp(-2.0 * parameter.sd, 2.0 * parameter.sd);
            }
            *estimate = target;
        }
        self.last_moves = moves;
        self.last_moves.iter().all(|m| m.abs() < SETTLED)
    }

    /// In standard errors, though with plenty of data none counts as less than a fiftieth of the prior's.
    fn distances(&self, from: &Estimate, to: &Estimate) -> Vec<f64> {
        let error = |j: usize| to.covariance[[j, j]].sqrt() + self.parameters[j].sd / 50.0;
        (0..from.values.len()).map(|j| (to.values[j] - from.values[j]) / error(j)).collect()
    }

    /// Each group's estimate, then the network's. A group's own unknowns are eliminated first, so that the cost
    /// is linear in the number of groups.
    fn solve(&mut self, data: Vec<(IncrementalQr, usize)>) -> Vec<Estimate> {
        let (n, own) = (self.parameters.len(), self.between.len());
        let place = |j: usize| if j < own { j } else { own + j };
        let ranges: Vec<[f64; 2]> = self.parameters.iter().map(|p| p.range).collect();
        let mut top = IncrementalQr::new(n);
        for (j, parameter) in self.parameters.iter().enumerate() {
            top.add_sparse([(j, 1.0)], parameter.prior, parameter.sd.powi(-2));
        }
        let mut joints = Vec::new();
        for (rows, samples) in data {
            let mut joint = IncrementalQr::new(own + n);
            joint.merge(&rows, place);
            for (j, (_, variance)) in self.between.iter().enumerate() {
                joint.add_sparse([(j, 1.0), (own + j, -1.0)], 0.0, 1.0 / variance);
            }
            top.merge(&joint.split_off(own), |j| j);
            joints.push((joint, samples));
        }
        let network = top.solve_within(&ranges);
        let estimate = |values: Vec<f64>, covariance, samples| {
            let held = values.iter().zip(&ranges).map(|(value, range)| range.contains(value)).collect();
            Estimate { values, covariance, samples, held }
        };
        let places: Vec<usize> = (0..n).map(place).collect();
        let mut evidence: Vec<_> = self.between.iter().map(|b| Evidence::prior(b.0, PRIOR_GROUPS)).collect();
        let mut estimates = Vec::new();
        for (mut joint, samples) in joints {
            let mut values = joint.given(&network).solve_within(&ranges);
            values.extend(&network[own..]);
            joint.merge(&top, |j| own + j);
            let c = joint.covariance();
            for (j, evidence) in evidence.iter_mut().enumerate() {
                let unresolved = c[[j, j]] + c[[own + j, own + j]] - 2.0 * c[[j, own + j]];
                evidence.add(values[j] - network[j], unresolved / self.between[j].1, 1.0);
            }
            estimates.push(estimate(values, c.select(Axis(0), &places).select(Axis(1), &places), samples));
        }
        self.between.iter_mut().zip(evidence).for_each(|(between, evidence)| between.1 = evidence.variance());
        let samples = estimates.iter().map(|e| e.samples).sum();
        estimates.push(estimate(network, top.covariance(), samples));
        estimates
    }

    /// A function of the parameters, with its standard error by the delta method.
    /// It `rests_on` some parameters, which say whether data decided it.
    pub fn figure(&self, group: Option<usize>, rests_on: &[usize], of: impl Fn(&[f64]) -> f64) -> Figure {
        let Estimate { values, covariance, samples, held } = self.estimate(group);
        let value = of(values);
        let slope = |(j, parameter): (usize, &Parameter)| {
            let (mut nudged, nudge) = (values.clone(), parameter.nudge(values[j]));
            nudged[j] += nudge;
            if parameter.is_free() { (of(&nudged) - value) / nudge } else { 0.0 }
        };
        let gradient: Array1<f64> = self.parameters.iter().enumerate().map(slope).collect();
        let informed = |&j: &usize| *samples > 0 && covariance[[j, j]] < 0.5 * self.parameters[j].sd.powi(2);
        let source = if !rests_on.iter().all(informed) {
            Source::Prior
        } else if rests_on.iter().any(|&j| held[j]) {
            Source::Constraint
        } else {
            Source::Data
        };
        let standard_error = gradient.dot(&covariance.dot(&gradient)).max(0.0).sqrt();
        Figure { value, standard_error, samples: *samples, source }
    }
}
