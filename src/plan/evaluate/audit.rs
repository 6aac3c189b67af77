//! Checks a schedule against every hard rule, apart from the code that made it.

use ndarray::Array2;

use super::schedule::{Schedule, runs};
use super::trajectory::Trajectory;
use crate::domain::{Treatment, surface_of};
use crate::plan::instance::{Instance, State};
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
    for (road, run) in runs(instance, schedule) {
        let treatment = instance.options[run.k()].treatment;
        let readiness = |place: usize| {
            let (n, option) = (road.sections[place], &instance.options[run.k()]);
            instance.sections[n]
                .readiness(instance.sections[n].clearances(option, &trajectory.condition(run.t(), n))[0])
        };
        if !road.allows(run.places(), run.k(), treatment, readiness) {
            let (id, period) = (instance.sections[run.n()].id(), run.t() + 1);
            return Err(format!("the project from section {id} is too short, or not eligible, in period {period}"));
        }
    }
    check_budgets(instance, &ledger(instance, schedule))
}

fn check_section(instance: &Instance, schedule: &Schedule, trajectory: &Trajectory, n: usize) -> Result<(), Breach> {
    let (section, options) = (&instance.sections[n], &instance.options);
    let eligibility = &section.eligibility;
    let (mut family, mut last) = (section.model.section.family(), None);
    let mut uses = Uses::default();
    if options.iter().any(|option| option.counter.is_some()) {
        let catalogue = &instance.policy.catalogue;
        let recorded = section.model.past_work.iter().filter_map(|work| Treatment::find(catalogue, &work.treatment));
        recorded.for_each(|k| uses.add(k, &catalogue[k]));
    }
    for t in 0..instance.periods {
        let (scheduled, committed) = (schedule[[t, n]].map(usize::from), eligibility.committed(t).map(|c| c.option));
        if committed.is_some_and(|option| option != scheduled) {
            return Err(Breach { t, fault: "misses its commitment" });
        }
        let Some(k) = scheduled else { continue };
        let treatment = options[k].treatment;
        let surface = surface_of(&section.model.section, family, &instance.policy.catalogue);
        let crowds = |(then, j): (usize, usize), t: usize, next| t < then + options[j].interval_before(next);
        let too_soon = t < eligibility.free_from(k)
            || last.is_some_and(|last| crowds(last, t, Some(k)))
            || eligibility.next_commitment(t).is_some_and(|next| crowds((t, k), next.period, next.option));
        let rules = [
            (too_soon, "is treated too soon"),
            (t >= eligibility.closed_from, "is treated though it retires"),
            (!treatment.suits_family(family), "is not eligible for its treatment"),
            (!treatment.suits_surface(surface), "gets a treatment for another surface"),
            (trajectory.x[[t, n]] > treatment.eligible[1], "is not eligible for its treatment"),
            (is_too_distressed(treatment, &trajectory.condition(t, n)), "is not eligible on one of its measures"),
            (eligibility.forbidden(t).contains(k), "gets forbidden work"),
            (treatment.max_uses.is_some_and(|most| uses.count(k) >= most.into()), "has one treatment too often"),
        ];
        // The agency's own decisions stand, whatever rule they break.
        if let Some((_, fault)) = rules.into_iter().find(|&(broken, _)| broken && committed.is_none()) {
            return Err(Breach { t, fault });
        }
        uses.add(k, treatment);
        (family, last) = (treatment.becomes.as_deref().unwrap_or(family), Some((t, k)));
    }
    Ok(())
}

/// Whether it is too good is for its whole project to say.
fn is_too_distressed(treatment: &Treatment, state: &State) -> bool {
    state.measures.iter().enumerate().any(|(m, &x)| x > treatment.on_measure(m).eligible[1])
}

/// The counted treatments since the last reconstruction of another kind.
#[derive(Default)]
struct Uses(Vec<usize>);

impl Uses {
    fn add(&mut self, k: usize, treatment: &Treatment) {
        self.0.retain(|&earlier| earlier == k || !treatment.rebuilds);
        self.0.extend(treatment.max_uses.map(|_| k));
    }

    fn count(&self, k: usize) -> usize {
        self.0.iter().filter(|&&earlier| earlier == k).count()
    }
}

/// By the ledger that users see. The agency's own spending and commitments may overdraw
/// an account, and then nothing else may draw on it: with carry-over, in no earlier period either.
pub fn check_budgets(instance: &Instance, ledger: &[LedgerLine]) -> Result<(), String> {
    let mut advised = false;
    for line in ledger.iter().filter(|line| line.period >= 0) {
        advised = line.recommended > 0.0 || (advised && line.period > 0 && instance.accounts.carry_over);
        if advised && line.left.is_some_and(|left| left < 0.0) {
            return Err(format!("the {} budget is overspent in period {}", line.budget, line.period + 1));
        }
    }
    Ok(())
}

/// The books with a schedule's work entered as recommended, by account and then period.
pub fn ledger(instance: &Instance, schedule: &Schedule) -> Vec<LedgerLine> {
    let mut recommended = Array2::zeros((instance.books.chart.accounts().len(), instance.periods));
    for (_, run) in runs(instance, schedule) {
        instance.accounts.charged(run.n(), run.k()).for_each(|a| recommended[[a, run.t()]] += instance.cost(run));
    }
    instance.books.lines(recommended.view())
}
