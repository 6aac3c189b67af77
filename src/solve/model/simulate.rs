//! Plain simulation, one number at a time. Every plan is judged by what this file says it brings.

use ndarray::Array2;
use rayon::prelude::*;

use crate::solve::model::instance::{Link, Network, row};

/// The facilities in one thread's task. A smaller network is not worth sharing.
const CHUNK: usize = 1024;

/// What one period brings one facility.
#[derive(Clone, Copy, Default)]
pub struct Cell {
    pub q: f64,
    /// Deterioration at the period's end.
    pub next_x: f64,
    pub spend: f64,
    /// Discounted. The last period bears the terminal cost.
    pub cost: f64,
    /// The worst broken constraint, the budget aside, as a share of its own scale.
    pub violation: f64,
}

/// A simulation that stands at the start of a period.
pub struct Walk<'a> {
    network: &'a Network<'a>,
    t: usize,
    x: Vec<f64>,
    last_q: Vec<f64>,
    cells: Vec<Cell>,
}

impl<'a> Walk<'a> {
    pub fn new(network: &'a Network<'a>) -> Self {
        let (x, last_q) = network.start();
        Self { network, t: 0, x, last_q, cells: vec![Cell::default(); network.nodes.len()] }
    }

    /// What the work `y` would bring in this period.
    pub fn attempt(&mut self, y: &[f64]) -> &[Cell] {
        let mut cells = std::mem::take(&mut self.cells);
        let fill = |(k, cells): (usize, &mut [Cell])| {
            cells.iter_mut().zip(k * CHUNK..).for_each(|(cell, n)| *cell = self.cell(n, y));
        };
        if cells.len() < 2 * CHUNK {
            fill((0, &mut cells));
        } else {
            cells.par_chunks_mut(CHUNK).enumerate().for_each(fill);
        }
        self.cells = cells;
        &self.cells
    }

    /// Moves on to the next period, by the last attempt.
    pub fn advance(&mut self) -> &[Cell] {
        for ((x, q), cell) in self.x.iter_mut().zip(&mut self.last_q).zip(&self.cells) {
            (*x, *q) = (cell.next_x, cell.q);
        }
        self.t += 1;
        &self.cells
    }

    #[inline]
    fn cell(&self, n: usize, work: &[f64]) -> Cell {
        let (network, t, x, y) = (self.network, self.t, self.x[n], work[n]);
        let (node, outside) = (&network.nodes[n], network.surroundings.as_ref());
        let f = node.facility;
        let mut q = self.last_q[n];
        if network.responds(t) {
            let effect = |link: &Link| link.per_x * self.x[link.of] + link.per_y * work[link.of];
            let linked = effect(&node.own) + node.others.iter().map(effect).sum::<f64>();
            q = f.g_q * q + node.demand + linked + outside.map_or(0.0, |outside| outside.traffic[[t, n]]);
        }
        let (next_x, spend) = (f.g_x * x - f.h * y + f.lambda_q * q + f.k_x, node.spend(y));

        let (deficit, excess) = ((q - f.kappa + f.psi * y).max(0.0), (next_x - f.x_limit).max(0.0));
        let users = (f.b * x + f.c * y) * q + f.d * deficit * deficit;
        let mut cost = network.weights[t] * (spend + users + f.r * y + f.e * x + f.m * excess * excess);
        if t + 1 == network.periods() {
            cost += network.weights[t + 1] * (f.l * next_x + f.s) * next_x;
        }
        if let Some(outside) = outside {
            cost += outside.y_cost[[t, n]] * y + outside.x_cost[[t, n]] * x + outside.prices[t] * spend;
        }

        let mut violation = if (next_x + q).is_finite() { 0.0 } else { f64::INFINITY };
        let shortfalls =
            [(-y, node.y_scale), (y - node.y_max, node.y_scale), (-next_x, node.x_scale), (-q, node.q_scale)];
        for (shortfall, scale) in shortfalls {
            if shortfall > 0.0 {
                violation = violation.max(shortfall / scale);
            }
        }
        Cell { q, next_x, spend, cost, violation }
    }
}

/// What a plan brings, by period and facility.
pub fn simulate(network: &Network, y: &Array2<f64>) -> Array2<Cell> {
    let (mut walk, mut cells) = (Walk::new(network), Vec::with_capacity(y.len()));
    for t in 0..network.periods() {
        walk.attempt(row(y, t));
        cells.extend_from_slice(walk.advance());
    }
    Array2::from_shape_vec(y.dim(), cells).expect("a cell for each decision")
}
