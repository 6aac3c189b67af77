//! The quadratic programme, in which work comes in any amount at the best price that the catalogue offers.

use ndarray::Array2;

use super::network::{Network, Site};
use super::path::{Job, Path};
use super::rules::members;
use super::value::Values;
use crate::domain::Effect;
use crate::solve::{Elasticity, Facility, Problem};

/// A point won back costs this much more in a job that spans the whole scale than in a small one.
const DEARER_WHEN_DEEP: f64 = 0.25;
/// The most of its traffic that a site may lose. Traffic must not go negative, and the programme's
/// deterioration has no ceiling, so the elasticities that would take more are scaled down.
const MOST_LOST: f64 = 0.6;

pub fn problem(network: &Network, tails: &[Values]) -> Problem {
    let idle = Path::do_nothing(network);
    let mut facilities: Vec<Facility> =
        (0..network.sites.len()).map(|n| facility(network, n, &tails[n], &idle)).collect();
    let damping = damping(network, &idle);
    let mut elasticities = Vec::new();
    for site in &network.sites {
        for pull in &site.pulls {
            let lambda_x = pull.per_point * damping[pull.on];
            let lambda_u = -pull.per_taken / site.prices.capacity * damping[pull.on];
            facilities[pull.on].k_q -= lambda_x * site.x + lambda_u * site.prices.capacity;
            elasticities.push(Elasticity {
                on: network.sites[pull.on].id().into(),
                of: site.id().into(),
                lambda_x,
                lambda_u,
            });
        }
    }
    let budget =
        (0..network.periods).map(|t| Some(network.accounts.overall_limit(t)? / network.price_level[t])).collect();
    Problem {
        periods: network.periods,
        discount: network.discount,
        facilities,
        elasticities,
        budget,
        first_period_responds: true,
    }
}

/// The future under intensities `y`, by the same simulation as whole treatments, so that their costs compare.
pub fn path(network: &Network, problem: &Problem, y: &Array2<f64>) -> Path {
    Path::simulate(network, |t, n| {
        let (f, y) = (&problem.facilities[n], y[[t, n]]);
        let effect = Effect { keep: 1.0, shift: -y };
        (y > 0.0).then(|| Job { effect, taken: f.psi * y / f.kappa, cost: (f.w + f.a * y) * y, rest: 1 })
    })
}

fn facility(network: &Network, n: usize, tail: &Values, idle: &Path) -> Facility {
    let (site, span) = (&network.sites[n], network.scale.span());
    let (model, prices) = (site.model, &site.prices);
    let (w, taken_per_point) = best_rates(network, site);
    // The rule of a half charges half of each user cost on the traffic that stays, and half on the usual traffic.
    let usual = idle.usual.column(n).mean().unwrap_or(0.0);
    let (s, l) = terminal_cost(tail, site.worst.min(span));
    Facility {
        id: site.id().into(),
        x1: site.x,
        q1: model.q,
        g_x: model.g_x,
        h: model.g_x,
        lambda_q: model.lambda_q,
        k_x: model.k_x,
        g_q: model.g_q,
        k_q: site.inflow,
        kappa: prices.capacity,
        psi: prices.capacity * taken_per_point,
        w,
        a: w * DEARER_WHEN_DEEP / span,
        b: prices.running / 2.0,
        e: prices.running / 2.0 * usual + prices.upkeep,
        c: prices.work_zone / 2.0 * taken_per_point,

        r: prices.work_zone / 2.0 * taken_per_point * usual,
        d: prices.queue,
        x_limit: site.floor.x,
        m: site.floor.square + site.floor.linear / span,
        l,
        s,
    }
}

/// The least money, and the least share of capacity, for which the site's treatments win back a point.
fn best_rates(network: &Network, site: &Site) -> (f64, f64) {
    let span = network.scale.span();
    let rates = members(site.rules.suited).filter_map(|k| {
        let remedy = &network.remedies[k];
        let x = remedy.treatment.eligible[1].min(site.worst);
        let gain = x - remedy.effect.apply(x);
        let per_point = site.costs[k] / gain / (1.0 + DEARER_WHEN_DEEP * gain / span);
        (gain > 1e-6 * span).then(|| (per_point, remedy.treatment.capacity_taken / gain))
    });
    match rates.reduce(|a, b| (a.0.min(b.0), a.1.min(b.1))) {
        Some((w, taken)) => (w, taken.clamp(0.25 / span, 1.0 / span)),
        // Nothing in the catalogue helps it, so price work out of reach.
        None => (1e3 * site.costs.iter().sum::<f64>() / span, 1.0 / span),
    }
}

/// The `s x + l x^2`, with neither term negative, that meets the tail's values at the middle and the end of the scale.
fn terminal_cost(tail: &Values, span: f64) -> (f64, f64) {
    let slope_to = |x: f64| ((tail.at(0, x, 0) - tail.at(0, 0.0, 0)) / x).max(0.0);
    let (middle, end) = (slope_to(span / 2.0), slope_to(span));
    let s = (2.0 * middle - end).clamp(0.0, middle);
    (s, (middle - s) / (span / 2.0))
}

/// For each site, the share of the pulls on it that the programme keeps: 1, but on a network left to ruin.
fn damping(network: &Network, idle: &Path) -> Vec<f64> {
    let mut loss = vec![0.0; network.sites.len()];
    for (n, site) in network.sites.iter().enumerate() {
        let unbounded = |x: f64, &q: &f64| site.model.wear(2.0 * q).next(x).max(x);
        let rise = idle.usual.column(n).iter().fold(site.x, unbounded) - site.x;
        for pull in &site.pulls {
            loss[pull.on] += (-pull.per_point * rise).max(0.0);
        }
    }
    let share = |(n, site): (usize, &Site)| {
        let room =
            MOST_LOST * idle.usual.column(n).fold(f64::MAX, |least, &q| least.min(q)) * (1.0 - site.model.g_q).max(0.0);
        if loss[n] > room { room / loss[n] } else { 1.0 }
    };
    network.sites.iter().enumerate().map(share).collect()
}
