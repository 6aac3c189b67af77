//! What each treatment saves in the first period against waiting. The savings rank the advice, and explain it.

use rayon::prelude::*;

use super::assignment::Assignment;
use super::pricing::Pricing;
use crate::plan::evaluate::Spending;
use crate::plan::instance::{Instance, TreatmentSet};
use crate::plan::road_dp::Openings;
use crate::plan::section_dp::{Blurred, Search, Workspace};
use crate::plan::tuning::FIRST_PERIOD;
use crate::progress::{Cancelled, Progress};

/// In the first period, by stretch.
pub fn openings(instance: &Instance) -> Vec<Openings> {
    instance.network.stretches.iter().map(|road| Openings::of(instance, 0, road, |n| instance.first_state(n))).collect()
}

/// What each treatment saves against waiting, by section and treatment, before its cost and the first period's
/// disruption. Minus infinity where the rules allow none. Later work counts at its price, so a saving includes
/// what scarce money is worth.
pub fn at_prices(pricing: &Pricing, prices: &[f64], progress: Progress) -> Result<Vec<f64>, Cancelled> {
    let (instance, spending) = (pricing.instance, Spending::new(pricing.instance));
    let mut savings = vec![f64::NEG_INFINITY; instance.sections.len() * instance.options.len()];
    let openings = openings(instance);
    let each = |room: &mut Workspace, (n, savings): (usize, &mut [f64])| {
        let (s, place) = instance.network.stretch_of[n];
        // With no time left, a saving is reckoned against no later work.
        let later = (!progress.expired()?).then_some(&spending);
        section_savings(pricing, (n, openings[s].open[place]), prices, later, savings, room);
        Ok(())
    };
    savings
        .par_chunks_mut(instance.options.len())
        .enumerate()
        .with_min_len(8)
        .try_for_each_init(Workspace::default, each)?;
    Ok(savings)
}

/// The same on a small network, where prices are a poor guide. Later work may have what the other stretches leave.
pub fn in_place(assignment: &mut Assignment, prices: &[f64]) -> Vec<f64> {
    let Pricing { instance, constraints, .. } = assignment.pricing;
    let of_targets: Vec<f64> =
        constraints.rows().map(|r| if constraints.is_target(r) { prices[r] } else { 0.0 }).collect();
    let mut savings = vec![f64::NEG_INFINITY; instance.sections.len() * instance.options.len()];
    let (kinds, room) = (instance.options.len(), &mut Workspace::default());
    for (s, (road, openings)) in instance.network.stretches.iter().zip(openings(instance)).enumerate() {
        let own = assignment.release(s);
        for (&n, open) in road.sections.iter().zip(openings.open) {
            let later = Some(&assignment.spending);
            section_savings(&assignment.pricing, (n, open), &of_targets, later, &mut savings[n * kinds..], room);
        }
        own.into_iter().for_each(|column| assignment.assign(s, column));
    }
    savings
}

/// `later` is the money for work after the first period.
fn section_savings(
    pricing: &Pricing,
    (n, open): (usize, TreatmentSet),
    prices: &[f64],
    later: Option<&Spending>,
    savings: &mut [f64],
    room: &mut Workspace,
) {
    if open.is_empty() {
        return;
    }
    let offered = |t: usize, k: usize| {
        t == 0 || later.is_some_and(|spending| spending.affords(pricing.instance.run_alone(t, n, k)))
    };
    let price = |t, k| if t == 0 { pricing.traffic.later_disruption(t, n, k) } else { pricing.price(prices, t, n, k) };
    let problem = pricing.charged(n, prices).offering(offered, price);
    let mut fill = |cost_of: &mut dyn FnMut(Option<usize>) -> f64| {
        let waiting = cost_of(None);
        open.iter().for_each(|k| savings[k] = waiting - cost_of(Some(k)));
    };
    if problem.section.has_measures() {
        // The blurred grid has room for one scale only.
        let effort = &FIRST_PERIOD.effort;
        let mut search = Search::new(&problem, effort, room);
        fill(&mut |action| search.best_after(action, effort.plunges).cost);
    } else {
        let blurred = Blurred::new(&problem);
        fill(&mut |action| blurred.cost_of(action));
    }
}
