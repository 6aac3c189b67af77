//! The network's figures by period, and the limits that a plan misses.

use chrono::NaiveDate;
use ndarray::{Array2, ArrayView1};

use super::ledger::Ledger;
use super::network::{Network, Site};
use super::path::{Path, Schedule};
use super::rules::members;
use super::targets::Targets;
use super::{BudgetUse, Condition, Outlook};
use crate::domain::Band;
use crate::domain::{money, periods_named};

pub fn outlook(network: &Network, path: &Path, as_of: NaiveDate) -> Vec<Outlook> {
    let period = |t: usize| {
        let (costs, level, end) = (path.costs[t], network.price_level[t], path.x.row(t + 1));
        Outlook {
            start: network.policy.period().start(as_of, t),
            agency_cost: costs.agency * level,
            upkeep_cost: costs.upkeep * level,
            user_cost: costs.user * level,
            condition: condition(network, end),
            backlog: network.sites.iter().zip(end).map(|(site, &x)| repair_cost(network, site, x)).sum::<f64>() * level,
        }
    };
    (0..network.periods).map(period).collect()
}

pub fn condition(network: &Network, x: ArrayView1<f64>) -> Condition {
    let (mut condition, lane_km) = (Condition::default(), network.lane_km());
    for (site, &x) in network.sites.iter().zip(x) {
        let (value, share) = (network.scale.value(x), site.prices.lane_km / lane_km);
        condition.average += share * value;
        *match network.scale.band(value) {
            Band::Good => &mut condition.good,
            Band::Fair => &mut condition.fair,
            Band::Poor => &mut condition.poor,
        } += share;
    }
    condition
}

/// The cheapest way out of poor, by an eligible treatment if one will do.
fn repair_cost(network: &Network, site: &Site, x: f64) -> f64 {
    if x <= network.poor() {
        return 0.0;
    }
    let merit = |k: usize| {
        let remedy = &network.remedies[k];
        (remedy.effect.apply(x) > network.poor(), !remedy.treatment.suits_condition(x))
    };
    let best = members(site.rules.suited)
        .min_by(|&a, &b| merit(a).cmp(&merit(b)).then(site.costs[a].total_cmp(&site.costs[b])));
    best.map_or(0.0, |k| site.costs[k])
}

pub fn budgets(network: &Network, schedule: &Schedule, cutoffs: Option<&Array2<f64>>) -> Vec<BudgetUse> {
    let ledger = Ledger::of(network, schedule);
    let each = network.accounts.list.iter().enumerate().map(|(a, account)| BudgetUse {
        name: account.name.clone(),
        limit: account.limit.clone(),
        spent: ledger.spent.row(a).to_vec(),
        shadow_price: (0..network.periods).map(|t| cutoffs.map_or(0.0, |cutoffs| cutoffs[[a, t]] - 1.0)).collect(),
    });
    each.collect()
}

pub fn warnings(network: &Network, path: &Path) -> Vec<String> {
    let unlimited = network
        .accounts
        .list
        .is_empty()
        .then(|| "No budget is set, so all work that is worth its cost is advised.".into());
    [
        Vec::from_iter(unlimited),
        network.warnings.clone(),
        overcommitted(network),
        missed_floors(network, path),
        missed_targets(network, path),
    ]
    .concat()
}

fn overcommitted(network: &Network) -> Vec<String> {
    let committed = Ledger::new(network).spent;
    let over = committed.indexed_iter().filter_map(|((a, t), &spent)| {
        let account = &network.accounts.list[a];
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

fn missed_floors(network: &Network, path: &Path) -> Vec<String> {
    let past = |t: usize| network.sites.iter().zip(path.x.row(t + 1)).filter(|&(site, &x)| x > site.floor.x).count();
    let counts: Vec<usize> = (0..network.periods).map(past).collect();
    let Some((peak, &most)) = counts.iter().enumerate().rev().max_by_key(|&(_, count)| count).filter(|c| *c.1 > 0)
    else {
        return Vec::new();
    };
    let settings = &network.policy.settings;
    let stated = settings.floor.is_some() || !settings.family_floor.is_empty();
    let floor = if stated { "past the condition floor" } else { "poor" };
    let (first, all) = (counts[0], network.sites.len());
    let peak = if peak == 0 {
        "that is the most in any period".into()
    } else {
        format!("the most is {most}, after period {}", peak + 1)
    };
    vec![format!("{first} of {all} sections are {floor} after period 1; {peak}.")]
}

fn missed_targets(network: &Network, path: &Path) -> Vec<String> {
    let target = &network.policy.settings.target;
    let names = [
        target.average.map(|value| format!("an average {} of {value}", network.scale.label)),
        target.share_poor.map(|share| format!("at most {:.1}% poor", 100.0 * share)),
    ];
    let missed = names.into_iter().zip(Targets::new(network).missed_periods(network, path));
    let sentence = |(name, periods): (Option<String>, Vec<usize>)| {
        Some(format!("The target of {} is missed in {}.", name?, periods_named(&periods)?))
    };
    missed.filter_map(sentence).collect()
}
