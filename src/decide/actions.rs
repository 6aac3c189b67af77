//! What each kind of decision orders, forbids and withdraws.

use super::current::Current;
use super::draft::{Desk, Draft};
use super::request::{Action, Request};
use super::review::Review;
use super::target::{Target, Work};
use crate::domain::{Order, Treatment, same_treatment};
use crate::plan::{Obligation, SectionPlan};
use crate::refusal::Refusal;

/// More than any budget, and far from overflow.
const DEAREST: f64 = 1e15;

pub fn draft(request: &Request, current: Current, reviews: &[Review]) -> Result<Draft, Refusal> {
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
    let mut desk = Desk::new(request.action, current, target);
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

fn invalid<T>(message: impl Into<String>) -> Result<T, Refusal> {
    Err(Refusal::Invalid(message.into()))
}

impl Desk<'_> {
    /// Commits a project as it is, or with another treatment or year.
    fn reorder(
        &mut self,
        work: Work,
        new: Option<&Treatment>,
        period: Option<i32>,
        cost: Option<f64>,
    ) -> Result<(), Refusal> {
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
            return Err(Refusal::Conflict(format!("{name} is committed already")));
        }
        self.withdraw_project(work)?;
        let lifts = self.draft.amendment.lifts.clone();
        // Committed work takes its price with it to another year.
        let known = |plan: &SectionPlan| {
            let advised = plan.projects.iter().find(|own| own.period as i32 == t && !own.committed);
            let agreed = lifts.iter().find(|lift| lift.section_id == plan.id);
            match agreed.map(|lift| &lift.order) {
                Some(&Order::Committed { cost, .. }) if keeps_treatment => cost,
                _ => advised.filter(|_| is_as_it_is).map(|own| own.cost),
            }
        };
        self.order(treatment, t, cost, known)?;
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
    fn commit(&mut self, treatment: &Treatment, t: i32, cost: Option<f64>) -> Result<(), Refusal> {
        let is_same = |own: &Obligation| own.is_for(&treatment.name, t);
        self.leave_out_started(is_same)?;
        self.withdraw(|own, source| own.period == t && (source.decision.is_some() || is_same(own)));
        self.order(treatment, t, cost, |_| None)?;
        let year = self.current.calendar().name(t);
        self.draft.summary = format!("Commit {}: {} in {year}.", self.target.name, treatment.name);
        Ok(())
    }

    /// The planner is free again from that year, with any treatment.
    fn defer(&mut self, to: Option<i32>) -> Result<(), Refusal> {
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
        self.warn_of_longer_bans(to);
        self.draft.periods.push(to);
        self.draft.budget_year = Some(calendar.name(to));
        self.draft.summary = format!("Defer {}: no work before {}.", self.target.name, calendar.name(to));
        Ok(())
    }

    fn bar(&mut self, treatment: Option<&Treatment>, last: Option<i32>) -> Result<(), Refusal> {
        let name = treatment.map(|treatment| treatment.name.as_str());
        self.withdraw_in(i32::MIN..=last.unwrap_or(i32::MAX), name);
        self.forbid(name, 0, last);
        self.draft.budget_year = last.map(|t| self.current.calendar().name(t));
        let until =
            self.draft.budget_year.as_ref().map_or("until this is undone".into(), |year| format!("through {year}"));
        self.draft.summary = format!("Bar {}: no {} {until}.", self.target.name, name.unwrap_or("work"));
        Ok(())
    }
}
