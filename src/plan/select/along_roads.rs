//! Shares out one period's money among stretches of road, by lowering the return that work must bring in steps.
//!
//! At each step every stretch is cut into projects afresh, and keeps the new cutting if that saves more and the money
//! reaches. Where each section stands alone, this is incremental benefit-cost ranking.

use rayon::prelude::*;

use crate::plan::evaluate::Spending;
use crate::plan::instance::{Instance, Run, Runs};
use crate::plan::road_dp::{Cutter, Openings, Terms};

pub struct Auction<'a, B, C> {
    pub instance: &'a Instance<'a>,
    pub t: usize,
    /// By stretch.
    pub openings: &'a [Openings],
    /// Takes a section and a treatment: what the work saves, before its cost.
    pub benefit: B,
    /// Takes a level, a section and a treatment: what each unit of money must return.
    pub cutoff: C,
}

pub struct Awards {
    /// By stretch.
    pub runs: Vec<Runs>,
    /// By account: the first level at which its money did not reach.
    pub ran_out: Vec<Option<f64>>,
}

impl<B: Fn(usize, usize) -> f64 + Sync, C: Fn(f64, usize, usize) -> f64 + Sync> Auction<'_, B, C> {
    /// `levels` fall.
    pub fn hold(&self, levels: impl Iterator<Item = f64>, spending: &mut Spending) -> Awards {
        let (stretches, mut cutter) = (&self.instance.network.stretches, Cutter::default());
        let mut awards =
            Awards { runs: vec![Runs::new(); stretches.len()], ran_out: vec![None; self.instance.accounts.list.len()] };
        let mut bidders: Vec<usize> = (0..stretches.len()).filter(|&s| !self.openings[s].any().is_empty()).collect();
        for level in levels {
            let bid = |cutter: &mut Cutter, &s: &usize| {
                Some((s, cutter.best(&self.terms(s, level)))).filter(|(_, wanted)| *wanted != awards.runs[s])
            };
            let bids: Vec<_> =
                bidders.par_iter().with_min_len(256).map_init(Cutter::default, bid).flatten_iter().collect();
            for (s, mut wanted) in bids {
                let held = &mut awards.runs[s];
                held.iter().for_each(|&run| spending.refund(run));
                if let Some((_, a)) = spending.shortfall(&wanted) {
                    awards.ran_out[a].get_or_insert(level);
                    wanted = cutter.best_within(&self.terms(s, level), spending);
                }
                if self.saving(s, &wanted) > self.saving(s, held) {
                    *held = wanted;
                }
                held.iter().for_each(|&run| spending.pay(run));
            }
            if awards.ran_out.iter().any(Option::is_some) {
                bidders.retain(|&s| self.could_do_more(s, spending));
            }
        }
        awards
    }

    fn terms(&self, s: usize, level: f64) -> Terms<'_, impl Fn(usize, usize) -> f64, impl Fn(usize) -> f64> {
        let Self { instance, t, benefit, cutoff, .. } = self;
        let road = &instance.network.stretches[s];
        Terms {
            instance,
            t: *t,
            road,
            openings: &self.openings[s],
            worth: move |place: usize, k: usize| {
                let n = road.sections[place];
                benefit(n, k) - cutoff(level, n, k) * instance.sections[n].work[k]
            },
            rate: move |k: usize| cutoff(level, road.sections[0], k),
        }
    }

    fn saving(&self, s: usize, runs: &[Run]) -> f64 {
        let road = &self.instance.network.stretches[s];
        let of_run = |run: &Run| run.sections(road).iter().map(|&n| (self.benefit)(n, run.k())).sum::<f64>() - run.cost;
        runs.iter().map(of_run).sum()
    }

    /// Whether more is left for one of its sections than the cheapest work there costs.
    fn could_do_more(&self, s: usize, spending: &Spending) -> bool {
        let (sections, open) = (&self.instance.network.stretches[s].sections, &self.openings[s].open);
        let cheapest = |n: usize| self.instance.sections[n].work.iter().copied().fold(f64::INFINITY, f64::min);
        sections.iter().zip(open).any(|(&n, open)| open.iter().any(|k| spending.left(self.t, n, k) >= cheapest(n)))
    }
}
