//! Why each section gets its first-period treatment, or none.

use super::neighbours::Neighbours;
use super::{barred, measures};
use crate::domain::{RelationKind, capital};
use crate::plan::evaluate;
use crate::plan::evaluate::{NetworkState, Spending};
use crate::plan::instance::{Account, Closure, Instance};
use crate::plan::policy::Method;
use crate::plan::programme::{Reason, ReasonCode, Timing};
use crate::plan::section_dp::Scheduled;
use crate::plan::select::Selection;

pub struct Reasons<'a> {
    instance: &'a Instance<'a>,
    selection: &'a Selection,
    neighbours: Neighbours<'a>,
    /// The first period with all its work, and with none.
    busy: NetworkState<'a>,
    quiet: NetworkState<'a>,
    /// The money with all the work paid for, and with none.
    spending: Spending<'a>,
    unspent: Spending<'a>,
    /// By account: what its first period's money would save elsewhere, beyond itself.
    shadow_prices: Vec<f64>,
}

impl<'a> Reasons<'a> {
    pub fn new(instance: &'a Instance<'a>, selection: &'a Selection) -> Self {
        let mut busy = NetworkState::new(instance);
        for (n, k) in selection.schedule.row(0).indexed_iter().filter_map(|(n, k)| Some((n, usize::from((*k)?)))) {
            busy.take(n, instance.closure(n, k));
        }
        let mut reasons = Self {
            instance,
            selection,
            neighbours: Neighbours::new(instance, &selection.schedule),
            busy,
            quiet: NetworkState::new(instance),
            spending: Spending::of(instance, &selection.schedule),
            unspent: Spending::new(instance),
            shadow_prices: selection.shadow_prices.column(0).to_vec(),
        };
        if reasons.optimised() && !instance.accounts.carry_over {
            reasons.hold_prices_to_unfunded_work();
        }
        reasons
    }

    /// The master's price supposes that part of a project can be bought. Money that lapses is worth no more than
    /// the best whole project that went without.
    fn hold_prices_to_unfunded_work(&mut self) {
        let mut best = vec![0.0_f64; self.shadow_prices.len()];
        for n in (0..self.instance.sections.len()).filter(|&n| self.chosen(n).is_none()) {
            for k in self.open(n) {
                self.instance.accounts.of(n, k).for_each(|a| best[a] = best[a].max(self.ratio(n, k) - 1.0));
            }
        }
        self.shadow_prices.iter_mut().zip(best).for_each(|(price, best)| *price = price.min(best));
    }

    pub fn reason(&self, n: usize) -> Reason {
        if let Some(reason) = barred::by_contract(self.instance, n) {
            return reason;
        }
        match self.chosen(n) {
            Some(k) => {
                if let Some(reason) = self.neighbours.carried(n, |other| self.surplus(other, k) >= 0.0) {
                    return reason;
                }
                let Reason { code, text } = self.why_this(n, k);
                let sentences =
                    [measures::call_for(self.instance, n, k), measures::rule_out(self.instance, n, false), Some(text)];
                Reason { code, text: sentences.into_iter().flatten().collect::<Vec<_>>().join(" ") }
            }
            None => {
                let is_barred = self.open(n).next().is_none();
                let Reason { code, text } =
                    if is_barred { barred::by_rule(self.instance, n) } else { self.why_passed_over(n) };
                let used_up = barred::used_up(self.instance, n).filter(|_| !is_barred);
                let ruled_out = measures::rule_out(self.instance, n, false).filter(|_| !is_barred);
                let sentences = [Some(text), used_up, ruled_out, Some(self.what_next(n))];
                Reason { code, text: sentences.into_iter().flatten().collect::<Vec<_>>().join(" ") }
            }
        }
    }

    /// What is lost if the first period's project waits a period, and its money goes to the best work that had none.
    pub fn delay_cost(&self, n: usize) -> Option<f64> {
        let k = self.chosen(n).filter(|&k| self.optimised() && self.gross_benefit(n, k).is_finite())?;
        Some((self.benefit(n, k) - self.cutoff(n, k) * self.neighbours.cost(n, k)).max(0.0))
    }

    pub fn timed_with(&self, n: usize) -> Vec<Timing> {
        let Some(period) = self.projects(n).next().map(Scheduled::t) else { return Vec::new() };
        let timing = self.instance.sections[n].links.iter().filter_map(|link| {
            let other_period = self.projects(link.on).map(Scheduled::t).min_by_key(|t| t.abs_diff(period))?;
            Some(Timing {
                other_id: self.instance.sections[link.on].id().into(),
                kind: link.kind?,
                period,
                other_period,
            })
        });
        timing.collect()
    }

    fn why_this(&self, n: usize, k: usize) -> Reason {
        let name = self.name(k);
        let ratio = self.ratio(n, k);
        match self.instance.policy.settings.method {
            Method::WorstFirst => {
                Reason::new(ReasonCode::Ranked, format!("It is among the worst sections, and {name} is its fix."))
            }
            Method::BenefitCost => {
                Reason::new(ReasonCode::Ranked, format!("{} has a benefit-cost ratio of {ratio:.2}.", capital(name)))
            }
            Method::Optimise | Method::Continuous => {
                let (cutoff, period) = (self.cutoff(n, k), self.instance.calendar.noun());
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
        let (affordable, too_dear): (Vec<usize>, Vec<usize>) =
            self.open(n).filter(|&j| j != k).partition(|&j| self.unspent.affords(self.instance.run_alone(0, n, j)));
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
        } else if self.selection.shadow_prices.iter().any(|&price| price > 0.0) {
            "fits better with its later work and with each year's budget"
        } else {
            "fits better with the timing of later work"
        }
    }

    fn why_passed_over(&self, n: usize) -> Reason {
        let best = self.open(n).max_by(|&a, &b| self.ratio(n, a).total_cmp(&self.ratio(n, b)));
        if let Some(waiting) = best.and_then(|k| self.waits_for_parallel(n, k)) {
            return Reason::new(ReasonCode::WaitingForParallelRoute, waiting);
        }
        if let Some(waiting) = best.and_then(|k| self.neighbours.awaited(n, k, |other| self.surplus(other, k))) {
            return waiting;
        }
        if let Some(short) = best.filter(|&k| self.ratio(n, k) > 1.0).and_then(|k| self.lacks_money(n, k)) {
            return Reason::new(ReasonCode::NoMoney, short);
        }
        if let Some(k) = best.filter(|&k| self.optimised() && self.ratio(n, k) > 1.0) {
            let text = format!("{} would pay by itself, but waiting {}.", capital(self.name(k)), self.other_grounds());
            return Reason::new(ReasonCode::BetterLater, text);
        }
        match self.projects(n).next() {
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
        let parallel =
            section.links.iter().filter(|p| p.kind == Some(RelationKind::Substitute) && self.chosen(p.on).is_some());
        let ids: Vec<&str> = parallel.map(|link| self.instance.sections[link.on].id()).collect();
        let alone =
            (self.gross_benefit(n, k) - self.quiet.disruption(n, self.instance.closure(n, k))) / section.costs[k];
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
        let accounts = &self.instance.accounts;
        // What whole projects leave would often pay for one section, though for no project.
        let is_outbid =
            self.instance.network.is_joined() && !accounts.carry_over && self.ratio(n, k) < self.cutoff(n, k) - 0.01;
        let scarcest = accounts
            .of(n, k)
            .filter(|_| is_outbid)
            .max_by(|&a, &b| self.shadow_prices[a].total_cmp(&self.shadow_prices[b]));
        let Some(account) = self.spending.short(self.instance.run_alone(0, n, k)).next().or(scarcest) else {
            let saved = self.instance.accounts.carry_over && self.optimised() && self.ratio(n, k) <= self.cutoff(n, k);
            return saved.then(|| {
                format!("{} would pay, but its money does more if it is carried over.", capital(self.name(k)))
            });
        };
        let (budget, cutoff) = (&self.instance.accounts.list[account].name, self.cutoff(n, k));
        let (name, cost, ratio) =
            (capital(self.name(k)), self.instance.money(self.neighbours.cost(n, k)), self.ratio(n, k));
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
        let chosen = self.projects(n).next().map(|project| (project.t() as i32, self.name(project.k())));
        let contracts = self.instance.contracts(n).iter().filter(|contract| contract.holds_section);
        let committed = contracts.map(|contract| (contract.first_period(), contract.treatment)).find(|(t, _)| *t > 0);
        match committed.into_iter().chain(chosen).min_by_key(|(t, _)| *t) {
            Some((t, name)) => format!("Next is {name} in {}.", self.instance.calendar.name(t)),
            None => "No work is planned within the horizon.".into(),
        }
    }

    /// The gross benefit, less the disruption that the work adds to the rest of the period's.
    fn benefit(&self, n: usize, k: usize) -> f64 {
        let disruption =
            self.busy.disruption(n, self.instance.closure(n, k)) - self.busy.disruption(n, Closure::default());
        self.gross_benefit(n, k) - if self.optimised() { disruption } else { 0.0 }
    }

    /// What a project's money would return elsewhere.
    fn cutoff(&self, n: usize, k: usize) -> f64 {
        self.instance.accounts.cutoff(n, k, |a| self.shadow_prices[a])
    }

    /// What the work saves beyond what its money would elsewhere, before mobilisation and in units of its cost.
    fn surplus(&self, n: usize, k: usize) -> f64 {
        self.benefit(n, k) / self.cutoff(n, k) - self.instance.sections[n].work[k]
    }

    fn ratio(&self, n: usize, k: usize) -> f64 {
        self.benefit(n, k) / self.neighbours.cost(n, k)
    }

    fn gross_benefit(&self, n: usize, k: usize) -> f64 {
        self.selection.first_period_benefits[n * self.instance.options.len() + k]
    }

    fn open(&self, n: usize) -> impl Iterator<Item = usize> {
        let due = self.instance.choices(0, n, self.instance.first_state(n));
        due.iter().filter(move |&k| self.gross_benefit(n, k).is_finite())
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

    fn optimised(&self) -> bool {
        self.instance.policy.settings.method == Method::Optimise
    }
}
