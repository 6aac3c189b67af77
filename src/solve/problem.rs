//! What `solve` takes and returns: the problem as its file holds it, the options, the solution and the errors.

use ndarray::Array2;
use serde::{Deserialize, Serialize};

use crate::progress::{Cancelled, Progress};

/// A problem as its file holds it. Coefficients left out are 0.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Problem {
    pub periods: usize,
    pub discount: f64,
    pub facilities: Vec<Facility>,
    #[serde(default)]
    pub elasticities: Vec<Elasticity>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub budget: Option<Vec<f64>>,
    #[serde(default)]
    pub first_period_responds: bool,
}

#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Facility {
    pub id: String,
    pub x1: f64,
    pub q1: f64,
    pub g_x: f64,
    pub h: f64,
    pub lambda_q: f64,
    pub k_x: f64,
    pub g_q: f64,
    pub k_q: f64,
    pub kappa: f64,
    pub psi: f64,
    pub a: f64,
    pub b: f64,
    pub c: f64,
    pub d: f64,
    pub l: f64,
    pub w: f64,
    /// The price of deterioration whatever the traffic: `e x[t]` in each period 1..T.
    pub e: f64,
    /// The soft limit on condition: `m max(x[t+1] - x_limit, 0)^2` in each period.
    pub x_limit: f64,
    pub m: f64,
    /// A price of intensity that the budget does not pay: `r y[t]` in each period.
    pub r: f64,
    /// The linear part of the terminal cost: `discount^T s x[T+1]`.
    pub s: f64,
}

/// The effect `on` one facility's traffic `of` another's state.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Elasticity {
    pub on: String,
    pub of: String,
    #[serde(default)]
    pub lambda_x: f64,
    #[serde(default)]
    pub lambda_u: f64,
}

#[derive(Default)]
pub struct Options<'a> {
    /// Stop at the first local optimum.
    pub local: bool,
    /// Intensities by period and facility to start from. They need not be feasible.
    pub warm: Option<&'a Array2<f64>>,
    /// The budgets' shadow prices that went with `warm`.
    pub warm_prices: Option<&'a [f64]>,
    /// The first-order residual to stop at, in place of the default. Tests that compare plans ask for a finer one.
    pub tolerance: Option<f64>,
    /// Take only this kind of step on the way to a local optimum.
    pub step: Option<Step>,
    /// At its deadline, the best feasible plan in hand is returned.
    pub progress: Progress<'a>,
}

/// The two ways to take a convex step.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Step {
    /// Dual decomposition: each facility apart, with multipliers on the budgets.
    Decomposed,
    /// The whole network at once, by Clarabel's interior-point method.
    Whole,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Status {
    /// A local optimum of a problem that is proved convex.
    Optimal,
    LocalOptimum,
    /// The best feasible plan when the time, or the solver's own limit on steps, ran out.
    TimeLimit,
}

/// A plan that plain simulation has found feasible.
#[derive(Debug, Clone)]
pub struct Solution {
    pub status: Status,
    pub objective: f64,
    /// Intensities by period and facility.
    pub y: Array2<f64>,
    /// The relative first-order residual.
    pub residual: f64,
    /// For each period, the cost saved by one more unit of its budget, both in that period's money.
    pub shadow_prices: Vec<f64>,
    pub iterations: usize,
}

#[derive(Debug, thiserror::Error)]
pub enum Error {
    #[error("malformed problem: {0}")]
    Malformed(String),
    #[error("infeasible problem: {0}")]
    Infeasible(String),
    #[error(transparent)]
    Cancelled(#[from] Cancelled),
    #[error("the solver failed: {0}")]
    Failed(String),
}
