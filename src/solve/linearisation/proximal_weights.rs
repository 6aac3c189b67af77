//! Proximal weights by diagonal majorisation: the curvature that stands in for what a convex step leaves out.
//!
//! A step linearises the products `b x q` and `c q y`, and the decomposed step also linearises whatever
//! passes between facilities. Scaled row sums (Gershgorin's bound) turn those terms into a diagonal
//! curvature on each facility's y and x. All of it is in money, so no result depends on the unit of money.

use super::settings::SCALING;
use crate::solve::model::{Instance, ResolvedFacility};
use crate::solve::simd::{Lanes, Pair, WIDTH, batch_of, splat};

/// The proximal curvatures and penalty weights of one batch, before discounting.
#[derive(Clone, Copy, Default)]
pub struct ProximalWeights {
    /// Bounds on the curvature left out. They are pessimistic, so a step uses a multiple of them.
    pub bound: Pair,
    /// What makes up for `a` where that is nearly 0.
    pub least_curvature: Lanes,
    /// The least weight of the penalty on q >= 0.
    pub rho_q: Lanes,
    /// That penalty's scaled row sum, and what turns it into curvatures.
    pub penalty_row_sum: Lanes,
    pub inverse_length: Pair,
    pub q_scale: Lanes,
    pub x_scale: Lanes,
    /// The weight of the penalty on x >= 0.
    pub rho_x: Lanes,
    /// A typical marginal cost of work, over a typical intensity.
    pub typical_curvature: Lanes,
}

/// The curvatures that hold one step of a batch near its starting point.
pub struct ProximalTerm {
    pub y: Lanes,
    pub x: Lanes,
    pub least_curvature: Lanes,
}

impl ProximalWeights {
    #[inline(always)]
    pub fn scaled(&self, scale: Lanes) -> ProximalTerm {
        ProximalTerm { y: scale * self.bound.y, x: scale * self.bound.x, least_curvature: scale * self.least_curvature }
    }
}

/// What is known of one facility before any step is taken.
#[derive(Clone, Copy, Default)]
struct FacilityScale {
    typical_curvature: f64,
    /// Moves of y and x that cost about the same on every facility.
    length: Pair<f64>,
    /// How much a change in traffic grows by persisting.
    persistence_gain: f64,
    /// How far such moves of everything that it depends on can move this facility's traffic.
    traffic_range: f64,
}

pub struct Scaling {
    /// One for each batch.
    pub weights: Vec<ProximalWeights>,
    /// The cost that residuals are relative to.
    pub cost_scale: f64,
}

impl Scaling {
    pub fn new(instance: &Instance) -> Self {
        let (facilities, scales) = (&instance.facilities, facility_scales(instance));
        let bounds = gershgorin_bounds(instance, &scales);
        let all: Vec<_> = facilities.iter().zip(&scales).zip(&bounds).collect();
        let batch = |b| {
            // Padding lanes need a curvature too, to keep them from dividing by zero.
            let padding = splat(1.0) - batch_of(facilities, b, |_| 1.0);
            ProximalWeights {
                bound: Pair { y: batch_of(&bounds, b, |bound| bound.y), x: batch_of(&bounds, b, |bound| bound.x) },
                least_curvature: padding + batch_of(&all, b, |((facility, scale), _)| least_curvature(facility, scale)),
                rho_q: batch_of(&scales, b, FacilityScale::rho_q),
                penalty_row_sum: batch_of(&scales, b, |s| s.rho_q() * s.traffic_range * s.persistence_gain),
                inverse_length: Pair {
                    y: batch_of(&scales, b, |scale| scale.length.y.recip()),
                    x: batch_of(&scales, b, |scale| scale.length.x.recip()),
                },
                q_scale: batch_of(facilities, b, |facility| facility.q_scale),
                x_scale: batch_of(facilities, b, |facility| facility.x_scale),
                rho_x: padding
                    + batch_of(&all, b, |((facility, scale), bound)| rho_x(instance, facility, scale, bound)),
                typical_curvature: padding + batch_of(&scales, b, |scale| scale.typical_curvature),
            }
        };
        let weights = (0..all.len().div_ceil(WIDTH)).map(batch).collect();
        let costs = all.iter().map(|((facility, scale), _)| scale.typical_curvature * facility.y_scale.powi(2));
        let cost_scale = costs.sum::<f64>() * instance.discounts[..instance.periods()].iter().sum::<f64>();
        Self { weights, cost_scale }
    }
}

impl FacilityScale {
    fn rho_q(&self) -> f64 {
        if self.traffic_range > 0.0 { self.traffic_range.powi(-2) } else { 0.0 }
    }
}

/// For each facility, the size of the curvature in y that `b x q` and `c q y` can bring, of either sign.
pub fn coupling(instance: &Instance) -> Vec<f64> {
    let size = |(facility, scale): (&ResolvedFacility, FacilityScale)| {
        let Pair { y, x } = scale.length;
        (facility.spec.c * y + facility.spec.b * x) * scale.traffic_range / (y * y)
    };
    instance.facilities.iter().zip(facility_scales(instance)).map(size).collect()
}

fn facility_scales(instance: &Instance) -> Vec<FacilityScale> {
    let curvatures: Vec<_> = instance.facilities.iter().map(typical_curvature).collect();
    let with_curvatures = || instance.facilities.iter().zip(&curvatures);
    let costs = with_curvatures().map(|(facility, curvature)| curvature * facility.y_scale.powi(2));
    let dearest = costs.fold(0.0, f64::max);
    let fallback = if dearest > 0.0 { SCALING.costless_share * dearest } else { 1.0 };
    let periods = instance.periods() as f64;
    let scale = |(facility, &curvature): (&ResolvedFacility, &f64)| {
        let typical_curvature = if curvature > 0.0 { curvature } else { fallback / facility.y_scale.powi(2) };
        let y = typical_curvature.sqrt().recip();
        FacilityScale {
            typical_curvature,
            length: Pair { y, x: SCALING.x_length * y * facility.x_scale / facility.y_scale },
            persistence_gain: (1.0 - facility.spec.g_q.abs()).max(1.0 / periods).recip(),
            traffic_range: 0.0,
        }
    };
    let mut scales: Vec<_> = with_curvatures().map(scale).collect();
    for (n, facility) in instance.facilities.iter().enumerate() {
        let moves = facility.links().map(|link| {
            let length = scales[link.of].length;
            link.per_y.abs() * length.y + link.per_x.abs() * length.x
        });
        scales[n].traffic_range = moves.sum::<f64>() * scales[n].persistence_gain;
    }
    scales
}

fn typical_curvature(facility: &ResolvedFacility) -> f64 {
    let (f, traffic) = (facility.spec, facility.spec.q1.max(SCALING.least_traffic * facility.demand.abs()));
    let marginal = f.w + f.c * traffic + f.h * (f.b * traffic + f.e.abs()) + f.r.abs();
    match 2.0 * f.a + marginal / facility.y_scale {
        0.0 => 2.0 * (f.d * f.psi * f.psi + (f.l + f.m) * f.h * f.h) + f.h * f.s.abs() / facility.y_scale,
        curvature => curvature,
    }
}

fn least_curvature(facility: &ResolvedFacility, scale: &FacilityScale) -> f64 {
    (SCALING.least_curvature * scale.typical_curvature - 2.0 * facility.spec.a).max(0.0)
}

fn gershgorin_bounds(instance: &Instance, scales: &[FacilityScale]) -> Vec<Pair<f64>> {
    let mut bounds = vec![Pair::<f64>::default(); scales.len()];
    for (n, (facility, scale)) in instance.facilities.iter().zip(scales).enumerate() {
        let (f, length) = (facility.spec, scale.length);
        // Traffic meets y in disruption and congestion, and x in running costs and, by wear, in the costs on x.
        let with_y = f.c + f.d * f.psi;
        let with_x = f.b + (f.l + f.m) * f.lambda_q.abs();
        let row_sum = scale.persistence_gain * (with_y * length.y + with_x * length.x + f.d * scale.traffic_range);
        bounds[n].y += with_y * scale.traffic_range / length.y;
        bounds[n].x += with_x * scale.traffic_range / length.x;
        for link in facility.links() {
            let length = scales[link.of].length;
            bounds[link.of].y += row_sum * link.per_y.abs() / length.y;
            bounds[link.of].x += row_sum * link.per_x.abs() / length.x;
        }
        // A facility's own terms are on the diagonal, where negative curvature needs no proximal term.
        bounds[n].y += 2.0 * with_y * facility.own.per_y.min(0.0);
        bounds[n].x += 2.0 * with_x * facility.own.per_x.min(0.0);
    }
    bounds.iter().map(|bound| Pair { y: bound.y.max(0.0), x: bound.x.max(0.0) }).collect()
}

/// The penalty on x >= 0 is steep where the facility's own work decides x.
/// Where traffic decides it, the multiplier must move as slowly as those on q >= 0.
fn rho_x(instance: &Instance, facility: &ResolvedFacility, scale: &FacilityScale, bound: &Pair<f64>) -> f64 {
    let f = facility.spec;
    let by_traffic = f.lambda_q.abs() * scale.traffic_range;
    if by_traffic > SCALING.traffic_dominates * f.h * scale.length.y {
        return (by_traffic * instance.periods() as f64).powi(-2);
    }
    let per_work = facility.x_scale / facility.y_scale;
    SCALING.x_penalty * ((scale.typical_curvature + bound.y) / per_work.powi(2) + bound.x + 2.0 * (f.l + f.m))
}
