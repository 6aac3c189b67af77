//! Shares out each period's money, one period after another, so that the result keeps every rule.
//!
//! Each treatment has a benefit on each section. The best return on further money wins, whether it
//! starts a project or enlarges one, until nothing that fits pays its way.

use std::collections::BinaryHeap;

use ndarray::Array2;
use rayon::prelude::*;

use crate::plan::evaluate::{NetworkState, Schedule, Spending};
use crate::plan::instance::{Instance, TreatmentSet};

pub trait BenefitModel: Sync {
    /// Whether a treatment also pays for the disruption that it adds to the work already chosen around it.
    const COORDINATES: bool;

    /// What treatment `k` on section `n` is worth in period `t`, in real money, before its cost.
    fn benefit(&self, state: &NetworkState, t: usize, n: usize, k: usize) -> f64;

    /// What a unit of an account's money returns if period `t` leaves it unspent. Work must beat that.
    fn return_on_saving(&self, _a: usize, _t: usize) -> f64 {
        1.0
    }
}

pub struct Selection {
    pub schedule: Schedule,
    /// By account and period: the best return that it had no money for, or 1. That is 1 plus the budget's multiplier.
    pub cutoffs: Array2<f64>,
    /// The first period's benefits by section and treatment; minus infinity where the rules allow none.
    pub first_period_benefits: Vec<f64>,
}

pub fn greedy<B: BenefitModel>(instance: &Instance, benefit_model: &B) -> Selection {
    let (count, kinds) = (instance.sections.len(), instance.options.len());
    let mut selector = Selector {
        instance,
        coordinates: B::COORDINATES,
        t: 0,
        hurdles: Vec::new(),
        state: NetworkState::new(instance),
        spending: Spending::new(instance),
        benefits: vec![0.0; count * kinds],
        live: vec![TreatmentSet::NONE; count],
        schedule: Schedule::from_elem((instance.periods, count), None),
        cutoffs: Array2::ones((instance.accounts.list.len(), instance.periods)),
    };
    let (mut free_from, mut first_period_benefits) = (vec![0; count], Vec::new());
    for t in 0..instance.periods {
        selector.t = t;
        selector.hurdles = (0..instance.accounts.list.len()).map(|a| benefit_model.return_on_saving(a, t)).collect();
        selector.cutoffs.column_mut(t).assign(&ndarray::aview1(&selector.hurdles));
        selector.honour_commitments();
        selector.collect_benefits(benefit_model, &free_from);
        if t == 0 {
            first_period_benefits = selector.benefits.clone();
        }
        selector.fund();
        let chosen = selector.schedule.row(t);
        let option = |n: usize| chosen[n].map(|k| &instance.options[usize::from(k)]);
        for (n, free_from) in free_from.iter_mut().enumerate() {
            *free_from = option(n).map_or(*free_from, |option| t + option.min_interval);
        }
        selector.state.advance(|n, x| option(n).map_or(x, |option| option.effect.apply(x)));
    }
    Selection { schedule: selector.schedule, cutoffs: selector.cutoffs, first_period_benefits }
}

struct Selector<'a> {
    instance: &'a Instance<'a>,
    coordinates: bool,
    t: usize,
    /// By account: the least return on which this period spends.
    hurdles: Vec<f64>,
    state: NetworkState<'a>,
    spending: Spending<'a>,
    /// By section and treatment.
    benefits: Vec<f64>,
    /// For each section, the treatments not yet turned down for want of money.
    live: Vec<TreatmentSet>,
    schedule: Schedule,
    cutoffs: Array2<f64>,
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

    fn collect_benefits(&mut self, benefit_model: &impl BenefitModel, free_from: &[usize]) {
        let Self { instance, t, ref state, ref spending, .. } = *self;
        let sections = self.benefits.par_chunks_mut(instance.options.len()).enumerate().with_min_len(512);
        sections.for_each(|(n, benefits)| {
            benefits.fill(f64::NEG_INFINITY);
            let open = if t < free_from[n] {
                TreatmentSet::NONE
            } else {
                instance.sections[n].eligibility.open(t, &instance.options)
            };
            for k in open.iter().filter(|&k| instance.options[k].treatment.suits_condition(state.x[n])) {
                // A project too large for a whole budget says nothing of what its money is worth.
                if t == 0 || spending.affords(t, n, k) {
                    benefits[k] = benefit_model.benefit(state, t, n, k);
                }
            }
        });
    }

    fn fund(&mut self) {
        let (kinds, t) = (self.instance.options.len(), self.t);
        let possible = |n: usize| {
            (0..kinds).filter(|&k| self.benefits[n * kinds + k].is_finite() && self.spending.affords(t, n, k)).collect()
        };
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
        while let Some(stale) = increments.pop() {
            let Some(increment) = self.increment(stale.n) else { continue };
            let Increment { n, k, .. } = increment;
            if increment < stale {
                increments.push(increment);
                continue;
            }
            let before = self.chosen(n);
            if self.try_fund(increment) {
                let left =
                    |old: usize| instance.accounts.of(n, old).filter(|&a| instance.accounts.of(n, k).all(|b| b != a));
                freed |= before.into_iter().flat_map(left).any(|a| self.cutoffs[[a, t]] > self.hurdles[a]);
                let neighbours = instance.sections[n].links.iter().filter(|link| self.coordinates && link.on != n);
                increments.extend(neighbours.filter_map(|link| self.increment(link.on)));
            }
            self.live[n] = self.live[n].without(TreatmentSet::only(k));
            increments.extend(self.increment(n));
        }
        freed
    }

    fn try_fund(&mut self, Increment { ratio, n, k }: Increment) -> bool {
        let (t, before) = (self.t, self.chosen(n));
        before.into_iter().for_each(|old| self.spending.refund(t, n, old));
        let mut funded = true;
        for a in self.spending.short(t, n, k) {
            self.cutoffs[[a, t]] = self.cutoffs[[a, t]].max(f32::from_bits(ratio).into());
            funded = false;
        }
        if funded {
            self.assign(n, k);
        }
        self.chosen(n).into_iter().for_each(|kept| self.spending.pay(t, n, kept));
        funded
    }

    fn increment(&self, n: usize) -> Option<Increment> {
        let (options, costs) = (&self.instance.options, &self.instance.sections[n].costs);
        let gross_benefit = |k: usize| self.benefits[n * options.len() + k];
        let (held_benefit, held_cost) = self.chosen(n).map_or((0.0, 0.0), |k| (gross_benefit(k), costs[k]));
        let increment = |k: usize| {
            let taken = options[k].treatment.capacity_taken;
            let disruption = if self.coordinates { self.state.disruption(n, taken) } else { 0.0 };
            let ratio = ((gross_benefit(k) - held_benefit - disruption) / (costs[k] - held_cost)) as f32;
            (f64::from(ratio) > self.instance.accounts.cutoff(n, k, |a| self.hurdles[a])).then(|| Increment {
                ratio: ratio.to_bits(),
                n,
                k,
            })
        };
        self.live[n].iter().filter(|&k| costs[k] > held_cost).filter_map(increment).max()
    }

    fn chosen(&self, n: usize) -> Option<usize> {
        self.schedule[[self.t, n]].map(usize::from)
    }

    fn assign(&mut self, n: usize, k: usize) {
        self.schedule[[self.t, n]] = Some(k as u8);
        self.state.take(n, self.instance.options[k].treatment.capacity_taken);
    }
}
