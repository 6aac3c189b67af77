//! The convex step on the whole network at once, by Clarabel.
//!
//! Only the products `b x q` and `c q y` are linearised. The dynamics, the constraints and the convex costs
//! are exact, so the step's plan is feasible, and Clarabel can prove that no plan is.

use ndarray::Array2;

use crate::solve::Error;
use crate::solve::control::Control;
use crate::solve::convex_step::conic_model::{Answer, Cone, Programme, Variable};
use crate::solve::descent::step_control::Proximal;
use crate::solve::linearisation::adjoint::{Decision, Sweep};
use crate::solve::model::instance::{Network, row};
use crate::solve::simd::lanes::{Grid, WIDTH, lane, pack};

pub struct Found {
    pub decisions: Grid<Decision>,
    pub nu: Grid,
    pub prices: Vec<f64>,
}

/// One facility in one period. `x` is its deterioration at the period's end.
#[derive(Clone, Copy)]
struct Cell {
    y: Variable,
    x: Variable,
    q: Variable,
}

/// The step from the plan that `sweep` has simulated, or `None` if Clarabel could not finish it.
pub fn step(sweep: &Sweep, proximal: &[Proximal], control: &Control, cost_scale: f64) -> Result<Option<Found>, Error> {
    let network = sweep.packed.network;
    let shape = (network.periods(), network.nodes.len());
    let mut programme = Programme::new(cost_scale / network.decisions() as f64);
    let cells = Array2::from_shape_fn(shape, |(_, n)| {
        let node = &network.nodes[n];
        let [y, x, q] = [node.y_scale, node.x_scale, node.q_scale].map(|scale| programme.variable(scale));
        Cell { y, x, q }
    });
    let floors = Array2::from_shape_fn(shape, |(t, n)| {
        add_costs(&mut programme, sweep, &proximal[n / WIDTH], &cells, t, n);
        add_dynamics(&mut programme, network, &cells, t, n);
        add_bounds(&mut programme, network, cells[[t, n]], t, n)
    });
    let budgets: Vec<_> = (0..shape.0).map(|t| add_budget(&mut programme, network, row(&cells, t), t)).collect();
    let Some(answer) = programme.solve(control)? else { return Ok(None) };
    let y = pack(&Array2::from_shape_fn(shape, |(t, n)| {
        // An interior-point method only approaches its bounds.
        let y = answer.value(cells[[t, n]].y).min(network.y_max(t, n));
        if y < 1e-8 * network.nodes[n].y_scale { 0.0 } else { y }
    }));
    let [mu, nu] = [0, 1].map(|k| pack(&floors.map(|rows| answer.multiplier(rows[k]))));
    let decisions = Grid::from_shape_fn(y.dim(), |at| Decision { y: y[at], mu: mu[at], regime: 0 });
    Ok(Some(Found { decisions, nu, prices: budgets.iter().map(|&first| price(&answer, first)).collect() }))
}

fn add_costs(p: &mut Programme, sweep: &Sweep, proximal: &Proximal, cells: &Array2<Cell>, t: usize, n: usize) {
    let network = sweep.packed.network;
    let (node, cell, weight) = (&network.nodes[n], cells[[t, n]], network.weights[t]);
    let f = node.facility;
    let [y, x, q, next_x] =
        [(&sweep.y, t), (&sweep.x, t), (&sweep.q, t), (&sweep.x, t + 1)].map(|(grid, t)| lane(row(grid, t), n));
    let [hold_y, hold_x] = [proximal.y + proximal.floor, proximal.x].map(|hold| weight * hold.as_array()[n % WIDTH]);
    p.cost(cell.y, weight * (f.w + f.r + f.c * q) - hold_y * y, 2.0 * weight * f.a + hold_y);
    p.cost(cell.q, weight * (f.b * x + f.c * y), 0.0);
    p.cost(cell.x, -hold_x * next_x, hold_x);
    if t > 0 {
        p.cost(cells[[t - 1, n]].x, weight * (f.b * q + f.e), 0.0);
    }
    if t + 1 == network.periods() {
        p.cost(cell.x, network.weights[t + 1] * f.s, 2.0 * network.weights[t + 1] * f.l);
    }
    let mut hinge = |price: f64, scale: f64, threshold: f64, terms: &[(Variable, f64)]| {
        if price > 0.0 {
            let past = p.variable(scale);
            p.cost(past, 0.0, 2.0 * weight * price);
            let terms = terms.iter().map(|&(variable, factor)| (variable, -factor));
            p.row(Cone::NotNegative, scale, threshold, terms.chain([(past, 1.0)]));
        }
    };
    hinge(f.d, node.q_scale, f.kappa, &[(cell.q, 1.0), (cell.y, f.psi)]);
    hinge(f.m, node.x_scale, f.x_limit, &[(cell.x, 1.0)]);
}

fn add_dynamics(p: &mut Programme, network: &Network, cells: &Array2<Cell>, t: usize, n: usize) {
    let (node, cell) = (&network.nodes[n], cells[[t, n]]);
    let f = node.facility;
    let (mut wear, mut worn) = (vec![(cell.x, -1.0), (cell.y, -f.h), (cell.q, f.lambda_q)], f.k_x);
    let (mut demand, mut base) = (vec![(cell.q, -1.0)], f.q1);
    if t > 0 {
        wear.push((cells[[t - 1, n]].x, f.g_x));
        demand.push((cells[[t - 1, n]].q, f.g_q));
        demand.extend(node.links().map(|link| (cells[[t - 1, link.of]].x, link.per_x)));
        base = node.demand;
    } else {
        worn += f.g_x * f.x1;
        if network.responds(t) {
            let by_x = node.links().map(|link| link.per_x * network.nodes[link.of].facility.x1);
            base = f.g_q * f.q1 + node.demand + by_x.sum::<f64>();
        }
    }
    if network.responds(t) {
        demand.extend(node.links().map(|link| (cells[[t, link.of]].y, link.per_y)));
    }
    p.row(Cone::Zero, node.x_scale, worn, wear);
    p.row(Cone::Zero, node.q_scale, base, demand);
}

/// Returns the rows of x >= 0 and q >= 0.
fn add_bounds(p: &mut Programme, network: &Network, cell: Cell, t: usize, n: usize) -> [usize; 2] {
    let (node, y_max) = (&network.nodes[n], network.y_max(t, n));
    p.row(if y_max > 0.0 { Cone::NotNegative } else { Cone::Zero }, node.y_scale, 0.0, [(cell.y, 1.0)]);
    // A bound far out of reach only harms the solve.
    if y_max > 0.0 && y_max < 1e3 * node.y_scale {
        p.row(Cone::NotNegative, y_max, y_max, [(cell.y, -1.0)]);
    }
    [(cell.x, node.x_scale), (cell.q, node.q_scale)]
        .map(|(state, scale)| p.row(Cone::NotNegative, scale, 0.0, [(state, 1.0)]))
}

/// With `s` for the budget less `sum w y`, the cone `|(s - budget, 2 sqrt(a budget) y)| <= s + budget`
/// says that `sum a y^2 <= s`. Returns its first row, unless the budget cannot bind through a price.
fn add_budget(p: &mut Programme, network: &Network, cells: &[Cell], t: usize) -> Option<usize> {
    let most: f64 = network.nodes.iter().map(|node| node.spend(node.y_max)).sum();
    let budget = network.budget.map(|budget| budget[t]).filter(|&budget| budget > 0.0 && budget < most)?;
    let linear = || network.nodes.iter().zip(cells).map(|(node, cell)| (cell.y, -node.facility.w));
    let first = p.row(Cone::SecondOrderHead, budget, 2.0 * budget, linear());
    p.row(Cone::SecondOrderTail, budget, 0.0, linear());
    for (node, cell) in network.nodes.iter().zip(cells).filter(|(node, _)| node.facility.a > 0.0) {
        p.row(Cone::SecondOrderTail, budget, 0.0, [(cell.y, 2.0 * (node.facility.a * budget).sqrt())]);
    }
    Some(first)
}

fn price(answer: &Answer, first_row: Option<usize>) -> f64 {
    first_row.map_or(0.0, |row| (answer.multiplier(row) + answer.multiplier(row + 1)).max(0.0))
}
