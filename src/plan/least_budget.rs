//! The least level budget that meets the network's targets.

use super::error::Error;
use super::inputs::Inputs;
use super::method::plan;
use super::policy::Budget;
use super::programme::Programme;
use super::tuning::LEAST_BUDGET;
use crate::domain::significant;

pub struct Least<T> {
    pub budget: f64,
    pub result: T,
}

/// The least level budget found whose programme meets the policy's targets, if it finds one.
pub fn least_budget(inputs: Inputs) -> Result<Option<Least<Programme>>, Error> {
    let mut trials = 0;
    let mut attempt = |budget: Option<f64>| {
        let mut policy = inputs.policy.clone();
        policy.settings.budget = budget.map(Budget::Level);
        let share = |trials: usize| (trials as f64 / (LEAST_BUDGET.most_trials + 3) as f64).min(1.0);
        let progress = inputs.progress.stage(share(trials), share(trials + 1));
        let programme = plan(Inputs { policy: &policy, previous: None, progress, ..inputs });
        trials += 1;
        programme
    };
    let meeting = |programme: Programme| programme.summary.targets_met.then_some(programme);
    if let Some(programme) = meeting(attempt(Some(0.0))?) {
        return Ok(Some(Least { budget: 0.0, result: programme }));
    }
    let unlimited = attempt(None)?;
    // The level budget that would pay for the unlimited programme in every period.
    let needed = unlimited
        .summary
        .outlook
        .iter()
        .enumerate()
        .map(|(t, o)| o.agency_cost / inputs.policy.compound(inputs.policy.settings.budget_growth, t as i32));
    let spent = unlimited.summary.ledger.iter().filter(|line| line.period == 0).map(|line| line.spent).sum::<f64>();
    let likely = significant((spent + needed.fold(0.0, f64::max)) * (1.0 + LEAST_BUDGET.tolerance), 3);
    let attempt = |budget: f64| attempt(Some(budget)).map(meeting);
    if unlimited.summary.targets_met { least(likely, attempt) } else { least_after_a_miss(likely, attempt) }
}

/// Targets are soft and treatments whole, so the unlimited programme can just miss a target that another meets.
/// A few ample budgets are tried before it is called out of reach.
fn least_after_a_miss<T>(
    likely: f64,
    mut attempt: impl FnMut(f64) -> Result<Option<T>, Error>,
) -> Result<Option<Least<T>>, Error> {
    for budget in std::iter::successors(Some(likely), |budget| Some(2.0 * budget)).take(LEAST_BUDGET.most_raises + 1) {
        if let Some(result) = attempt(budget)? {
            return Ok(least(budget, attempt)?.or(Some(Least { budget, result })));
        }
    }
    Ok(None)
}

/// The least budget for which `attempt` gives a result, where 0 does not and `likely` should.
fn least<T>(likely: f64, mut attempt: impl FnMut(f64) -> Result<Option<T>, Error>) -> Result<Option<Least<T>>, Error> {
    let (mut low, mut high) = (0.0, likely);
    // A limit changes the prices and so the programme, even one that the unlimited programme would keep.
    for _ in 0..=LEAST_BUDGET.most_raises {
        let mut best = None;
        for _ in 0..LEAST_BUDGET.most_trials {
            if high - low <= LEAST_BUDGET.tolerance * high {
                break;
            }
            let budget = significant((low + high) / 2.0, 3);
            match attempt(budget)? {
                Some(found) => (high, best) = (budget, Some(found)),
                None => low = budget,
            }
        }
        if best.is_none() {
            best = attempt(high)?;
        }
        match best {
            Some(result) => return Ok(Some(Least { budget: high, result })),
            None => (low, high) = (high, 2.0 * high),
        }
    }
    Ok(None)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_result_is_that_of_the_budget_named_even_if_the_first_guess_falls_short() {
        let needing = |needed: f64| least(1000.0, |budget| Ok((budget >= needed).then_some(budget))).unwrap();
        for needed in [37.0, 999.0, 1001.0, 5500.0] {
            let Least { budget, result } = needing(needed).unwrap();
            assert!(result == budget && (needed..=1.011 * needed).contains(&budget), "{budget} for {needed}");
        }
        assert!(needing(9000.0).is_none());
    }

    #[test]
    fn a_miss_with_no_limit_is_not_the_last_word_and_a_hopeless_target_costs_four_trials() {
        let within = |budget: f64| Ok((1500.0..2500.0).contains(&budget).then_some(()));
        let Least { budget, .. } = least_after_a_miss(1000.0, within).unwrap().unwrap();
        assert!((1500.0..=1.011 * 1500.0).contains(&budget), "{budget}");
        let mut tried = Vec::new();
        let never = |budget: f64| {
            tried.push(budget);
            Ok(None::<()>)
        };
        assert!(least_after_a_miss(1000.0, never).unwrap().is_none());
        assert_eq!(tried, [1000.0, 2000.0, 4000.0, 8000.0]);
    }
}
