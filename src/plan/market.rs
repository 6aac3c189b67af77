//! Finds the price of each period's money, and with it a schedule of whole treatments.
//!
//! At given prices every site solves its own dynamic programme. An auction on those values gives a
//! schedule within the rules, and the cut-offs at which the money ran out. Prices move towards those
//! cut-offs, traffic towards that schedule's, and the round is run again.

use ndarray::Array2;
use rayon::prelude::*;

use super::auction::{self, Bidder, Outcome};
use super::ledger::Ledger;
use super::long_run::LongRun;
use super::network::Network;
use super::path::{Path, Schedule};
use super::response::Response;
use super::rules::{members, set_of};
use super::targets::Targets;
use super::traffic::State;
use super::value::{Menu, Stage, Values};
use crate::domain::significant;
use crate::progress::Progress;
use crate::solve::Error;

/// Prices are found on about this many sites, and only finished on a larger network.
const SAMPLE: usize = 1000;
/// The traffic that decay drives away may take this much off its cost. More would pay a road to fail.
const MOST_RELIEF: f64 = 0.25;
/// Work can wait, so a period's cut-off follows the next one's: this much of each move passes back at once.
const PASSED_BACK: f64 = 0.5;
/// Prices start this share of the way from the long run's to the relaxed plan's, and less in each later period:
/// relaxed work sees today's backlog, but clears it sooner than whole treatments can.
const TRUST: f64 = 0.25;
const TRUST_FADES: f64 = 0.7;

#[derive(Clone)]
pub struct Market {
    /// By account and period: what a unit of its money must return.
    pub cutoffs: Array2<f64>,
    pub targets: Targets,
    response: Response,
    advised: Vec<Advice>,
}

/// Work that the last cycle recommended for this same period, and what keeping to it adds to its bid.
#[derive(Clone, Copy)]
pub struct Advice {
    pub n: usize,
    pub k: usize,
    pub bonus: f64,
}

/// A schedule, with the prices that it was chosen at.
pub struct Found {
    pub outcome: Outcome,
    pub market: Market,
    /// The objective, with the penalty for missed targets and the bonus for advice kept.
    pub score: f64,
}

/// What the search starts from.
pub struct Start<'a> {
    /// The relaxed plan's future, and the shadow prices of its budgets.
    pub path: &'a Path,
    pub shadow_prices: Option<&'a [f64]>,
    /// By rising site.
    pub advised: &'a [Advice],
}

pub fn search(network: &Network, long_run: &LongRun, start: &Start, progress: &Progress) -> Result<Found, Error> {
    // Two figures are plenty for a start, and keep the solver's last digits out of the result.
    let blend = |(a, t): (usize, usize)| {
        let relaxed = start.shadow_prices.map(|prices| significant(1.0 + prices[t], 2).min(100.0));
        let (long_run, trust) = (long_run.cutoffs[a], TRUST * TRUST_FADES.powi(t as i32));
        relaxed.map_or(long_run, |relaxed| long_run * (relaxed / long_run).powf(trust))
    };
    let mut market = Market {
        cutoffs: Array2::from_shape_fn((long_run.cutoffs.len(), network.periods), blend),
        targets: Targets::new(network),
        response: respond(network, &long_run.tails, start.path),
        advised: start.advised.to_vec(),
    };
    let mut rounds = Rounds::new(network);
    if let Some(sample) = network.sample(SAMPLE) {
        let tails = LongRun::at(&sample, long_run.cutoffs.clone()).tails;
        let mut small = Market {
            response: respond(&sample, &tails, &Path::do_nothing(&sample)),
            advised: Vec::new(),
            ..market.clone()
        };
        small.settle(&sample, &tails, rounds, &progress.stage(0.0, 0.3))?;
        (market.cutoffs, market.targets) = (small.cutoffs, small.targets);
        rounds = rounds.finishing();
    }
    market.settle(network, &long_run.tails, rounds, &progress.stage(0.3, 1.0))
}

#[derive(Clone, Copy)]
struct Rounds {
    count: usize,
    /// The share of the way that prices move in the first round and in the last.
    steps: [f64; 2],
    /// Whether the last few rounds compete. If not, the last stands, since luck with a far-off project
    /// would otherwise pick the first period's work.
    compete: bool,
}

impl Rounds {
    fn new(network: &Network) -> Self {
        match (network.policy.settings.target.is_set(), network.accounts.list.is_empty()) {
            (true, _) => Self { count: 72, steps: [0.6, 0.15], compete: true },
            // Long steps send waves through the periods, and then the horizon moves the first period's work.
            (false, false) => Self { count: 12, steps: [0.3, 0.05], compete: false },
            // Only traffic is left to settle.
            (false, true) => Self { count: 8, steps: [0.6, 0.15], compete: true },
        }
    }

    fn finishing(self) -> Self {
        Self { count: self.count / 3, ..self }
    }

    fn step(&self, round: usize) -> f64 {
        self.steps[0] * (self.steps[1] / self.steps[0]).powf(round as f64 / self.count as f64)
    }
}

impl Market {
    fn settle(
        &mut self,
        network: &Network,
        tails: &[Values],
        rounds: Rounds,
        progress: &Progress,
    ) -> Result<Found, Error> {
        let (mut best, mut path) = self.round(network, tails);
        let mut cleared = best.outcome.cutoffs.clone();
        for round in 1..rounds.count {
            if !progress.goes_on(round as f64 / rounds.count as f64)? {
                break;
            }
            self.learn(network, tails, &cleared, &path, rounds.step(round));
            let found;
            (found, path) = self.round(network, tails);
            cleared.assign(&found.outcome.cutoffs);
            if found.score < best.score || !rounds.compete || round <= rounds.count * 3 / 4 {
                best = found;
            }
        }
        Ok(best)
    }

    fn round(&self, network: &Network, tails: &[Values]) -> (Found, Path) {
        let ledger = Ledger::new(network);
        let solve = |(n, tail): (usize, &Values)| self.values(network, n, tail, |t| self.menu(network, &ledger, t, n));
        let values: Vec<Values> = tails.par_iter().enumerate().map(solve).collect();
        let outcome = auction::hold(network, &Bids { network, market: self, values });
        let path = Path::of(network, &outcome.schedule);
        let score = self.score(network, tails, &outcome.schedule, &path);
        (Found { outcome, market: self.clone(), score }, path)
    }

    fn learn(&mut self, network: &Network, tails: &[Values], cleared: &Array2<f64>, path: &Path, step: f64) {
        for (mut cutoffs, cleared) in self.cutoffs.rows_mut().into_iter().zip(cleared.rows()) {
            let mut moved = 0.0;
            for t in (0..network.periods).rev() {
                moved = step * (cleared[t] / cutoffs[t]).ln().clamp(-1.0, 1.0) + PASSED_BACK * moved;
                cutoffs[t] = (cutoffs[t] * moved.exp()).max(1.0);
            }
        }
        self.targets.adjust(network, path, step);
        self.response.approach(&respond(network, tails, path), step);
    }

    pub fn score(&self, network: &Network, tails: &[Values], schedule: &Schedule, path: &Path) -> f64 {
        let kept = self.advised.iter().filter(|advice| schedule[[0, advice.n]] == Some(advice.k as u8));
        path.objective(network, tails) + self.targets.penalty(network, path)
            - kept.map(|advice| advice.bonus).sum::<f64>()
    }

    /// Site `n`'s values under a menu for each period.
    pub fn values<F: Fn(usize) -> f64>(
        &self,
        network: &Network,
        n: usize,
        tail: &Values,
        menu: impl Fn(usize) -> Menu<F>,
    ) -> Values {
        let site = &network.sites[n];
        let stage = |t: usize| {
            let seen = self.response.0[[t, n]];
            let own = site.prices.per_point(seen.q, seen.usual);
            let per_point = own + seen.per_point.max(-MOST_RELIEF * own);
            Stage { wear: site.model.wear(seen.q), per_point, target: self.targets.charge(network, t, n) }
        };
        tail.after(site, &network.remedies, (0..network.periods).map(stage), menu)
    }

    /// What the rules and the money left in `ledger` allow site `n` in period `t`, at these prices.
    pub fn menu<'a>(
        &'a self,
        network: &'a Network,
        ledger: &Ledger,
        t: usize,
        n: usize,
    ) -> Menu<impl Fn(usize) -> f64 + use<'a>> {
        let site = &network.sites[n];
        let seen = self.response.0[[t, n]];
        let own: f64 = site.pulls.iter().filter(|pull| pull.on == n).map(|pull| pull.per_taken).sum();
        let price = move |k: usize| {
            let taken = network.remedies[k].treatment.capacity_taken;
            let disruption = site.prices.disruption((seen.q + own * taken).max(0.0), seen.usual, taken);
            site.costs[k] * network.accounts.cutoff(n, k, |a| self.cutoffs[[a, t]])
                + disruption
                + (seen.per_taken_now + seen.per_taken_later) * taken
        };
        let open = members(site.rules.open(t, &network.remedies)).filter(|&k| ledger.affords(t, n, k));
        Menu { open: set_of(open), price }
    }

    fn bonus(&self, n: usize, k: usize) -> f64 {
        let advice = self.advised.binary_search_by_key(&(n, k), |advice| (advice.n, advice.k));
        advice.map_or(0.0, |i| self.advised[i].bonus)
    }
}

/// The remedy on the menu that saves the most beyond its price, if any does.
pub fn best_choice(
    network: &Network,
    values: &Values,
    menu: &Menu<impl Fn(usize) -> f64>,
    t: usize,
    x: f64,
) -> Option<usize> {
    let eligible = members(menu.open).filter(|&k| network.remedies[k].treatment.suits_condition(x));
    let gains = eligible.map(|k| (k, values.saving(t, x, &network.remedies[k]) - (menu.price)(k)));
    gains.filter(|&(_, gain)| gain > 0.0).max_by(|a, b| a.1.total_cmp(&b.1)).map(|(k, _)| k)
}

fn respond(network: &Network, tails: &[Values], path: &Path) -> Response {
    Response::along(network, path, |n| tails[n].slope(path.x[[network.periods, n]]))
}

struct Bids<'a> {
    network: &'a Network<'a>,
    market: &'a Market,
    values: Vec<Values>,
}

impl Bidder for Bids<'_> {
    const COORDINATES: bool = true;

    fn worth(&self, state: &State, t: usize, n: usize, k: usize) -> f64 {
        let remedy = &self.network.remedies[k];
        let diverted = self.market.response.0[[t, n]].per_taken_later * remedy.treatment.capacity_taken;
        let loyalty = if t == 0 { self.market.bonus(n, k) } else { 0.0 };
        self.values[n].saving(t, state.x[n], remedy) - diverted + loyalty
    }
}
