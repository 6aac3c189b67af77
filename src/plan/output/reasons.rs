//! Why each section gets its first-period treatment, or none.

use crate::domain::RelationKind;
use crate::domain::{money, significant};
use crate::plan::evaluate;
use crate::plan::evaluate::{NetworkState, Scheduled, Spending};
use crate::plan::instance::{Instance, TreatmentSet};
use crate::plan::policy::Method;
use crate::plan::programme::{Reason, ReasonCode, Timing};
use crate::plan::select::Selection;

pub struct Reasons<'a> {
    instance: &'a Instance<'a>,
    selection: &'a Selection,
    /// The first period with all its work, and with none.
    busy: NetworkState<'a>,
    quiet: NetworkState<'a>,
    spending: Spending<'a>,
}

impl<'a> Reasons<'a> {
    pub fn new(instance: &'a Instance<'a>, selection: &'a Selection) -> Self {
        let mut busy = NetworkState::new(instance);
        for (n, k) in selection.schedule.row(0).indexed_iter().filter_map(|(n, k)| Some((n, usize::from((*k)?)))) {
            busy.take(n, instance.options[k].treatment.capacity_taken);
        }
        Self {
            instance,
            selection,
            busy,
            quiet: NetworkState::new(instance),
            spending: Spending::of(instance, &selection.schedule),
        }
    }

    pub fn reason(&self, n: usize) -> Reason {
        let (code, text) = match self.chosen(n) {
            Some(k) => self.why_this(n, k),
            None => {
                let (code, text) = self.why_barred(n).unwrap_or_else(|| self.why_passed_over(n));
                (code, format!("{text} {}", self.what_next(n)))
            }
        };
        Reason { code, text }
    }

    /// What is lost if the first period's project waits a period, and its money goes to the best work that had none.
    pub fn delay_cost(&self, n: usize) -> Option<f64> {
        let k = self.chosen(n).filter(|&k| self.optimised() && self.gross_benefit(n, k).is_finite())?;
        Some((self.benefit(n, k) - self.cutoff(n, k) * self.instance.sections[n].costs[k]).max(0.0))
    }

    pub fn timed_with(&self, n: usize) -> Vec<Timing> {
        let Some(Scheduled { t: period, .. }) = self.projects(n).next() else { return Vec::new() };
        let timing = self.instance.sections[n].links.iter().filter_map(|link| {
            let other_period = self.projects(link.on).map(|project| project.t).min_by_key(|t| t.abs_diff(period))?;
            Some(Timing {
                other_id: self.instance.sections[link.on].id().into(),
                kind: link.kind?,
                period,
                other_period,
            })
        });
        timing.collect()
    }

    fn why_this(&self, n: usize, k: usize) -> (ReasonCode, String) {
        let name = self.name(k);
        if self.instance.sections[n].eligibility.committed(0).is_some() {
            return (ReasonCode::Committed, format!("The agency has committed to {name} in this period."));
        }
        let ratio = self.ratio(n, k);
        match self.instance.policy.settings.method {
            Method::WorstFirst => {
                (ReasonCode::Ranked, format!("It is among the worst sections, and {name} is its fix."))
            }
            Method::BenefitCost => {
                (ReasonCode::Ranked, format!("{} has a benefit-cost ratio of {ratio:.2}.", capital(name)))
            }
            Method::Optimise => {
                let others: Vec<&str> = self.open(n).filter(|&j| j != k).map(|j| self.name(j)).collect();
                let choice = match others.as_slice() {
                    [] => "is the only treatment open to it".into(),
                    _ => format!("is a better use of the money than {}", others.join(" or ")),
                };
                let (cutoff, saves) =
                    (self.cutoff(n, k), format!("Against waiting a period, it saves {ratio:.2} for each 1 spent"));
                let gain = if ratio >= cutoff && cutoff > 1.0 {
                    format!("{saves}; the best work left unfunded would save {cutoff:.2}.")
                } else if ratio >= cutoff {
                    format!("{saves}.")
                } else if ratio >= 1.0 {
                    format!("{saves}, and it fits the money that larger projects leave.")
                } else {
                    "Doing it now lets other sections' work fit their budgets and periods.".into()
                };
                (ReasonCode::BestNow, format!("{} {choice}. {gain}", capital(name)))
            }
        }
    }

    /// The rule that leaves the section nothing to choose from, if one does.
    fn why_barred(&self, n: usize) -> Option<(ReasonCode, String)> {
        if self.open(n).next().is_some() {
            return None;
        }
        let (section, options, scale) = (&self.instance.sections[n], &self.instance.options, self.instance.scale);
        let eligible = section.eligibility.suited.keeping(|k| options[k].treatment.suits_condition(section.x));
        let forbidden = section.eligibility.forbidden(0);
        Some(if forbidden == TreatmentSet::ALL || (!eligible.is_empty() && eligible.without(forbidden).is_empty()) {
            (ReasonCode::Forbidden, "The agency has forbidden this work in this period.".into())
        } else if section.model.last_survey.is_none() {
            (
                ReasonCode::NotSurveyed,
                "It has never been surveyed, so its condition is only assumed: survey it first.".into(),
            )
        } else if let Some(work) = section.model.resting_after.as_ref().filter(|_| section.eligibility.free_from > 0) {
            let open = section.eligibility.free_from + 1;
            (
                ReasonCode::TooSoon,
                format!(
                    "It had {} on {}, and may not be treated again until period {open}.",
                    work.treatment, work.date
                ),
            )
        } else if section.eligibility.suited.is_empty() {
            (ReasonCode::NotEligible, format!("No treatment is for the family \"{}\".", section.model.section.family()))
        } else if eligible.is_empty() {
            let value = significant(scale.value(section.x), 3);
            (ReasonCode::NotEligible, format!("No treatment is eligible at its {} of {value}.", scale.label))
        } else {
            (ReasonCode::TooSoon, "Any work now would come too soon before its committed project.".into())
        })
    }

    fn why_passed_over(&self, n: usize) -> (ReasonCode, String) {
        let best = self.open(n).max_by(|&a, &b| self.ratio(n, a).total_cmp(&self.ratio(n, b)));
        if let Some(waiting) = best.and_then(|k| self.waits_for_parallel(n, k)) {
            return (ReasonCode::WaitingForParallelRoute, waiting);
        }
        if let Some(short) = best.filter(|&k| self.ratio(n, k) > 1.0).and_then(|k| self.lacks_money(n, k)) {
            return (ReasonCode::NoMoney, short);
        }
        match self.projects(n).next() {
            Some(_) => (ReasonCode::BetterLater, "Work now would save less than it costs, against waiting.".into()),
            None => (ReasonCode::NotWorthIt, "No treatment open to it would save as much as it costs.".into()),
        }
    }

    /// It would have been funded on a quiet network, and is not now that a parallel route has work.
    fn waits_for_parallel(&self, n: usize, k: usize) -> Option<String> {
        let section = &self.instance.sections[n];
        let parallel =
            section.links.iter().filter(|p| p.kind == Some(RelationKind::Substitute) && self.chosen(p.on).is_some());
        let ids: Vec<&str> = parallel.map(|link| self.instance.sections[link.on].id()).collect();
        let alone = (self.gross_benefit(n, k) - self.quiet.disruption(n, self.taken(k))) / section.costs[k];
        let cutoff = self.cutoff(n, k);
        (self.optimised() && !ids.is_empty() && alone > cutoff && self.ratio(n, k) <= cutoff).then(|| {
            format!(
                "{} would be worth doing now, but it carries the traffic diverted by work on {}.",
                capital(self.name(k)),
                ids.join(", ")
            )
        })
    }

    fn lacks_money(&self, n: usize, k: usize) -> Option<String> {
        let account = self.spending.short(0, n, k).next()?;
        let (budget, cutoff) = (&self.instance.accounts.list[account].name, self.selection.cutoffs[[account, 0]]);
        let (name, cost, ratio) = (capital(self.name(k)), money(self.instance.sections[n].costs[k]), self.ratio(n, k));
        Some(if self.instance.policy.settings.method == Method::WorstFirst {
            format!("{name} would cost {cost}, and the {budget} budget has gone to worse sections.")
        } else if ratio < cutoff - 0.01 {
            format!(
                "{name} would cost {cost} and save {ratio:.2} for each 1 spent, but the {budget} budget runs out on work that saves {cutoff:.2}."
            )
        } else {
            format!(
                "{name} would save {ratio:.2} for each 1 spent, but its cost of {cost} does not fit what is left of the {budget} budget."
            )
        })
    }

    fn what_next(&self, n: usize) -> String {
        match self.projects(n).next() {
            Some(Scheduled { t, k }) => format!("Next is {} in period {}.", self.name(k), t + 1),
            None => "No work is planned within the horizon.".into(),
        }
    }

    /// The gross benefit, less the disruption that the work adds to the rest of the period's.
    fn benefit(&self, n: usize, k: usize) -> f64 {
        let disruption = self.busy.disruption(n, self.taken(k)) - self.busy.disruption(n, 0.0);
        self.gross_benefit(n, k) - if self.optimised() { disruption } else { 0.0 }
    }

    /// The best return that a project's budgets had no money for, or 1.
    fn cutoff(&self, n: usize, k: usize) -> f64 {
        self.instance.accounts.cutoff(n, k, |a| self.selection.cutoffs[[a, 0]])
    }

    fn ratio(&self, n: usize, k: usize) -> f64 {
        self.benefit(n, k) / self.instance.sections[n].costs[k]
    }

    fn gross_benefit(&self, n: usize, k: usize) -> f64 {
        self.selection.first_period_benefits[n * self.instance.options.len() + k]
    }

    fn open(&self, n: usize) -> impl Iterator<Item = usize> {
        (0..self.instance.options.len()).filter(move |&k| self.gross_benefit(n, k).is_finite())
    }

    fn projects(&self, n: usize) -> impl Iterator<Item = Scheduled> {
        evaluate::projects(&self.selection.schedule, n)
    }

    fn chosen(&self, n: usize) -> Option<usize> {
        self.selection.schedule[[0, n]].map(usize::from)
    }

    fn name(&self, k: usize) -> &str {
        &self.instance.options[k].treatment.name
    }

    fn taken(&self, k: usize) -> f64 {
        self.instance.options[k].treatment.capacity_taken
    }

    fn optimised(&self) -> bool {
        self.instance.policy.settings.method == Method::Optimise
    }
}

fn capital(text: &str) -> String {
    let mut letters = text.chars();
    letters.next().into_iter().flat_map(char::to_uppercase).chain(letters).collect()
}
