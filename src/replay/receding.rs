//! A problem file in closed loop: solve, carry out the first period only, and solve again from where that leads.

use std::collections::HashMap;

use anyhow::Context;
use ndarray::Array2;
use serde::Serialize;

use crate::solve::{Facility, Options, Problem, solve};

/// What was done, by period and facility, and its discounted cost with no terminal cost.
#[derive(Debug, Clone, Serialize)]
pub struct Course {
    pub cost: f64,
    pub facilities: Vec<String>,
    pub y: Vec<Vec<f64>>,
}

/// Traffic responds in every period, whatever the file says: were the first period's traffic fixed, the only
/// work ever carried out would divert none, and parallel roads would have no reason to take turns.
pub fn recede(mut problem: Problem, periods: usize, tick: &dyn Fn()) -> anyhow::Result<Course> {
    problem.first_period_responds = true;
    let facilities = problem.facilities.iter().map(|facility| facility.id.clone()).collect();
    let mut course = Course { cost: 0.0, facilities, y: Vec::new() };
    let mut warm = None;
    for period in 0..periods {
        let options = Options { warm: warm.as_ref(), ..Options::default() };
        let plan = solve(&problem, &options).with_context(|| format!("period {}", period + 1))?;
        let y = plan.y.row(0).to_vec();
        course.cost += problem.discount.powi(period as i32) * advance(&mut problem, &y);
        course.y.push(y);
        warm = Some(Array2::from_shape_fn(plan.y.dim(), |(t, n)| plan.y[[(t + 1).min(problem.periods - 1), n]]));
        tick();
    }
    Ok(course)
}

/// Moves a problem that `solve` has accepted on by a period of work `y`, and returns that period's cost.
fn advance(problem: &mut Problem, y: &[f64]) -> f64 {
    let facilities = &problem.facilities;
    let place: HashMap<&str, usize> = facilities.iter().map(|facility| facility.id.as_str()).zip(0..).collect();
    let u: Vec<f64> = facilities.iter().zip(y).map(|(f, y)| f.kappa - f.psi * y).collect();
    let mut q: Vec<f64> = facilities.iter().map(|f| f.g_q * f.q1 + f.k_q).collect();
    for link in &problem.elasticities {
        let of = place[link.of.as_str()];
        q[place[link.on.as_str()]] += link.lambda_x * facilities[of].x1 + link.lambda_u * u[of];
    }
    // The last budget given goes on for ever.
    if let Some(budget) = &mut problem.budget {
        budget.extend_from_within(budget.len() - 1..);
        budget.remove(0);
    }
    problem.facilities.iter_mut().enumerate().map(|(n, facility)| step(facility, y[n], q[n], u[n])).sum()
}

fn step(f: &mut Facility, y: f64, q: f64, u: f64) -> f64 {
    let x = f.g_x * f.x1 - f.h * y + f.lambda_q * q + f.k_x;
    let work = (f.w + f.r + f.a * y + f.c * q) * y;
    let running = (f.b * q + f.e) * f.x1 + f.d * (q - u).max(0.0).powi(2);
    // The solver may end a rounding error below zero, which it would refuse as a start.
    (f.x1, f.q1) = (x.max(0.0), q.max(0.0));
    work + running + f.m * (x - f.x_limit).max(0.0).powi(2)
}
