//! One fact from a source, in the form that the store keeps.

use std::fmt;

use chrono::{Datelike, NaiveDate};
use serde::{Deserialize, Serialize};

use super::field::Field;
use super::work_row::WorkRow;
use crate::domain::RelationKind;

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
    /// A condition's index or measure, a count's direction, a relation's other section, or the destination of trips.
    pub tag: String,
    /// Empty, or a `Span` as JSON.
    pub span: String,
}

/// The tag of a `Field::Stretch` whose section was named by its route and milepost.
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
    /// Counts a source's sheets, layers or members.
    pub table: u32,
    pub line: u32,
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
