//! The model stated plainly, one number at a time. Every plan is judged by this file alone.
//!
//! Periods count from 0 here, so `x[0]` is the file's `x1`, and `x[T]` bears the terminal cost.

use ndarray::Array2;

use super::validate::validate;
use super::{Error, Facility, Problem};

/// The share of its scale by which a constraint may be broken in a plan that counts as feasible.
pub const SLACK: f64 = 1e-7;

/// How traffic answers the state of the facility `of`. Capacity is `kappa - psi y`, so work stands in for it.
#[derive(Debug, Clone, Copy, Default)]
pub struct Link {
    pub of: usize,
    pub per_x: f64,
    pub per_y: f64,
}

/// A facility with what follows from the rest of the problem.
#[derive(Debug, Clone)]
pub struct Node<'a> {
    pub facility: &'a Facility,
    /// `k_q` plus the effect of every capacity when no work goes on.
    pub demand: f64,
    pub own: Link,
    pub others: Vec<Link>,
    pub y_max: f64,
    /// Typical large values of the facility's intensity, deterioration and traffic.
    pub y_scale: f64,
    pub x_scale: f64,
    pub q_scale: f64,
}

/// What the rest of a network means to a part cut out of it, by period and facility.
pub struct Surroundings {
    pub traffic: Array2<f64>,
    /// The discounted cost, elsewhere, of a unit of work or deterioration here.
    pub y_cost: Array2<f64>,
    pub x_cost: Array2<f64>,
    /// The discounted prices of the budgets, which the part is too small to move.
    pub prices: Vec<f64>,
}

pub struct Network<'a> {
    pub nodes: Vec<Node<'a>>,
    /// `discount^t` for t from 0 to T.
    pub weights: Vec<f64>,
    pub budget: Option<&'a [f64]>,
    /// For each period, whether its budget is 0.
    pub penniless: Vec<bool>,
    pub first_period_responds: bool,
    pub surroundings: Option<Surroundings>,
}

/// Deterioration (T + 1 rows) and traffic (T rows) under a plan.
pub struct Path {
    pub x: Array2<f64>,
    pub q: Array2<f64>,
}

impl<'a> Node<'a> {
    fn new(n: usize, facility: &'a Facility) -> Self {
        let y_max = if facility.psi > 0.0 { facility.kappa / facility.psi } else { f64::INFINITY };
        let own = Link { of: n, ..Link::default() };
        Self {
            facility,
            demand: facility.k_q,
            own,
            others: Vec::new(),
            y_max,
            y_scale: 1.0,
            x_scale: 1.0,
            q_scale: 1.0,
        }
    }

    pub fn links(&self) -> impl Iterator<Item = &Link> {
        std::iter::once(&self.own).chain(&self.others)
    }

    pub fn spend(&self, y: f64) -> f64 {
        (self.facility.w + self.facility.a * y) * y
    }

    pub fn wear(&self, x: f64, y: f64, q: f64) -> f64 {
        let f = self.facility;
        f.g_x * x - f.h * y + f.lambda_q * q + f.k_x
    }

    /// Takes the scales from the worst deterioration that doing nothing brings.
    fn set_scales(&mut self, worst_x: f64) {
        let f = self.facility;
        let first_positive = |values: &[f64]| values.iter().copied().find(|v| v.is_normal()).unwrap_or(1.0);
        self.y_scale = first_positive(&[self.y_max.min(worst_x / f.h), self.y_max]);
        self.x_scale = first_positive(&[f.h * self.y_scale, worst_x]);
        self.q_scale = first_positive(&[f.kappa, f.q1, self.demand.abs()]);
        // Without `psi`, only x >= 0 limits work. A bound far beyond that keeps the arithmetic finite.
        self.y_max = self.y_max.min(1e4 * self.y_scale);
    }
}

impl<'a> Network<'a> {
    /// Also says whether doing nothing is feasible.
    pub fn new(problem: &'a Problem) -> Result<(Self, bool), Error> {
        let pairs = validate(problem)?;
        let mut nodes: Vec<_> = problem.facilities.iter().enumerate().map(|(n, f)| Node::new(n, f)).collect();
        for (e, (on, of)) in problem.elasticities.iter().zip(pairs) {
            let (node, other) = (&mut nodes[on], &problem.facilities[of]);
            let link = Link { of, per_x: e.lambda_x, per_y: -e.lambda_u * other.psi };
            node.demand += e.lambda_u * other.kappa;
            if on == of {
                node.own.per_x += link.per_x;
                node.own.per_y += link.per_y;
            } else if link.per_x != 0.0 || link.per_y != 0.0 {
                node.others.push(link);
            }
        }
        // The floor keeps a steep discount from underflowing; what it adds is far below rounding.
        let weights = (0..=problem.periods).map(|t| problem.discount.powf(t as f64).max(1e-60)).collect();
        let (budget, first_period_responds) = (problem.budget.as_deref(), problem.first_period_responds);
        let penniless = (0..problem.periods).map(|t| budget.is_some_and(|budget| budget[t] == 0.0)).collect();
        let mut network = Self { nodes, weights, budget, penniless, first_period_responds, surroundings: None };
        let idle = network.simulate(&network.idle());
        network.set_scales(&idle)?;
        Ok((network, idle.x.iter().chain(&idle.q).all(|&state| state >= 0.0)))
    }

    fn set_scales(&mut self, idle: &Path) -> Result<(), Error> {
        let mut worst = vec![0.0_f64; self.nodes.len()];
        for (t, row) in idle.x.outer_iter().enumerate() {
            for ((worst, x), node) in worst.iter_mut().zip(row).zip(&self.nodes) {
                if x.is_nan() || x.abs() > 1e100 {
                    let id = &node.facility.id;
                    return Err(Error::Malformed(format!(
                        "facility {id:?}: the dynamics overflow by period {}",
                        t + 1
                    )));
                }
                *worst = worst.max(x.abs());
            }
        }
        self.nodes.iter_mut().zip(worst).for_each(|(node, worst)| node.set_scales(worst));
        Ok(())
    }

    pub fn periods(&self) -> usize {
        self.weights.len() - 1
    }

    pub fn decisions(&self) -> usize {
        self.periods() * self.nodes.len()
    }

    /// The sets of facilities that links join, directly or not.
    pub fn groups(&self) -> Vec<Vec<usize>> {
        fn root(parents: &mut [usize], mut n: usize) -> usize {
            while parents[n] != n {
                parents[n] = parents[parents[n]];
                n = parents[n];
            }
            n
        }
        let count = self.nodes.len();
        let mut parents: Vec<_> = (0..count).collect();
        for (n, node) in self.nodes.iter().enumerate() {
            for link in &node.others {
                let (a, b) = (root(&mut parents, n), root(&mut parents, link.of));
                parents[a.max(b)] = a.min(b);
            }
        }
        let mut groups = vec![Vec::new(); count];
        (0..count).for_each(|n| groups[root(&mut parents, n)].push(n));
        groups.retain(|group| !group.is_empty());
        groups
    }

    /// The plan that does nothing.
    pub fn idle(&self) -> Array2<f64> {
        Array2::zeros((self.periods(), self.nodes.len()))
    }

    /// Whether traffic in period `t` follows the demand equation, or is given.
    pub fn responds(&self, t: usize) -> bool {
        t > 0 || self.first_period_responds
    }

    /// The most work that facility `n` can take in period `t`.
    pub fn y_max(&self, t: usize, n: usize) -> f64 {
        let node = &self.nodes[n];
        if self.penniless[t] && node.spend(1.0) > 0.0 { 0.0 } else { node.y_max }
    }

    /// Facility `n`'s traffic in period `t`, from that period's `x` and `y` and its own traffic `before`.
    pub fn traffic(&self, t: usize, n: usize, before: f64, x: &[f64], y: &[f64]) -> f64 {
        let node = &self.nodes[n];
        if !self.responds(t) {
            return before;
        }
        let effect = |link: &Link| link.per_x * x[link.of] + link.per_y * y[link.of];
        let outside = self.surroundings.as_ref().map_or(0.0, |s| s.traffic[[t, n]]);
        node.facility.g_q * before + node.demand + outside + node.links().map(effect).sum::<f64>()
    }

    pub fn simulate(&self, y: &Array2<f64>) -> Path {
        let (periods, count) = y.dim();
        let mut path = Path { x: Array2::zeros((periods + 1, count)), q: Array2::zeros((periods, count)) };
        let (mut x, mut q) = self.start();
        for t in 0..periods {
            let y = row(y, t);
            row_mut(&mut path.x, t).copy_from_slice(&x);
            q.iter_mut().enumerate().for_each(|(n, q)| *q = self.traffic(t, n, *q, &x, y));
            x.iter_mut().enumerate().for_each(|(n, x)| *x = self.nodes[n].wear(*x, y[n], q[n]));
            row_mut(&mut path.q, t).copy_from_slice(&q);
        }
        row_mut(&mut path.x, periods).copy_from_slice(&x);
        path
    }

    /// Every facility's `x1` and `q1`.
    pub fn start(&self) -> (Vec<f64>, Vec<f64>) {
        self.nodes.iter().map(|node| (node.facility.x1, node.facility.q1)).unzip()
    }

    pub fn spend(&self, y: &[f64]) -> f64 {
        self.nodes.iter().zip(y).map(|(node, &y)| node.spend(y)).sum()
    }

    /// Each facility's share of a plan's cost.
    pub fn costs(&self, y: &Array2<f64>, path: &Path) -> Vec<f64> {
        let periods = self.periods();
        let last = self.nodes.iter().zip(row(&path.x, periods));
        let terminal = last.map(|(node, x)| self.weights[periods] * (node.facility.l * x + node.facility.s) * x);
        let mut costs: Vec<_> = terminal.collect();
        for t in 0..periods {
            let (y, x, next, q) = (row(y, t), row(&path.x, t), row(&path.x, t + 1), row(&path.q, t));
            for (n, (node, cost)) in self.nodes.iter().zip(&mut costs).enumerate() {
                let (f, spend) = (node.facility, node.spend(y[n]));
                let (deficit, excess) = ((q[n] - f.kappa + f.psi * y[n]).max(0.0), (next[n] - f.x_limit).max(0.0));
                let users = (f.b * x[n] + f.c * y[n]) * q[n] + f.d * deficit * deficit;
                *cost += self.weights[t] * (spend + users + f.r * y[n] + f.e * x[n] + f.m * excess * excess);
                if let Some(s) = &self.surroundings {
                    *cost += s.y_cost[[t, n]] * y[n] + s.x_cost[[t, n]] * x[n] + s.prices[t] * spend;
                }
            }
        }
        costs
    }

    /// The worst broken constraint, as a share of its own scale.
    pub fn violation(&self, y: &Array2<f64>, path: &Path) -> f64 {
        let mut worst = 0.0_f64;
        for t in 0..self.periods() {
            let (y, x, q) = (row(y, t), row(&path.x, t + 1), row(&path.q, t));
            for (n, node) in self.nodes.iter().enumerate() {
                if !(x[n] + q[n]).is_finite() {
                    return f64::INFINITY;
                }
                let shortfalls = [(-y[n], node.y_scale), (y[n] - node.y_max, node.y_scale)];
                for (shortfall, scale) in shortfalls.into_iter().chain([(-x[n], node.x_scale), (-q[n], node.q_scale)]) {
                    if shortfall > 0.0 {
                        worst = worst.max(shortfall / scale);
                    }
                }
            }
            if let Some(budget) = self.budget {
                worst = worst.max((self.spend(y) - budget[t]) / budget[t].max(f64::MIN_POSITIVE));
            }
        }
        worst
    }

    /// A plan's cost, if it is feasible.
    pub fn check(&self, y: &Array2<f64>) -> Option<f64> {
        let path = self.simulate(y);
        (self.violation(y, &path) <= SLACK)
            .then(|| self.costs(y, &path).iter().sum())
            .filter(|cost: &f64| cost.is_finite())
    }
}

/// One period of an array, as a slice.
pub fn row<T>(array: &Array2<T>, t: usize) -> &[T] {
    array.row(t).to_slice().expect("the solver's arrays are row-major")
}

pub fn row_mut<T>(array: &mut Array2<T>, t: usize) -> &mut [T] {
    array.row_mut(t).into_slice().expect("the solver's arrays are row-major")
}
