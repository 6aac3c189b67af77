//! The agency's rules and prices.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use crate::domain::{Invalid, Period, Scale, Treatment};

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Policy {
    pub settings: Settings,
    pub costs: Costs,
    pub catalogue: Vec<Treatment>,
}

/// `[plan]`
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Settings {
    pub horizon: usize,
    pub period_months: u32,
    pub budget: Option<Budget>,
    pub category_budget: BTreeMap<String, Budget>,
    pub district_budget: BTreeMap<String, Budget>,
    /// Real, a year.
    pub discount_rate: f64,
    /// The yearly rise in prices.
    pub inflation: f64,
    /// The yearly rise in a budget, from the last period for which one is given.
    pub budget_growth: f64,
    /// The soft limit on condition; where poor begins, unless set.
    pub floor: Option<f64>,
    pub family_floor: BTreeMap<String, f64>,
    pub target: Target,
    pub method: Method,
    /// Whether the plan lets work and condition move traffic.
    pub traffic_responds: bool,
    pub time_limit_seconds: f64,
}

impl Default for Settings {
    fn default() -> Self {
        Self {
            horizon: 25,
            period_months: 12,
            budget: None,
            category_budget: BTreeMap::new(),
            district_budget: BTreeMap::new(),
            discount_rate: 0.04,
            inflation: 0.0,
            budget_growth: 0.0,
            floor: None,
            family_floor: BTreeMap::new(),
            target: Target::default(),
            method: Method::Optimise,
            traffic_responds: true,
            time_limit_seconds: 600.0,
        }
    }
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(untagged, expecting = "an amount of money, or a list with one for each period")]
pub enum Budget {
    Level(f64),
    ByPeriod(Vec<f64>),
}

/// `[plan.target]`: soft aims for the whole network, weighted by lane length.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Target {
    pub average: Option<f64>,
    /// From 0 to 1.
    pub share_poor: Option<f64>,
    /// They hold from the end of this period on, counting from 1.
    pub by_period: Option<usize>,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Method {
    Optimise,
    WorstFirst,
    BenefitCost,
}

/// `[costs]`: what roads cost their users, and the agency between treatments.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Costs {
    /// Running one vehicle for a kilometre on a new pavement.
    pub vehicle_km: f64,
    /// The share by which that rises on a failed pavement.
    pub failed_road_surcharge: f64,
    /// One vehicle's hour of delay.
    pub delay_hour: f64,
    /// Minutes that a vehicle loses in each kilometre of a work zone.
    pub work_zone_minutes_per_km: f64,
    /// The days for which work closes its share of capacity.
    pub work_zone_days: f64,
    /// Minutes that a vehicle loses in each kilometre when traffic is twice the capacity left.
    pub queue_minutes_per_km: f64,
    /// Patching a failed lane-kilometre for a year; it falls to 0 on a new one.
    pub upkeep_per_lane_km: f64,
    /// For sections that give none.
    pub default_lanes: f64,
}

impl Default for Costs {
    fn default() -> Self {
        Self {
            vehicle_km: 0.19,
            failed_road_surcharge: 0.12,
            delay_hour: 29.0,
            work_zone_minutes_per_km: 1.0,
            work_zone_days: 30.0,
            queue_minutes_per_km: 10.0,
            upkeep_per_lane_km: 2_000.0,
            default_lanes: 2.0,
        }
    }
}

impl Policy {
    pub fn new(settings: Settings, costs: Costs, catalogue: Vec<Treatment>, _scale: &Scale) -> Result<Self, Invalid> {
        Ok(Self { settings, costs, catalogue })
    }

    pub fn period(&self) -> Period {
        Period { months: self.settings.period_months }
    }
}
