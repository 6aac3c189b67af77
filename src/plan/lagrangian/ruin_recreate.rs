//! Ruin and recreate, a large neighbourhood search. It improves a small network's schedule, where one project is a
//! large part of a budget and prices are a poor guide.
//!
//! A few sections, related ones for choice, give back their money and plan again in turn with what is left,
//! at prices perturbed at random. Plain simulation decides whether the result is kept.

use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::budget_multipliers::Multipliers;
use crate::plan::error::Error;
use crate::plan::evaluate::audit;
use crate::plan::evaluate::{Schedule, Spending, Trajectory};
use crate::plan::instance::Instance;
use crate::plan::section_dp::{Actions, ValueFunction};
use crate::plan::tuning::RUIN_RECREATE;
use crate::progress::Progress;

pub fn improve(
    instance: &Instance,
    terminal_values: &[ValueFunction],
    multipliers: &Multipliers,
    schedule: &mut Schedule,
    progress: &Progress,
) -> Result<(), Error> {
    if !(1..=RUIN_RECREATE.most_sections).contains(&instance.sections.len()) {
        return Ok(());
    }
    let mut rng = ChaCha8Rng::seed_from_u64(0);
    let mut trajectory = Trajectory::of(instance, schedule);
    let mut best = multipliers.score(instance, terminal_values, schedule, &trajectory);
    for trial in 0..RUIN_RECREATE.trials {
        if !progress.goes_on(trial as f64 / RUIN_RECREATE.trials as f64)? {
            break;
        }
        let group = group(instance, &mut rng);
        let other = replan(
            Trial { instance, terminal_values, multipliers, trajectory: &trajectory },
            schedule,
            &group,
            &mut rng,
        );
        if other == *schedule {
            continue;
        }
        let other_trajectory = Trajectory::of(instance, &other);
        let score = multipliers.score(instance, terminal_values, &other, &other_trajectory);
        if score < best - RUIN_RECREATE.least_gain * best.abs()
            && audit::check(instance, &other, &other_trajectory).is_ok()
        {
            (*schedule, trajectory, best) = (other, other_trajectory, score);
        }
    }
    Ok(())
}

#[derive(Clone, Copy)]
struct Trial<'a> {
    instance: &'a Instance<'a>,
    terminal_values: &'a [ValueFunction],
    multipliers: &'a Multipliers,
    trajectory: &'a Trajectory,
}

fn group(instance: &Instance, rng: &mut ChaCha8Rng) -> Vec<usize> {
    let mut group = vec![rng.random_range(0..instance.sections.len())];
    for _ in 0..rng.random_range(0..RUIN_RECREATE.most_group) {
        let links = &instance.sections[group[0]].links;
        let related = !links.is_empty() && rng.random_bool(RUIN_RECREATE.related_chance);
        let n = if related {
            links[rng.random_range(0..links.len())].on
        } else {
            rng.random_range(0..instance.sections.len())
        };
        if !group.contains(&n) {
            group.push(n);
        }
    }
    group
}

fn replan(trial: Trial, schedule: &Schedule, group: &[usize], rng: &mut ChaCha8Rng) -> Schedule {
    let instance = trial.instance;
    let mut schedule = schedule.clone();
    for &n in group {
        for t in (0..instance.periods).filter(|&t| instance.sections[n].eligibility.committed(t).is_none()) {
            schedule[[t, n]] = None;
        }
    }
    let mut spending = Spending::of(instance, &schedule);
    for &n in group {
        replan_section(trial, &mut schedule, &mut spending, n, rng);
    }
    schedule
}

fn replan_section(trial: Trial, schedule: &mut Schedule, spending: &mut Spending, n: usize, rng: &mut ChaCha8Rng) {
    let Trial { instance, terminal_values, multipliers, trajectory } = trial;
    let (section, kinds) = (&instance.sections[n], instance.options.len());
    let (level, spread) = (
        rng.random_range(0.0..RUIN_RECREATE.most_price_level),
        rng.random_range(0.0..1.0f64).powi(2) * RUIN_RECREATE.most_price_spread,
    );
    let perturbed: Vec<f64> =
        (0..instance.periods * kinds).map(|_| level + spread * rng.random_range(-1.0..1.0)).collect();
    let before = spending.clone();
    let actions = |t: usize| {
        let (Actions { open, price }, perturbed) = (multipliers.actions(instance, &before, t, n), &perturbed);
        Actions { open, price: move |k: usize| price(k) * perturbed[t * kinds + k] }
    };
    let values = multipliers.values(instance, n, &terminal_values[n], actions);
    let (mut x, mut free_from) = (section.x, 0);
    for t in 0..instance.periods {
        if let Some(k) = (t >= free_from).then(|| values.best_choice(&instance.options, &actions(t), t, x)).flatten() {
            schedule[[t, n]] = Some(k as u8);
            spending.pay(t, n, k);
        }
        if let Some(option) = schedule[[t, n]].map(|k| &instance.options[usize::from(k)]) {
            (x, free_from) = (option.effect.apply(x), t + option.min_interval);
        }
        x = section.next(t, x, trajectory.q[[t, n]]);
    }
}
