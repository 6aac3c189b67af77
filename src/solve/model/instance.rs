//! A problem with its ids resolved, and the scales of its quantities.
//!
//! Periods count from 0 here, so `x[0]` is the file's `x1`, and `x[T]` bears the terminal cost.

use ndarray::Array2;

use super::settings::LIMITS;
use super::simulate::Simulator;
use super::validate::{LinkEnds, validate};
use crate::solve::problem::{Error, Facility, Problem};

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

/// What follows if no work is done.
struct DoNothing {
    worst_x: Vec<f64>,
    feasible: bool,
}

impl<'a> ResolvedFacility<'a> {
    fn new(n: usize, spec: &'a Facility) -> Self {
        let y_max = if spec.psi > 0.0 { spec.kappa / spec.psi } else { f64::INFINITY };
        let own = Link { of: n, ..Link::default() };
        Self { spec, demand: spec.k_q, own, others: Vec::new(), y_max, y_scale: 1.0, x_scale: 1.0, q_scale: 1.0 }
    }

    pub fn links(&self) -> impl Iterator<Item = &Link> {
        std::iter::once(&self.own).chain(&self.others)
    }

    pub fn spend(&self, y: f64) -> f64 {
        (self.spec.w + self.spec.a * y) * y
    }

    /// Takes the scales from the worst deterioration that doing nothing brings.
    fn set_scales(&mut self, worst_x: f64) {
        let f = self.spec;
        let first_positive = |values: &[f64]| values.iter().copied().find(|v| v.is_normal()).unwrap_or(1.0);
        self.y_scale = first_positive(&[self.y_max.min(worst_x / f.h), self.y_max]);
        self.x_scale = first_positive(&[f.h * self.y_scale, worst_x]);
        self.q_scale = first_positive(&[f.kappa, f.q1, self.demand.abs()]);
        self.y_max = self.y_max.min(LIMITS.most_work * self.y_scale);
    }
}

impl<'a> Instance<'a> {
    pub fn new(problem: &'a Problem) -> Result<Self, Error> {
        let ends = validate(problem)?;
        let mut facilities: Vec<_> =
            problem.facilities.iter().enumerate().map(|(n, f)| ResolvedFacility::new(n, f)).collect();
        for (e, LinkEnds { on, of }) in problem.elasticities.iter().zip(ends) {
            let (facility, other) = (&mut facilities[on], &problem.facilities[of]);
            let link = Link { of, per_x: e.lambda_x, per_y: -e.lambda_u * other.psi };
            facility.demand += e.lambda_u * other.kappa;
            if on == of {
                facility.own.per_x += link.per_x;
                facility.own.per_y += link.per_y;
            } else if link.per_x != 0.0 || link.per_y != 0.0 {
                facility.others.push(link);
            }
        }
        let budget = problem.budget.as_deref();
        let discount = |t: usize| problem.discount.powf(t as f64).max(LIMITS.least_discount);
        let mut instance = Self {
            facilities,
            discounts: (0..=problem.periods).map(discount).collect(),
            budget,
            zero_budget: (0..problem.periods).map(|t| budget.is_some_and(|budget| budget[t] == 0.0)).collect(),
            first_period_responds: problem.first_period_responds,
            do_nothing_is_feasible: false,
            boundary: None,
        };
        let DoNothing { worst_x, feasible } = instance.simulate_doing_nothing()?;
        instance.facilities.iter_mut().zip(worst_x).for_each(|(facility, worst_x)| facility.set_scales(worst_x));
        instance.do_nothing_is_feasible = feasible;
        Ok(instance)
    }

    fn simulate_doing_nothing(&self) -> Result<DoNothing, Error> {
        let (mut simulator, no_work) = (Simulator::new(self), vec![0.0; self.facilities.len()]);
        let (mut worst_x, mut feasible) = (self.initial_state().x, true);
        for t in 0..self.periods() {
            simulator.evaluate(&no_work);
            for ((worst_x, outcome), facility) in worst_x.iter_mut().zip(simulator.advance()).zip(&self.facilities) {
                *worst_x = worst_x.max(outcome.next_x.abs());
                if outcome.next_x.is_nan() || *worst_x > LIMITS.most_deterioration {
                    let (id, period) = (&facility.spec.id, t + 2);
                    return Err(Error::Malformed(format!("facility {id:?}: the dynamics overflow by period {period}")));
                }
                feasible &= outcome.violation == 0.0;
            }
        }
        Ok(DoNothing { worst_x, feasible })
    }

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
