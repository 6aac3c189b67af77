//! The terminal cost: what it takes to look after each site for ever from the horizon on.
//!
//! Money will be as scarce then as it is in the long run, so treatments are charged at the one cut-off
//! at which the network's spending matches its budget. Nothing here depends on the horizon.

use rayon::prelude::*;

use super::network::{Network, Remedy, Site};
use super::rules::{members, set_of};
use super::value::{Menu, Stage, Values};
use super::{Policy, market};

/// How far "for ever" reaches.
const YEARS: f64 = 60.0;
const SAMPLE: usize = 500;
const ROUNDS: usize = 10;

pub struct LongRun {
    /// For each account, what a unit of its money must return.
    pub cutoffs: Vec<f64>,
    /// For each site.
    pub tails: Vec<Values>,
}

impl LongRun {
    pub fn new(network: &Network) -> Self {
        let sample = network.sample(SAMPLE);
        let cutoffs = balance(sample.as_ref().unwrap_or(network));
        Self::at(network, cutoffs)
    }

    pub fn at(network: &Network, cutoffs: Vec<f64>) -> Self {
        let mut tails = blank_tails(network);
        settle(network, &mut tails, &cutoffs, periods(network.policy));
        Self { cutoffs, tails }
    }
}

/// The long-run average of an amount, with each period's discount as its weight.
pub fn average(policy: &Policy, amount: impl FnMut(usize) -> f64) -> f64 {
    let weights = || std::iter::successors(Some(1.0), |w| Some(w * policy.discount())).take(periods(policy));
    (0..).map(amount).zip(weights()).map(|(amount, weight)| amount * weight).sum::<f64>() / weights().sum::<f64>()
}

fn periods(policy: &Policy) -> usize {
    (YEARS / policy.period().years()).ceil() as usize
}

fn balance(network: &Network) -> Vec<f64> {
    let mut cutoffs = vec![1.0; network.accounts.list.len()];
    if cutoffs.is_empty() {
        return cutoffs;
    }
    let mut tails = blank_tails(network);
    for round in 0..ROUNDS {
        // Later rounds start from values that are nearly right.
        settle(network, &mut tails, &cutoffs, periods(network.policy) / if round == 0 { 2 } else { 5 });
        let spending = spending(network, &tails, &cutoffs);
        let step = 2.0 / (1.0 + round as f64 / 3.0);
        for ((cutoff, spent), account) in cutoffs.iter_mut().zip(spending).zip(&network.accounts.list) {
            let excess = if account.long_run > 0.0 { (spent / account.long_run).clamp(0.5, 2.0) } else { 1.0 };
            *cutoff = (*cutoff * excess.powf(step)).max(1.0);
        }
    }
    cutoffs
}

/// Each account's average spending if every site follows its own values from today.
fn spending(network: &Network, tails: &[Values], cutoffs: &[f64]) -> Vec<f64> {
    let weights: Vec<f64> = (0..periods(network.policy)).map(|t| network.discount.powi(t as i32)).collect();
    let projects = |(n, tail): (usize, &Values)| {
        let (site, menu) = (&network.sites[n], menu(network, n, cutoffs));
        let (mut x, mut free_from, mut projects) = (site.x, site.rules.free_from, Vec::new());
        for (t, weight) in weights.iter().enumerate() {
            if let Some(k) = (t >= free_from).then(|| market::best_choice(network, tail, &menu, 0, x)).flatten() {
                (x, free_from) = (network.remedies[k].effect.apply(x), t + network.remedies[k].rest);
                projects.push((n, k, weight * site.costs[k]));
            }
            x = site.next(x, site.model.q);
        }
        projects
    };
    let (mut spending, total_weight) = (vec![0.0; cutoffs.len()], weights.iter().sum::<f64>());
    for (n, k, cost) in tails.par_iter().enumerate().flat_map_iter(projects).collect::<Vec<_>>() {
        network.accounts.of(n, k).for_each(|a| spending[a] += cost / total_weight);
    }
    spending
}

fn blank_tails(network: &Network) -> Vec<Values> {
    let blank = |site: &Site| {
        let q = site.model.q;
        let stage = Stage { wear: site.model.wear(q), per_point: site.prices.per_point(q, q), target: [0.0; 2] };
        Values::endless(site, stage, network.discount, network.poor())
    };
    network.sites.iter().map(blank).collect()
}

fn settle(network: &Network, tails: &mut [Values], cutoffs: &[f64], periods: usize) {
    let each = |(n, tail): (usize, &mut Values)| tail.settle(&network.remedies, &menu(network, n, cutoffs), periods);
    tails.par_iter_mut().enumerate().for_each(each);
}

fn menu(network: &Network, n: usize, cutoffs: &[f64]) -> Menu<impl Fn(usize) -> f64 + use<>> {
    let (site, accounts) = (&network.sites[n], &network.accounts);
    let affordable =
        |k: usize| accounts.of(n, k).map(|a| &accounts.list[a]).all(|a| site.costs[k] * a.share <= a.long_run);
    let price = |(k, remedy): (usize, &Remedy)| {
        site.costs[k] * accounts.cutoff(n, k, |a| cutoffs[a]) + disruption(site, remedy)
    };
    let prices: Vec<f64> = network.remedies.iter().enumerate().map(price).collect();
    Menu { open: set_of(members(site.rules.suited).filter(|&k| affordable(k))), price: move |k: usize| prices[k] }
}

fn disruption(site: &Site, remedy: &Remedy) -> f64 {
    site.prices.disruption(site.model.q, site.model.q, remedy.treatment.capacity_taken)
}
