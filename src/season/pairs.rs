//! What two projects add to their own delays when they are open together.
//!
//! To first order, a pair adds the traffic that each moves times the minutes that the other adds there. That ranks the
//! pairs, and the likeliest are solved. A calendar that is only being amended solves few new ones. The others wait for
//! a later cycle, and meanwhile have their first-order figures, scaled by least squares to those that are solved.

use std::collections::BTreeMap;

use super::anneal::Pairs;
use super::delay::{Delays, Week};
use crate::progress::Cancelled;

/// The effort, in nodes searched, that all the pairs would take, and the most that an amendment spends on new ones.
const EFFORT: usize = 600_000_000;
const EFFORT_TO_AMEND: usize = 20_000_000;
/// A pair that looks to matter less than this share of all the projects' delay is left out.
const SLIGHTEST: f64 = 2e-5;

/// In vehicle-hours a week.
#[derive(Clone, Copy, Default)]
struct FirstOrder {
    added: f64,
    /// The same with no gain set against a loss, so that a pair is not passed over because its effects seem to cancel.
    at_stake: f64,
}

pub fn pairs(delays: &Delays, alone: &[Week], amends: bool) -> Result<Pairs, Cancelled> {
    let likely = likely(delays, alone);
    let (mut spent, most) = (0, if amends { EFFORT_TO_AMEND } else { EFFORT });
    let affordable = likely.iter().map(|&(pair, _)| pair).filter(|pair| {
        delays.is_known(pair) || {
            spent += effort(alone, *pair);
            spent <= most
        }
    });
    let mut sets: Vec<Vec<usize>> = affordable.chain(delays.related(alone)).map(Vec::from).collect();
    sets.sort();
    sets.dedup();
    let mut added = BTreeMap::new();
    for (set, together) in sets.iter().zip(delays.together(&sets)?) {
        let hours = together - alone[set[0]].hours - alone[set[1]].hours;
        added.insert([set[0], set[1]], if hours.abs() > f64::EPSILON.sqrt() * together.abs() { hours } else { 0.0 });
    }
    let scale = slope(likely.iter().filter_map(|(pair, own)| Some((own.added, *added.get(pair)?))));
    for (pair, own) in likely {
        added.entry(pair).or_insert(scale * own.added);
    }
    let mut pairs = vec![Vec::new(); alone.len()];
    for ([a, b], hours) in added.into_iter().filter(|&(_, hours)| hours != 0.0) {
        pairs[a].push((b, hours));
        pairs[b].push((a, hours));
    }
    Ok(pairs)
}

/// Those with most at stake, first.
fn likely(delays: &Delays, alone: &[Week]) -> Vec<([usize; 2], FirstOrder)> {
    let mut on_link: BTreeMap<u32, Vec<(usize, f64, f64)>> = BTreeMap::new();
    for (i, week) in alone.iter().enumerate() {
        for own in &week.change.links {
            on_link.entry(own.link).or_default().push((i, own.vehicles, own.minutes));
        }
    }
    let mut all: BTreeMap<[usize; 2], FirstOrder> = BTreeMap::new();
    for felt in on_link.values() {
        for (place, a) in felt.iter().enumerate() {
            for b in &felt[place + 1..] {
                let (pair, terms) = (all.entry([a.0, b.0]).or_default(), [a.1 * b.2, b.1 * a.2]);
                pair.added += delays.weekly_hours(terms[0] + terms[1]);
                pair.at_stake += delays.weekly_hours(terms[0].abs() + terms[1].abs());
            }
        }
    }
    let slightest = SLIGHTEST * alone.iter().map(|week| week.hours.abs()).sum::<f64>();
    let mut likely: Vec<_> = all.into_iter().filter(|(_, own)| own.at_stake > slightest).collect();
    likely.sort_by(|a, b| b.1.at_stake.total_cmp(&a.1.at_stake));
    let mut spent = 0;
    let is_within_reach = |&(pair, _): &([usize; 2], FirstOrder)| {
        spent += effort(alone, pair);
        spent <= EFFORT
    };
    likely.into_iter().take_while(is_within_reach).collect()
}

fn effort(alone: &[Week], [a, b]: [usize; 2]) -> usize {
    alone[a].effort() + alone[b].effort()
}

/// Of the least-squares line through the origin. A guess that points the wrong way is worth nothing.
fn slope(points: impl Iterator<Item = (f64, f64)>) -> f64 {
    let (xy, xx) = points.fold((0.0, 0.0), |(xy, xx), (x, y)| (xy + x * y, xx + x * x));
    if xx > 0.0 { (xy / xx).max(0.0) } else { 0.0 }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn guesses_are_scaled_to_the_pairs_that_are_solved() {
        // (1 * 3 + 2 * 4) / (1 + 4)
        assert_eq!(slope([(1.0, 3.0), (-2.0, -4.0)].into_iter()), 2.2);
        assert_eq!([slope([(1.0, -3.0)].into_iter()), slope([].into_iter())], [0.0; 2]);
    }
}
