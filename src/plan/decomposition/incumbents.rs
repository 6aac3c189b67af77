//! The first period's work that wins near-ties, so that the advice does not flicker.

use crate::plan::instance::Instance;
use crate::plan::programme::{BudgetUse, Programme};
use crate::plan::tuning::FIRST_PERIOD;

/// By section: a first action, and what keeping to it is worth. It may be empty.
#[derive(Default)]
pub struct Incumbents(Vec<(Option<usize>, f64)>);

impl Incumbents {
    /// What the last cycle recommended, if it was for this same period.
    pub fn new(instance: &Instance, previous: Option<&Programme>) -> Self {
        let is_this_period = |programme: &&Programme| {
            instance.calendar.index(instance.policy.calendar(programme.as_of).start(0)) == 0
                && programme.summary.relaxed.is_some()
        };
        let Some(Programme { sections, summary, .. }) = previous.filter(is_this_period) else { return Self::default() };
        let kept = |n: usize| {
            let place = sections.binary_search_by(|s| s.id.as_str().cmp(instance.sections[n].id())).ok()?;
            let project = sections[place].now()?;
            let k = instance.options.iter().position(|option| option.treatment.name == project.treatment)?;
            let shadow_price = |a: usize| {
                let is_account = |budget: &&BudgetUse| budget.name == instance.accounts.list[a].name;
                summary.budgets.iter().find(is_account).map_or(0.0, |budget| budget.shadow_price[0])
            };
            Some((
                Some(k),
                FIRST_PERIOD.switching_margin
                    * instance.accounts.cutoff(n, k, shadow_price)
                    * instance.sections[n].costs[k],
            ))
        };
        Self((0..instance.sections.len()).map(|n| kept(n).unwrap_or_default()).collect())
    }

    pub fn of(by_section: impl Iterator<Item = (Option<usize>, f64)>) -> Self {
        Self(by_section.collect())
    }

    /// What comes off a project's price. It is counted against no work, so it is negative where that is the incumbent.
    #[inline]
    pub fn bonus(&self, t: usize, n: usize, k: usize) -> f64 {
        match self.0.get(n) {
            Some(&(Some(kept), worth)) if t == 0 && kept == k => worth,
            Some(&(None, worth)) if t == 0 => -worth,
            _ => 0.0,
        }
    }
}
