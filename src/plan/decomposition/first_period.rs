//! The first period, which is the only one that is carried out.
//!
//! Many projects are near-ties between this period and the next. Left alone, they would be settled by whether some
//! far-off treatment just catches its range, or by how a far-off budget happens to pack, and the advice would shift
//! with the horizon. So they are ranked at the master's prices with the far future blurred, and that ranking wins
//! near-ties. The same savings explain the advice.

use rayon::prelude::*;

use super::assignment::Assignment;
use super::incumbents::Incumbents;
use super::master::Master;
use super::pool::Pool;
use super::pricing::Pricing;
use crate::plan::evaluate::Spending;
use crate::plan::section_dp::{Blurred, Projects, Search, Workspace};
use crate::plan::tuning::FIRST_PERIOD;
use crate::progress::{Cancelled, Progress};

/// What each treatment saves against waiting, by section and treatment, before its cost and the first period's
/// disruption. Minus infinity where the rules allow none. Later work counts at its price, so a saving includes
/// what scarce money is worth.
pub fn savings(pricing: &Pricing, prices: &[f64], progress: Progress) -> Result<Vec<f64>, Cancelled> {
    let (instance, spending) = (pricing.instance, Spending::new(pricing.instance));
    let mut savings = vec![f64::NEG_INFINITY; instance.sections.len() * instance.options.len()];
    let each = |room: &mut Workspace, (n, savings): (usize, &mut [f64])| {
        // With no time left, a saving is reckoned against no later work.
        let later = (!progress.expired()?).then_some(&spending);
        section_savings(pricing, n, prices, later, savings, room);
        Ok(())
    };
    savings
        .par_chunks_mut(instance.options.len())
        .enumerate()
        .with_min_len(8)
        .try_for_each_init(Workspace::default, each)?;
    Ok(savings)
}

/// The same on a small network, where prices are a poor guide. Later work may have what the other sections leave.
pub fn savings_in_place(assignment: &mut Assignment, prices: &[f64]) -> Vec<f64> {
    let Pricing { instance, constraints, .. } = assignment.pricing;
    let of_targets: Vec<f64> =
        constraints.rows().map(|r| if constraints.is_target(r) { prices[r] } else { 0.0 }).collect();
    let mut savings = vec![f64::NEG_INFINITY; instance.sections.len() * instance.options.len()];
    for (n, savings) in savings.chunks_mut(instance.options.len()).enumerate() {
        let own = assignment.release(n);
        section_savings(
            &assignment.pricing,
            n,
            &of_targets,
            Some(&assignment.spending),
            savings,
            &mut Workspace::default(),
        );
        own.into_iter().for_each(|column| assignment.assign(n, column));
    }
    savings
}

/// `later` is the money for work after the first period.
fn section_savings(
    pricing: &Pricing,
    n: usize,
    prices: &[f64],
    later: Option<&Spending>,
    savings: &mut [f64],
    room: &mut Workspace,
) {
    let open = pricing.instance.choices(0, n, pricing.instance.first_state(n));
    if open.is_empty() {
        return;
    }
    let offered = |t: usize, k: usize| t == 0 || later.is_some_and(|spending| spending.affords(t, n, k));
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
        fill(&mut |action| search.best_after(action, effort.plunges).1);
    } else {
        let blurred = Blurred::new(&problem);
        fill(&mut |action| blurred.cost_of(action));
    }
}

/// Ranks the first period's work, and makes it the incumbent. Each pool gains a schedule that begins with it.
pub fn favour(
    pricing: &mut Pricing,
    pools: &mut [Pool],
    prices: &[f64],
    savings: &[f64],
    progress: Progress,
) -> Result<(), Cancelled> {
    let objective = Master::cost(&Vec::from_iter(&mut *pools)).abs();
    let (ranked, spending) = (ranked(pricing, prices, savings), Spending::new(pricing.instance));
    let each = |room: &mut Workspace, (pool, &action): (&mut Pool, &Option<usize>)| {
        if first_action(&pool.heaviest().projects) != action && !progress.expired()? {
            let (problem, effort) = (pricing.problem(pool.n, prices, &spending), &FIRST_PERIOD.effort);
            let mut search = Search::new(&problem, effort, room);
            let (best, _) = search.best_after(action.or(problem.forced(0)), effort.plunges);
            let others = search.alternatives(&best, effort, 0.0);
            pricing.add(&problem, pool, [best].into_iter().chain(others));
        }
        let begun = pool.columns.iter().filter(|column| first_action(&column.projects) == action);
        let loss = begun.map(|column| column.priced(prices)).fold(f64::INFINITY, f64::min) - pool.least(prices);
        Ok((loss / pool.scale, loss))
    };
    let losses = pools.par_iter_mut().zip(&ranked).with_min_len(32).map_init(Workspace::default, each);
    let margin = margin(losses.collect::<Result<_, _>>()?, objective);
    let favoured = |(&action, pool): (&Option<usize>, &Pool)| {
        (action, action.map_or(0.0, |k| pricing.incumbents.bonus(0, pool.n, k)).max(margin * pool.scale))
    };
    pricing.incumbents = Incumbents::of(ranked.iter().zip(&*pools).map(favoured));
    pricing.refresh_all(pools);
    Ok(())
}

/// The share of its cost that a section may lose by following the ranking, so that the network loses no more than
/// is allowed. Each section's loss is given as such a share, and in money.
fn margin(mut losses: Vec<(f64, f64)>, objective: f64) -> f64 {
    losses.retain(|&(_, loss)| loss > 0.0);
    losses.sort_by(|a, b| a.0.total_cmp(&b.0));
    let mut left = FIRST_PERIOD.most_loss * objective;
    let too_many = losses.into_iter().find(|(_, loss)| {
        left -= loss;
        left < 0.0
    });
    // Just under the first that is too many, which would otherwise be an exact tie.
    too_many.map_or(f64::INFINITY, |(share, _)| 0.99 * share).min(FIRST_PERIOD.most_margin)
}

/// Each section's treatment, when the price of money falls by steps until the budgets are spent.
fn ranked(pricing: &Pricing, prices: &[f64], savings: &[f64]) -> Vec<Option<usize>> {
    let (instance, mut spending) = (pricing.instance, Spending::new(pricing.instance));
    let mut offers = Vec::new();
    for (n, savings) in savings.chunks(instance.options.len()).enumerate() {
        for (k, saving) in savings.iter().enumerate().filter(|(_, saving)| saving.is_finite()) {
            let charge = pricing.constraints.price(prices, 0, n, k) - instance.present_cost(0, n, k);
            let net = saving + pricing.traffic.later_disruption(0, n, k) - pricing.price(prices, 0, n, k);
            offers.push(Offer { n, k, charge, gain: net + charge });
        }
    }
    let mut chosen: Vec<Option<Offer>> = vec![None; instance.sections.len()];
    // Money that carries over is worth its price unspent.
    for level in FIRST_PERIOD.levels().filter(|&level| level >= 1.0 || !instance.accounts.carry_over) {
        let worth = |offer: Offer| offer.gain - level * offer.charge;
        for &offer in &offers {
            let held = chosen[offer.n];
            if worth(offer) > held.map_or(0.0, worth) && held.is_none_or(|held| offer.gain > held.gain) {
                held.iter().for_each(|held| spending.refund(0, held.n, held.k));
                chosen[offer.n] = if spending.affords(0, offer.n, offer.k) { Some(offer) } else { held };
                chosen[offer.n].iter().for_each(|kept| spending.pay(0, kept.n, kept.k));
            }
        }
    }
    chosen.into_iter().map(|offer| Some(offer?.k)).collect()
}

#[derive(Clone, Copy)]
struct Offer {
    n: usize,
    k: usize,
    /// What it saves beyond its cost, and what its budgets charge for it at the master's prices.
    gain: f64,
    charge: f64,
}

fn first_action(projects: &Projects) -> Option<usize> {
    projects.first().filter(|project| project.t() == 0).map(|project| project.k())
}
