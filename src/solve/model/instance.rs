//! A problem with its ids resolved, and the scales of its quantities.
//!
//! Periods count from 0 here, so `x[0]` is the file's `x1`, and `x[T]` bears the terminal cost.

use ndarray::Array2;

use crate::solve::problem::Facility;

/// How traffic answers the state of the facility `of`. Capacity is `kappa - psi y`, so work stands in for it.
#[derive(Debug, Clone, Copy, Default)]
pub struct Link {
    pub of: usize,
    pub per_x: f64,
    pub per_y: f64,
}

/// A facility with what follows from the rest of the problem.
#[derive(Debug, Clone)]
pub struct ResolvedFacility<'a> {
    /// The facility as the problem file gives it.
    pub spec: &'a Facility,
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

/// What the rest of a network means to a subnetwork cut out of it, by period and facility.
pub struct Boundary {
    /// The traffic that the facilities outside send here.
    pub traffic: Array2<f64>,
    /// The discounted cost, elsewhere, of a unit of work or deterioration here.
    pub y_cost: Array2<f64>,
    pub x_cost: Array2<f64>,
    /// The subnetwork is too small to move these.
    pub budget_multipliers: Vec<f64>,
}

pub struct Instance<'a> {
    pub facilities: Vec<ResolvedFacility<'a>>,
    /// `discount^t` for t from 0 to T.
    pub discounts: Vec<f64>,
    pub budget: Option<&'a [f64]>,
    /// For each period, whether its budget is 0.
    pub zero_budget: Vec<bool>,
    pub first_period_responds: bool,
    /// Whether the plan with no work is known to be feasible.
    pub do_nothing_is_feasible: bool,
    /// Only a subnetwork has one.
    pub boundary: Option<Boundary>,
}

/// Every facility's deterioration and traffic.
pub struct State {
    pub x: Vec<f64>,
    pub q: Vec<f64>,
}

impl ResolvedFacility<'_> {
    pub fn links(&self) -> impl Iterator<Item = &Link> {
        std::iter::once(&self.own).chain(&self.others)
    }

    pub fn spend(&self, y: f64) -> f64 {
        (self.spec.w + self.spec.a * y) * y
    }
}

impl Instance<'_> {
    pub fn periods(&self) -> usize {
        self.discounts.len() - 1
    }

    pub fn decisions(&self) -> usize {
        self.periods() * self.facilities.len()
    }

    /// The connected components of the graph of links, by union-find.
    pub fn components(&self) -> Vec<Vec<usize>> {
        fn root(parents: &mut [usize], mut n: usize) -> usize {
            while parents[n] != n {
                parents[n] = parents[parents[n]];
                n = parents[n];
            }
            n
        }
        let count = self.facilities.len();
        let mut parents: Vec<_> = (0..count).collect();
        for (n, facility) in self.facilities.iter().enumerate() {
            for link in &facility.others {
                let (a, b) = (root(&mut parents, n), root(&mut parents, link.of));
                parents[a.max(b)] = a.min(b);
            }
        }
        let mut components = vec![Vec::new(); count];
        (0..count).for_each(|n| components[root(&mut parents, n)].push(n));
        components.retain(|component| !component.is_empty());
        components
    }

    /// The plan that does nothing.
    pub fn do_nothing(&self) -> Array2<f64> {
        Array2::zeros((self.periods(), self.facilities.len()))
    }

    /// Whether traffic in period `t` follows the demand equation, or is given.
    pub fn responds(&self, t: usize) -> bool {
        t > 0 || self.first_period_responds
    }

    /// The most work that facility `n` can take in period `t`.
    pub fn y_max(&self, t: usize, n: usize) -> f64 {
        let facility = &self.facilities[n];
        if self.zero_budget[t] && facility.spend(1.0) > 0.0 { 0.0 } else { facility.y_max }
    }

    /// Every facility's `x1` and `q1`.
    pub fn initial_state(&self) -> State {
        let (x, q) = self.facilities.iter().map(|facility| (facility.spec.x1, facility.spec.q1)).unzip();
        State { x, q }
    }
}
