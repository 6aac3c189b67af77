//! The terminal cost of every section, and the price of money that goes with it.
//!
//! Money will be as scarce after the horizon as it is in the long run, so treatments are charged at the one shadow
//! price at which the network's spending matches its budget. Nothing here depends on the horizon.

use rayon::prelude::*;

use super::problem::{Projects, Scheduled};
use super::terminal_value::{Actions, TerminalValue};
use crate::plan::instance::{Instance, TreatmentOption};
use crate::plan::tuning::LONG_RUN;
use crate::progress::{Cancelled, Progress};

pub struct LongRun {
    /// For each account.
    pub shadow_prices: Vec<f64>,
    /// For each section.
    pub terminal_values: Vec<TerminalValue>,
}

struct Outlay {
    t: usize,
    n: usize,
    k: usize,
    present_cost: f64,
}

impl LongRun {
    /// Once the time is up, the prices stand as they are and the values look less far ahead.
    pub fn new(instance: &Instance, progress: Progress) -> Result<Self, Cancelled> {
        let shadow_prices = balance(instance, progress)?;
        let value = |n: usize| {
            let mut value = TerminalValue::new(instance, &instance.sections[n]);
            iterate(instance, n, &mut value, &shadow_prices, 1, progress).map(|()| value)
        };
        let terminal_values = (0..instance.sections.len()).into_par_iter().map(value).collect::<Result<_, _>>()?;
        Ok(Self { shadow_prices, terminal_values })
    }

    /// The work that section `n` would get within the horizon, if money were always at its long-run price.
    pub fn projects(&self, instance: &Instance, n: usize) -> Projects {
        let outlays = outlays(instance, n, &self.terminal_values[n], &self.shadow_prices, instance.periods);
        outlays.into_iter().map(|outlay| Scheduled::new(outlay.t, outlay.k)).collect()
    }
}

fn balance(instance: &Instance, progress: Progress) -> Result<Vec<f64>, Cancelled> {
    let accounts = &instance.accounts.list;
    let mut prices = vec![0.0; accounts.len()];
    let sample = instance.sample(LONG_RUN.sample);
    let shares = instance.accounts.shares(&instance.sections, &sample);
    let mut values: Vec<TerminalValue> =
        sample.iter().map(|&n| TerminalValue::new(instance, &instance.sections[n])).collect();
    for round in 0..LONG_RUN.rounds {
        if accounts.is_empty() || progress.expired()? {
            break;
        }
        let shortening = if round == 0 { LONG_RUN.first_shortening } else { LONG_RUN.later_shortening };
        let follow = |(value, &n): (&mut TerminalValue, &usize)| {
            iterate(instance, n, value, &prices, shortening, progress)?;
            Ok(outlays(instance, n, value, &prices, usize::MAX))
        };
        let outlays: Vec<Vec<Outlay>> = values.par_iter_mut().zip(&sample).map(follow).collect::<Result<_, _>>()?;
        let mut spending = vec![0.0; accounts.len()];
        for &Outlay { n, k, present_cost, .. } in outlays.iter().flatten() {
            instance.accounts.of(n, k).for_each(|a| spending[a] += present_cost);
        }
        let step = LONG_RUN.first_step / (1.0 + round as f64 / LONG_RUN.step_halves_after);
        let total_weight: f64 = weights(instance).sum();
        for (a, price) in prices.iter_mut().enumerate() {
            let money = accounts[a].long_run * shares[a] * total_weight;
            let most = LONG_RUN.most_excess;
            let excess = if money > 0.0 { (spending[a] / money).clamp(most.recip(), most) } else { 1.0 };
            *price = ((1.0 + *price) * excess.powf(step) - 1.0).max(0.0);
        }
    }
    Ok(prices)
}

fn weights(instance: &Instance) -> impl Iterator<Item = f64> {
    std::iter::successors(Some(1.0), |weight| Some(weight * instance.discount)).take(instance.policy.long_run_periods())
}

/// The work that a section gets if it follows its own values from today.
fn outlays(instance: &Instance, n: usize, value: &TerminalValue, shadow_prices: &[f64], periods: usize) -> Vec<Outlay> {
    let (section, options, actions) = (&instance.sections[n], &instance.options, actions(instance, n, shadow_prices));
    let mut free_from = (0..options.len()).map(|k| section.eligibility.free_from(k)).max().unwrap_or(0);
    let (mut x, mut family, mut outlays) = (section.x, 0, Vec::new());
    for (t, weight) in weights(instance).enumerate().take(periods.min(section.eligibility.closed_from)) {
        let chooses = t >= free_from && t.is_multiple_of(value.each_year);
        if let Some(k) = chooses.then(|| value.best_choice(section, options, &actions, family, x)).flatten() {
            let TreatmentOption { treatment, effect, min_interval, .. } = options[k];
            (x, family, free_from) = (effect.apply(x), section.family_after(family, treatment), t + min_interval);
            outlays.push(Outlay { t, n, k, present_cost: weight * section.costs[k] });
        }
        x = section.next(t, family, x, section.model.q);
    }
    outlays
}

fn iterate(
    instance: &Instance,
    n: usize,
    value: &mut TerminalValue,
    shadow_prices: &[f64],
    shortening: usize,
    progress: Progress,
) -> Result<(), Cancelled> {
    let section = &instance.sections[n];
    // A section that retires has only so many periods to look ahead.
    let left = section.service_left(instance.periods).ceil() as usize;
    let most = if progress.expired()? { left.min(LONG_RUN.hurried_periods) } else { left };
    let periods = (instance.policy.long_run_periods() / shortening).min(most);
    value.iterate(section, &instance.options, &actions(instance, n, shadow_prices), periods);
    Ok(())
}

fn actions(instance: &Instance, n: usize, shadow_prices: &[f64]) -> Actions {
    let (section, accounts) = (&instance.sections[n], &instance.accounts);
    let affordable = |&k: &usize| accounts.of(n, k).all(|a| section.costs[k] <= accounts.list[a].long_run);
    let price = |(k, option): (usize, &TreatmentOption)| {
        let q = section.model.q;
        section.costs[k] * accounts.cutoff(n, k, |a| shadow_prices[a])
            + section.unit_costs.disruption(q, q, option.treatment.capacity_taken)
    };
    let allowed = (0..instance.options.len()).filter(|&k| !section.eligibility.banned_for_good.contains(k));
    Actions {
        open: allowed.filter(affordable).collect(),
        prices: instance.options.iter().enumerate().map(price).collect(),
    }
}
