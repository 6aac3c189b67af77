//! The network's targets for average condition and share poor, met by putting a price on missing them.

use ndarray::ArrayView1;

use super::network::Network;
use super::path::Path;

/// Prices aim this far inside a target, as a share of the scale or of the network, since whole treatments jitter.
const MARGIN: f64 = 0.002;
/// A miss of this size moves a price by a full step.
const REACH: f64 = 0.015;
/// Prices in units of the mean cost of the dearest treatment: a first step, and the most that a target is worth.
const FIRST: f64 = 0.01;
const MOST: f64 = 50.0;

/// Both measures run from 0 to 1: mean deterioration as a share of the scale, then the share poor.
#[derive(Clone)]
pub struct Targets {
    aims: [Option<f64>; 2],
    first_period: usize,
    /// By period, for each lane-kilometre.
    prices: Vec<[f64; 2]>,
    /// The dearest treatment's cost for each lane-kilometre.
    unit: f64,
}

pub fn measures(network: &Network, x: ArrayView1<f64>) -> [f64; 2] {
    let (poor, mut sums, mut lane_km) = (network.poor(), [0.0; 2], f64::MIN_POSITIVE);
    for (site, &x) in network.sites.iter().zip(x) {
        lane_km += site.prices.lane_km;
        sums[0] += site.prices.lane_km * x / network.scale.span();
        sums[1] += if x > poor { site.prices.lane_km } else { 0.0 };
    }
    sums.map(|sum| sum / lane_km)
}

impl Targets {
    pub fn new(network: &Network) -> Self {
        let (target, scale) = (&network.policy.settings.target, network.scale);
        Self {
            aims: [target.average.map(|value| scale.deterioration(value) / scale.span()), target.share_poor],
            first_period: target.first_period(network.periods),
            prices: vec![[0.0; 2]; network.periods],
            unit: network.policy.catalogue.iter().map(|t| t.cost_per_lane_km).fold(0.0, f64::max),
        }
    }

    /// What site `n` is charged at the end of period `t`: for each point, and for being poor.
    pub fn charge(&self, network: &Network, t: usize, n: usize) -> [f64; 2] {
        let ([average, poor], weight) = (self.prices[t], self.unit * network.sites[n].prices.lane_km);
        [weight * average / network.scale.span(), weight * poor]
    }

    pub fn adjust(&mut self, network: &Network, path: &Path, step: f64) {
        for (t, which, miss) in self.misses(network, path) {
            let price = &mut self.prices[t][which];
            let push = step * ((miss + MARGIN) / REACH).clamp(-1.0, 1.0);
            *price = ((*price + FIRST) * push.exp() - FIRST).clamp(0.0, MOST);
        }
    }

    /// What a path pays for its misses, so that one which meets the targets beats one which does not.
    pub fn penalty(&self, network: &Network, path: &Path) -> f64 {
        let missed: f64 = self.misses(network, path).iter().filter(|m| m.2 > 0.0).map(|m| m.2 + MARGIN).sum();
        missed * MOST * self.unit * network.lane_km()
    }

    /// The periods, from 0, at whose end the average and the share poor miss their targets.
    pub fn missed_periods(&self, network: &Network, path: &Path) -> [Vec<usize>; 2] {
        let misses = self.misses(network, path);
        [0, 1].map(|which| misses.iter().filter(|m| m.1 == which && m.2 > 0.0).map(|m| m.0).collect())
    }

    /// The period, the measure, and how far it lies past its aim.
    fn misses(&self, network: &Network, path: &Path) -> Vec<(usize, usize, f64)> {
        if self.aims == [None; 2] {
            return Vec::new();
        }
        let each = |t: usize| {
            let reached = measures(network, path.x.row(t + 1));
            (0..2).filter_map(move |which| Some((t, which, reached[which] - self.aims[which]?)))
        };
        (self.first_period..network.periods).flat_map(each).collect()
    }
}
