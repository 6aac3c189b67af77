//! Settings that name no year, each tied to the period in which it was first seen.
//!
//! A list of budgets, a price and a target "in five periods" all count from some period. Were that always the
//! present one, the list would never advance, prices would never rise and the target would never fall due.

use chrono::NaiveDate;
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};
use serde_json::{Value, json};

use super::chart::budgets;
use crate::domain::{Calendar, Treatment};
use crate::plan::policy::{Costs, Policy, Target};

/// One value of one setting, as the database remembers it.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Tie {
    pub setting: String,
    /// JSON; null once the setting has been removed.
    pub value: String,
    /// The planning date on which it was first seen, and the first day of the period then planned.
    pub seen: NaiveDate,
    pub since: NaiveDate,
    /// The first day of the period that it counts from. That is earlier for a list that was only amended.
    pub counts_from: NaiveDate,
}

/// A tie, with its dates as periods of the present plan.
#[derive(Debug, Clone, PartialEq)]
pub struct Version<T> {
    pub value: T,
    pub seen_in: i32,
    pub since: i32,
    pub counts_from: i32,
}

/// The remembered ties, as a plan made on one date sees them.
#[derive(Clone, Copy)]
pub struct Ties<'a> {
    pub policy: &'a Policy,
    pub calendar: Calendar,
    as_of: NaiveDate,
    /// In the order in which they were seen.
    stored: &'a [Tie],
}

const CARRY_OVER: &str = "plan.carry_over";
const COSTS: &str = "costs";
const TARGET: &str = "plan.target";

fn mobilisation_setting(treatment: &Treatment) -> String {
    format!("the mobilisation of {}", treatment.name)
}

fn price_setting(treatment: &Treatment) -> String {
    format!("the price of {}", treatment.name)
}

fn money_of(costs: &Costs) -> Value {
    json!([costs.vehicle_km, costs.delay_hour, costs.upkeep_per_lane_km])
}

impl<'a> Ties<'a> {
    pub fn new(policy: &'a Policy, as_of: NaiveDate, stored: &'a [Tie]) -> Self {
        Self { policy, calendar: policy.calendar(as_of), as_of, stored }
    }

    /// A tie for each setting that is new, changed or gone.
    pub fn unrecorded(&self) -> Vec<Tie> {
        let Policy { settings, costs, catalogue, .. } = self.policy;
        let mut current: Vec<(String, Value)> = vec![
            (CARRY_OVER.into(), json!(settings.carry_over)),
            (COSTS.into(), money_of(costs)),
            (TARGET.into(), json!(settings.target)),
        ];
        current.extend(catalogue.iter().map(|treatment| (price_setting(treatment), json!(treatment.cost_per_lane_km))));
        let mobilised = catalogue.iter().filter(|treatment| treatment.mobilisation > 0.0);
        current.extend(mobilised.map(|treatment| (mobilisation_setting(treatment), json!(treatment.mobilisation))));
        current.extend(budgets(self.policy).map(|named| (named.setting, json!(named.budget))));
        for tie in self.stored {
            if current.iter().all(|(setting, _)| *setting != tie.setting) {
                current.push((tie.setting.clone(), Value::Null));
            }
        }
        current.into_iter().filter_map(|(setting, value)| self.tie(setting, &value)).collect()
    }

    /// Whether a later period has been planned under other settings. A look at the past must not rewrite it.
    pub fn look_back(&self) -> bool {
        self.stored.iter().any(|tie| self.period(tie, tie.since) > 0)
    }

    /// A setting's values, oldest first, ending with the present one.
    pub fn versions<T: Serialize + DeserializeOwned + PartialEq>(&self, setting: &str, value: T) -> Vec<Version<T>> {
        let mut versions = self.history(setting);
        if versions.last().is_none_or(|last: &Version<T>| last.value != value) {
            versions.push(Version { value, seen_in: self.calendar.index(self.as_of), since: 0, counts_from: 0 });
        }
        versions
    }

    /// Whether money passed into a period from the one before. Turning it on revives none that has lapsed.
    pub fn carried_into(&self, t: i32) -> bool {
        let versions = self.versions(CARRY_OVER, self.policy.settings.carry_over);
        versions.iter().rfind(|version| version.since <= t).unwrap_or(&versions[0]).value
    }

    /// The policy at the first period's prices, with its targets counted from that period.
    pub fn dated_policy(&self) -> Policy {
        let mut policy = self.policy.clone();
        let stated = policy.settings.price_year.map(|year| self.calendar.first_of_year(year));
        let level = |setting: &str, value: Value| {
            self.policy.price_level(-stated.unwrap_or_else(|| self.counts_from(setting, value)))
        };
        for treatment in &mut policy.catalogue {
            treatment.cost_per_lane_km *= level(&price_setting(treatment), json!(treatment.cost_per_lane_km));
            treatment.mobilisation *= level(&mobilisation_setting(treatment), json!(treatment.mobilisation));
        }
        policy.costs = policy.costs.at_price_level(level(COSTS, money_of(&policy.costs)));
        let target = &mut policy.settings.target;
        let due = match target.by_year {
            Some(year) => self.calendar.first_of_year(year + 1),
            None => target.by_period.unwrap_or(Target::USUAL_PERIOD) as i32 + self.counts_from(TARGET, json!(target)),
        };
        target.by_period = Some(due.max(1) as usize);
        policy
    }

    fn counts_from(&self, setting: &str, value: Value) -> i32 {
        self.versions(setting, value).last().map_or(0, |version| version.counts_from)
    }

    fn history<T: DeserializeOwned>(&self, setting: &str) -> Vec<Version<T>> {
        let version = |tie: &Tie| {
            Some(Version {
                value: serde_json::from_str(&tie.value).ok()?,
                seen_in: self.calendar.index(tie.seen),
                since: self.period(tie, tie.since),
                counts_from: self.period(tie, tie.counts_from),
            })
        };
        let versions = self.stored.iter().filter(|tie| tie.setting == setting).filter_map(version);
        versions.filter(|version| version.since <= 0).collect()
    }

    /// If the calendar has changed since, the tie is to the period that would then have been planned.
    fn period(&self, tie: &Tie, first_day: NaiveDate) -> i32 {
        let t = self.calendar.index(first_day);
        if self.calendar.start(t) == first_day {
            t
        } else {
            self.calendar.index(self.policy.calendar(tie.seen).start(0))
        }
    }

    fn tie(&self, setting: String, value: &Value) -> Option<Tie> {
        let history: Vec<Version<Value>> = self.history(&setting);
        if history.last().map_or(&Value::Null, |last| &last.value) == value {
            return None;
        }
        let list = value.as_array().filter(|_| setting != COSTS);
        let counts_from = self.calendar.start(list.map_or(0, |amounts| alignment(amounts, &history)));
        Some(Tie { setting, value: value.to_string(), seen: self.as_of, since: self.calendar.start(0), counts_from })
    }
}

/// The period that a changed list counts from: where most of its amounts agree with the last list's, or else the
/// first. So amending one year's amount keeps the years, and so does striking out those that have passed.
fn alignment(amounts: &[Value], history: &[Version<Value>]) -> i32 {
    let mut lists = history.iter().filter_map(|version| Some((version.value.as_array()?, version.counts_from)));
    if let Some((_, counts_from)) = lists.clone().rfind(|(old, _)| *old == amounts) {
        return counts_from;
    }
    let Some((old, old_start)) = lists.next_back() else { return 0 };
    let agreeing =
        |start: &i32| old.iter().skip((start - old_start) as usize).zip(amounts).filter(|(a, b)| a == b).count();
    (old_start..=0).max_by_key(agreeing).unwrap_or(0)
}
