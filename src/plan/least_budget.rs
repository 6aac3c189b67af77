//! The least level budget that meets the network's targets.

use super::words::significant;
use super::{Budget, Inputs, Programme, plan};
use crate::solve::Error;

/// The search ends when a budget that fails is within this share of one that does not.
const CLOSE: f64 = 0.01;
const MOST_TRIALS: usize = 14;

/// The least level budget found whose programme meets the policy's targets, or None if no budget does.
pub fn least_budget(inputs: Inputs) -> Result<Option<(f64, Programme)>, Error> {
    let mut trials = 0;
    let mut attempt = |budget: Option<f64>| {
        let mut policy = inputs.policy.clone();
        policy.settings.budget = budget.map(Budget::Level);
        let progress =
            |share: f64| inputs.progress.map_or((), |tell| tell((trials as f64 + share) / (MOST_TRIALS + 3) as f64));
        let programme = plan(Inputs { policy: &policy, previous: None, progress: Some(&progress), ..inputs });
        trials += 1;
        programme.map(|programme| programme.summary.targets_met.then_some(programme))
    };
    if let Some(programme) = attempt(Some(0.0))? {
        return Ok(Some((0.0, programme)));
    }
    let Some(unlimited) = attempt(None)? else { return Ok(None) };
    // The level budget that would pay for the unlimited programme in every period.
    let needed = unlimited
        .summary
        .outlook
        .iter()
        .enumerate()
        .map(|(t, o)| o.agency_cost / inputs.policy.amount(&Budget::Level(1.0), t));
    let (mut low, mut high) = (0.0, significant(needed.fold(0.0, f64::max) * (1.0 + CLOSE), 3));
    let mut best = None;
    for _ in 0..MOST_TRIALS {
        if high - low <= CLOSE * high {
            break;
        }
        let budget = significant((low + high) / 2.0, 3);
        match attempt(Some(budget))? {
            Some(programme) => (high, best) = (budget, Some(programme)),
            None => low = budget,
        }
    }
    let programme = match best {
        Some(programme) => programme,
        None => attempt(Some(high))?.unwrap_or(unlimited),
    };
    Ok(Some((high, programme)))
}
