//! One fact from a source, in the form that the store keeps.

use std::fmt;

use chrono::{Datelike, NaiveDate};
use serde::{Deserialize, Serialize};

use super::status::Status;
use crate::domain::{RelationKind, is_routine, treatment_key};

/// What a record says about its section. In the order of the names, since the store sorts by those.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Field {
    Aadt,
    AreaM2,
    Capacity,
    Commitment,
    Condition,
    Directed,
    Direction,
    District,
    Esal,
    Family,
    FreeFlowMinutes,
    FreeSpeedKmh,
    FromKm,
    FromNode,
    FromStreet,
    Geometry,
    HourlyCapacity,
    Lanes,
    LengthKm,
    /// The section is in an inventory that says nothing else about it.
    Listed,
    Managed,
    Name,
    Relation,
    Replaces,
    Retired,
    RoadClass,
    Route,
    /// The length of its line, which stands in where none is given.
    ShapeKm,
    /// An HPMS reading makes a section of the road that it covers. The tag is `MADE_ID` unless the settings gave the id.
    Stretch,
    Surface,
    System,
    ToKm,
    ToNode,
    ToStreet,
    /// From the node in the section's place to the node in the tag.
    Trips,
    WidthM,
    Work,
    /// The zone of the node in the section's place.
    Zone,
    /// As `Trips`, between zones.
    ZoneTrips,
}

impl Field {
    pub const ALL: [(Self, &str); 39] = [
        (Self::Aadt, "aadt"),
        (Self::AreaM2, "area_m2"),
        (Self::Capacity, "capacity"),
        (Self::Commitment, "commitment"),
        (Self::Condition, "condition"),
        (Self::Directed, "directed"),
        (Self::Direction, "direction"),
        (Self::District, "district"),
        (Self::Esal, "esal"),
        (Self::Family, "family"),
        (Self::FreeFlowMinutes, "free_flow_minutes"),
        (Self::FreeSpeedKmh, "free_speed_kmh"),
        (Self::FromKm, "from_km"),
        (Self::FromNode, "from_node"),
        (Self::FromStreet, "from_street"),
        (Self::Geometry, "geometry"),
        (Self::HourlyCapacity, "hourly_capacity"),
        (Self::Lanes, "lanes"),
        (Self::LengthKm, "length_km"),
        (Self::Listed, "listed"),
        (Self::Managed, "managed"),
        (Self::Name, "name"),
        (Self::Relation, "relation"),
        (Self::Replaces, "replaces"),
        (Self::Retired, "retired"),
        (Self::RoadClass, "road_class"),
        (Self::Route, "route"),
        (Self::ShapeKm, "shape_km"),
        (Self::Stretch, "stretch"),
        (Self::Surface, "surface"),
        (Self::System, "system"),
        (Self::ToKm, "to_km"),
        (Self::ToNode, "to_node"),
        (Self::ToStreet, "to_street"),
        (Self::Trips, "trips"),
        (Self::WidthM, "width_m"),
        (Self::Work, "work"),
        (Self::Zone, "zone"),
        (Self::ZoneTrips, "zone_trips"),
    ];

    pub fn name(self) -> &'static str {
        Self::ALL[self as usize].1
    }

    pub fn named(name: &[u8]) -> Option<Self> {
        Self::ALL.iter().find(|(_, known)| known.as_bytes() == name).map(|&(field, _)| field)
    }

    /// It is of nodes or zones, and of no section.
    pub fn is_of_demand(self) -> bool {
        matches!(self, Self::Trips | Self::Zone | Self::ZoneTrips)
    }

    /// The kind of data that it belongs to, as users know it.
    pub fn kind(self) -> &'static str {
        match self {
            Self::Condition => "condition",
            Self::Aadt | Self::Esal => "traffic",
            Self::Work => "work",
            Self::Relation => "relations",
            Self::Commitment => "commitments",
            Self::Trips | Self::ZoneTrips => "trips",
            Self::Zone => "nodes",
            _ => "sections",
        }
    }
}

/// A date as the number yyyymmdd, or one of two ways to have none.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct Day(pub u32);

impl Day {
    /// From an inventory, which holds at every date.
    pub const ALWAYS: Self = Self(0);
    /// From a row that should have had a date. Any other record outranks it.
    pub const UNKNOWN: Self = Self(1);

    pub fn date(self) -> Option<NaiveDate> {
        NaiveDate::from_ymd_opt((self.0 / 10_000) as i32, self.0 / 100 % 100, self.0 % 100)
    }
}

impl From<NaiveDate> for Day {
    fn from(date: NaiveDate) -> Self {
        Self(date.year().clamp(1, 9999) as u32 * 10_000 + date.month() * 100 + date.day())
    }
}

/// Records with one key speak of the same thing, so that only one of them can hold.
#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord)]
pub struct Key {
    /// A section's id, or a route if there is a span.
    pub section: String,
    pub field: Field,
    pub day: Day,
    /// A condition's index or measure, a count's direction, or a relation's other section.
    pub tag: String,
    /// Empty, or a `Span` as JSON.
    pub span: String,
}

pub const MADE_ID: &str = "made";

/// From and to in kilometres along a route, the lower first, and the direction if it has one.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Span(pub f64, pub f64, #[serde(default)] pub Option<String>);

impl fmt::Display for Span {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        match &self.2 {
            Some(direction) => write!(out, "[{},{},{}]", self.0, self.1, serde_json::json!(direction)),
            None => write!(out, "[{},{}]", self.0, self.1),
        }
    }
}

#[derive(Debug, Clone, PartialEq)]
pub enum Value {
    Number(f64),
    /// Work and commitments are JSON lists of `WorkRow`, and a relation is a JSON `Link`.
    Text(String),
}

#[derive(Debug, Clone, PartialEq)]
pub struct Record {
    pub key: Key,
    pub value: Value,
    pub origin: Origin,
}

/// Where in its source a row stands.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct Origin {
    /// Counts a workbook's sheets; 0 in any other source.
    pub table: u32,
    pub line: u32,
}

/// A row of a work log, or with `commitment`, work that is ordered or ruled out.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
pub struct WorkRow {
    #[serde(skip_serializing_if = "Option::is_none")]
    pub commitment: Option<Decision>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub treatment: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub cost: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub intensity: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub until: Option<NaiveDate>,
    #[serde(default, skip_serializing_if = "Status::is_done")]
    pub status: Status,
    /// Its status is closed, paid or the like.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub closes: bool,
    /// The number of its work order.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub order: Option<String>,
    #[serde(flatten)]
    pub extent: Extent,
}

/// How much road a row of work covers. With nothing given, it is the whole section.
#[derive(Debug, Clone, Copy, Default, PartialEq, Serialize, Deserialize)]
pub struct Extent {
    #[serde(skip_serializing_if = "Option::is_none")]
    pub length_km: Option<f64>,
    /// Its mileposts in kilometres, the lower first.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub stretch: Option<[f64; 2]>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub lanes: Option<f64>,
}

impl WorkRow {
    pub fn same_treatment(&self, other: &Self) -> bool {
        self.treatment.as_deref().map(treatment_key) == other.treatment.as_deref().map(treatment_key)
    }

    /// Whether both could be of one work order.
    pub fn same_order(&self, other: &Self) -> bool {
        self.same_treatment(other) && self.order.as_ref().zip(other.order.as_ref()).is_none_or(|(a, b)| a == b)
    }

    pub fn is_credit(&self) -> bool {
        self.cost.is_some_and(|cost| cost < 0.0)
    }

    pub fn is_routine(&self) -> bool {
        self.treatment.as_deref().is_some_and(is_routine)
    }

    /// Whether two rows of one source, section and day give two accounts of the same thing.
    pub fn is_about_same(&self, other: &Self) -> bool {
        let kind = |row: &Self| (row.commitment, row.status, row.closes, row.extent, row.is_credit());
        // A crew may lay two pieces of one size in a day, or fill two potholes.
        let Extent { length_km, lanes, .. } = self.extent;
        let may_recur = self.commitment.is_none() && (length_km.or(lanes).is_some() || self.is_routine());
        kind(self) == kind(other) && self.same_order(other) && (self.cost == other.cost || !may_recur)
    }

    /// Whether this row of a later source corrects one of the same section and day. Paving and upkeep are often
    /// logged apart, so a row of another trade, or of quite another size, stands beside it.
    pub fn corrects(&self, earlier: &Self) -> bool {
        const MOST_COST_RATIO: f64 = 5.0;
        let far_apart = self.cost.zip(earlier.cost).is_some_and(|(a, b)| a.max(b) > MOST_COST_RATIO * a.min(b));
        if self.same_treatment(earlier) {
            self.same_order(earlier) && self.is_credit() == earlier.is_credit()
        } else {
            self.status.is_done() && !self.is_routine() && !earlier.is_routine() && !far_apart
        }
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Decision {
    Committed,
    Forbidden,
    /// Supersedes the commitments of its section and date, and orders nothing.
    Withdrawn,
}

/// A relation; one with no kind supersedes an earlier one and relates nothing.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Link {
    pub kind: Option<RelationKind>,
    pub lambda_u: Option<f64>,
    pub lambda_x: Option<f64>,
}

impl Value {
    /// The rows that a record of work or commitments holds.
    pub fn work_rows(&self) -> Vec<WorkRow> {
        match self {
            Self::Text(text) => serde_json::from_str(text).unwrap_or_default(),
            Self::Number(_) => Vec::new(),
        }
    }

    pub fn json(value: &impl Serialize) -> Self {
        Self::Text(serde_json::to_string(value).expect("plain data serialises"))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn fields_sort_as_their_names_do() {
        assert!(Field::ALL.windows(2).all(|pair| pair[0].0 < pair[1].0 && pair[0].1 < pair[1].1));
        assert!(Field::ALL.iter().all(|&(field, name)| field.name() == name));
    }
}
