//! Lays recorded work, commitments and bans on the sections' periods.

use chrono::NaiveDate;

use super::eligibility::Committed;
use super::option::TreatmentOption;
use super::section::PlannedSection;
use super::treatment_set::TreatmentSet;
use crate::domain::{Commitment, Order, Treatment, years_between};
use crate::plan::inputs::Inputs;
use crate::plan::policy::Policy;

/// Leap years must not cost a treatment a whole period.
const SLACK_YEARS: f64 = 0.005;
/// Warnings about commitments name this many, and count the rest.
const NAMED: usize = 20;
const UNPLANNED: &str = "is ignored: the section is unknown, retired or has no length";

/// Lays recorded work and commitments on the sections, and says what could not be honoured as written.
pub fn apply(sections: &mut [PlannedSection], options: &[TreatmentOption], inputs: Inputs) -> Vec<String> {
    let calendar = Calendar { as_of: inputs.model.as_of, policy: inputs.policy };
    for section in sections.iter_mut() {
        // A condition that is only assumed is no ground for a contract.
        section.eligibility.free_from = calendar.free_from(section).max(section.model.last_survey.is_none().into());
    }
    // Bans first, so that a commitment can be checked against them.
    let mut orders: Vec<&Commitment> = inputs.commitments.iter().collect();
    orders.sort_by_key(|c| (matches!(c.order, Order::Committed { .. }), c.date));
    let mut warnings = Vec::new();
    for commitment in orders {
        let section = sections
            .binary_search_by(|section| section.id().cmp(&commitment.section_id))
            .ok()
            .map(|n| &mut sections[n]);
        if let Err(trouble) = calendar.obey(commitment, section, options) {
            warnings.push(format!(
                "The commitment for section {} on {} {trouble}.",
                commitment.section_id, commitment.date
            ));
        }
    }
    if warnings.len() > NAMED {
        let more = warnings.len() - NAMED;
        warnings.truncate(NAMED);
        warnings.push(format!("{more} more commitments have trouble of these kinds."));
    }
    warnings
}

struct Calendar<'a> {
    as_of: NaiveDate,
    policy: &'a Policy,
}

impl Calendar<'_> {
    fn start(&self, t: usize) -> NaiveDate {
        self.policy.period().start(self.as_of, t)
    }

    fn free_from(&self, section: &PlannedSection) -> usize {
        let Some(work) = &section.model.resting_after else { return 0 };
        (0..).take_while(|&t| work.rest_left(&self.policy.catalogue, self.start(t)) > SLACK_YEARS).count()
    }

    fn obey(
        &self,
        commitment: &Commitment,
        section: Option<&mut PlannedSection>,
        options: &[TreatmentOption],
    ) -> Result<(), String> {
        let find = |name: &str| {
            let k = Treatment::find(&self.policy.catalogue[..options.len()], name);
            k.ok_or_else(|| format!("names \"{name}\", which is not in the catalogue, so it is ignored"))
        };
        let (date, horizon) = (commitment.date, self.policy.settings.horizon);
        match (&commitment.order, section) {
            (Order::Forbidden { until, .. }, None) if until.unwrap_or(date) < self.as_of => Ok(()),
            (Order::Forbidden { .. }, None) => Err(UNPLANNED.into()),
            (Order::Forbidden { treatment, until }, Some(section)) => {
                let set =
                    treatment.as_deref().map_or(Ok(TreatmentSet::ALL), |name| find(name).map(TreatmentSet::only))?;
                for t in (0..horizon).filter(|&t| date < self.start(t + 1) && self.start(t) <= until.unwrap_or(date)) {
                    section.eligibility.forbid(t, set);
                }
                Ok(())
            }
            (Order::Committed { treatment, cost, .. }, section) => {
                match (self.policy.period().index(self.as_of, date), section) {
                    (None, section) => self.check_done(date, section),
                    (Some(period), _) if period >= horizon => Ok(()),
                    (Some(_), None) => Err(UNPLANNED.into()),
                    (Some(period), Some(section)) => {
                        let option = find(treatment)?;
                        if let Some(old) = section.eligibility.commit(Committed { period, option, cost: *cost }) {
                            return Err(format!(
                                "replaces the {} committed in the same period",
                                options[old.option].treatment.name
                            ));
                        }
                        if section.eligibility.forbidden(period).contains(option) {
                            return Err(
                                "falls in a period in which that work is forbidden; the commitment stands".into()
                            );
                        }
                        Ok(())
                    }
                }
            }
        }
    }

    /// A commitment is no proof that the work was done, so one just past is worth a word.
    fn check_done(&self, date: NaiveDate, section: Option<&mut PlannedSection>) -> Result<(), String> {
        let recent = |day: NaiveDate, than: NaiveDate| years_between(day, than) < 1.0;
        let done = section.is_none_or(|s| s.model.last_work.as_ref().is_some_and(|work| recent(work.date, date)));
        if done || !recent(date, self.as_of) {
            return Ok(());
        }
        Err("is past, and no work is on record: record the work, or give it a new date".into())
    }
}
