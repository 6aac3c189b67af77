//! Each account's money, period by period.

use std::ops::Range;

use ndarray::ArrayView2;

use super::allotment::Allotment;
use super::chart::Chart;
use super::ties::Ties;
use crate::plan::programme::LedgerLine;

#[derive(Debug, Clone, Copy, Default)]
pub struct Entry {
    /// None where no budget limits it.
    pub allotted: Option<f64>,
    pub spent: f64,
    pub committed: f64,
}

pub struct Ledger {
    /// From the first period with an amount, or the one before the plan, to the horizon.
    pub periods: Range<i32>,
    /// By account and period.
    entries: Vec<Vec<Entry>>,
    /// By period: whether it takes over what the one before leaves.
    carried_into: Vec<bool>,
}

impl Ledger {
    pub fn new(chart: &Chart, allotments: &[Allotment], ties: Ties) -> Self {
        let periods = allotments.iter().map(Allotment::begins).fold(-1, i32::min)..ties.policy.settings.horizon as i32;
        let entry = |a: usize, t: i32| {
            // A period to be planned with no amount has no money, rather than no limit.
            let nothing = (chart.limited && t >= 0).then_some(0.0);
            Entry {
                allotted: allotments.get(a).and_then(|allotment| allotment.amount(t)).or(nothing),
                ..Entry::default()
            }
        };
        Self {
            entries: chart.accounts().map(|a| periods.clone().map(|t| entry(a, t)).collect()).collect(),
            carried_into: periods.clone().map(|t| ties.carried_into(t)).collect(),
            periods,
        }
    }

    /// None for a period outside the books.
    pub fn entry(&mut self, a: usize, t: i32) -> Option<&mut Entry> {
        self.entries[a].get_mut(usize::try_from(t - self.periods.start).ok()?)
    }

    /// An account's lines, with `recommended` work by account and planned period.
    pub fn lines(&self, chart: &Chart, a: usize, recommended: Option<ArrayView2<f64>>) -> Vec<LedgerLine> {
        let mut lines: Vec<LedgerLine> = Vec::new();
        for ((period, entry), &carries) in self.periods.clone().zip(&self.entries[a]).zip(&self.carried_into) {
            let Entry { allotted, spent, committed } = *entry;
            let carries = carries && chart.unbudgeted != Some(a);
            let carried_in = lines.last().and_then(|last| last.left).filter(|_| carries).unwrap_or(0.0);
            let recommended = recommended.zip(usize::try_from(period).ok()).map_or(0.0, |(table, t)| table[[a, t]]);
            let left = allotted.map(|allotted| settled(allotted + carried_in, spent + committed + recommended));
            let budget = chart.name(a);
            lines.push(LedgerLine { budget, period, allotted, carried_in, spent, committed, recommended, left });
        }
        lines
    }

    /// The new money that each planned period has for further work.
    ///
    /// Where money carries over, a period's may be spent in it or later, and what a later commitment
    /// will need is held back.
    pub fn free(&self, chart: &Chart, a: usize) -> Vec<f64> {
        let planned = self.lines(chart, a, None).into_iter().filter(|line| line.period >= 0);
        let mut free: Vec<f64> = planned.map(|line| line.left.unwrap_or(0.0).max(0.0)).collect();
        if self.carried_into.last() == Some(&true) {
            // Each balance holds all the earlier ones, so the least still to come is what can be spared.
            for t in (1..free.len()).rev() {
                free[t - 1] = free[t - 1].min(free[t]);
                free[t] -= free[t - 1];
            }
        }
        free
    }
}

/// What `used` leaves of `money`. Cents that sum to a whole budget must not leave it a hair overspent.
fn settled(money: f64, used: f64) -> f64 {
    if (money - used).abs() <= 1e-12 * money.abs() { 0.0 } else { money - used }
}
