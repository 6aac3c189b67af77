//! Shares out each period's money, one period after another, so that the result keeps every rule.
//!
//! Each treatment has a benefit on each section. The best return on further money wins, whether it
//! starts a project or enlarges one, until nothing that fits pays its way.

use std::collections::BinaryHeap;

use ndarray::Array2;
use rayon::prelude::*;

use super::along_roads::{Auction, Awards};
use crate::plan::evaluate::{NetworkState, Schedule, Spending};
use crate::plan::instance::{Instance, TreatmentSet};
use crate::plan::road_dp::Openings;
use crate::plan::tuning::STRETCH;
use crate::progress::{Cancelled, Progress};

pub trait BenefitModel: Sync {
    /// What treatment `k` on section `n` is worth in period `t`, in real money, before its cost.
    fn benefit(&self, state: &NetworkState, t: usize, n: usize, k: usize) -> f64;
}

pub struct Selection {
    pub schedule: Schedule,
    /// By account and period: what one more unit of its money would save, beyond itself.
    pub shadow_prices: Array2<f64>,
    /// The first period's benefits by section and treatment; minus infinity where the rules allow none.
    pub first_period_benefits: Vec<f64>,
}

/// Once the time is up, later periods get only their commitments.
pub fn greedy(
    instance: &Instance,
    benefit_model: &impl BenefitModel,
    progress: Progress,
) -> Result<Selection, Cancelled> {
    let (count, kinds) = (instance.sections.len(), instance.options.len());
    let mut selector = Selector {
        instance,
        t: 0,
        state: NetworkState::new(instance),
        spending: Spending::new(instance),
        benefits: vec![0.0; count * kinds],
        live: vec![TreatmentSet::NONE; count],
        schedule: Schedule::from_elem((instance.periods, count), None),
        shadow_prices: Array2::zeros((instance.accounts.list.len(), instance.periods)),
    };
    let mut first_period_benefits = Vec::new();
    for t in 0..instance.periods {
        selector.t = t;
        selector.honour_commitments();
        if progress.goes_on(t as f64 / instance.periods as f64)? || t == 0 {
            let of = |road| Openings::of(instance, t, road, |n| selector.state.of(n));
            let openings: Vec<Openings> = instance.network.stretches.par_iter().with_min_len(512).map(of).collect();
            selector.collect_benefits(benefit_model, &openings);
            if instance.network.is_joined() { selector.fund_along_roads(&openings) } else { selector.fund() }
        }
        if t == 0 {
            first_period_benefits = selector.benefits.clone();
        }
        let chosen = selector.schedule.row(t);
        selector.state.advance(|n, state| chosen[n].map_or(state, |k| instance.treated(t, n, k.into(), state)));
    }
    Ok(Selection { schedule: selector.schedule, shadow_prices: selector.shadow_prices, first_period_benefits })
}

struct Selector<'a> {
    instance: &'a Instance<'a>,
    t: usize,
    state: NetworkState<'a>,
    spending: Spending<'a>,
    /// By section and treatment.
    benefits: Vec<f64>,
    /// For each section, the treatments not yet turned down for want of money.
    live: Vec<TreatmentSet>,
    schedule: Schedule,
    /// From the best return that each account had no money for.
    shadow_prices: Array2<f64>,
}

/// A section's best next step. Positive floats sort as their bits do, and 32 of them hide rounding noise.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Increment {
    ratio: u32,
    n: usize,
    k: usize,
}

impl Selector<'_> {
    fn honour_commitments(&mut self) {
        for (n, section) in self.instance.sections.iter().enumerate() {
            if let Some(k) = section.eligibility.committed(self.t).and_then(|c| c.option) {
                self.assign(n, k);
            }
        }
    }

    fn collect_benefits(&mut self, benefit_model: &impl BenefitModel, openings: &[Openings]) {
        for (road, openings) in self.instance.network.stretches.iter().zip(openings) {
            road.sections.iter().zip(&openings.open).for_each(|(&n, &open)| self.live[n] = open);
        }
        let Self { instance, t, ref state, ref spending, ref live, .. } = *self;
        let sections = self.benefits.par_chunks_mut(instance.options.len()).enumerate().with_min_len(512);
        sections.for_each(|(n, benefits)| {
            benefits.fill(f64::NEG_INFINITY);
            for k in live[n].iter() {
                // A project too large for a whole budget says nothing of what its money is worth.
                if t == 0 || instance.network.is_joined() || spending.affords(instance.run_alone(t, n, k)) {
                    benefits[k] = benefit_model.benefit(state, t, n, k);
                }
            }
        });
    }

    fn fund_along_roads(&mut self, openings: &[Openings]) {
        let Self { instance, t, ref benefits, .. } = *self;
        let kinds = instance.options.len();
        let ratio = |(i, benefit): (usize, &f64)| benefit / instance.sections[i / kinds].costs[i % kinds];
        let mut ratios: Vec<f64> = benefits.iter().enumerate().map(ratio).filter(|&ratio| ratio > 1.0).collect();
        ratios.sort_by(|a, b| b.total_cmp(a));
        // The money mostly runs out near the top, so the steps are finest there.
        let steps = STRETCH.ranking_levels;
        let levels = (0..steps).filter_map(|step| ratios.get(ratios.len() * step * step / (steps * steps)).copied());
        let benefit = |n: usize, k: usize| benefits[n * kinds + k];
        let auction = Auction { instance, t, openings, benefit, cutoff: |level, _, _| level };
        let Awards { runs, ran_out } = auction.hold(levels.chain([1.0]), &mut self.spending);
        for (a, level) in ran_out.into_iter().enumerate() {
            self.shadow_prices[[a, t]] = level.map_or(0.0, |level| level - 1.0);
        }
        for (road, runs) in instance.network.stretches.iter().zip(runs) {
            runs.iter().for_each(|run| run.sections(road).iter().for_each(|&n| self.assign(n, run.k())));
        }
    }

    fn fund(&mut self) {
        let (kinds, t) = (self.instance.options.len(), self.t);
        let affords = |n: usize, k: usize| self.spending.affords(self.instance.run_alone(t, n, k));
        let possible =
            |n: usize| (0..kinds).filter(|&k| self.benefits[n * kinds + k].is_finite() && affords(n, k)).collect();
        let possible: Vec<TreatmentSet> = (0..self.live.len()).map(possible).collect();
        self.live.clone_from(&possible);
        // Enlarging a project can move it to another category and free money for increments already turned down.
        while self.take_increments() {
            self.live.clone_from(&possible);
        }
    }

    /// Says whether money came free in an account that had run out.
    fn take_increments(&mut self) -> bool {
        let (instance, t, mut freed) = (self.instance, self.t, false);
        let mut increments: BinaryHeap<Increment> = (0..self.live.len()).filter_map(|n| self.increment(n)).collect();
        while let Some(increment) = increments.pop() {
            let Increment { n, k, .. } = increment;
            let before = self.chosen(n);
            if self.try_fund(increment) {
                let left =
                    |old: usize| instance.accounts.of(n, old).filter(|&a| instance.accounts.of(n, k).all(|b| b != a));
                freed |= before.into_iter().flat_map(left).any(|a| self.shadow_prices[[a, t]] > 0.0);
            }
            self.live[n] = self.live[n].without(TreatmentSet::only(k));
            increments.extend(self.increment(n));
        }
        freed
    }

    fn try_fund(&mut self, Increment { ratio, n, k }: Increment) -> bool {
        let (instance, t, before) = (self.instance, self.t, self.chosen(n));
        let run = |k: usize| instance.run_alone(t, n, k);
        before.into_iter().for_each(|old| self.spending.refund(run(old)));
        let mut funded = true;
        for a in self.spending.short(run(k)) {
            self.shadow_prices[[a, t]] = self.shadow_prices[[a, t]].max(f64::from(f32::from_bits(ratio)) - 1.0);
            funded = false;
        }
        if funded {
            self.assign(n, k);
        }
        self.chosen(n).into_iter().for_each(|kept| self.spending.pay(run(kept)));
        funded
    }

    fn increment(&self, n: usize) -> Option<Increment> {
        let (options, costs) = (&self.instance.options, &self.instance.sections[n].costs);
        let gross_benefit = |k: usize| self.benefits[n * options.len() + k];
        let (held_benefit, held_cost) = self.chosen(n).map_or((0.0, 0.0), |k| (gross_benefit(k), costs[k]));
        let increment = |k: usize| {
            let ratio = ((gross_benefit(k) - held_benefit) / (costs[k] - held_cost)) as f32;
            (ratio > 1.0).then(|| Increment { ratio: ratio.to_bits(), n, k })
        };
        self.live[n].iter().filter(|&k| costs[k] > held_cost).filter_map(increment).max()
    }

    fn chosen(&self, n: usize) -> Option<usize> {
        self.schedule[[self.t, n]].map(usize::from)
    }

    fn assign(&mut self, n: usize, k: usize) {
        self.schedule[[self.t, n]] = Some(k as u8);
        self.state.take(n, self.instance.closure(n, k));
    }
}
