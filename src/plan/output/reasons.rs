//! Why each section gets its first-period treatment, or none.

use super::appraisal::Appraisal;
use super::{barred, measures};
use crate::domain::{RelationKind, capital};
use crate::plan::instance::{Account, Instance};
use crate::plan::policy::Method;
use crate::plan::programme::{Reason, ReasonCode};

pub struct Reasons<'a> {
    instance: &'a Instance<'a>,
    appraisal: &'a Appraisal<'a>,
}

impl<'a> Reasons<'a> {
    pub fn new(appraisal: &'a Appraisal<'a>) -> Self {
        Self { instance: appraisal.instance, appraisal }
    }

    pub fn reason(&self, n: usize) -> Reason {
        if let Some(reason) = barred::by_contract(self.instance, n) {
            return reason;
        }
        match self.appraisal.chosen(n) {
            Some(k) => {
                if let Some(reason) =
                    self.appraisal.neighbours.carried(n, |other| self.appraisal.surplus(other, k) >= 0.0)
                {
                    return reason;
                }
                let Reason { code, text } = self.why_this(n, k);
                let sentences =
                    [measures::call_for(self.instance, n, k), measures::rule_out(self.instance, n, false), Some(text)];
                Reason { code, text: sentences.into_iter().flatten().collect::<Vec<_>>().join(" ") }
            }
            None => {
                let is_barred = self.appraisal.open(n).next().is_none();
                let Reason { code, text } =
                    if is_barred { barred::by_rule(self.instance, n) } else { self.why_passed_over(n) };
                let used_up = barred::used_up(self.instance, n).filter(|_| !is_barred);
                let ruled_out = measures::rule_out(self.instance, n, false).filter(|_| !is_barred);
                let sentences = [Some(text), used_up, ruled_out, Some(self.what_next(n))];
                Reason { code, text: sentences.into_iter().flatten().collect::<Vec<_>>().join(" ") }
            }
        }
    }

    fn why_this(&self, n: usize, k: usize) -> Reason {
        let name = self.name(k);
        let ratio = self.appraisal.ratio(n, k);
        match self.instance.policy.settings.method {
            Method::WorstFirst => {
                Reason::new(ReasonCode::Ranked, format!("It is among the worst sections, and {name} is its fix."))
            }
            Method::BenefitCost => {
                Reason::new(ReasonCode::Ranked, format!("{} has a benefit-cost ratio of {ratio:.2}.", capital(name)))
            }
            Method::Optimise | Method::Continuous => {
                let (cutoff, period) = (self.appraisal.cutoff(n, k), self.instance.calendar.noun());
                let saves = format!("Against waiting a {period}, it saves {}", self.for_each_spent(ratio));
                let gain = if ratio >= cutoff && cutoff > 1.0 {
                    format!("{saves}; the money would save {} elsewhere.", self.saving(cutoff))
                } else if ratio >= cutoff {
                    format!("{saves}.")
                } else if ratio >= 1.0 {
                    format!("{saves}, and it fits the money that larger projects leave.")
                } else {
                    format!("Doing it now {}.", self.other_grounds())
                };
                Reason::new(ReasonCode::BestNow, format!("{} {gain}", self.against_others(n, k)))
            }
        }
    }

    fn against_others(&self, n: usize, k: usize) -> String {
        let (affordable, too_dear): (Vec<usize>, Vec<usize>) = self
            .appraisal
            .open(n)
            .filter(|&j| j != k)
            .partition(|&j| self.appraisal.unspent.affords(self.instance.run_alone(0, n, j)));
        let [affordable, too_dear] =
            [affordable, too_dear].map(|all| all.iter().map(|&j| self.name(j)).collect::<Vec<_>>().join(" or "));
        let choice = match (affordable.is_empty(), too_dear.is_empty()) {
            (true, true) => "is the only treatment open to it".into(),
            (true, false) => format!("is all that the budget can buy, since it has too little for {too_dear}"),
            (false, true) => format!("is a better use of the money than {affordable}"),
            (false, false) => {
                format!("is a better use of the money than {affordable}, and the budget has too little for {too_dear}")
            }
        };
        format!("{} {choice}.", capital(self.name(k)))
    }

    /// Why the whole plan can differ from what one treatment's own saving suggests.
    fn other_grounds(&self) -> &'static str {
        if self.instance.policy.settings.target.is_set() {
            "fits better with the network's targets and its later work"
        } else if self.appraisal.selection.shadow_prices.iter().any(|&price| price > 0.0) {
            "fits better with its later work and with each year's budget"
        } else {
            "fits better with the timing of later work"
        }
    }

    fn why_passed_over(&self, n: usize) -> Reason {
        let best =
            self.appraisal.open(n).max_by(|&a, &b| self.appraisal.ratio(n, a).total_cmp(&self.appraisal.ratio(n, b)));
        if let Some(waiting) = best.and_then(|k| self.waits_for_parallel(n, k)) {
            return Reason::new(ReasonCode::WaitingForParallelRoute, waiting);
        }
        if let Some(waiting) =
            best.and_then(|k| self.appraisal.neighbours.awaited(n, k, |other| self.appraisal.surplus(other, k)))
        {
            return waiting;
        }
        if let Some(short) = best.filter(|&k| self.appraisal.ratio(n, k) > 1.0).and_then(|k| self.lacks_money(n, k)) {
            return Reason::new(ReasonCode::NoMoney, short);
        }
        if let Some(k) = best.filter(|&k| self.appraisal.optimised() && self.appraisal.ratio(n, k) > 1.0) {
            let text = format!("{} would pay by itself, but waiting {}.", capital(self.name(k)), self.other_grounds());
            return Reason::new(ReasonCode::BetterLater, text);
        }
        match self.appraisal.projects(n).next() {
            Some(_) => {
                Reason::new(ReasonCode::BetterLater, "Work now would save less than it costs, against waiting.".into())
            }
            None => {
                Reason::new(ReasonCode::NotWorthIt, "No treatment open to it would save as much as it costs.".into())
            }
        }
    }

    /// It would have been funded on a quiet network, and is not now that a parallel route has work.
    fn waits_for_parallel(&self, n: usize, k: usize) -> Option<String> {
        let section = &self.instance.sections[n];
        let parallel = section
            .links
            .iter()
            .filter(|p| p.kind == Some(RelationKind::Substitute) && self.appraisal.chosen(p.on).is_some());
        let ids: Vec<&str> = parallel.map(|link| self.instance.sections[link.on].id()).collect();
        let alone = self.appraisal.ratio_alone(n, k);
        let cutoff = self.appraisal.cutoff(n, k);
        (self.appraisal.optimised() && !ids.is_empty() && alone > cutoff && self.appraisal.ratio(n, k) <= cutoff).then(
            || {
                format!(
                    "{} would be worth doing now, but it carries the traffic diverted by work on {}.",
                    capital(self.name(k)),
                    ids.join(", ")
                )
            },
        )
    }

    fn lacks_money(&self, n: usize, k: usize) -> Option<String> {
        let accounts = &self.instance.accounts;
        // What whole projects leave would often pay for one section, though for no project.
        let is_outbid = self.instance.network.is_joined()
            && !accounts.carry_over
            && self.appraisal.ratio(n, k) < self.appraisal.cutoff(n, k) - 0.01;
        let scarcest = accounts
            .of(n, k)
            .filter(|_| is_outbid)
            .max_by(|&a, &b| self.appraisal.shadow_prices[a].total_cmp(&self.appraisal.shadow_prices[b]));
        let Some(account) = self.appraisal.spending.short(self.instance.run_alone(0, n, k)).next().or(scarcest) else {
            let saved = self.instance.accounts.carry_over
                && self.appraisal.optimised()
                && self.appraisal.ratio(n, k) <= self.appraisal.cutoff(n, k);
            return saved.then(|| {
                format!("{} would pay, but its money does more if it is carried over.", capital(self.name(k)))
            });
        };
        let (budget, cutoff) = (&self.instance.accounts.list[account].name, self.appraisal.cutoff(n, k));
        let (name, cost, ratio) = (
            capital(self.name(k)),
            self.instance.money(self.appraisal.neighbours.cost(n, k)),
            self.appraisal.ratio(n, k),
        );
        let saves = self.for_each_spent(ratio);
        let Account { limit, .. } = &self.instance.accounts.list[account];
        Some(if self.instance.accounts.is_unbudgeted(n, k) {
            format!("{name} would cost {cost}, and none of the budgets by district or category covers it.")
        } else if limit[0] == 0.0 {
            format!(
                "{name} would cost {cost}, and the {budget} budget has nothing left for {}.",
                self.instance.period_name(0)
            )
        } else if self.instance.policy.settings.method == Method::WorstFirst {
            format!("{name} would cost {cost}, and the {budget} budget has gone to worse sections.")
        } else if ratio < cutoff - 0.01 {
            format!(
                "{name} would cost {cost} and save {saves}, but the {budget} budget runs out on work that saves {}.",
                self.saving(cutoff)
            )
        } else {
            format!(
                "{name} would save {saves}, but its cost of {cost} does not fit what is left of the {budget} budget."
            )
        })
    }

    fn for_each_spent(&self, ratio: f64) -> String {
        format!("{} for each {} spent", self.saving(ratio), self.instance.money(1.0))
    }

    fn saving(&self, ratio: f64) -> String {
        self.instance.policy.style.currency.mark(&format!("{ratio:.2}"))
    }

    fn what_next(&self, n: usize) -> String {
        let chosen = self.appraisal.projects(n).next().map(|project| (project.t() as i32, self.name(project.k())));
        let contracts = self.instance.contracts(n).iter().filter(|contract| contract.holds_section);
        let committed = contracts.map(|contract| (contract.first_period(), contract.treatment)).find(|(t, _)| *t > 0);
        match committed.into_iter().chain(chosen).min_by_key(|(t, _)| *t) {
            Some((t, name)) => format!("Next is {name} in {}.", self.instance.calendar.name(t)),
            None => "No work is planned within the horizon.".into(),
        }
    }

    fn name(&self, k: usize) -> &str {
        &self.instance.options[k].treatment.name
    }
}
