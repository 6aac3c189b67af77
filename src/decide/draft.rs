//! Draws up a decision: the commitments that it adds, and those that it withdraws.

use std::ops::RangeInclusive;

use super::current::Current;
use super::request::{Action, Refused, Request};
use super::review::Review;
use super::target::{Target, Work};
use crate::domain::{Amendment, Commitment, Order, Treatment, listed, same_treatment, surface_of};
use crate::plan::{Inputs, Obligation, Obligations, SectionPlan, Stage};

/// More than any budget, and far from overflow.
const DEAREST: f64 = 1e15;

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

pub fn draft(request: &Request, current: Current, reviews: &[Review]) -> Result<Draft, Refused> {
    let target = Target::find(request, current, reviews)?;
    let treatment = request.treatment.as_deref().map(|name| current.treatment(name)).transpose()?;
    let period = request.year.as_ref().map(|year| current.period(year)).transpose()?;
    let orders_work = matches!(request.action, Action::Commit | Action::Change);
    match request.cost {
        Some(_) if !orders_work => return invalid("only work that is committed or changed has a cost"),
        Some(cost) if !(0.0..DEAREST).contains(&cost) => {
            return invalid(format!("the cost is {cost}; it must be an amount"));
        }
        _ => {}
    }
    let draft = Draft {
        action: request.action,
        summary: String::new(),
        project_id: target.project.map(|work| work.id.into()),
        sections: Vec::new(),
        budget_year: None,
        cost: 0.0,
        amendment: Amendment::default(),
        cautions: Vec::new(),
        periods: [0].into_iter().chain(target.project.map(|work| work.period)).collect(),
    };
    let mut desk = Desk { current, obligations: current.inputs.obligations(), target, draft };
    match (request.action, desk.target.project) {
        (Action::Commit | Action::Change, Some(work)) => desk.reorder(work, treatment, period, request.cost)?,
        (Action::Commit | Action::Change, None) => {
            let Some(treatment) = treatment else { return invalid("work on sections or a road needs a treatment") };
            desk.commit(treatment, period.unwrap_or(0), request.cost)?;
        }
        (Action::Defer, _) if treatment.is_some() => return invalid("a deferral names no treatment; use `change`"),
        (Action::Defer, _) => desk.defer(period)?,
        (Action::Bar, _) => desk.bar(treatment, period)?,
        (Action::Approve, _) => return invalid("an approval is of the whole programme, and has its own route"),
    }
    Ok(desk.finish())
}

fn invalid<T>(message: impl Into<String>) -> Result<T, Refused> {
    Err(Refused::Invalid(message.into()))
}

struct Desk<'a> {
    current: Current<'a>,
    obligations: Obligations,
    target: Target<'a>,
    draft: Draft,
}

impl<'a> Desk<'a> {
    /// Commits a project as it is, or with another treatment or year.
    fn reorder(
        &mut self,
        work: Work,
        new: Option<&Treatment>,
        period: Option<i32>,
        cost: Option<f64>,
    ) -> Result<(), Refused> {
        let t = period.unwrap_or(work.period.max(0));
        let treatment = new.map_or_else(|| self.current.treatment(work.treatment), Ok)?;
        let keeps_treatment = same_treatment(&treatment.name, work.treatment);
        let is_as_it_is = keeps_treatment && t == work.period;
        let (name, calendar) = (self.target.name.clone(), self.current.calendar());
        if is_as_it_is && cost.is_none() && self.draft.action == Action::Change {
            return invalid(format!(
                "{name} is {} in {} already; give another treatment or year",
                work.treatment,
                calendar.name(t)
            ));
        } else if is_as_it_is && cost.is_none() && work.committed {
            return Err(Refused::Conflict(format!("{name} is committed already")));
        }
        self.withdraw_project(work)?;
        let lifts = self.draft.amendment.lifts.clone();
        // A contract's agreed price goes with it to another year. An estimate is made again, at that year's prices.
        let known = |plan: &SectionPlan| {
            let advised = plan.projects.iter().find(|own| own.period as i32 == t && !own.committed);
            let agreed = lifts.iter().find(|lift| lift.section_id == plan.id && lift.decision.is_none());
            match agreed.map(|lift| &lift.order) {
                Some(&Order::Committed { cost, .. }) if keeps_treatment => cost,
                _ => advised.filter(|_| is_as_it_is).map(|own| own.cost),
            }
        };
        self.order(treatment, t, cost, known);
        if t > work.period.max(0) {
            self.forbid(Some(work.treatment), 0, Some(t - 1));
        }
        let (to, from) = (format!("{} in {}", treatment.name, calendar.name(t)), calendar.name(work.period));
        self.draft.summary = if is_as_it_is {
            format!("Commit {name}: {to}.")
        } else {
            format!("Change {name} from {} in {from} to {to}.", work.treatment)
        };
        Ok(())
    }

    /// It takes the place of what an approval or another decision ordered there in that year.
    fn commit(&mut self, treatment: &Treatment, t: i32, cost: Option<f64>) -> Result<(), Refused> {
        let is_same = |own: &Obligation| own.period == t && same_treatment(&own.treatment, &treatment.name);
        self.leave_out_started(is_same)?;
        self.withdraw(|own, source| own.period == t && (source.decision.is_some() || is_same(own)));
        self.order(treatment, t, cost, |_| None);
        let year = self.current.calendar().name(t);
        self.draft.summary = format!("Commit {}: {} in {year}.", self.target.name, treatment.name);
        Ok(())
    }

    /// The planner is free again from that year, with any treatment.
    fn defer(&mut self, to: Option<i32>) -> Result<(), Refused> {
        let (calendar, project) = (self.current.calendar(), self.target.project);
        let from = project.map_or(0, |work| work.period);
        let to = to.unwrap_or((from + 1).max(0));
        if to <= from {
            return invalid(format!("work of {} can only be deferred to a later year", calendar.name(from)));
        }
        match project {
            Some(work) => self.withdraw_project(work)?,
            None => self.withdraw_in(i32::MIN..=to - 1, None),
        }
        if to > 0 {
            self.forbid(None, from.max(0), Some(to - 1));
        }
        // Or the planner would bring it forward instead.
        if let Some(work) = project.filter(|_| from > 0) {
            self.forbid(Some(work.treatment), 0, Some(from - 1));
        }
        self.draft.periods.push(to);
        self.draft.budget_year = Some(calendar.name(to));
        self.draft.summary = format!("Defer {}: no work before {}.", self.target.name, calendar.name(to));
        Ok(())
    }

    fn bar(&mut self, treatment: Option<&Treatment>, last: Option<i32>) -> Result<(), Refused> {
        let name = treatment.map(|treatment| treatment.name.as_str());
        self.withdraw_in(i32::MIN..=last.unwrap_or(i32::MAX), name);
        self.forbid(name, 0, last);
        self.draft.budget_year = last.map(|t| self.current.calendar().name(t));
        let until =
            self.draft.budget_year.as_ref().map_or("until this is undone".into(), |year| format!("through {year}"));
        self.draft.summary = format!("Bar {}: no {} {until}.", self.target.name, name.unwrap_or("work"));
        Ok(())
    }

    /// An agreed `cost` is shared by lane length. With none, and none `known`, the books take the catalogue's price.
    fn order(&mut self, treatment: &Treatment, t: i32, cost: Option<f64>, known: impl Fn(&SectionPlan) -> Option<f64>) {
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
    }

    fn forbid(&mut self, treatment: Option<&str>, first: i32, last: Option<i32>) {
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

    fn withdraw_project(&mut self, work: Work) -> Result<(), Refused> {
        if !work.committed {
            return Ok(());
        }
        let is_its = |own: &Obligation| own.period == work.period && same_treatment(&own.treatment, work.treatment);
        self.leave_out_started(is_its)?;
        if self
            .ids_where(|plan| self.obligations.on(&plan.id).iter().any(|own| is_its(own) && own.is_instalment))
            .is_some()
        {
            let name = &self.target.name;
            return Err(Refused::Conflict(format!(
                "{name} is paid over several years; amend it in the file that commits it"
            )));
        }
        self.withdraw(|own, _| is_its(own));
        if self.draft.amendment.lifts.is_empty() {
            return Err(Refused::Conflict(format!("{} is no longer committed", self.target.name)));
        }
        Ok(())
    }

    fn withdraw_in(&mut self, periods: RangeInclusive<i32>, treatment: Option<&str>) {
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
    fn withdraw(&mut self, is_meant: impl Fn(&Obligation, &Commitment) -> bool) {
        let is_lifted = |source: &&Commitment| {
            let is_behind = |own: &Obligation| own.date == source.date && source.orders(&own.treatment);
            let mut obligations = self.obligations.on(&source.section_id).iter();
            obligations.any(|own| own.stage == Stage::Waiting && is_behind(own) && is_meant(own, source))
                && self.target.plans.iter().any(|plan| plan.id == source.section_id)
        };
        self.draft.amendment.lifts.extend(self.current.inputs.commitments.iter().filter(is_lifted).cloned());
    }

    /// What is done or under way cannot be decided on again.
    fn leave_out_started(&mut self, is_meant: impl Fn(&Obligation) -> bool) -> Result<(), Refused> {
        let has_started = |plan: &SectionPlan| {
            self.obligations.on(&plan.id).iter().any(|own| is_meant(own) && own.stage != Stage::Waiting)
        };
        if let Some(ids) = self.ids_where(has_started) {
            self.draft.cautions.push(format!("The work is done or under way on {ids}, which this leaves as it is."));
        }
        self.target.plans.retain(|plan| !has_started(plan));
        if self.target.plans.is_empty() {
            return Err(Refused::Conflict(format!("the work on {} is done or under way", self.target.name)));
        }
        Ok(())
    }

    /// Such as `sections 7, 8`. None if there are none.
    fn ids_where(&self, holds: impl Fn(&SectionPlan) -> bool) -> Option<String> {
        let ids: Vec<&str> = self.target.plans.iter().filter(|plan| holds(plan)).map(|plan| plan.id.as_str()).collect();
        (!ids.is_empty()).then(|| format!("section{} {}", if ids.len() == 1 { "" } else { "s" }, listed(&ids, 5)))
    }

    fn finish(mut self) -> Draft {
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
