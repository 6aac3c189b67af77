//! The limits that a programme misses, as sentences.

use std::collections::BTreeSet;

use crate::domain::{listed, number};
use crate::plan::evaluate::{Aim, Trajectory, aims, misses};
use crate::plan::instance::{Doubt, Instance, PlannedSection};
use crate::plan::policy::Method;
use crate::plan::programme::LedgerLine;

/// The most names that one warning lists.
const NAMED: usize = 5;

pub fn all(instance: &Instance, trajectory: &Trajectory, ledger: &[LedgerLine]) -> Vec<String> {
    let unlimited = (instance.accounts.list.is_empty() && !instance.books.is_approved)
        .then(|| "No budget is set, so all work that is worth its cost is advised.".into());
    [
        Vec::from_iter(unlimited),
        instance.books.warnings.clone(),
        instance.warnings.clone(),
        unbudgeted(instance, ledger),
        old_surveys(instance),
        missed_floors(instance, trajectory),
        unheeded_measures(instance),
        missed_targets(instance, trajectory),
    ]
    .concat()
}

/// Where the only budgets are by district or category, what they leave out.
fn unbudgeted(instance: &Instance, ledger: &[LedgerLine]) -> Vec<String> {
    let (chart, settings) = (&instance.books.chart, &instance.policy.settings);
    let Some(account) = chart.unbudgeted.map(|a| chart.name(a)) else { return Vec::new() };
    let (mut sections, mut treatments) = (BTreeSet::new(), BTreeSet::new());
    for (n, section) in instance.sections.iter().enumerate() {
        for k in section.own_family().suited.iter().filter(|&k| instance.accounts.is_unbudgeted(n, k)) {
            sections.insert(n);
            treatments.insert(k);
        }
    }
    let sections = sections.into_iter().map(|n| {
        let section = &instance.sections[n].model.section;
        format!(
            "{} ({})",
            section.id,
            section.district.as_ref().map_or("no district".into(), |name| format!("district {name:?}"))
        )
    });
    let treatments = treatments
        .into_iter()
        .map(|k| instance.options[k].treatment)
        .map(|t| format!("{} (category {:?})", t.name, t.category));
    let named = |names: Vec<String>| {
        (!names.is_empty()).then(|| listed(&names.iter().map(String::as_str).collect::<Vec<_>>(), NAMED))
    };
    let what = named(treatments.collect()).filter(|_| !settings.category_budget.is_empty());
    let place = named(sections.collect()).filter(|_| !settings.district_budget.is_empty());
    let left_out = [what, place.map(|names| format!("work on {names}"))]
        .into_iter()
        .flatten()
        .reduce(|a, b| format!("{a} as {b}"));
    let own: f64 = ledger
        .iter()
        .filter(|line| line.budget == account && line.period == 0)
        .map(|line| line.spent + line.committed)
        .sum();
    let sentences = [
        left_out.map(|work| format!("No budget covers {work}, so none of it is advised. Correct the name, give it a budget or set plan.budget.")),
        (own > 0.0).then(|| format!("No budget covers {} of the recorded and committed work of {}.", instance.money(own), instance.period_name(0))),
    ];
    sentences.into_iter().flatten().collect()
}

fn old_surveys(instance: &Instance) -> Vec<String> {
    let is_old = |section: &&PlannedSection| {
        matches!(Doubt::of(section.model, instance.policy, instance.as_of), Some(Doubt::OldSurvey(_)))
    };
    let ids: Vec<&str> = instance.sections.iter().filter(is_old).map(PlannedSection::id).collect();
    let (years, year) = (instance.policy.settings.survey_max_years, instance.period_name(0));
    Vec::from_iter((!ids.is_empty()).then(|| {
        let ids = listed(&ids, NAMED);
        format!("No work is advised in {year} where the last survey is over {years} years old (plan.survey_max_years): {ids}.")
    }))
}

fn missed_floors(instance: &Instance, trajectory: &Trajectory) -> Vec<String> {
    let settings = &instance.policy.settings;
    let stated = settings.floor.is_some() || !settings.family_floor.is_empty();
    let of_index = past_floor(instance, if stated { "past the condition floor" } else { "poor" }, |t, n| {
        trajectory.x[[t + 1, n]] > instance.sections[n].families[trajectory.family(t, n)].floor.x
    });
    let of_measures = instance.measures.iter().enumerate().filter_map(|(m, measure)| {
        let stated = settings.measure_floor.contains_key(&measure.scale.name);
        let words = format!("{} in {}", if stated { "past the floor" } else { "poor" }, measure.scale.label);
        past_floor(instance, &words, |t, n| {
            trajectory.condition(t + 1, n).measures[m] > instance.sections[n].measures[m].floor.x
        })
    });
    of_index.into_iter().chain(of_measures).collect()
}

/// `is_past` takes a period, at whose end it looks, and a section.
fn past_floor(instance: &Instance, floor: &str, is_past: impl Fn(usize, usize) -> bool) -> Option<String> {
    let all = instance.sections.len();
    let past = |t: usize| (0..all).filter(|&n| is_past(t, n) && instance.sections[n].lane_km_at(t + 1) > 0.0).count();
    let counts: Vec<usize> = (0..instance.periods).map(past).collect();
    let (peak, &most) = counts.iter().enumerate().rev().max_by_key(|&(_, count)| count).filter(|c| *c.1 > 0)?;
    let peak = if peak == 0 {
        format!("that is the most in any {}", instance.calendar.noun())
    } else {
        format!("the most is {}, after {}", number(most as f64, 0), instance.period_name(peak))
    };
    let [first, all] = [counts[0], all].map(|count| number(count as f64, 0));
    Some(format!("{first} of {all} sections are {floor} after {}; {peak}.", instance.period_name(0)))
}

fn unheeded_measures(instance: &Instance) -> Vec<String> {
    let unheeded = instance.policy.settings.method == Method::Continuous && !instance.measures.is_empty();
    let sentence =
        "The continuous method plans on the index alone, and its work leaves the other measures as they are.";
    Vec::from_iter(unheeded.then(|| sentence.into()))
}

fn missed_targets(instance: &Instance, trajectory: &Trajectory) -> Vec<String> {
    let (misses, scale) = (misses(instance, trajectory), instance.scale);
    let sentence = |(aim, level): (Aim, f64)| {
        let name = match aim {
            Aim::Average => format!("an average {} of {}", scale.label, instance.policy.settings.target.average?),
            Aim::SharePoor => format!("at most {:.1}% poor", 100.0 * level),
            Aim::RatedPoor(system) => format!("at most {:.1}% of {} poor", 100.0 * level, system.title()),
            Aim::NotRatedGood(system) => format!("at least {:.1}% of {} good", 100.0 * (1.0 - level), system.title()),
        };
        if aim.whole(instance, 0) == 0.0 && matches!(aim, Aim::RatedPoor(_) | Aim::NotRatedGood(_)) {
            return Some(format!(
                "The target of {name} has no effect, since none of it is rated; see `pavecast federal`."
            ));
        }
        let missed = misses.iter().filter(|miss| miss.aim == aim && miss.by > 0.0);
        let periods: Vec<i32> = missed.map(|miss| miss.period as i32).collect();
        (!periods.is_empty())
            .then(|| format!("The target of {name} is missed in {}.", instance.calendar.names(&periods)))
    };
    aims(instance).into_iter().filter_map(sentence).collect()
}
