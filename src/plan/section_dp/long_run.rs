//! The terminal cost of every section, and the price of money that goes with it.
//!
//! Money will be as scarce after the horizon as it is in the long run, so treatments are charged at the one shadow
//! price at which the network's spending matches its budget. Nothing here depends on the horizon.

use rayon::prelude::*;

use super::scheduled::{Projects, Scheduled};
use super::shares::Shares;
use super::terminal_value::{Actions, TerminalValue};
use crate::plan::instance::{Instance, TreatmentOption};
use crate::plan::tuning::LONG_RUN;
use crate::progress::{Cancelled, Progress};

pub struct LongRun<'a> {
    /// For each account.
    pub shadow_prices: Vec<f64>,
    /// For each section.
    pub terminal_values: Vec<TerminalValue<'a>>,
}

struct Outlay {
    t: usize,
    n: usize,
    k: usize,
    present_cost: f64,
}

impl<'a> LongRun<'a> {
    /// Once the time is up, the prices stand as they are and the values look less far ahead.
    pub fn new(instance: &Instance<'a>, progress: Progress) -> Result<Self, Cancelled> {
        let shadow_prices = balance(instance, progress)?;
        let value = |n: usize| {
            let mut value = TerminalValue::new(instance, &instance.sections[n]);
            iterate(instance, n, &mut value, &shadow_prices, 1, progress)?;
            let periods = look_ahead(instance, n, LONG_RUN.measure_shortening, progress)?;
            value.measures =
                (0..instance.measures.len()).map(|m| of_measure(instance, n, m, &shadow_prices, periods)).collect();
            Ok(value)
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
    let (section, actions) = (&instance.sections[n], actions(instance, n, shadow_prices));
    value.iterate(section, &instance.options, &actions, look_ahead(instance, n, shortening, progress)?);
    Ok(())
}

fn look_ahead(instance: &Instance, n: usize, shortening: usize, progress: Progress) -> Result<usize, Cancelled> {
    // A section that retires has only so many periods to look ahead.
    let left = instance.sections[n].service_left(instance.periods).ceil() as usize;
    let most = if progress.expired()? { left.min(LONG_RUN.hurried_periods) } else { left };
    Ok((instance.policy.long_run_periods() / shortening).min(most))
}

/// None for a measure that the section has never had surveyed.
fn of_measure<'a>(
    instance: &Instance<'a>,
    n: usize,
    m: usize,
    shadow_prices: &[f64],
    periods: usize,
) -> Option<TerminalValue<'a>> {
    let (section, options) = (&instance.sections[n], &instance.measures[m].options);
    let measure = Some(&section.measures[m]).filter(|measure| measure.is_surveyed())?;
    let (whole, shares) = (actions(instance, n, shadow_prices), Shares::new(options, measure.floor.x));
    let open = whole.open.within(shares.helpful);
    let mut prices = vec![0.0; options.len()];
    shares.price(open, &whole.prices, &mut prices);
    let mut value = TerminalValue::of_measure(instance, section, m);
    value.iterate(section, options, &Actions { open, prices }, periods);
    Some(value)
}

fn actions(instance: &Instance, n: usize, shadow_prices: &[f64]) -> Actions {
    let (section, accounts) = (&instance.sections[n], &instance.accounts);
    let affordable = |&k: &usize| accounts.of(n, k).all(|a| section.costs[k] <= accounts.list[a].long_run);
    let price = |(k, option): (usize, &TreatmentOption)| {
        let q = section.model.q;
        section.costs[k] * accounts.cutoff(n, k, |a| shadow_prices[a])
            + section.unit_costs.disruption(q, q, section.unit_costs.closure(option.treatment))
    };
    // A remedy for distress that the section will never have is not among its choices.
    let left_alone = |(m, x): (usize, &mut f64)| {
        (0..instance.policy.long_run_periods()).for_each(|t| *x = section.next_measure(t, 0, m, *x, section.model.q));
    };
    let mut worst = instance.first_state(n).measures;
    worst.iter_mut().enumerate().take(section.measures.len()).for_each(left_alone);
    let allowed = (0..instance.options.len())
        .filter(|&k| !section.eligibility.banned_for_good.contains(k) && instance.options[k].is_reached_by(&worst));
    Actions {
        open: allowed.filter(affordable).collect(),
        prices: instance.options.iter().enumerate().map(price).collect(),
    }
}
