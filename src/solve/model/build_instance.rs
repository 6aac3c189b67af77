//! Makes an instance of a problem: resolves its elasticities, and takes each facility's scales from doing nothing.

use super::instance::{Instance, Link, ResolvedFacility};
use super::settings::LIMITS;
use super::simulate::Simulator;
use super::validate::{LinkEnds, most_rewarded_work, validate};
use crate::solve::problem::{Error, Facility, Problem};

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

    /// Takes the scales from the worst deterioration that doing nothing brings.
    fn set_scales(&mut self, worst_x: f64, budget: Option<&[f64]>) {
        let f = self.spec;
        let first_positive = |values: &[f64]| values.iter().copied().find(|v| v.is_normal()).unwrap_or(1.0);
        let rewarded = most_rewarded_work(f, budget).unwrap_or(0.0);
        self.y_scale = first_positive(&[self.y_max.min(worst_x / f.h), self.y_max, rewarded]);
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
        instance
            .facilities
            .iter_mut()
            .zip(worst_x)
            .for_each(|(facility, worst_x)| facility.set_scales(worst_x, budget));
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
}
