//! The curvature that stands in for what a convex step leaves out.
//!
//! A step linearises the products `b x q` and `c q y`, and the decomposed step also linearises whatever
//! passes between facilities. Scaled row sums (Gershgorin's bound) turn those terms into a diagonal
//! curvature on each facility's y and x. All of it is in money, so no result depends on the unit of money.

use crate::solve::model::instance::{Network, Node};
use crate::solve::simd::lanes::{Lanes, WIDTH, block_of, splat};

/// The proximal curvatures and penalty weights of one block, before discounting.
#[derive(Clone, Copy, Default)]
pub struct Damping {
    /// Bounds on the curvature left out. They are pessimistic, and [`crate::solve::descent::step_control`] scales them.
    pub y: Lanes,
    pub x: Lanes,
    /// What makes up for `a` where that is nearly 0.
    pub floor: Lanes,
    /// The least weight of the penalty on q >= 0, and what turns that weight into curvatures.
    pub rho_q: Lanes,
    pub load: Lanes,
    pub per_length_y: Lanes,
    pub per_length_x: Lanes,
    pub q_scale: Lanes,
    pub x_scale: Lanes,
    /// The weight of the penalty on x >= 0.
    pub rho_x: Lanes,
    /// A typical marginal cost of work, over a typical intensity.
    pub unit: Lanes,
}

/// A curvature, or a length, in y and in x.
#[derive(Clone, Copy, Default)]
struct Pair {
    y: f64,
    x: f64,
}

/// What is known of one facility before any step is taken.
#[derive(Clone, Copy, Default)]
struct Gauge {
    unit: f64,
    /// Moves of y and x that cost about the same on every facility.
    length: Pair,
    /// How much a change in traffic grows by persisting.
    echo: f64,
    /// How far such moves of everything that it depends on can move this facility's traffic.
    reach: f64,
}

pub struct Dampers {
    pub blocks: Vec<Damping>,
    /// The cost that residuals are relative to.
    pub cost_scale: f64,
}

impl Dampers {
    pub fn new(network: &Network) -> Self {
        let gauges = gauges(network);
        let bounds = bounds(network, &gauges);
        let all: Vec<_> = network.nodes.iter().zip(&gauges).zip(&bounds).collect();
        let block = |b| {
            // Padding lanes need a curvature too, to keep them from dividing by zero.
            let padding = splat(1.0) - block_of(&all, b, |_| 1.0);
            Damping {
                y: block_of(&all, b, |(_, bound)| bound.y),
                x: block_of(&all, b, |(_, bound)| bound.x),
                floor: padding + block_of(&all, b, |((node, g), _)| (0.05 * g.unit - 2.0 * node.facility.a).max(0.0)),
                load: block_of(&all, b, |((_, gauge), _)| gauge.rho_q() * gauge.reach * gauge.echo),
                per_length_y: block_of(&all, b, |((_, gauge), _)| gauge.length.y.recip()),
                per_length_x: block_of(&all, b, |((_, gauge), _)| gauge.length.x.recip()),
                q_scale: block_of(&network.nodes, b, |node| node.q_scale),
                x_scale: block_of(&network.nodes, b, |node| node.x_scale),
                rho_q: block_of(&all, b, |((_, gauge), _)| gauge.rho_q()),
                rho_x: padding + block_of(&all, b, |((node, gauge), bound)| rho_x(network, node, gauge, bound)),
                unit: padding + block_of(&all, b, |((_, gauge), _)| gauge.unit),
            }
        };
        let blocks: Vec<_> = (0..all.len().div_ceil(WIDTH)).map(block).collect();
        let per_period: f64 = all.iter().map(|((node, gauge), _)| gauge.unit * node.y_scale.powi(2)).sum();
        let cost_scale = per_period * network.weights[..network.periods()].iter().sum::<f64>();
        Self { blocks, cost_scale }
    }
}

impl Gauge {
    fn rho_q(&self) -> f64 {
        if self.reach > 0.0 { self.reach.powi(-2) } else { 0.0 }
    }
}

/// For each facility, the size of the curvature in y that `b x q` and `c q y` can bring, of either sign.
pub fn coupling(network: &Network) -> Vec<f64> {
    let size = |(node, gauge): (&Node, Gauge)| {
        let Pair { y, x } = gauge.length;
        (node.facility.c * y + node.facility.b * x) * gauge.reach / (y * y)
    };
    network.nodes.iter().zip(gauges(network)).map(size).collect()
}

fn gauges(network: &Network) -> Vec<Gauge> {
    let units: Vec<_> = network.nodes.iter().map(unit).collect();
    // A facility with no costs of its own still moves its neighbours'.
    let dearest = network.nodes.iter().zip(&units).map(|(node, unit)| unit * node.y_scale.powi(2)).fold(0.0, f64::max);
    let fallback = if dearest > 0.0 { 1e-2 * dearest } else { 1.0 };
    let periods = network.periods() as f64;
    let gauge = |(node, &unit): (&Node, &f64)| {
        let unit = if unit > 0.0 { unit } else { fallback / node.y_scale.powi(2) };
        let y = unit.sqrt().recip();
        // Work adds up in x, so x moves a few times as far as one period's work moves it.
        let length = Pair { y, x: 2.0 * y * node.x_scale / node.y_scale };
        Gauge { unit, length, echo: (1.0 - node.facility.g_q.abs()).max(1.0 / periods).recip(), reach: 0.0 }
    };
    let mut gauges: Vec<_> = network.nodes.iter().zip(&units).map(gauge).collect();
    for (n, node) in network.nodes.iter().enumerate() {
        let moves = node.links().map(|link| {
            let length = gauges[link.of].length;
            link.per_y.abs() * length.y + link.per_x.abs() * length.x
        });
        gauges[n].reach = moves.sum::<f64>() * gauges[n].echo;
    }
    gauges
}

fn unit(node: &Node) -> f64 {
    let (f, traffic) = (node.facility, node.facility.q1.max(0.1 * node.demand.abs()));
    let marginal = f.w + f.c * traffic + f.h * (f.b * traffic + f.e.abs()) + f.r.abs();
    match 2.0 * f.a + marginal / node.y_scale {
        0.0 => 2.0 * (f.d * f.psi * f.psi + (f.l + f.m) * f.h * f.h) + f.h * f.s.abs() / node.y_scale,
        unit => unit,
    }
}

fn bounds(network: &Network, gauges: &[Gauge]) -> Vec<Pair> {
    let mut bounds = vec![Pair::default(); gauges.len()];
    for (n, (node, gauge)) in network.nodes.iter().zip(gauges).enumerate() {
        let (f, length) = (node.facility, gauge.length);
        // Traffic meets y in disruption and congestion, and x in running costs and, by wear, in the costs on x.
        let with_y = f.c + f.d * f.psi;
        let with_x = f.b + (f.l + f.m) * f.lambda_q.abs();
        let load = gauge.echo * (with_y * length.y + with_x * length.x + f.d * gauge.reach);
        bounds[n].y += with_y * gauge.reach / length.y;
        bounds[n].x += with_x * gauge.reach / length.x;
        for link in node.links() {
            let length = gauges[link.of].length;
            bounds[link.of].y += load * link.per_y.abs() / length.y;
            bounds[link.of].x += load * link.per_x.abs() / length.x;
        }
        // A facility's own terms are on the diagonal, where negative curvature needs no damping.
        bounds[n].y += 2.0 * with_y * node.own.per_y.min(0.0);
        bounds[n].x += 2.0 * with_x * node.own.per_x.min(0.0);
    }
    bounds.iter().map(|bound| Pair { y: bound.y.max(0.0), x: bound.x.max(0.0) }).collect()
}

/// The penalty on x >= 0 is nearly a wall where the facility's own work decides x.
/// Where traffic decides it, the multiplier must move as slowly as those on q >= 0.
fn rho_x(network: &Network, node: &Node, gauge: &Gauge, bound: &Pair) -> f64 {
    let f = node.facility;
    let by_traffic = f.lambda_q.abs() * gauge.reach;
    if by_traffic > 2.0 * f.h * gauge.length.y {
        return (by_traffic * network.periods() as f64).powi(-2);
    }
    let per_work = node.x_scale / node.y_scale;
    // Steep enough for the multiplier to settle in a step or two.
    1e3 * ((gauge.unit + bound.y) / per_work.powi(2) + bound.x + 2.0 * (f.l + f.m))
}
