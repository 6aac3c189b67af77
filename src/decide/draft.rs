//! A decision as the commitments that it adds and those that it withdraws, with what its maker should know first.

use std::collections::HashSet;
use std::ops::RangeInclusive;

use super::current::Current;
use super::request::Action;
use super::target::{Target, Work};
use crate::domain::{Amendment, Commitment, Order, Treatment, listed, same_treatment, surface_of};
use crate::plan::{Inputs, Obligation, Obligations, SectionPlan, Stage};
use crate::refusal::Refusal;

/// A decision, ready to be previewed or saved.
#[derive(Debug, Clone)]
pub struct Draft {
    pub action: Action,
    /// One sentence.
    pub summary: String,
    pub project_id: Option<String>,
    pub sections: Vec<String>,
    /// The name of the year that it orders work in, defers work to, or bars work until.
    pub budget_year: Option<String>,
    /// Of the work that it orders.
    pub cost: f64,
    pub amendment: Amendment,
    pub cautions: Vec<String>,
    /// Those whose work it moves.
    pub(super) periods: Vec<i32>,
}

/// Where a draft is drawn up.
pub(super) struct Desk<'a> {
    pub current: Current<'a>,
    obligations: Obligations,
    pub target: Target<'a>,
    pub draft: Draft,
    /// Some sections were left out, since their work has started.
    is_part_done: bool,
}

impl<'a> Desk<'a> {
    pub fn new(action: Action, current: Current<'a>, target: Target<'a>) -> Self {
        let draft = Draft {
            action,
            summary: String::new(),
            project_id: target.project.map(|work| work.id.into()),
            sections: Vec::new(),
            budget_year: None,
            cost: 0.0,
            amendment: Amendment::default(),
            cautions: Vec::new(),
            periods: [0].into_iter().chain(target.project.map(|work| work.period)).collect(),
        };
        Self { current, obligations: current.inputs.obligations(), target, draft, is_part_done: false }
    }

    /// An agreed `cost` is shared by lane length. With none, and none `known`, the books take the catalogue's price.
    pub fn order(
        &mut self,
        treatment: &Treatment,
        t: i32,
        cost: Option<f64>,
        known: impl Fn(&SectionPlan) -> Option<f64>,
    ) -> Result<(), Refusal> {
        if cost.is_some() && self.is_part_done {
            let cure = "to price the rest, commit its sections by their ids";
            return Err(Refusal::Conflict(format!("some of the work on {} has started; {cure}", self.target.name)));
        }
        let lane_km: f64 = self.target.plans.iter().map(|plan| plan.lane_km).sum();
        for plan in &self.target.plans {
            let cost = cost.map(|whole| whole * plan.lane_km / lane_km).or_else(|| known(plan));
            let order = Order::Committed { treatment: treatment.name.clone(), cost, until: None };
            self.draft.amendment.orders.push(Commitment::new(&plan.id, self.current.opens(t), order));
        }
        self.draft.periods.push(t);
        self.draft.budget_year = Some(self.current.calendar().name(t));
        let catalogue = &self.current.inputs.policy.catalogue;
        let is_unsuited = |plan: &SectionPlan| {
            self.current.section(&plan.id).is_some_and(|own| {
                !(treatment.suits_surface(surface_of(own, own.family(), catalogue))
                    && treatment.suits_family(own.family()))
            })
        };
        if let Some(ids) = self.ids_where(is_unsuited) {
            self.draft
                .cautions
                .push(format!("The catalogue does not allow {} on the surface or family of {ids}.", treatment.name));
        }
        let is_too_worn = |plan: &SectionPlan| {
            !treatment.suits_condition(self.current.inputs.model.scale.deterioration(plan.condition[t as usize].into()))
        };
        if let Some(ids) = self
            .ids_where(is_too_worn)
            .filter(|_| self.target.project.is_none_or(|work| work.treatment != treatment.name))
        {
            self.draft
                .cautions
                .push(format!("The condition of {ids} is outside the catalogue's range for {}.", treatment.name));
        }
        Ok(())
    }

    /// A decision lifts no ban, so an earlier one may keep work off the road in period `t`.
    pub fn warn_of_longer_bans(&mut self, t: i32) {
        let (first_day, last_day) = (self.current.opens(t), self.current.calendar().last_day(t));
        let bars = |own: &&Commitment| match own.order {
            Order::Forbidden { treatment: None, until } => {
                own.date <= last_day && until.is_none_or(|day| day >= first_day)
            }
            _ => false,
        };
        let barred: HashSet<&String> =
            self.current.inputs.commitments.iter().filter(bars).map(|own| &own.section_id).collect();
        if let Some(ids) = self.ids_where(|plan| barred.contains(&plan.id)) {
            self.draft
                .cautions
                .push(format!("An earlier ban keeps work off {ids} for longer. Undo or withdraw that one."));
        }
    }

    pub fn forbid(&mut self, treatment: Option<&str>, first: i32, last: Option<i32>) {
        let until = last.map(|t| self.current.calendar().last_day(t));
        // A contract's own name for its work means nothing to the planner.
        if treatment.is_some_and(|name| self.current.treatment(name).is_err()) {
            return;
        }
        for plan in &self.target.plans {
            let order = Order::Forbidden { treatment: treatment.map(String::from), until };
            self.draft.amendment.orders.push(Commitment::new(&plan.id, self.current.opens(first), order));
        }
    }

    pub fn withdraw_project(&mut self, work: Work) -> Result<(), Refusal> {
        if !work.committed {
            return Ok(());
        }
        let is_its = |own: &Obligation| own.is_for(work.treatment, work.period);
        self.leave_out_started(is_its)?;
        if self
            .ids_where(|plan| self.obligations.on(&plan.id).iter().any(|own| is_its(own) && own.is_instalment))
            .is_some()
        {
            let name = &self.target.name;
            return Err(Refusal::Conflict(format!(
                "{name} is paid over several years; amend it in the file that commits it"
            )));
        }
        self.withdraw(|own, _| is_its(own));
        if self.draft.amendment.lifts.is_empty() {
            return Err(Refusal::Conflict(format!("{} is no longer committed", self.target.name)));
        }
        Ok(())
    }

    pub fn withdraw_in(&mut self, periods: RangeInclusive<i32>, treatment: Option<&str>) {
        // Work that lapsed long ago is left on its year's books.
        let is_meant = |own: &Obligation| {
            own.period >= -1
                && periods.contains(&own.period)
                && treatment.is_none_or(|name| same_treatment(name, &own.treatment))
        };
        let has_started = |own: &Obligation| is_meant(own) && own.stage == Stage::Started;
        if let Some(ids) = self.ids_where(|plan| self.obligations.on(&plan.id).iter().any(has_started)) {
            self.draft.cautions.push(format!("Work that has started on {ids} goes on."));
        }
        self.withdraw(|own, _| is_meant(own));
    }

    /// Lifts the commitments behind work that has not started.
    pub fn withdraw(&mut self, is_meant: impl Fn(&Obligation, &Commitment) -> bool) {
        let is_lifted = |source: &&Commitment| {
            let is_behind = |own: &Obligation| own.date == source.date && source.orders(&own.treatment);
            let mut obligations = self.obligations.on(&source.section_id).iter();
            obligations.any(|own| own.stage == Stage::Waiting && is_behind(own) && is_meant(own, source))
                && self.target.plans.iter().any(|plan| plan.id == source.section_id)
        };
        self.draft.amendment.lifts.extend(self.current.inputs.commitments.iter().filter(is_lifted).cloned());
    }

    /// What is done or under way cannot be decided on again.
    pub fn leave_out_started(&mut self, is_meant: impl Fn(&Obligation) -> bool) -> Result<(), Refusal> {
        let has_started = |plan: &SectionPlan| {
            self.obligations.on(&plan.id).iter().any(|own| is_meant(own) && own.stage != Stage::Waiting)
        };
        if let Some(ids) = self.ids_where(has_started) {
            self.is_part_done = true;
            self.draft.cautions.push(format!("The work is done or under way on {ids}, which this leaves as it is."));
        }
        self.target.plans.retain(|plan| !has_started(plan));
        if self.target.plans.is_empty() {
            return Err(Refusal::Conflict(format!("the work on {} is done or under way", self.target.name)));
        }
        Ok(())
    }

    /// Such as `sections 7, 8`. None if there are none.
    fn ids_where(&self, holds: impl Fn(&SectionPlan) -> bool) -> Option<String> {
        let ids: Vec<&str> = self.target.plans.iter().filter(|plan| holds(plan)).map(|plan| plan.id.as_str()).collect();
        (!ids.is_empty()).then(|| format!("section{} {}", if ids.len() == 1 { "" } else { "s" }, listed(&ids, 5)))
    }

    pub fn finish(mut self) -> Draft {
        let lifts = &self.draft.amendment.lifts;
        let from_file =
            |plan: &SectionPlan| lifts.iter().any(|lift| lift.section_id == plan.id && lift.decision.is_none());
        if let Some(ids) = self.ids_where(from_file) {
            self.draft
                .cautions
                .push(format!("It withdraws work that your files commit on {ids}. Check that no contract is let."));
        }
        let (current, calendar) = (self.current, self.current.calendar());
        let (commitments, books) = current.amended(&self.draft.amendment);
        let obligations = Inputs { commitments: &commitments, books: &books, ..current.inputs }.obligations();
        for order in &self.draft.amendment.orders {
            let own = obligations
                .on(&order.section_id)
                .iter()
                .find(|own| own.date == order.date && order.orders(&own.treatment));
            self.draft.cost += own.map_or(0.0, |own| own.paid + own.left);
        }
        let Draft { amendment, periods, .. } = &mut self.draft;
        let touches_first = amendment.lifts.iter().any(|lift| calendar.index(lift.date) == 0)
            || amendment.orders.iter().any(|order| order.work().is_some() && calendar.index(order.date) == 0);
        periods.retain(|&t| (0..current.inputs.policy.settings.horizon as i32).contains(&t));
        periods.sort_unstable();
        periods.dedup();
        if touches_first && current.inputs.books.approves(calendar) {
            self.draft.cautions.push(format!("This changes the approved programme for {}.", calendar.name(0)));
        }
        Draft { sections: self.target.plans.iter().map(|plan| plan.id.clone()).collect(), ..self.draft }
    }
}
