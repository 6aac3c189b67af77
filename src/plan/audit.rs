//! Checks a schedule against every hard rule, apart from the code that made it.

use ndarray::Array2;

use super::network::Network;
use super::path::{Path, Schedule};

/// Sums in another order differ in their last digits.
const ROUNDING: f64 = 1e-12;

pub fn check(network: &Network, schedule: &Schedule, path: &Path) -> Result<(), String> {
    if !path.x.iter().chain(&path.q).all(|v| v.is_finite()) {
        return Err("its forecast is not finite".into());
    }
    for (n, site) in network.sites.iter().enumerate() {
        check_site(network, schedule, path, n)
            .map_err(|(t, fault)| format!("section {} {fault} in period {}", site.id(), t + 1))?;
    }
    check_budgets(network, schedule)
}

fn check_site(network: &Network, schedule: &Schedule, path: &Path, n: usize) -> Result<(), (usize, &'static str)> {
    let site = &network.sites[n];
    let (mut free_from, mut chosen_rest) = (site.rules.free_from, 0);
    for t in 0..network.periods {
        let (chosen, committed) = (schedule[[t, n]].map(usize::from), site.rules.committed(t).map(|c| c.remedy));
        if committed.is_some() && chosen != committed {
            return Err((t, "misses its commitment"));
        }
        let Some(k) = chosen else { continue };
        let treatment = network.remedies[k].treatment;
        // Only the agency's own decisions may crowd a commitment.
        if t < if committed.is_some() { chosen_rest } else { free_from } {
            return Err((t, "is treated too soon"));
        }
        free_from = t + network.remedies[k].rest;
        if committed.is_some() {
            continue;
        }
        chosen_rest = free_from;
        if !treatment.suits_family(site.model.section.family()) || !treatment.suits_condition(path.x[[t, n]]) {
            return Err((t, "is not eligible for its treatment"));
        }
        if site.rules.forbidden(t) >> k & 1 == 1 {
            return Err((t, "gets forbidden work"));
        }
    }
    Ok(())
}

/// Commitments alone may overdraw an account, and then nothing else may draw on it.
fn check_budgets(network: &Network, schedule: &Schedule) -> Result<(), String> {
    let shape = (network.accounts.list.len(), network.periods);
    let (mut spent, mut chosen) = (Array2::<f64>::zeros(shape), Array2::from_elem(shape, false));
    for ((t, n), k) in schedule.indexed_iter().filter_map(|(place, k)| Some((place, usize::from((*k)?)))) {
        for a in network.accounts.of(n, k) {
            spent[[a, t]] += network.cost(t, n, k);
            chosen[[a, t]] |= network.sites[n].rules.committed(t).is_none();
        }
    }
    let accounts = &network.accounts.list;
    match spent
        .indexed_iter()
        .find(|&((a, t), &spent)| chosen[[a, t]] && spent > accounts[a].limit[t] * (1.0 + ROUNDING))
    {
        Some(((a, t), _)) => Err(format!("the {} budget is overspent in period {}", accounts[a].name, t + 1)),
        None => Ok(()),
    }
}
