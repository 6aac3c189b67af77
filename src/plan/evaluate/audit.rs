//! Checks a schedule against every hard rule, apart from the code that made it.

use ndarray::Array2;

use super::schedule::Schedule;
use super::trajectory::Trajectory;
use crate::plan::instance::Instance;

/// Sums in another order differ in their last digits.
const ROUNDING: f64 = 1e-12;

/// A rule that one section breaks in period `t`.
struct Breach {
    t: usize,
    fault: &'static str,
}

pub fn check(instance: &Instance, schedule: &Schedule, trajectory: &Trajectory) -> Result<(), String> {
    if !trajectory.x.iter().chain(&trajectory.q).all(|v| v.is_finite()) {
        return Err("its forecast is not finite".into());
    }
    for (n, section) in instance.sections.iter().enumerate() {
        check_section(instance, schedule, trajectory, n)
            .map_err(|Breach { t, fault }| format!("section {} {fault} in period {}", section.id(), t + 1))?;
    }
    check_budgets(instance, schedule)
}

fn check_section(instance: &Instance, schedule: &Schedule, trajectory: &Trajectory, n: usize) -> Result<(), Breach> {
    let section = &instance.sections[n];
    let (mut free_from, mut chosen_until) = (section.eligibility.free_from, 0);
    for t in 0..instance.periods {
        let (chosen, committed) =
            (schedule[[t, n]].map(usize::from), section.eligibility.committed(t).map(|c| c.option));
        if committed.is_some() && chosen != committed {
            return Err(Breach { t, fault: "misses its commitment" });
        }
        let Some(k) = chosen else { continue };
        let treatment = instance.options[k].treatment;
        // Only the agency's own decisions may crowd a commitment.
        if t < if committed.is_some() { chosen_until } else { free_from } {
            return Err(Breach { t, fault: "is treated too soon" });
        }
        free_from = t + instance.options[k].min_interval;
        if committed.is_some() {
            continue;
        }
        chosen_until = free_from;
        if !treatment.suits_family(section.model.section.family()) || !treatment.suits_condition(trajectory.x[[t, n]]) {
            return Err(Breach { t, fault: "is not eligible for its treatment" });
        }
        if section.eligibility.forbidden(t).contains(k) {
            return Err(Breach { t, fault: "gets forbidden work" });
        }
    }
    Ok(())
}

/// Commitments alone may overdraw an account, and then nothing else may draw on it.
fn check_budgets(instance: &Instance, schedule: &Schedule) -> Result<(), String> {
    let shape = (instance.accounts.list.len(), instance.periods);
    let (mut spent, mut chosen) = (Array2::<f64>::zeros(shape), Array2::from_elem(shape, false));
    for ((t, n), k) in schedule.indexed_iter().filter_map(|(place, k)| Some((place, usize::from((*k)?)))) {
        for a in instance.accounts.of(n, k) {
            spent[[a, t]] += instance.cost(t, n, k);
            chosen[[a, t]] |= instance.sections[n].eligibility.committed(t).is_none();
        }
    }
    let accounts = &instance.accounts.list;
    match spent
        .indexed_iter()
        .find(|&((a, t), &spent)| chosen[[a, t]] && spent > accounts[a].limit[t] * (1.0 + ROUNDING))
    {
        Some(((a, t), _)) => Err(format!("the {} budget is overspent in period {}", accounts[a].name, t + 1)),
        None => Ok(()),
    }
}
