//! The first period's work that wins near-ties, so that the advice does not flicker.

use ndarray::Array2;

use crate::plan::inputs::Inputs;
use crate::plan::instance::Instance;
use crate::plan::programme::{Programme, Summary};
use crate::plan::tuning::FIRST_PERIOD;

/// By section: a first action, and what keeping to it is worth. It may be empty.
#[derive(Default)]
pub struct Incumbents(Vec<(Option<usize>, f64)>);

impl Incumbents {
    /// What the last cycle recommended, if it was for this same period.
    pub fn new(instance: &Instance, inputs: Inputs) -> Self {
        let Some(Programme { sections, summary, .. }) = of_this_period(instance, inputs) else {
            return Self::default();
        };
        let margin = if inputs.keeps_advice { FIRST_PERIOD.keeping_margin } else { FIRST_PERIOD.switching_margin };
        let kept = |n: usize| {
            let place = sections.binary_search_by(|s| s.id.as_str().cmp(instance.sections[n].id())).ok()?;
            let project = sections[place].now()?;
            let k = instance.options.iter().position(|option| option.treatment.name == project.treatment)?;
            let cutoff = instance.accounts.cutoff(n, k, |a| first_price(instance, summary, a));
            Some((Some(k), margin * cutoff * instance.sections[n].costs[k]))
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

/// The margin that keeps advice bids up the first period's money, which is worth no more than it was. Puts its prices back.
pub fn restore_prices(instance: &Instance, inputs: Inputs, shadow_prices: &mut Array2<f64>) {
    let Some(last) = of_this_period(instance, inputs).filter(|_| inputs.keeps_advice) else { return };
    for (a, price) in shadow_prices.column_mut(0).iter_mut().enumerate() {
        *price = price.min(first_price(instance, &last.summary, a));
    }
}

fn of_this_period<'a>(instance: &Instance, inputs: Inputs<'a>) -> Option<&'a Programme> {
    inputs.previous.filter(|programme| {
        instance.calendar.index(instance.policy.calendar(programme.as_of).start(0)) == 0
            && programme.summary.relaxed.is_some()
    })
}

fn first_price(instance: &Instance, summary: &Summary, a: usize) -> f64 {
    let budget = summary.budgets.iter().find(|budget| budget.name == instance.accounts.list[a].name);
    budget.map_or(0.0, |budget| budget.shadow_price[0])
}
