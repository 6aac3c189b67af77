//! Whether a cycle has learnt anything that calls for planning the year afresh.
//!
//! Many programmes are nearly as good as the best, and with projects a search does not find the same one twice. So
//! where nothing of weight is new, the year's advice is kept, as far as the money allows.

use std::collections::HashSet;

use chrono::NaiveDate;

use crate::domain::{Commitment, Effect, Order, Treatment, same_treatment};
use crate::estimate::{Measure, Model, SectionModel};
use crate::plan::{Inputs, Policy, Programme, SectionPlan};
use crate::projects::{Grouped, Projects};
use crate::store::{Basis, Decision, Import, Store};

/// The share of a scale by which a forecast, or a treatment's result, must move to be news: about a year's wear.
const MOVED: f64 = 0.025;
/// Forecasts are compared so many periods ahead, so that a new rate of wear shows as well as a new condition.
const PERIODS_AHEAD: i32 = 3;
/// Counts differ by this share from one week to the next.
const TRAFFIC_MOVED: f64 = 0.1;
/// Vehicles a day. On a quieter road, that share is a few vehicles.
const LEAST_TRAFFIC: f64 = 500.0;

/// Other settings, another period, a retraction and an undoing always ask for a free plan.
/// `projects` are those of the previous programme.
pub fn is_none(store: &Store, basis: &Basis, inputs: &Inputs, projects: Option<&Projects>) -> anyhow::Result<bool> {
    let &Inputs { model, policy, commitments, previous, .. } = inputs;
    let (Some(last), Some(programme)) = (store.last_basis()?, previous) else { return Ok(false) };
    let changes = store.imports_between(last.data_version, basis.data_version)?;
    if *basis != (Basis { data_version: basis.data_version, ..last }) || changes.iter().any(|change| change.retracted) {
        return Ok(false);
    }
    let is_decision = |change: &Import| change.source.starts_with(Decision::PREFIX);
    let is_only_decided = !changes.is_empty() && changes.iter().all(is_decision);
    if !is_only_decided && !projects.is_some_and(|projects| would_flicker(policy, (programme, projects))) {
        return Ok(false);
    }
    // Damage to the last cycle must not stop this one.
    let (Ok(Some(old)), Ok(Some(ordered))) = (store.current_model(), store.current_commitments()) else {
        return Ok(false);
    };
    Ok(model.as_of >= old.as_of
        && (is_only_decided || all_stand(&ordered, commitments))
        && are_effects_alike(&old, model)
        && is_traffic_alike(&old, model)
        && are_roads_alike(&old, programme, inputs))
}

/// Sections that are planned alone keep their advice by a small margin. A search that was cut short is not worth keeping.
fn would_flicker(policy: &Policy, (programme, projects): Grouped) -> bool {
    policy.catalogue.iter().any(Treatment::is_let_in_runs)
        && projects.all.iter().any(|project| project.sections.len() > 1)
        && !programme.summary.was_cut_short()
}

/// An order or a ban that has gone may free better work than what is advised.
fn all_stand(old: &[Commitment], new: &[Commitment]) -> bool {
    let key = |own: &Commitment| {
        let ban = if let Order::Forbidden { treatment, until } = &own.order {
            Some((treatment.clone(), *until))
        } else {
            None
        };
        (own.section_id.clone(), own.date, ban)
    };
    let new: HashSet<_> = new.iter().map(key).collect();
    old.iter().all(|own| new.contains(&key(own)))
}

fn are_effects_alike(old: &Model, new: &Model) -> bool {
    let span = new.scale.span();
    let is_alike = |(a, b): (&Effect, &Effect)| (a.apply(span / 2.0) - b.apply(span / 2.0)).abs() <= MOVED * span;
    old.effects.iter().zip(&new.effects).all(is_alike)
}

/// The last period's own traffic would not do, since recent work moves it.
fn is_traffic_alike(old: &Model, new: &Model) -> bool {
    let is_alike = |(was, now): (f64, f64)| (now - was).abs() <= TRAFFIC_MOVED * was.max(LEAST_TRAFFIC);
    old.links.len() == new.links.len() && old.settled_traffic().into_iter().zip(new.settled_traffic()).all(is_alike)
}

fn are_roads_alike(old: &Model, last: &Programme, inputs: &Inputs) -> bool {
    let (new, day) = (inputs.model, last.calendar(old.period).start(PERIODS_AHEAD));
    let is_alike = |(n, (was, now)): (usize, (&SectionModel, &SectionModel))| {
        was.section == now.section
            && was.unsurveyed_work == now.unsurveyed_work
            && was.last_survey.is_some() == now.last_survey.is_some()
            && if was.past_work == now.past_work {
                !has_moved(old, new, n, day)
            } else {
                is_foreseen(last, inputs.policy, was, now)
            }
    };
    old.sections.len() == new.sections.len() && old.sections.iter().zip(&new.sections).enumerate().all(is_alike)
}

fn has_moved(old: &Model, new: &Model, n: usize, day: NaiveDate) -> bool {
    let mut measures =
        [Measure::Index].into_iter().chain((0..new.measures.len().min(old.measures.len())).map(Measure::Beside));
    measures.any(|measure| match (old.course(measure, n), new.course(measure, n)) {
        (Some(was), Some(now)) => (now.expected(day) - was.expected(day)).abs() > MOVED * now.scale.span(),
        (was, now) => was.is_some() != now.is_some(),
    })
}

/// New work on record is no news if the section had none planned, or if it is the planned work and has a rest. Without
/// one, keeping the plan would advise it again.
fn is_foreseen(last: &Programme, policy: &Policy, was: &SectionModel, now: &SectionModel) -> bool {
    let (opens, catalogue) = (last.calendar(policy.period()).start(0), &policy.catalogue);
    let advised = last.plan_of(&now.section.id).and_then(SectionPlan::now);
    let is_done = |treatment: &str| {
        now.past_work.last().is_some_and(|work| same_treatment(&work.treatment, treatment) && work.date >= opens)
            && Treatment::find(catalogue, treatment).is_some_and(|k| catalogue[k].min_years >= 1.0)
    };
    now.past_work.len() >= was.past_work.len() && advised.is_none_or(|work| is_done(&work.treatment))
}
