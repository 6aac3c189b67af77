//! Shares out each period's money, one period after another, so that the result keeps every rule.
//!
//! Sites bid what each treatment is worth to them. The best return on further money wins, whether it
//! starts a project or enlarges one, until nothing that fits pays its way.

use std::collections::BinaryHeap;

use ndarray::Array2;
use rayon::prelude::*;

use super::ledger::Ledger;
use super::network::Network;
use super::path::Schedule;
use super::rules::{members, set_of};
use super::traffic::State;

pub trait Bidder: Sync {
    /// Whether a bid also pays for the disruption that it adds to the work already chosen around it.
    const COORDINATES: bool;

    /// What remedy `k` on site `n` is worth in period `t`, in real money, before its cost.
    fn worth(&self, state: &State, t: usize, n: usize, k: usize) -> f64;
}

pub struct Outcome {
    pub schedule: Schedule,
    /// By account and period: the best return that it had no money for, or 1.
    pub cutoffs: Array2<f64>,
    /// The first period's bids by site and remedy; minus infinity where the rules allow none.
    pub opening_bids: Vec<f64>,
}

pub fn hold<B: Bidder>(network: &Network, bidder: &B) -> Outcome {
    let (count, kinds) = (network.sites.len(), network.remedies.len());
    let mut sale = Sale {
        network,
        coordinates: B::COORDINATES,
        t: 0,
        state: State::new(network),
        ledger: Ledger::new(network),
        bids: vec![0.0; count * kinds],
        live: vec![0; count],
        schedule: Schedule::from_elem((network.periods, count), None),
        cutoffs: Array2::ones((network.accounts.list.len(), network.periods)),
    };
    let (mut free_from, mut opening_bids) = (vec![0; count], Vec::new());
    for t in 0..network.periods {
        sale.t = t;
        sale.honour_commitments();
        sale.collect_bids(bidder, &free_from);
        if t == 0 {
            opening_bids = sale.bids.clone();
        }
        sale.sell();
        let chosen = sale.schedule.row(t);
        let remedy = |n: usize| chosen[n].map(|k| &network.remedies[usize::from(k)]);
        for (n, free_from) in free_from.iter_mut().enumerate() {
            *free_from = remedy(n).map_or(*free_from, |remedy| t + remedy.rest);
        }
        sale.state.advance(|n, x| remedy(n).map_or(x, |remedy| remedy.effect.apply(x)));
    }
    Outcome { schedule: sale.schedule, cutoffs: sale.cutoffs, opening_bids }
}

struct Sale<'a> {
    network: &'a Network<'a>,
    coordinates: bool,
    t: usize,
    state: State<'a>,
    ledger: Ledger<'a>,
    /// By site and remedy.
    bids: Vec<f64>,
    /// For each site, the bids not yet turned down for want of money.
    live: Vec<u64>,
    schedule: Schedule,
    cutoffs: Array2<f64>,
}

/// A site's best next step. Positive floats sort as their bits do, and 32 of them hide rounding noise.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Offer {
    ratio: u32,
    n: usize,
    k: usize,
}

impl Sale<'_> {
    fn honour_commitments(&mut self) {
        for (n, site) in self.network.sites.iter().enumerate() {
            if let Some(committed) = site.rules.committed(self.t) {
                self.assign(n, committed.remedy);
            }
        }
    }

    fn collect_bids(&mut self, bidder: &impl Bidder, free_from: &[usize]) {
        let Self { network, t, ref state, ref ledger, .. } = *self;
        let sites = self.bids.par_chunks_mut(network.remedies.len()).enumerate().with_min_len(512);
        sites.for_each(|(n, bids)| {
            bids.fill(f64::NEG_INFINITY);
            let open = if t < free_from[n] { 0 } else { network.sites[n].rules.open(t, &network.remedies) };
            for k in members(open).filter(|&k| network.remedies[k].treatment.suits_condition(state.x[n])) {
                // A project too large for a whole budget says nothing of what its money is worth.
                if t == 0 || ledger.affords(t, n, k) {
                    bids[k] = bidder.worth(state, t, n, k);
                }
            }
        });
    }

    fn sell(&mut self) {
        let (kinds, t) = (self.network.remedies.len(), self.t);
        let possible = |n: usize| {
            set_of((0..kinds).filter(|&k| self.bids[n * kinds + k].is_finite() && self.ledger.affords(t, n, k)))
        };
        let possible: Vec<u64> = (0..self.live.len()).map(possible).collect();
        self.live.clone_from(&possible);
        // Enlarging a project can move it to another category and free money for bids already turned down.
        while self.run_down_offers() {
            self.live.clone_from(&possible);
        }
    }

    /// Says whether money came free in an account that had run out.
    fn run_down_offers(&mut self) -> bool {
        let (network, t, mut freed) = (self.network, self.t, false);
        let mut offers: BinaryHeap<Offer> = (0..self.live.len()).filter_map(|n| self.offer(n)).collect();
        while let Some(stale) = offers.pop() {
            let Some(offer) = self.offer(stale.n) else { continue };
            let Offer { n, k, .. } = offer;
            if offer < stale {
                offers.push(offer);
                continue;
            }
            let before = self.chosen(n);
            if self.try_buy(offer) {
                let left =
                    |old: usize| network.accounts.of(n, old).filter(|&a| network.accounts.of(n, k).all(|b| b != a));
                freed |= before.into_iter().flat_map(left).any(|a| self.cutoffs[[a, t]] > 1.0);
                let neighbours = network.sites[n].pulls.iter().filter(|pull| self.coordinates && pull.on != n);
                offers.extend(neighbours.filter_map(|pull| self.offer(pull.on)));
            }
            self.live[n] &= !(1 << k);
            offers.extend(self.offer(n));
        }
        freed
    }

    fn try_buy(&mut self, Offer { ratio, n, k }: Offer) -> bool {
        let (t, before) = (self.t, self.chosen(n));
        before.into_iter().for_each(|old| self.ledger.refund(t, n, old));
        let mut bought = true;
        for a in self.ledger.short(t, n, k) {
            self.cutoffs[[a, t]] = self.cutoffs[[a, t]].max(f32::from_bits(ratio).into());
            bought = false;
        }
        if bought {
            self.assign(n, k);
        }
        self.chosen(n).into_iter().for_each(|kept| self.ledger.pay(t, n, kept));
        bought
    }

    fn offer(&self, n: usize) -> Option<Offer> {
        let (remedies, costs) = (&self.network.remedies, &self.network.sites[n].costs);
        let bid = |k: usize| self.bids[n * remedies.len() + k];
        let (held_worth, held_cost) = self.chosen(n).map_or((0.0, 0.0), |k| (bid(k), costs[k]));
        let offer = |k: usize| {
            let taken = remedies[k].treatment.capacity_taken;
            let disruption = if self.coordinates { self.state.disruption(n, taken) } else { 0.0 };
            let ratio = ((bid(k) - held_worth - disruption) / (costs[k] - held_cost)) as f32;
            (ratio > 1.0).then(|| Offer { ratio: ratio.to_bits(), n, k })
        };
        members(self.live[n]).filter(|&k| costs[k] > held_cost).filter_map(offer).max()
    }

    fn chosen(&self, n: usize) -> Option<usize> {
        self.schedule[[self.t, n]].map(usize::from)
    }

    fn assign(&mut self, n: usize, k: usize) {
        self.schedule[[self.t, n]] = Some(k as u8);
        self.state.take(n, self.network.remedies[k].treatment.capacity_taken);
    }
}
