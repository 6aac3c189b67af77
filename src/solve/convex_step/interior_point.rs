//! The interior-point step (`--step whole`): the whole network as one second-order cone programme, for Clarabel.
//!
//! Only the products `b x q` and `c q y` are linearised. The dynamics, the constraints and the convex costs
//! are exact, so the step's plan is feasible, and Clarabel can prove that no plan is.

use ndarray::Array2;

use super::conic_model::{Cone, ConicModel, ConicSolution, Variable};
use super::settings::INTERIOR_POINT;
use crate::progress::Progress;
use crate::solve::arrays::row;
use crate::solve::linearisation::{Linearisation, ProximalTerm};
use crate::solve::model::Instance;
use crate::solve::problem::Error;
use crate::solve::simd::{Decision, Grid, WIDTH, lane, pack};

pub struct InteriorPointStep {
    pub decisions: Grid<Decision>,
    /// The multipliers on q >= 0.
    pub q_multipliers: Grid,
    pub budget_multipliers: Vec<f64>,
}

/// One facility in one period. `x` is its deterioration at the period's end.
#[derive(Clone, Copy)]
struct Variables {
    y: Variable,
    x: Variable,
    q: Variable,
}

/// The rows of x >= 0 and q >= 0 for one facility in one period.
struct StateBoundRows {
    x: usize,
    q: usize,
}

/// The step from the plan that `linearisation` has simulated, or `None` if Clarabel could not finish it.
pub fn interior_point_step(
    linearisation: &Linearisation,
    proximal: &[ProximalTerm],
    progress: Progress,
    cost_scale: f64,
) -> Result<Option<InteriorPointStep>, Error> {
    let instance = linearisation.packed.instance;
    let shape = (instance.periods(), instance.facilities.len());
    let mut model = ConicModel::new(cost_scale / instance.decisions() as f64);
    let variables = Array2::from_shape_fn(shape, |(_, n)| {
        let facility = &instance.facilities[n];
        let [y, x, q] = [facility.y_scale, facility.x_scale, facility.q_scale].map(|scale| model.variable(scale));
        Variables { y, x, q }
    });
    let state_bounds = Array2::from_shape_fn(shape, |(t, n)| {
        add_costs(&mut model, linearisation, &proximal[n / WIDTH], &variables, t, n);
        add_dynamics(&mut model, instance, &variables, t, n);
        add_bounds(&mut model, instance, variables[[t, n]], t, n)
    });
    let budgets: Vec<_> = (0..shape.0).map(|t| add_budget(&mut model, instance, row(&variables, t), t)).collect();
    let Some(answer) = model.solve(progress)? else { return Ok(None) };
    let y = pack(&Array2::from_shape_fn(shape, |(t, n)| {
        let y = answer.value(variables[[t, n]].y).min(instance.y_max(t, n));
        if y < INTERIOR_POINT.zero_work * instance.facilities[n].y_scale { 0.0 } else { y }
    }));
    let x_multipliers = pack(&state_bounds.map(|rows| answer.multiplier(rows.x)));
    let decision = |at: (usize, usize)| Decision { y: y[at], x_multiplier: x_multipliers[at], ..Decision::default() };
    Ok(Some(InteriorPointStep {
        decisions: Grid::from_shape_fn(y.dim(), decision),
        q_multipliers: pack(&state_bounds.map(|rows| answer.multiplier(rows.q))),
        budget_multipliers: budgets.iter().map(|&first| budget_multiplier(&answer, first)).collect(),
    }))
}

fn add_costs(
    model: &mut ConicModel,
    linearisation: &Linearisation,
    proximal: &ProximalTerm,
    variables: &Array2<Variables>,
    t: usize,
    n: usize,
) {
    let instance = linearisation.packed.instance;
    let (facility, own, discount) = (&instance.facilities[n], variables[[t, n]], instance.discounts[t]);
    let f = facility.spec;
    let [y, x, q, next_x] =
        [(&linearisation.y, t), (&linearisation.x, t), (&linearisation.q, t), (&linearisation.x, t + 1)]
            .map(|(grid, t)| lane(row(grid, t), n));
    let [proximal_y, proximal_x] =
        [proximal.y + proximal.least_curvature, proximal.x].map(|curvature| discount * curvature.as_array()[n % WIDTH]);
    model.cost(own.y, discount * (f.w + f.r + f.c * q) - proximal_y * y, 2.0 * discount * f.a + proximal_y);
    model.cost(own.q, discount * (f.b * x + f.c * y), 0.0);
    model.cost(own.x, -proximal_x * next_x, proximal_x);
    if t > 0 {
        model.cost(variables[[t - 1, n]].x, discount * (f.b * q + f.e), 0.0);
    }
    if t + 1 == instance.periods() {
        model.cost(own.x, instance.discounts[t + 1] * f.s, 2.0 * instance.discounts[t + 1] * f.l);
    }
    let mut hinge = |price: f64, scale: f64, threshold: f64, terms: &[(Variable, f64)]| {
        if price > 0.0 {
            let past = model.variable(scale);
            model.cost(past, 0.0, 2.0 * discount * price);
            let terms = terms.iter().map(|&(variable, factor)| (variable, -factor));
            model.row(Cone::NotNegative, scale, threshold, terms.chain([(past, 1.0)]));
        }
    };
    hinge(f.d, facility.q_scale, f.kappa, &[(own.q, 1.0), (own.y, f.psi)]);
    hinge(f.m, facility.x_scale, f.x_limit, &[(own.x, 1.0)]);
}

fn add_dynamics(model: &mut ConicModel, instance: &Instance, variables: &Array2<Variables>, t: usize, n: usize) {
    let (facility, own) = (&instance.facilities[n], variables[[t, n]]);
    let f = facility.spec;
    let (mut wear, mut wear_constant) = (vec![(own.x, -1.0), (own.y, -f.h), (own.q, f.lambda_q)], f.k_x);
    let (mut demand, mut demand_constant) = (vec![(own.q, -1.0)], f.q1);
    if t > 0 {
        wear.push((variables[[t - 1, n]].x, f.g_x));
        demand.push((variables[[t - 1, n]].q, f.g_q));
        demand.extend(facility.links().map(|link| (variables[[t - 1, link.of]].x, link.per_x)));
        demand_constant = facility.demand;
    } else {
        wear_constant += f.g_x * f.x1;
        if instance.responds(t) {
            let by_x = facility.links().map(|link| link.per_x * instance.facilities[link.of].spec.x1);
            demand_constant = f.g_q * f.q1 + facility.demand + by_x.sum::<f64>();
        }
    }
    if instance.responds(t) {
        demand.extend(facility.links().map(|link| (variables[[t, link.of]].y, link.per_y)));
    }
    model.row(Cone::Zero, facility.x_scale, wear_constant, wear);
    model.row(Cone::Zero, facility.q_scale, demand_constant, demand);
}

fn add_bounds(model: &mut ConicModel, instance: &Instance, own: Variables, t: usize, n: usize) -> StateBoundRows {
    let (facility, y_max) = (&instance.facilities[n], instance.y_max(t, n));
    model.row(if y_max > 0.0 { Cone::NotNegative } else { Cone::Zero }, facility.y_scale, 0.0, [(own.y, 1.0)]);
    if y_max > 0.0 && y_max < INTERIOR_POINT.farthest_bound * facility.y_scale {
        model.row(Cone::NotNegative, y_max, y_max, [(own.y, -1.0)]);
    }
    StateBoundRows {
        x: model.row(Cone::NotNegative, facility.x_scale, 0.0, [(own.x, 1.0)]),
        q: model.row(Cone::NotNegative, facility.q_scale, 0.0, [(own.q, 1.0)]),
    }
}

/// With `s` for the budget less `sum w y`, the cone `|(s - budget, 2 sqrt(a budget) y)| <= s + budget`
/// says that `sum a y^2 <= s`. Returns its first row, unless the budget is 0 or too large to bind.
fn add_budget(model: &mut ConicModel, instance: &Instance, variables: &[Variables], t: usize) -> Option<usize> {
    let most: f64 = instance.facilities.iter().map(|facility| facility.spend(facility.y_max)).sum();
    let budget = instance.budget.map(|budget| budget[t]).filter(|&budget| budget > 0.0 && budget < most)?;
    let linear = || instance.facilities.iter().zip(variables).map(|(facility, own)| (own.y, -facility.spec.w));
    let first = model.row(Cone::SecondOrderHead, budget, 2.0 * budget, linear());
    model.row(Cone::SecondOrderTail, budget, 0.0, linear());
    for (facility, own) in instance.facilities.iter().zip(variables).filter(|(facility, _)| facility.spec.a > 0.0) {
        model.row(Cone::SecondOrderTail, budget, 0.0, [(own.y, 2.0 * (facility.spec.a * budget).sqrt())]);
    }
    Some(first)
}

fn budget_multiplier(answer: &ConicSolution, first_row: Option<usize>) -> f64 {
    first_row.map_or(0.0, |row| (answer.multiplier(row) + answer.multiplier(row + 1)).max(0.0))
}
