//! Settles the near-ties of the first period, which is the only one that is carried out.
//!
//! Many projects are near-ties between this period and the next. Left alone, they would be settled by whether some
//! far-off treatment just catches its range, or by how a far-off budget happens to pack, and the advice would shift
//! with the horizon. So they are ranked at the master's prices with the far future blurred, and that ranking wins
//! near-ties.

use rayon::prelude::*;

use super::columns::{Request, Room, extend};
use super::incumbents::Incumbents;
use super::master::Master;
use super::pool::Pool;
use super::pricing::Pricing;
use super::savings::openings;
use crate::plan::evaluate::Spending;
use crate::plan::instance::Runs;
use crate::plan::select::Auction;
use crate::plan::tuning::FIRST_PERIOD;
use crate::progress::{Cancelled, Progress};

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
