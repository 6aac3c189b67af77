//! Proving that a problem is convex, so that a local optimum is the optimum.
//!
//! The constraints and the hinges are convex, so only the quadratic part of the cost is in doubt.
//! Both tests are sufficient, and a large problem may be convex without passing either.

use nalgebra::DMatrix;

use crate::solve::model::instance::{Link, Network, Node};

/// The most arithmetic to spend on factorising Hessians: one group of 600 decisions, or 3,800 of 25.
const MOST_WORK: f64 = 3e8;

/// Whether the cost is proved convex. Each group of linked facilities is tested apart.
pub fn is_convex(network: &Network) -> bool {
    let (groups, mut places) = (network.groups(), vec![0; network.nodes.len()]);
    groups.iter().flat_map(|members| members.iter().enumerate()).for_each(|(place, &n)| places[n] = place);
    let mut work = 0.0;
    groups.iter().map(|members| Group { network, members, places: &places }).all(|group| {
        if group.dominated() {
            return true;
        }
        let size = group.size() as f64;
        work += size * size * (size + 100.0);
        work <= MOST_WORK && group.hessian_factorises()
    })
}

/// Vectors over a group hold its decisions by period, then by place among `members`.
struct Group<'a> {
    network: &'a Network<'a>,
    members: &'a [usize],
    places: &'a [usize],
}

impl Group<'_> {
    fn size(&self) -> usize {
        self.members.len() * self.network.periods()
    }

    /// A facility's links to `members`, with their places.
    fn links<'b>(&'b self, node: &'b Node) -> impl Iterator<Item = (&'b Link, usize)> {
        node.links().map(|link| (link, self.places[link.of])).filter(|&(_, place)| place < self.members.len())
    }

    /// The curvature of `a y^2`, and the scale of y, for one decision.
    fn decision(&self, k: usize) -> (f64, f64) {
        let node = &self.network.nodes[self.members[k % self.members.len()]];
        (2.0 * node.facility.a * self.network.weights[k / self.members.len()], node.y_scale)
    }

    /// A group fails Gershgorin's test if its first few members do, which is far quicker to find.
    fn dominated(&self) -> bool {
        let few = self.members.get(..64).map(|members| Group { members, ..*self });
        few.is_none_or(|few| few.diagonal_dominates()) && self.diagonal_dominates()
    }

    /// Gershgorin's test: `a y^2` outweighs the products even if all their terms have the worst sign.
    fn diagonal_dominates(&self) -> bool {
        let scales: Vec<_> = (0..self.size()).map(|k| self.decision(k).1).collect();
        let bounds = self.product(&scales, f64::abs, false);
        bounds.iter().enumerate().all(|(k, &bound)| bound <= self.decision(k).0 * scales[k])
    }

    fn hessian_factorises(&self) -> bool {
        let size = self.size();
        let (mut hessian, mut direction) = (DMatrix::zeros(size, size), vec![0.0; size]);
        for k in 0..size {
            direction[k] = 1.0;
            hessian.set_column(k, &self.product(&direction, |value| value, true).into());
            direction[k] = 0.0;
            // The nudges let a singular Hessian pass, and are no larger than its rounding errors.
            hessian[(k, k)] = (hessian[(k, k)] + self.decision(k).0) * (1.0 + 1e-12) + f64::MIN_POSITIVE;
            if (0..=k).any(|j| hessian[(j, k)].powi(2) > hessian[(j, j)] * hessian[(k, k)]) || hessian[(k, k)] < 0.0 {
                return false;
            }
        }
        hessian.cholesky().is_some()
    }

    /// The Hessian of `b x q + c q y`, and of the `terminal` cost if asked, times `y`.
    /// Every coefficient passes through `signed` first.
    fn product(&self, y: &[f64], signed: impl Fn(f64) -> f64, terminal: bool) -> Vec<f64> {
        let (network, count, periods) = (self.network, self.members.len(), self.network.periods());
        let nodes = || self.members.iter().map(|&n| &network.nodes[n]).enumerate();
        let (mut x, mut q) = (vec![0.0; y.len() + count], vec![0.0; y.len()]);
        for (t, now) in (0..periods).map(|t| (t, t * count)) {
            for (k, node) in nodes().map(|(i, node)| (now + i, node)) {
                let f = node.facility;
                if network.responds(t) {
                    let others = self.links(node).map(|(link, place)| (link, now + place));
                    q[k] = others.map(|(link, j)| signed(link.per_x) * x[j] + signed(link.per_y) * y[j]).sum();
                    q[k] += if t > 0 { signed(f.g_q) * q[k - count] } else { 0.0 };
                }
                x[k + count] = f.g_x * x[k] + signed(-f.h) * y[k] + signed(f.lambda_q) * q[k];
            }
        }
        let last = if terminal { 2.0 * network.weights[periods] } else { 0.0 };
        let mut costate: Vec<_> = nodes().map(|(i, node)| last * node.facility.l * x[y.len() + i]).collect();
        let (mut trip_cost, mut result) = (vec![0.0; count], vec![0.0; y.len()]);
        for (t, now) in (0..periods).rev().map(|t| (t, t * count)) {
            for (i, node) in nodes() {
                let (f, k, weight) = (node.facility, now + i, network.weights[t]);
                let later = signed(f.lambda_q) * costate[i] + signed(f.g_q) * trip_cost[i];
                trip_cost[i] = if network.responds(t) { weight * (f.b * x[k] + f.c * y[k]) + later } else { 0.0 };
                result[k] = weight * f.c * q[k] + signed(-f.h) * costate[i];
                costate[i] = weight * f.b * q[k] + f.g_x * costate[i];
            }
            for (i, node) in nodes() {
                for (link, place) in self.links(node) {
                    result[now + place] += signed(link.per_y) * trip_cost[i];
                    costate[place] += signed(link.per_x) * trip_cost[i];
                }
            }
        }
        result
    }
}
