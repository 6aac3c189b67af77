//! Checks a schedule against every hard rule, apart from the code that made it.

use ndarray::Array2;

use super::schedule::chosen;
use super::schedule::{Chosen, Schedule};
use super::trajectory::Trajectory;
use crate::plan::books::OpenBooks;
use crate::plan::instance::Instance;
use crate::plan::programme::LedgerLine;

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
        let (scheduled, committed) =
            (schedule[[t, n]].map(usize::from), section.eligibility.committed(t).map(|c| c.option));
        if committed.is_some_and(|option| option != scheduled) {
            return Err(Breach { t, fault: "misses its commitment" });
        }
        let Some(k) = scheduled else { continue };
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
        if t >= section.eligibility.closed_from {
            return Err(Breach { t, fault: "is treated though it retires" });
        }
        if !treatment.suits_family(section.model.section.family()) || !treatment.suits_condition(trajectory.x[[t, n]]) {
            return Err(Breach { t, fault: "is not eligible for its treatment" });
        }
        if section.eligibility.forbidden(t).contains(k) {
            return Err(Breach { t, fault: "gets forbidden work" });
        }
    }
    Ok(())
}

/// By the ledger that users see. The agency's own spending and commitments may overdraw
/// an account, and then nothing else may draw on it: with carry-over, in no earlier period either.
fn check_budgets(instance: &Instance, schedule: &Schedule) -> Result<(), String> {
    let mut advised = false;
    for line in ledger(instance, schedule).iter().filter(|line| line.period >= 0) {
        advised = line.recommended > 0.0 || (advised && line.period > 0 && instance.accounts.carry_over);
        if advised && line.left.is_some_and(|left| left < 0.0) {
            return Err(format!("the {} budget is overspent in period {}", line.budget, line.period + 1));
        }
    }
    Ok(())
}

/// The books with a schedule's work entered as recommended, by account and then period.
pub fn ledger(instance: &Instance, schedule: &Schedule) -> Vec<LedgerLine> {
    let OpenBooks { chart, ledger, .. } = instance.books;
    let mut recommended = Array2::zeros((chart.accounts().len(), instance.periods));
    for Chosen { t, n, k } in chosen(instance, schedule) {
        instance.accounts.charged(n, k).for_each(|a| recommended[[a, t]] += instance.cost(t, n, k));
    }
    chart.accounts().flat_map(|a| ledger.lines(chart, a, Some(recommended.view()))).collect()
}
