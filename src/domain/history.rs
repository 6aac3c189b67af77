//! Everything known about a network on one date.

use std::collections::BTreeMap;

use chrono::NaiveDate;
use serde::{Deserialize, Serialize};

use super::{Commitment, Section, Treatment};

/// The observations in force, with nothing dated after `as_of` but commitments and retirements.
#[derive(Debug, Clone, Default, PartialEq)]
pub struct History {
    pub as_of: NaiveDate,
    /// Sorted by section id.
    pub sections: Vec<SectionHistory>,
    pub relations: Vec<Relation>,
    /// Sorted by their ends, and none is of no vehicles.
    pub trips: Vec<Trips>,
    pub commitments: Vec<Commitment>,
    /// Work that was committed and then withdrawn.
    pub withdrawn: Vec<Commitment>,
    /// The first day of each period whose programme is approved.
    pub approved: Vec<NaiveDate>,
    /// For each section that others have replaced, those others.
    pub heirs: BTreeMap<String, Vec<String>>,
    /// Sorted by section and date.
    pub expenses: Vec<Expense>,
    /// What the user should know of how the records were taken.
    pub warnings: Vec<String>,
}

/// One section and its records, each list sorted by date.
#[derive(Debug, Clone, Default, PartialEq)]
pub struct SectionHistory {
    pub section: Section,
    /// In the configured index, at most one a day.
    pub condition: Vec<Reading>,
    /// The same for each measure beside the index. The list may stop short: `measure` reads it.
    pub measures: Vec<Vec<Reading>>,
    pub traffic: Vec<Traffic>,
    pub work: Vec<Work>,
}

impl SectionHistory {
    pub fn measure(&self, m: usize) -> &[Reading] {
        self.measures.get(m).map_or(&[], Vec::as_slice)
    }

    /// An id with no survey and no length may be only a counting station.
    pub fn is_road(&self) -> bool {
        !self.condition.is_empty() || self.section.has_length()
    }

    /// The inventory's family, as recorded work has changed it. Work that does not suit that family changes
    /// nothing, since the inventory has then been brought up to date already.
    pub fn family<'a>(&'a self, catalogue: &'a [Treatment]) -> &'a str {
        self.family_on(NaiveDate::MAX, catalogue)
    }

    /// The day of the last work that made it of its present family.
    pub fn changed_family(&self, catalogue: &[Treatment]) -> Option<NaiveDate> {
        let changes = |work: &&Work| {
            let Some(treatment) = Treatment::find(catalogue, &work.treatment).map(|k| &catalogue[k]) else {
                return false;
            };
            treatment.becomes.as_deref().is_some_and(|family| {
                let was = self.family_on(work.date.pred_opt().unwrap_or(work.date), catalogue);
                family == self.family(catalogue) && (was != family || !treatment.suits_family(family))
            })
        };
        let any_does = catalogue.iter().any(|treatment| treatment.becomes.is_some());
        self.work.iter().filter(|_| any_does).rfind(changes).map(|work| work.date)
    }

    /// The inventory's family, after the work up to a day.
    pub fn family_on<'a>(&'a self, day: NaiveDate, catalogue: &'a [Treatment]) -> &'a str {
        let changes = catalogue.iter().any(|treatment| treatment.becomes.is_some());
        let done = self
            .work
            .iter()
            .filter(|work| changes && work.date <= day)
            .filter_map(|work| Treatment::find(catalogue, &work.treatment));
        done.fold(self.section.family(), |family, k| {
            catalogue[k].becomes.as_deref().filter(|_| catalogue[k].suits_family(family)).unwrap_or(family)
        })
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
pub struct Reading {
    pub date: NaiveDate,
    pub value: f64,
}

/// A count, with at least one of its two measures.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
pub struct Traffic {
    pub date: NaiveDate,
    /// Vehicles a day.
    pub aadt: Option<f64>,
    /// Equivalent single-axle loads a year.
    pub esal: Option<f64>,
}

impl Traffic {
    /// A count of nothing is a missing count.
    pub fn vehicles(&self) -> Option<f64> {
        self.aadt.filter(|&aadt| aadt > 0.0)
    }
}

/// A finished job that covers enough of its section to count as its treatment. Its name need not be in the catalogue.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Work {
    pub date: NaiveDate,
    pub treatment: String,
    pub cost: Option<f64>,
    /// The model's y: points of the index that the work was meant to win back.
    pub intensity: Option<f64>,
}

/// Rows of one treatment no more than this many days apart are one job. It allows for weather and monthly logs.
pub const JOB_GAP_DAYS: i64 = 60;
/// A job that covers less of its section than this is a repair.
pub const RENEWING_SHARE: f64 = 0.5;

/// Money paid, or being paid, for logged work of any name and size.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Expense {
    /// Empty for work by milepost that lies on no section.
    pub section_id: String,
    pub date: NaiveDate,
    pub treatment: String,
    /// None for the one expense that stands for all the job's rows that give none.
    pub cost: Option<f64>,
    /// The share of the section that the whole job covers, from 0 to 1.
    pub share: f64,
    /// The job covers enough to count as the section's treatment.
    pub renews: bool,
    /// Started and not finished, so it has not changed the section's condition.
    pub under_way: bool,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum RelationKind {
    /// Along one route: work on either takes traffic from both.
    Complement,
    /// Parallel routes: work on either sends traffic to the other.
    Substitute,
}

/// Two sections that share traffic. The kind holds both ways; the optional coefficients
/// are the effect on `section_id`'s traffic of `other_id`'s state, in the model's units.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Relation {
    pub section_id: String,
    pub other_id: String,
    pub kind: RelationKind,
    pub lambda_u: Option<f64>,
    pub lambda_x: Option<f64>,
}

/// The vehicles that go from one node to another in the peak hour.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Trips {
    pub from_node: String,
    pub to_node: String,
    pub trips: f64,
}
