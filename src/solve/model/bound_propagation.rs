//! Interval bound propagation: a quick proof that no plan exists, which names the facility and the period.

use super::instance::{Instance, State};
use super::settings::FEASIBILITY;
use crate::solve::problem::Error;

#[derive(Clone, Copy)]
struct Interval {
    low: f64,
    high: f64,
}

impl Interval {
    fn point(value: f64) -> Self {
        Self { low: value, high: value }
    }

    fn times(self, factor: f64) -> Self {
        let (a, b) = (factor * self.low, factor * self.high);
        Self { low: a.min(b), high: a.max(b) }
    }

    fn plus(self, other: Self) -> Self {
        Self { low: self.low + other.low, high: self.high + other.high }
    }
}

/// Carries an interval for every x and q through the periods, as wide as any plan could make it.
/// One that lies wholly below zero is the proof, and is returned as the error. `Ok` proves nothing.
pub fn prove_infeasible(instance: &Instance) -> Result<(), Error> {
    let State { x, q } = instance.initial_state();
    let [mut x, mut q] = [x, q].map(|values| values.into_iter().map(Interval::point).collect::<Vec<_>>());
    for t in 0..instance.periods() {
        let y: Vec<_> = (0..x.len()).map(|n| Interval { low: 0.0, high: affordable(instance, t, n) }).collect();
        let not_negative = |n: usize, name: &str, Interval { low, high }, scale: f64| {
            if high < -FEASIBILITY.tolerance * scale {
                let (id, period) = (&instance.facilities[n].spec.id, t + 1);
                return Err(Error::Infeasible(format!(
                    "facility {id:?}: {name} period {period} is at most {high:.6} under any plan, and must not be negative"
                )));
            }
            Ok(Interval { low: low.max(0.0), high: high.max(0.0) })
        };
        for (n, facility) in instance.facilities.iter().enumerate().filter(|_| instance.responds(t)) {
            let effects =
                facility.links().flat_map(|link| [x[link.of].times(link.per_x), y[link.of].times(link.per_y)]);
            let interval =
                effects.chain([q[n].times(facility.spec.g_q)]).fold(Interval::point(facility.demand), Interval::plus);
            q[n] = not_negative(n, "traffic in", interval, facility.q_scale)?;
        }
        for (n, facility) in instance.facilities.iter().enumerate() {
            let f = facility.spec;
            let interval =
                Interval::point(f.k_x).plus(x[n].times(f.g_x)).plus(y[n].times(-f.h)).plus(q[n].times(f.lambda_q));
            x[n] = not_negative(n, "deterioration after", interval, facility.x_scale)?;
        }
    }
    Ok(())
}

/// The most work that a facility could have if it took the period's whole budget.
fn affordable(instance: &Instance, t: usize, n: usize) -> f64 {
    let (f, y_max) = (instance.facilities[n].spec, instance.y_max(t, n));
    instance
        .budget
        .map_or(y_max, |budget| y_max.min(2.0 * budget[t] / (f.w + (f.w * f.w + 4.0 * f.a * budget[t]).sqrt())))
}
