//! A stretch of road, as the inventory describes it.

use chrono::NaiveDate;
use serde::{Deserialize, Serialize};

use super::street::{Sought, street_of};

pub const KM_PER_MILE: f64 = 1.609_344;
pub const M2_PER_YD2: f64 = 0.836_127_36;
/// The area of a lane-kilometre whose width is not known: that of a 12 ft lane.
pub const M2_PER_LANE_KM: f64 = 3_657.6;
/// A day's traffic or capacity over the peak hour's, which carries about a tenth of it.
pub const DAY_OVER_PEAK: f64 = 10.0;

/// Vehicles a day that one lane carries before queues form.
const LANE_CAPACITY: f64 = 9000.0;

/// Only the id is certain: observations may arrive before their section.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
pub struct Section {
    pub id: String,
    pub name: Option<String>,
    pub family: Option<String>,
    pub district: Option<String>,
    pub length_km: Option<f64>,
    pub lanes: Option<f64>,
    /// Vehicles a day, all lanes together.
    pub capacity: Option<f64>,
    pub route: Option<String>,
    /// Where the section starts and ends along its route.
    pub from_km: Option<f64>,
    pub to_km: Option<f64>,
    pub from_node: Option<String>,
    pub to_node: Option<String>,
    /// The cross streets at its ends.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub from_street: Option<String>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub to_street: Option<String>,
    /// The longitude and latitude of each end of its line.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub line_ends: Option<[[f64; 2]; 2]>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub width_m: Option<f64>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub area_m2: Option<f64>,
    /// Its functional class, in the agency's words.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub road_class: Option<String>,
    /// On a divided road, the way that it carries traffic.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub direction: Option<String>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub surface: Option<String>,
    /// The federal highway system that it is on: `interstate`, `nhs`, or anything else.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub system: Option<String>,
    #[serde(default, skip_serializing_if = "Carriageway::is_unstated")]
    pub carriageway: Carriageway,
    /// A retired section's history still informs the models, but it is not planned.
    pub retired: bool,
    /// A known retirement after the planning date.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub retires: Option<NaiveDate>,
}

/// How a section carries traffic, as far as the inventory says.
#[derive(Debug, Clone, Copy, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Carriageway {
    /// One way, from `from_node`.
    pub directed: Option<bool>,
    /// False for a road that carries traffic and is not the agency's to plan.
    pub managed: Option<bool>,
    /// Vehicles an hour, all lanes together.
    pub hourly_capacity: Option<f64>,
    pub free_flow_minutes: Option<f64>,
    pub free_speed_kmh: Option<f64>,
}

impl Carriageway {
    fn is_unstated(&self) -> bool {
        *self == Self::default()
    }
}

impl Section {
    /// The family of sections that name none.
    pub const NO_FAMILY: &str = "unclassified";

    /// Its street, or else its route.
    pub fn road(&self) -> Option<&str> {
        self.name.as_deref().map(street_of).filter(|street| !street.is_empty()).or(self.route.as_deref())
    }

    pub fn mentions(&self, sought: &Sought) -> bool {
        self.id.to_lowercase().contains(&sought.text)
            || [&self.name, &self.route].into_iter().flatten().any(|road| sought.is_in(road))
    }

    /// Its mileposts, the lower first.
    pub fn stretch(&self) -> Option<[f64; 2]> {
        self.from_km.zip(self.to_km).map(|(a, b)| [a.min(b), a.max(b)]).filter(|[from, to]| from < to)
    }

    /// One with no length has no costs, so it is left out of the plan.
    pub fn has_length(&self) -> bool {
        self.length_km.is_some_and(|km| km > 0.0)
    }

    /// Its area over its length, or else its width. An area that no road of its length could have is passed over.
    pub fn paved_width_m(&self) -> Option<f64> {
        let by_area = self.area_m2.zip(self.length_km).map(|(area, km)| area / (1e3 * km));
        by_area.filter(|width| (0.5..=150.0).contains(width)).or(self.width_m)
    }

    /// None if the inventory gives neither a width nor an area.
    pub fn paved_m2(&self) -> Option<f64> {
        Some(self.paved_width_m()? * self.length_km? * 1e3)
    }

    /// The same, with 12 ft for each of its lanes where the inventory is silent.
    pub fn paved_or_assumed_m2(&self, lane_km: f64) -> f64 {
        self.paved_m2().unwrap_or(lane_km * M2_PER_LANE_KM)
    }

    /// The inventory's, or else one from its lanes, and at least twice the traffic that it has been counted to carry.
    pub fn daily_capacity(&self, counted: f64) -> f64 {
        let assumed = || (self.lanes.unwrap_or(2.0) * LANE_CAPACITY).max(2.0 * counted);
        self.capacity.filter(|&given| given > 0.0).unwrap_or_else(assumed)
    }

    pub fn is_managed(&self) -> bool {
        self.carriageway.managed != Some(false)
    }

    pub fn is_planned(&self) -> bool {
        self.has_length() && self.is_managed()
    }

    pub fn family(&self) -> &str {
        self.family.as_deref().unwrap_or(Self::NO_FAMILY)
    }
}
