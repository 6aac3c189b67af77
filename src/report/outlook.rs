//! The whole network's future, period by period.

use std::collections::BTreeMap;

use chrono::NaiveDate;
use serde::Serialize;
use utoipa::ToSchema;

use super::Report;
use super::federal::FederalShares;
use crate::domain::Scale;
use crate::plan::{Condition, Outlook, Policy, Programme};

/// Weighted by lane length; the shares run from 0 to 1.
#[derive(Debug, Clone, Copy, Serialize, ToSchema)]
pub struct NetworkCondition {
    pub average: f64,
    pub good: f64,
    pub fair: f64,
    pub poor: f64,
}

impl From<Condition> for NetworkCondition {
    fn from(Condition { average, good, fair, poor }: Condition) -> Self {
        Self { average, good, fair, poor }
    }
}

/// One period. Money is at that period's prices, and condition is at its end.
/// The first period's costs are those from the planning date on.
#[derive(Debug, Serialize, ToSchema)]
pub struct PeriodOutlook {
    /// Counting from 1.
    pub period: usize,
    /// Its name, such as `2026` or `2026/27`.
    pub budget_year: String,
    pub start: NaiveDate,
    /// The first day of the next period.
    pub end: NaiveDate,
    /// Spent on projects.
    pub agency_cost: f64,
    /// Routine patching, which the budget does not cover.
    pub upkeep_cost: f64,
    /// Running costs over those of new pavement, delay and lost trips.
    pub user_cost: f64,
    #[serde(flatten)]
    pub condition: NetworkCondition,
    /// The same by the name of each measure beside the index, of the sections that have had it surveyed.
    #[serde(skip_serializing_if = "BTreeMap::is_empty")]
    pub measures: BTreeMap<String, NetworkCondition>,
    /// Left out if the federal rule can rate no section.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub federal: Vec<FederalShares>,
    /// What it would cost to treat every section that is poor.
    pub backlog: f64,
}

/// Costs over the horizon, discounted to the planning date.
#[derive(Debug, Serialize, ToSchema)]
pub struct PresentValue {
    pub agency_cost: f64,
    pub upkeep_cost: f64,
    pub user_cost: f64,
    pub total: f64,
}

/// What one course of action costs and leads to.
#[derive(Debug, Serialize, ToSchema)]
pub struct Course {
    pub present_value: PresentValue,
    pub periods: Vec<PeriodOutlook>,
}

impl Course {
    pub(super) fn new(outlook: &[Outlook], programme: &Programme, policy: &Policy) -> Self {
        let calendar = programme.calendar(policy.period());
        let first_length = programme.calendar.map_or(1.0, |_| policy.first_period_length(programme.as_of));
        let period = |(index, outlook): (usize, &Outlook)| PeriodOutlook {
            period: index + 1,
            budget_year: calendar.name(index as i32),
            start: outlook.start,
            end: calendar.start(index as i32 + 1),
            agency_cost: outlook.agency_cost,
            upkeep_cost: outlook.upkeep_cost,
            user_cost: outlook.user_cost,
            condition: outlook.condition.into(),
            measures: outlook.measures.iter().map(|(name, condition)| (name.clone(), (*condition).into())).collect(),
            federal: outlook.federal.iter().map(FederalShares::from).collect(),
            backlog: outlook.backlog,
        };
        Self {
            present_value: present_value(outlook, policy, first_length),
            periods: outlook.iter().enumerate().map(period).collect(),
        }
    }
}

impl Report {
    /// Each measure on the planning date, of the planned sections that have had it surveyed.
    pub fn measures_now(&self) -> impl Iterator<Item = (&Scale, Option<NetworkCondition>)> {
        self.cycle.model.measures.iter().map(|measure| {
            let states = self.sections().zip(&measure.sections);
            let roads: Vec<_> =
                states.filter_map(|((_, plan), state)| Some((state.as_ref()?.x, plan?.lane_km))).collect();
            (&measure.scale, (!roads.is_empty()).then(|| Condition::of(&measure.scale, roads).into()))
        })
    }
}

fn present_value(outlook: &[Outlook], policy: &Policy, first_length: f64) -> PresentValue {
    let worth = |t: i32| {
        policy.discount().powf(if t == 0 { 0.0 } else { first_length + f64::from(t - 1) }) / policy.price_level(t)
    };
    let discounted = |cost: fn(&Outlook) -> f64| (0..).zip(outlook).fold(0.0, |sum, (t, o)| sum + cost(o) * worth(t));
    let (agency_cost, upkeep_cost) = (discounted(|o| o.agency_cost), discounted(|o| o.upkeep_cost));
    let user_cost = discounted(|o| o.user_cost);
    PresentValue { agency_cost, upkeep_cost, user_cost, total: agency_cost + upkeep_cost + user_cost }
}
