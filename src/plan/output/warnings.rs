//! The limits that a programme misses, as sentences.

use crate::domain::{money, periods_named};
use crate::plan::evaluate::misses;
use crate::plan::evaluate::{Aim, Spending, Trajectory};
use crate::plan::instance::Instance;

pub fn all(instance: &Instance, trajectory: &Trajectory) -> Vec<String> {
    let unlimited = instance
        .accounts
        .list
        .is_empty()
        .then(|| "No budget is set, so all work that is worth its cost is advised.".into());
    [
        Vec::from_iter(unlimited),
        instance.warnings.clone(),
        overcommitted(instance),
        missed_floors(instance, trajectory),
        missed_targets(instance, trajectory),
    ]
    .concat()
}

fn overcommitted(instance: &Instance) -> Vec<String> {
    let committed = Spending::new(instance).spent;
    let over = committed.indexed_iter().filter_map(|((a, t), &spent)| {
        let account = &instance.accounts.list[a];
        (spent > account.limit[t]).then(|| {
            let (spent, over, limit) = (money(spent), money(spent - account.limit[t]), money(account.limit[t]));
            format!(
                "Commitments of {spent} exceed the {} budget of {limit} by {over} in period {}. They stand, and it pays for nothing else.",
                account.name,
                t + 1
            )
        })
    });
    over.collect()
}

fn missed_floors(instance: &Instance, trajectory: &Trajectory) -> Vec<String> {
    let past = |t: usize| {
        instance.sections.iter().zip(trajectory.x.row(t + 1)).filter(|&(section, &x)| x > section.floor.x).count()
    };
    let counts: Vec<usize> = (0..instance.periods).map(past).collect();
    let Some((peak, &most)) = counts.iter().enumerate().rev().max_by_key(|&(_, count)| count).filter(|c| *c.1 > 0)
    else {
        return Vec::new();
    };
    let settings = &instance.policy.settings;
    let stated = settings.floor.is_some() || !settings.family_floor.is_empty();
    let floor = if stated { "past the condition floor" } else { "poor" };
    let (first, all) = (counts[0], instance.sections.len());
    let peak = if peak == 0 {
        "that is the most in any period".into()
    } else {
        format!("the most is {most}, after period {}", peak + 1)
    };
    vec![format!("{first} of {all} sections are {floor} after period 1; {peak}.")]
}

fn missed_targets(instance: &Instance, trajectory: &Trajectory) -> Vec<String> {
    let target = &instance.policy.settings.target;
    let misses = misses(instance, trajectory);
    let sentence = |aim: Aim, name: String| {
        let missed = misses.iter().filter(|miss| miss.aim == aim && miss.by > 0.0);
        let periods: Vec<usize> = missed.map(|miss| miss.period).collect();
        Some(format!("The target of {name} is missed in {}.", periods_named(&periods)?))
    };
    let label = &instance.scale.label;
    let average = target.average.and_then(|value| sentence(Aim::Average, format!("an average {label} of {value}")));
    let poor =
        target.share_poor.and_then(|share| sentence(Aim::SharePoor, format!("at most {:.1}% poor", 100.0 * share)));
    average.into_iter().chain(poor).collect()
}
