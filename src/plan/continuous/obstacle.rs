//! What closes a period to work of no stated kind, which has no range and no rest.

use crate::plan::instance::{Instance, PlannedSection};
use crate::plan::tuning::CONTINUOUS;

pub enum Obstacle {
    /// A contract, a ban, an approval, a retirement, the want of a survey, or a family that no treatment suits.
    Rule,
    /// The problem knows nothing of these two, and would count on years of benefit that will not come.
    CommittedSoon,
    RetiresSoon,
}

pub fn obstacle(instance: &Instance, section: &PlannedSection, t: usize) -> Option<Obstacle> {
    let eligibility = &section.eligibility;
    let is_soon = |period: usize| (period - t) as f64 * instance.policy.period().years() < CONTINUOUS.least_years;
    if t >= eligibility.closed_from
        || (t == 0 && eligibility.waits)
        || eligibility.committed(t).is_some()
        || section.own_family().suited.without(eligibility.forbidden(t)).is_empty()
    {
        Some(Obstacle::Rule)
    } else if eligibility.next_commitment(t).is_some_and(|next| is_soon(next.period)) {
        Some(Obstacle::CommittedSoon)
    } else {
        is_soon(eligibility.closed_from).then_some(Obstacle::RetiresSoon)
    }
}

/// The problem can close a period to all sections, or all periods to one section. So it opens with the second period
/// if the first is closed to all, as an approved year is, and a section is judged by the period that it opens with.
pub fn first_open_period(instance: &Instance) -> usize {
    let is_closed = |t: usize| instance.sections.iter().all(|section| obstacle(instance, section, t).is_some());
    usize::from(is_closed(0) && !is_closed(1))
}
