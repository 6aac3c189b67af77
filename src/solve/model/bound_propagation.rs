//! A quick proof that no plan exists, which names the place.

use crate::solve::Error;
use crate::solve::model::instance::{Network, SLACK};

/// Carries a range for every x and q through the periods, as wide as any plan could make it.
/// A range that lies wholly below zero refutes the problem.
pub fn refute(network: &Network) -> Result<(), Error> {
    let (x, q) = network.start();
    let [mut x, mut q] = [x, q].map(|values| values.iter().map(|&value| [value; 2]).collect::<Vec<_>>());
    for t in 0..network.periods() {
        let y: Vec<_> = (0..x.len()).map(|n| [0.0, affordable(network, t, n)]).collect();
        let not_negative = |n: usize, name: &str, [low, high]: [f64; 2], scale: f64| {
            if high < -SLACK * scale {
                let (id, period) = (&network.nodes[n].facility.id, t + 1);
                return Err(Error::Infeasible(format!(
                    "facility {id:?}: {name} period {period} is at most {high:.6} under any plan, and must not be negative"
                )));
            }
            Ok([low.max(0.0), high.max(0.0)])
        };
        for (n, node) in network.nodes.iter().enumerate().filter(|_| network.responds(t)) {
            let effects = node.links().flat_map(|link| [(link.per_x, x[link.of]), (link.per_y, y[link.of])]);
            let range = combine(node.demand, effects.chain([(node.facility.g_q, q[n])]));
            q[n] = not_negative(n, "traffic in", range, node.q_scale)?;
        }
        for (n, node) in network.nodes.iter().enumerate() {
            let f = node.facility;
            let range = combine(f.k_x, [(f.g_x, x[n]), (-f.h, y[n]), (f.lambda_q, q[n])].into_iter());
            x[n] = not_negative(n, "deterioration after", range, node.x_scale)?;
        }
    }
    Ok(())
}

/// The most work that a facility could have if it took the period's whole budget.
fn affordable(network: &Network, t: usize, n: usize) -> f64 {
    let (f, y_max) = (network.nodes[n].facility, network.y_max(t, n));
    network
        .budget
        .map_or(y_max, |budget| y_max.min(2.0 * budget[t] / (f.w + (f.w * f.w + 4.0 * f.a * budget[t]).sqrt())))
}

fn combine(constant: f64, terms: impl Iterator<Item = (f64, [f64; 2])>) -> [f64; 2] {
    terms.fold([constant; 2], |[low, high], (factor, range)| {
        let [a, b] = range.map(|end| factor * end);
        [low + a.min(b), high + a.max(b)]
    })
}
