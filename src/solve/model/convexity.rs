//! Proves a problem convex, by Gershgorin's test or a Cholesky factorisation, so that a local optimum is the optimum.
//!
//! The constraints and the hinges are convex, so only the quadratic part of the cost is in doubt.
//! Both tests are sufficient, and a large problem may be convex without passing either.

use nalgebra::DMatrix;

use super::instance::{Instance, Link, ResolvedFacility};
use super::settings::CONVEXITY;

/// Whether the cost is proved convex. Each connected component is tested apart.
pub fn is_convex(instance: &Instance) -> bool {
    let (components, mut places) = (instance.components(), vec![0; instance.facilities.len()]);
    components.iter().flat_map(|members| members.iter().enumerate()).for_each(|(place, &n)| places[n] = place);
    let mut operations = 0.0;
    components.iter().map(|members| Component { instance, members, places: &places }).all(|component| {
        if component.dominated() {
            return true;
        }
        let size = component.size() as f64;
        operations += size * size * (size + CONVEXITY.operations_per_entry);
        operations <= CONVEXITY.most_operations && component.hessian_factorises()
    })
}

/// Vectors over a component hold its decisions by period, then by place among `members`.
struct Component<'a> {
    instance: &'a Instance<'a>,
    members: &'a [usize],
    places: &'a [usize],
}

impl Component<'_> {
    fn size(&self) -> usize {
        self.members.len() * self.instance.periods()
    }

    /// A facility's links to `members`, with their places.
    fn links<'b>(&'b self, facility: &'b ResolvedFacility) -> impl Iterator<Item = (&'b Link, usize)> {
        facility.links().map(|link| (link, self.places[link.of])).filter(|&(_, place)| place < self.members.len())
    }

    /// The curvature of `a y^2` in decision `k`.
    fn spending_curvature(&self, k: usize) -> f64 {
        2.0 * self.facility_of(k).spec.a * self.instance.discounts[k / self.members.len()]
    }

    fn facility_of(&self, k: usize) -> &ResolvedFacility<'_> {
        &self.instance.facilities[self.members[k % self.members.len()]]
    }

    /// Gershgorin's test, on the first few members and then on all.
    fn dominated(&self) -> bool {
        let few = self.members.get(..CONVEXITY.screened_facilities).map(|members| Component { members, ..*self });
        few.is_none_or(|few| few.diagonal_dominates()) && self.diagonal_dominates()
    }

    /// Gershgorin's test: `a y^2` outweighs the products even if all their terms have the worst sign.
    fn diagonal_dominates(&self) -> bool {
        let scales: Vec<_> = (0..self.size()).map(|k| self.facility_of(k).y_scale).collect();
        let bounds = self.hessian_product(&scales, f64::abs, false);
        bounds.iter().enumerate().all(|(k, &bound)| bound <= self.spending_curvature(k) * scales[k])
    }

    fn hessian_factorises(&self) -> bool {
        let size = self.size();
        let (mut hessian, mut direction) = (DMatrix::zeros(size, size), vec![0.0; size]);
        for k in 0..size {
            direction[k] = 1.0;
            hessian.set_column(k, &self.hessian_product(&direction, |value| value, true).into());
            direction[k] = 0.0;
            hessian[(k, k)] =
                (hessian[(k, k)] + self.spending_curvature(k)) * (1.0 + CONVEXITY.regularisation) + f64::MIN_POSITIVE;
            if (0..=k).any(|j| hessian[(j, k)].powi(2) > hessian[(j, j)] * hessian[(k, k)]) || hessian[(k, k)] < 0.0 {
                return false;
            }
        }
        hessian.cholesky().is_some()
    }

    /// The Hessian of `b x q + c q y`, and of the `terminal` cost if asked, times `y`.
    /// Every coefficient passes through `signed` first.
    fn hessian_product(&self, y: &[f64], signed: impl Fn(f64) -> f64, terminal: bool) -> Vec<f64> {
        let (instance, count, periods) = (self.instance, self.members.len(), self.instance.periods());
        let facilities = || self.members.iter().map(|&n| &instance.facilities[n]).enumerate();
        let (mut x, mut q) = (vec![0.0; y.len() + count], vec![0.0; y.len()]);
        for (t, now) in (0..periods).map(|t| (t, t * count)) {
            for (k, facility) in facilities().map(|(i, facility)| (now + i, facility)) {
                let f = facility.spec;
                if instance.responds(t) {
                    let others = self.links(facility).map(|(link, place)| (link, now + place));
                    q[k] = others.map(|(link, j)| signed(link.per_x) * x[j] + signed(link.per_y) * y[j]).sum();
                    q[k] += if t > 0 { signed(f.g_q) * q[k - count] } else { 0.0 };
                }
                x[k + count] = f.g_x * x[k] + signed(-f.h) * y[k] + signed(f.lambda_q) * q[k];
            }
        }
        let last = if terminal { 2.0 * instance.discounts[periods] } else { 0.0 };
        let mut costate_x: Vec<_> = facilities().map(|(i, facility)| last * facility.spec.l * x[y.len() + i]).collect();
        let (mut costate_q, mut result) = (vec![0.0; count], vec![0.0; y.len()]);
        for (t, now) in (0..periods).rev().map(|t| (t, t * count)) {
            for (i, facility) in facilities() {
                let (f, k, discount) = (facility.spec, now + i, instance.discounts[t]);
                let later = signed(f.lambda_q) * costate_x[i] + signed(f.g_q) * costate_q[i];
                costate_q[i] = if instance.responds(t) { discount * (f.b * x[k] + f.c * y[k]) + later } else { 0.0 };
                result[k] = discount * f.c * q[k] + signed(-f.h) * costate_x[i];
                costate_x[i] = discount * f.b * q[k] + f.g_x * costate_x[i];
            }
            for (i, facility) in facilities() {
                for (link, place) in self.links(facility) {
                    result[now + place] += signed(link.per_y) * costate_q[i];
                    costate_x[place] += signed(link.per_x) * costate_q[i];
                }
            }
        }
        result
    }
}
