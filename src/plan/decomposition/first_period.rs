//! The first period, which is the only one that is carried out.
//!
//! Many projects are near-ties between this period and the next. Left alone, they would be settled by whether some
//! far-off treatment just catches its range, or by how a far-off budget happens to pack, and the advice would shift
//! with the horizon. So they are ranked at the master's prices with the far future blurred, and that ranking wins
//! near-ties. The same savings explain the advice.

use rayon::prelude::*;

use super::assignment::Assignment;
use super::columns::{Request, Room, extend};
use super::incumbents::Incumbents;
use super::master::Master;
use super::pool::Pool;
use super::pricing::Pricing;
use crate::plan::evaluate::Spending;
use crate::plan::instance::{Instance, Runs, TreatmentSet};
use crate::plan::road_dp::Openings;
use crate::plan::section_dp::{Blurred, Search, Workspace};
use crate::plan::select::Auction;
use crate::plan::tuning::FIRST_PERIOD;
use crate::progress::{Cancelled, Progress};

/// By stretch.
fn openings(instance: &Instance) -> Vec<Openings> {
    instance.network.stretches.iter().map(|road| Openings::of(instance, 0, road, |n| instance.first_state(n))).collect()
}

/// What each treatment saves against waiting, by section and treatment, before its cost and the first period's
/// disruption. Minus infinity where the rules allow none. Later work counts at its price, so a saving includes
/// what scarce money is worth.
pub fn savings(pricing: &Pricing, prices: &[f64], progress: Progress) -> Result<Vec<f64>, Cancelled> {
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
pub fn savings_in_place(assignment: &mut Assignment, prices: &[f64]) -> Vec<f64> {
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
    let each = |room: &mut Room, (pool, first): (&mut Pool, &Runs)| {
        if pool.heaviest().first_period() != &first[..] && !progress.expired()? {
            let request = Request { first: Some(first), ..Request::new(pool, prices, &spending, &FIRST_PERIOD.effort) };
            extend(pricing, pool, request, room);
        }
        let begun = pool.columns.iter().filter(|column| column.first_period() == &first[..]);
        let loss = begun.map(|column| column.priced(prices)).fold(f64::INFINITY, f64::min) - pool.least(prices);
        Ok((loss / pool.scale, loss))
    };
    let losses = pools.par_iter_mut().zip(&ranked).with_min_len(pricing.batch(32)).map_init(Room::default, each);
    let margin = margin(losses.collect::<Result<_, _>>()?, objective);
    let favoured = |(n, &(s, place)): (usize, &(usize, usize))| {
        let (road, run) = (&pricing.stretches[s], ranked[s].iter().find(|run| run.places().contains(&place)));
        let share = road.km(place..place + 1) / road.km(road.places());
        let action = run.map(|run| run.k());
        (action, action.map_or(0.0, |k| pricing.incumbents.bonus(0, n, k)).max(margin * pools[s].scale * share))
    };
    pricing.incumbents = Incumbents::of(pricing.instance.network.stretch_of.iter().enumerate().map(favoured));
    pricing.refresh_all(pools);
    Ok(())
}

/// The share of its cost that a stretch may lose by following the ranking, so that the network loses no more than
/// is allowed. Each stretch's loss is given as such a share, and in money.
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

/// Each stretch's projects, when the price of money falls by steps until the budgets are spent.
fn ranked(pricing: &Pricing, prices: &[f64], savings: &[f64]) -> Vec<Runs> {
    let (instance, kinds) = (pricing.instance, pricing.instance.options.len());
    let net = |(i, &saving): (usize, &f64)| {
        let (n, k) = (i / kinds, i % kinds);
        let now = || pricing.traffic.disruption(0, n, k) - pricing.traffic.later_disruption(0, n, k);
        if saving.is_finite() { saving - now() + pricing.incumbents.bonus(0, n, k) } else { saving }
    };
    let benefits: Vec<f64> = savings.iter().enumerate().map(net).collect();
    let auction = Auction {
        instance,
        t: 0,
        openings: &openings(instance),
        benefit: |n: usize, k: usize| benefits[n * kinds + k],
        cutoff: |level: f64, n, k| 1.0 + level * (pricing.constraints.rate(prices, 0, n, k) - 1.0),
    };
    // Money that carries over is worth its price unspent.
    let levels = FIRST_PERIOD.levels().filter(|&level| level >= 1.0 || !instance.accounts.carry_over);
    auction.hold(levels, &mut Spending::new(instance)).runs
}
