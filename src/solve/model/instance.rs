//! A problem with its ids resolved, and the scales of its quantities.
//!
//! Periods count from 0 here, so `x[0]` is the file's `x1`, and `x[T]` bears the terminal cost.

use ndarray::Array2;

use crate::solve::model::simulate::Walk;
use crate::solve::model::validate::validate;
use crate::solve::{Error, Facility, Problem};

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
        let (worst, feasible) = network.neglect()?;
        network.nodes.iter_mut().zip(worst).for_each(|(node, worst)| node.set_scales(worst));
        Ok((network, feasible))
    }

    /// Each facility's worst deterioration if nothing is done, and whether that is feasible.
    fn neglect(&self) -> Result<(Vec<f64>, bool), Error> {
        let (mut walk, nothing) = (Walk::new(self), vec![0.0; self.nodes.len()]);
        let (mut worst, mut feasible) = (self.start().0, true);
        for t in 0..self.periods() {
            walk.attempt(&nothing);
            for ((worst, cell), node) in worst.iter_mut().zip(walk.advance()).zip(&self.nodes) {
                *worst = worst.max(cell.next_x.abs());
                if cell.next_x.is_nan() || *worst > 1e100 {
                    let (id, period) = (&node.facility.id, t + 2);
                    return Err(Error::Malformed(format!("facility {id:?}: the dynamics overflow by period {period}")));
                }
                feasible &= cell.violation == 0.0;
            }
        }
        Ok((worst, feasible))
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

    /// Every facility's `x1` and `q1`.
    pub fn start(&self) -> (Vec<f64>, Vec<f64>) {
        self.nodes.iter().map(|node| (node.facility.x1, node.facility.q1)).unzip()
    }
}

/// One period of an array, as a slice.
pub fn row<T>(array: &Array2<T>, t: usize) -> &[T] {
    array.row(t).to_slice().expect("the solver's arrays are row-major")
}

pub fn row_mut<T>(array: &mut Array2<T>, t: usize) -> &mut [T] {
    array.row_mut(t).into_slice().expect("the solver's arrays are row-major")
}
