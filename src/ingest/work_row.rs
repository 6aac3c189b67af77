//! A row of a work log, and when two rows speak of the same work.

use chrono::NaiveDate;
use serde::{Deserialize, Serialize};

use super::status::Status;
use crate::domain::{is_routine, treatment_key};

/// A row of a work log, or with `commitment`, work that is ordered or ruled out.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
pub struct WorkRow {
    #[serde(skip_serializing_if = "Option::is_none")]
    pub commitment: Option<CommitmentKind>,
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
pub enum CommitmentKind {
    Committed,
    Forbidden,
    /// Supersedes the commitments of its section and date, and orders nothing.
    Withdrawn,
}
