//! Improves a small network's schedule by exchanges, where one project is a large part of a budget and
//! prices are a poor guide.
//!
//! A few sites, related ones for choice, give back their money and plan again in turn with what is left,
//! at prices shaken at random. Plain simulation decides whether the result is kept.

use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::ledger::Ledger;
use super::market::{self, Market};
use super::network::Network;
use super::path::{Path, Schedule};
use super::value::{Menu, Values};
use crate::progress::Progress;
use crate::solve::Error;

/// Each trial simulates the whole network, and larger ones have little to gain.
const MOST_SITES: usize = 60;
const TRIALS: usize = 1500;
/// The gain, as a share of the objective, under which an exchange is a near-tie and changes nothing.
const WORTHWHILE: f64 = 2e-4;

pub fn improve(
    network: &Network,
    tails: &[Values],
    market: &Market,
    schedule: &mut Schedule,
    progress: &Progress,
) -> Result<(), Error> {
    if !(1..=MOST_SITES).contains(&network.sites.len()) {
        return Ok(());
    }
    let mut rng = ChaCha8Rng::seed_from_u64(0);
    let mut path = Path::of(network, schedule);
    let mut best = market.score(network, tails, schedule, &path);
    for trial in 0..TRIALS {
        if !progress.goes_on(trial as f64 / TRIALS as f64)? {
            break;
        }
        let group = group(network, &mut rng);
        let other = replan(Trial { network, tails, market, path: &path }, schedule, &group, &mut rng);
        if other == *schedule {
            continue;
        }
        let other_path = Path::of(network, &other);
        let score = market.score(network, tails, &other, &other_path);
        if score < best - WORTHWHILE * best.abs() && super::audit::check(network, &other, &other_path).is_ok() {
            (*schedule, path, best) = (other, other_path, score);
        }
    }
    Ok(())
}

#[derive(Clone, Copy)]
struct Trial<'a> {
    network: &'a Network<'a>,
    tails: &'a [Values],
    market: &'a Market,
    path: &'a Path,
}

fn group(network: &Network, rng: &mut ChaCha8Rng) -> Vec<usize> {
    let mut group = vec![rng.random_range(0..network.sites.len())];
    for _ in 0..rng.random_range(0..5) {
        let pulls = &network.sites[group[0]].pulls;
        let related = !pulls.is_empty() && rng.random_bool(0.4);
        let n =
            if related { pulls[rng.random_range(0..pulls.len())].on } else { rng.random_range(0..network.sites.len()) };
        if !group.contains(&n) {
            group.push(n);
        }
    }
    group
}

fn replan(trial: Trial, schedule: &Schedule, group: &[usize], rng: &mut ChaCha8Rng) -> Schedule {
    let network = trial.network;
    let mut schedule = schedule.clone();
    for &n in group {
        for t in (0..network.periods).filter(|&t| network.sites[n].rules.committed(t).is_none()) {
            schedule[[t, n]] = None;
        }
    }
    let mut ledger = Ledger::of(network, &schedule);
    for &n in group {
        replan_site(trial, &mut schedule, &mut ledger, n, rng);
    }
    schedule
}

fn replan_site(trial: Trial, schedule: &mut Schedule, ledger: &mut Ledger, n: usize, rng: &mut ChaCha8Rng) {
    let Trial { network, tails, market, path } = trial;
    let (site, kinds) = (&network.sites[n], network.remedies.len());
    let (level, spread) = (rng.random_range(0.0..1.2), rng.random_range(0.0..1.0f64).powi(2) * 2.0);
    let shaken: Vec<f64> = (0..network.periods * kinds).map(|_| level + spread * rng.random_range(-1.0..1.0)).collect();
    let before = ledger.clone();
    let menu = |t: usize| {
        let (Menu { open, price }, shaken) = (market.menu(network, &before, t, n), &shaken);
        Menu { open, price: move |k: usize| price(k) * shaken[t * kinds + k] }
    };
    let values = market.values(network, n, &tails[n], menu);
    let (mut x, mut free_from) = (site.x, 0);
    for t in 0..network.periods {
        if let Some(k) = (t >= free_from).then(|| market::best_choice(network, &values, &menu(t), t, x)).flatten() {
            schedule[[t, n]] = Some(k as u8);
            ledger.pay(t, n, k);
        }
        if let Some(remedy) = schedule[[t, n]].map(|k| &network.remedies[usize::from(k)]) {
            (x, free_from) = (remedy.effect.apply(x), t + remedy.rest);
        }
        x = site.next(x, path.q[[t, n]]);
    }
}
