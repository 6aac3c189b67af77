//! Lays recorded work, retirements, bans and contracts on the sections' periods.

use chrono::NaiveDate;

use super::doubt::Doubt;
use super::eligibility::Committed;
use super::section::PlannedSection;
use super::treatment_option::TreatmentOption;
use super::treatment_set::TreatmentSet;
use crate::domain::{Calendar, Commitment, Order, Treatment, years_between};
use crate::plan::books::{Contract, OpenBooks};
use crate::plan::books::{first_year_open, notices};
use crate::plan::inputs::Inputs;
use crate::plan::policy::Policy;

/// Leap years must not cost a treatment a whole period.
const SLACK_YEARS: f64 = 0.005;

/// Says what could not be honoured as written.
pub fn apply(
    sections: &mut [PlannedSection],
    options: &[TreatmentOption],
    inputs: Inputs,
    books: &OpenBooks,
) -> Vec<String> {
    let periods = Periods {
        as_of: inputs.model.as_of,
        calendar: books.calendar,
        policy: &books.policy,
        is_approved: books.is_approved,
    };
    sections.iter_mut().for_each(|section| periods.bound(section));
    let mut warnings = Vec::new();
    // Bans first, so that a contract can be checked against them.
    for commitment in inputs.commitments {
        if let Err(trouble) = periods.ban(commitment, find(sections, &commitment.section_id)) {
            warnings.push(notices::on_commitment(&commitment.section_id, commitment.date, &trouble));
        }
    }
    for contract in books.contracts.iter().filter(|contract| contract.holds_section) {
        let Some(section) = find(sections, contract.section_id) else { continue };
        periods.hold(contract, section, options);
        let forbidden =
            usize::try_from(contract.first_period()).map(|t| section.eligibility.forbidden(t)).unwrap_or_default();
        if contract.option.map_or(forbidden == TreatmentSet::ALL, |k| forbidden.contains(k)) {
            let trouble = "falls in a period in which that work is forbidden; the commitment stands";
            warnings.push(notices::on_commitment(contract.section_id, contract.date, trouble));
        }
    }
    notices::shortened(warnings)
}

fn find<'s, 'a>(sections: &'s mut [PlannedSection<'a>], id: &str) -> Option<&'s mut PlannedSection<'a>> {
    sections.binary_search_by(|section| section.id().cmp(id)).ok().map(|n| &mut sections[n])
}

struct Periods<'a> {
    as_of: NaiveDate,
    calendar: Calendar,
    policy: &'a Policy,
    is_approved: bool,
}

impl Periods<'_> {
    /// The first day on which a period's work could start.
    fn opens(&self, t: usize) -> NaiveDate {
        self.calendar.start(t as i32).max(self.as_of)
    }

    /// Sets the first and the last period in which a section may have work at all.
    fn bound(&self, section: &mut PlannedSection) {
        let (model, catalogue) = (section.model, &self.policy.catalogue);
        let mut rested_from = Vec::new();
        for work in &model.past_work {
            let Some(done) = Treatment::find(catalogue, &work.treatment).map(|k| &catalogue[k]) else { continue };
            let resting = |years: f64, t: usize| years - years_between(work.date, self.opens(t)) > SLACK_YEARS;
            if resting(done.min_years, 0) {
                rested_from.resize(catalogue.len(), 0);
                for (first, next) in rested_from.iter_mut().zip(catalogue) {
                    *first += (*first..).take_while(|&t| resting(done.rest_before(next), t)).count();
                }
            }
        }
        section.eligibility.rested_from = rested_from;
        section.eligibility.waits = self.is_approved || Doubt::of(model, self.policy, self.as_of).is_some();
        if let Some(day) = model.section.retires {
            section.eligibility.closed_from = self.calendar.index(day).max(0) as usize;
        }
    }

    fn ban(&self, commitment: &Commitment, section: Option<&mut PlannedSection>) -> Result<(), String> {
        let Order::Forbidden { treatment, until } = &commitment.order else { return Ok(()) };
        let last_day = until.unwrap_or(NaiveDate::MAX);
        if last_day < self.opens(0) {
            return Ok(());
        }
        let eligibility =
            &mut section.ok_or("is ignored: the section is unknown, retired or has no length")?.eligibility;
        let set = match treatment {
            None => TreatmentSet::ALL,
            Some(name) => Treatment::find(&self.policy.catalogue, name)
                .map(TreatmentSet::only)
                .ok_or_else(|| format!("names \"{name}\", which is not in the catalogue, so it is ignored"))?,
        };
        let first = self.calendar.index(commitment.date).max(0) as usize;
        (first..self.policy.settings.horizon)
            .filter(|&t| self.opens(t) <= last_day)
            .for_each(|t| eligibility.forbid(t, set));
        if until.is_none() {
            eligibility.banned_for_good = eligibility.banned_for_good.with(set);
            eligibility.open_ban = eligibility.open_ban.or((first == 0).then_some(commitment.date));
        }
        Ok(())
    }

    /// A contract holds its section from its first period, and acts in its last. One that is still
    /// awaited from an earlier year is expected to act at once.
    fn hold(&self, contract: &Contract, section: &mut PlannedSection, options: &[TreatmentOption]) {
        if contract.last_period() < first_year_open(self.calendar, self.as_of) {
            return;
        }
        let [first, last] = [contract.first_period(), contract.last_period()].map(|t| t.max(0) as usize);
        // Work outside the catalogue has no known effect, so the plan must not treat its section again as if it were still worn.
        let unknown = contract.lasts_like.filter(|_| contract.option.is_none());
        let held_to = last + unknown.map_or(1, |k| options[k].min_interval);
        for period in first..held_to.min(self.policy.settings.horizon) {
            let option = contract.option.filter(|_| period == last && !contract.has_acted);
            section.eligibility.commit(Committed { period, option }, options);
        }
    }
}
