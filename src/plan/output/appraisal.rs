//! What each treatment would save a section in the first period, against what its money would save elsewhere.

use super::neighbours::Neighbours;
use crate::plan::evaluate::{self, NetworkState, Spending};
use crate::plan::instance::{Closure, Instance};
use crate::plan::policy::Method;
use crate::plan::section_dp::Scheduled;
use crate::plan::select::Selection;

pub struct Appraisal<'a> {
    pub instance: &'a Instance<'a>,
    pub selection: &'a Selection,
    pub neighbours: Neighbours<'a>,
    /// The first period with all its work, and with none.
    busy: NetworkState<'a>,
    quiet: NetworkState<'a>,
    /// The money with all the work paid for, and with none.
    pub spending: Spending<'a>,
    pub unspent: Spending<'a>,
    /// By account: what its first period's money would save elsewhere, beyond itself.
    pub shadow_prices: Vec<f64>,
}

impl<'a> Appraisal<'a> {
    pub fn new(instance: &'a Instance<'a>, selection: &'a Selection) -> Self {
        let mut busy = NetworkState::new(instance);
        for (n, k) in selection.schedule.row(0).indexed_iter().filter_map(|(n, k)| Some((n, usize::from((*k)?)))) {
            busy.take(n, instance.closure(n, k));
        }
        let mut appraisal = Self {
            instance,
            selection,
            neighbours: Neighbours::new(instance, &selection.schedule),
            busy,
            quiet: NetworkState::new(instance),
            spending: Spending::of(instance, &selection.schedule),
            unspent: Spending::new(instance),
            shadow_prices: selection.shadow_prices.column(0).to_vec(),
        };
        if appraisal.optimised() && !instance.accounts.carry_over {
            appraisal.hold_prices_to_unfunded_work();
        }
        appraisal
    }

    /// The master's price supposes that part of a project can be bought. Money that lapses is worth no more than
    /// the best whole project that went without.
    fn hold_prices_to_unfunded_work(&mut self) {
        let mut best = vec![0.0_f64; self.shadow_prices.len()];
        for n in (0..self.instance.sections.len()).filter(|&n| self.chosen(n).is_none()) {
            for k in self.open(n) {
                self.instance.accounts.of(n, k).for_each(|a| best[a] = best[a].max(self.ratio(n, k) - 1.0));
            }
        }
        self.shadow_prices.iter_mut().zip(best).for_each(|(price, best)| *price = price.min(best));
    }

    /// What is lost if the first period's project waits a period, and its money goes to the best work that had none.
    pub fn delay_cost(&self, n: usize) -> Option<f64> {
        let k = self.chosen(n).filter(|&k| self.optimised() && self.gross_benefit(n, k).is_finite())?;
        Some((self.benefit(n, k) - self.cutoff(n, k) * self.neighbours.cost(n, k)).max(0.0))
    }

    /// The gross benefit, less the disruption that the work adds to the rest of the period's.
    fn benefit(&self, n: usize, k: usize) -> f64 {
        let disruption =
            self.busy.disruption(n, self.instance.closure(n, k)) - self.busy.disruption(n, Closure::default());
        self.gross_benefit(n, k) - if self.optimised() { disruption } else { 0.0 }
    }

    /// What a project's money would return elsewhere.
    pub fn cutoff(&self, n: usize, k: usize) -> f64 {
        self.instance.accounts.cutoff(n, k, |a| self.shadow_prices[a])
    }

    /// What the work saves beyond what its money would elsewhere, before mobilisation and in units of its cost.
    pub fn surplus(&self, n: usize, k: usize) -> f64 {
        self.benefit(n, k) / self.cutoff(n, k) - self.instance.sections[n].work[k]
    }

    pub fn ratio(&self, n: usize, k: usize) -> f64 {
        self.benefit(n, k) / self.neighbours.cost(n, k)
    }

    /// The same if no other road had work.
    pub fn ratio_alone(&self, n: usize, k: usize) -> f64 {
        let disruption = self.quiet.disruption(n, self.instance.closure(n, k));
        (self.gross_benefit(n, k) - disruption) / self.instance.sections[n].costs[k]
    }

    fn gross_benefit(&self, n: usize, k: usize) -> f64 {
        self.selection.first_period_benefits[n * self.instance.options.len() + k]
    }

    pub fn open(&self, n: usize) -> impl Iterator<Item = usize> {
        let due = self.instance.choices(0, n, self.instance.first_state(n));
        due.iter().filter(move |&k| self.gross_benefit(n, k).is_finite())
    }

    pub fn projects(&self, n: usize) -> impl Iterator<Item = Scheduled> {
        evaluate::projects(&self.selection.schedule, n)
    }

    pub fn chosen(&self, n: usize) -> Option<usize> {
        self.selection.schedule[[0, n]].map(usize::from)
    }

    pub fn optimised(&self) -> bool {
        self.instance.policy.settings.method == Method::Optimise
    }
}
