//! The agency's own money and lengths, for whatever writes the figures out.

use serde::Serialize;
use utoipa::ToSchema;

use super::{Report, Totals};
use crate::domain::{Currency, Distance, counted};

/// How to write figures for people. The fields that hold figures keep their own units.
#[derive(Debug, Serialize, ToSchema)]
pub struct Display<'a> {
    pub agency: Option<&'a str>,
    /// Such as `$`; empty if it is not known.
    pub currency: &'a str,
    /// The symbol follows the amount.
    pub currency_after: bool,
    /// `kilometres`, `miles` or `feet`: the unit of a section's or a project's length.
    #[schema(value_type = String)]
    pub distance: Distance,
    /// `lane-km` or `lane-miles`.
    pub lane_unit: &'static str,
    /// A field in kilometres, divided by this, is in the length of `lane_unit`.
    pub km_per_unit: f64,
}

impl Report {
    pub fn currency(&self) -> Currency {
        self.cycle.policy.style.currency
    }

    pub fn distance(&self) -> Distance {
        self.cycle.projects.unit
    }

    pub fn display(&self) -> Display<'_> {
        let (style, distance) = (&self.cycle.policy.style, self.distance());
        Display {
            agency: style.agency.as_deref(),
            currency: style.currency.symbol(),
            currency_after: style.currency.after,
            distance,
            lane_unit: distance.lane_unit(),
            km_per_unit: distance.km_per_lane_unit(),
        }
    }

    pub fn in_words(&self, Totals { sections, projects, lane_km, cost }: Totals) -> String {
        let (projects, sections) = (counted(projects, "project"), counted(sections, "section"));
        let (length, cost) = (self.distance().lane_length(lane_km), self.currency().write(cost));
        format!("{projects} on {sections}, treating {length}. Cost: {cost}.")
    }
}
