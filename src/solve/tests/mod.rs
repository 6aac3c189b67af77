//! Seeded tests of the solver against an independent statement of the model.

mod edges;
mod pieces;
pub mod problems;
mod properties;
mod runs;

use ndarray::Array2;

use super::{Options, Problem, Solution, solve};

fn local<'a>() -> Options<'a> {
    Options { local: true, ..Options::default() }
}

/// A plan's cost and its least x or q, from the equations as the problem file states them.
fn evaluate(problem: &Problem, y: &Array2<f64>) -> (f64, f64) {
    let facilities = &problem.facilities;
    let place = |id: &str| facilities.iter().position(|f| f.id == id).unwrap();
    let links: Vec<_> = problem.elasticities.iter().map(|e| (place(&e.on), place(&e.of), e)).collect();
    let (mut x, mut q): (Vec<_>, Vec<_>) = facilities.iter().map(|f| (f.x1, f.q1)).unzip();
    let (mut cost, mut least, mut weight) = (0.0, f64::INFINITY, 1.0);
    for (t, y) in y.outer_iter().enumerate() {
        let u: Vec<_> = facilities.iter().zip(y).map(|(f, y)| f.kappa - f.psi * y).collect();
        if t > 0 || problem.first_period_responds {
            q.iter_mut().zip(facilities).for_each(|(q, f)| *q = f.g_q * *q + f.k_q);
            links.iter().for_each(|&(on, of, e)| q[on] += e.lambda_x * x[of] + e.lambda_u * u[of]);
        }
        for (n, f) in facilities.iter().enumerate() {
            let work = (f.w + f.r + f.a * y[n] + f.c * q[n]) * y[n];
            cost += weight * (work + (f.b * q[n] + f.e) * x[n] + f.d * (q[n] - u[n]).max(0.0).powi(2));
            x[n] = f.g_x * x[n] - f.h * y[n] + f.lambda_q * q[n] + f.k_x;
            cost += weight * f.m * (x[n] - f.x_limit).max(0.0).powi(2);
            least = least.min(x[n]).min(q[n]).min(u[n]).min(y[n]);
        }
        weight *= problem.discount;
    }
    (cost + weight * facilities.iter().zip(x).map(|(f, x)| f.l * x * x + f.s * x).sum::<f64>(), least)
}

/// Solves a problem, and checks the plan's cost and feasibility.
#[track_caller]
fn solved(problem: &Problem, options: &Options) -> Solution {
    let plan = solve(problem, options).unwrap();
    assert_sound(problem, &plan);
    plan
}

#[track_caller]
fn assert_sound(problem: &Problem, plan: &Solution) {
    let (cost, least) = evaluate(problem, &plan.y);
    assert_close(plan.objective, cost, 1e-9);
    let scale = problem.facilities.iter().map(|f| f.kappa).fold(100.0, f64::max);
    assert!(least >= -1e-6 * scale, "a state is {least}");
    for (y, budget) in plan.y.outer_iter().zip(problem.budget.iter().flatten()) {
        let spend: f64 = problem.facilities.iter().zip(y).map(|(f, y)| (f.w + f.a * y) * y).sum();
        assert!(spend <= budget * (1.0 + 1e-12), "{spend} is spent of {budget}");
    }
    assert!(plan.residual.is_finite() && plan.shadow_prices.iter().all(|price| price.is_finite() && *price >= 0.0));
}

#[track_caller]
pub fn assert_close(found: f64, expected: f64, share: f64) {
    assert!((found - expected).abs() <= share * expected.abs().max(1.0), "{found} is not {expected}");
}
