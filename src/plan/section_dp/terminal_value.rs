//! The terminal cost: what it takes to look after each section for ever from the horizon on.
//!
//! Money will be as scarce then as it is in the long run, so treatments are charged at the one cut-off
//! at which the network's spending matches its budget. Nothing here depends on the horizon.

use rayon::prelude::*;

use super::value_function::{Actions, Stage, TargetCharge, ValueFunction};
use crate::plan::instance::{Instance, PlannedSection, TreatmentOption};
use crate::plan::tuning::LONG_RUN;

pub struct LongRun {
    /// For each account, what a unit of its money must return.
    pub cutoffs: Vec<f64>,
    /// For each section.
    pub terminal_values: Vec<ValueFunction>,
}

impl LongRun {
    pub fn new(instance: &Instance) -> Self {
        let sample = instance.sample(LONG_RUN.sample);
        let cutoffs = balance(sample.as_ref().unwrap_or(instance));
        Self::at(instance, cutoffs)
    }

    pub fn at(instance: &Instance, cutoffs: Vec<f64>) -> Self {
        let mut terminal_values = blank_values(instance);
        iterate(instance, &mut terminal_values, &cutoffs, instance.policy.long_run_periods());
        Self { cutoffs, terminal_values }
    }
}

fn balance(instance: &Instance) -> Vec<f64> {
    let mut cutoffs = vec![1.0; instance.accounts.list.len()];
    if cutoffs.is_empty() {
        return cutoffs;
    }
    let mut terminal_values = blank_values(instance);
    for round in 0..LONG_RUN.rounds {
        // Later rounds start from values that are nearly right.
        iterate(
            instance,
            &mut terminal_values,
            &cutoffs,
            instance.policy.long_run_periods()
                / if round == 0 { LONG_RUN.first_shortening } else { LONG_RUN.later_shortening },
        );
        let spending = spending(instance, &terminal_values, &cutoffs);
        let step = LONG_RUN.first_step / (1.0 + round as f64 / LONG_RUN.step_halves_after);
        for ((cutoff, spent), account) in cutoffs.iter_mut().zip(spending).zip(&instance.accounts.list) {
            let excess = if account.long_run > 0.0 {
                (spent / account.long_run).clamp(LONG_RUN.most_excess.recip(), LONG_RUN.most_excess)
            } else {
                1.0
            };
            *cutoff = (*cutoff * excess.powf(step)).max(1.0);
        }
    }
    cutoffs
}

struct Outlay {
    n: usize,
    k: usize,
    present_cost: f64,
}

/// Each account's average spending if every section follows its own values from today.
fn spending(instance: &Instance, terminal_values: &[ValueFunction], cutoffs: &[f64]) -> Vec<f64> {
    let weights: Vec<f64> = (0..instance.policy.long_run_periods()).map(|t| instance.discount.powi(t as i32)).collect();
    let projects = |(n, terminal_value): (usize, &ValueFunction)| {
        let (section, actions) = (&instance.sections[n], actions(instance, n, cutoffs));
        let (mut x, mut free_from, mut projects) = (section.x, section.eligibility.free_from, Vec::new());
        for (t, weight) in weights.iter().enumerate().take(section.eligibility.closed_from) {
            if let Some(k) =
                (t >= free_from).then(|| terminal_value.best_choice(&instance.options, &actions, 0, x)).flatten()
            {
                (x, free_from) = (instance.options[k].effect.apply(x), t + instance.options[k].min_interval);
                projects.push(Outlay { n, k, present_cost: weight * section.costs[k] });
            }
            x = section.next(t, x, section.model.q);
        }
        projects
    };
    let (mut spending, total_weight) = (vec![0.0; cutoffs.len()], weights.iter().sum::<f64>());
    for Outlay { n, k, present_cost } in
        terminal_values.par_iter().enumerate().flat_map_iter(projects).collect::<Vec<_>>()
    {
        instance.accounts.of(n, k).for_each(|a| spending[a] += present_cost / total_weight);
    }
    spending
}

fn blank_values(instance: &Instance) -> Vec<ValueFunction> {
    let blank = |section: &PlannedSection| {
        let (q, service) = (section.model.q, section.service_left(instance.periods).clamp(0.0, 1.0));
        let stage = Stage {
            wear: section.model.wear(q),
            discount: instance.discount,
            floor: section.floor.times(service),
            per_point: section.unit_costs.times(service).per_point(q, q),
            target: TargetCharge::default(),
        };
        ValueFunction::stationary(section, stage, instance.poor())
    };
    instance.sections.iter().map(blank).collect()
}

fn iterate(instance: &Instance, terminal_values: &mut [ValueFunction], cutoffs: &[f64], periods: usize) {
    let each = |(n, terminal_value): (usize, &mut ValueFunction)| {
        // A section that retires has only so many periods to look ahead.
        let left = instance.sections[n].service_left(instance.periods).ceil() as usize;
        terminal_value.value_iteration(&instance.options, &actions(instance, n, cutoffs), periods.min(left))
    };
    terminal_values.par_iter_mut().enumerate().for_each(each);
}

fn actions(instance: &Instance, n: usize, cutoffs: &[f64]) -> Actions<impl Fn(usize) -> f64 + use<>> {
    let (section, accounts) = (&instance.sections[n], &instance.accounts);
    let affordable =
        |k: usize| accounts.of(n, k).map(|a| &accounts.list[a]).all(|a| section.costs[k] * a.share <= a.long_run);
    let price = |(k, option): (usize, &TreatmentOption)| {
        section.costs[k] * accounts.cutoff(n, k, |a| cutoffs[a]) + disruption(section, option)
    };
    let prices: Vec<f64> = instance.options.iter().enumerate().map(price).collect();
    Actions {
        open: section.eligibility.suited.without(section.eligibility.banned_for_good).keeping(affordable),
        price: move |k: usize| prices[k],
    }
}

fn disruption(section: &PlannedSection, option: &TreatmentOption) -> f64 {
    section.unit_costs.disruption(section.model.q, section.model.q, option.treatment.capacity_taken)
}
