//! Work that the agency has ordered or ruled out, in its files or by a decision.

use chrono::NaiveDate;
use serde::{Deserialize, Serialize};

use super::same_treatment;

/// What the agency has settled about one section.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Commitment {
    pub section_id: String,
    pub date: NaiveDate,
    pub order: Order,
    /// The precedence of the newest import that held its row. Rows that stand together in one source have the same.
    #[serde(default)]
    pub revision: u32,
    /// The precedence of the import that brought it.
    #[serde(default)]
    pub entered: u32,
    /// The number of the decision that made it. None if it is from a file or a database.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub decision: Option<i64>,
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Order {
    /// Carry out a catalogue treatment in the period that holds the date, at an agreed cost if one is given.
    Committed {
        treatment: String,
        cost: Option<f64>,
        /// The last day of a project that is paid over several periods.
        #[serde(default)]
        until: Option<NaiveDate>,
    },
    /// No work, or none of one treatment, in any period that overlaps the days from the date to `until`.
    Forbidden { treatment: Option<String>, until: Option<NaiveDate> },
}

impl Commitment {
    pub fn new(section_id: &str, date: NaiveDate, order: Order) -> Self {
        Self { section_id: section_id.into(), date, order, revision: 0, entered: 0, decision: None }
    }

    /// The treatment that it orders. None for a ban.
    pub fn work(&self) -> Option<&str> {
        match &self.order {
            Order::Committed { treatment, .. } => Some(treatment),
            Order::Forbidden { .. } => None,
        }
    }

    pub fn orders(&self, treatment: &str) -> bool {
        self.work().is_some_and(|own| same_treatment(own, treatment))
    }

    /// A file that is delivered again repeats its old rows, and they must not overrule a decision taken since.
    pub fn is_later_than(&self, other: &Self) -> bool {
        match self.decision.or(other.decision) {
            Some(_) => self.entered > other.entered,
            None => self.revision > other.revision,
        }
    }
}

/// What one decision does to the commitments.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
pub struct Amendment {
    pub orders: Vec<Commitment>,
    /// Committed work that it withdraws.
    pub lifts: Vec<Commitment>,
    /// The first day of the period whose programme it approves.
    pub approves: Option<NaiveDate>,
}

impl Amendment {
    /// Marks it as one decision's, which has this precedence among the imports.
    pub fn numbered(mut self, decision: i64, precedence: u32) -> Self {
        for order in &mut self.orders {
            (order.decision, order.revision, order.entered) = (Some(decision), precedence, precedence);
        }
        self.lifts.iter_mut().for_each(|lift| lift.entered = precedence);
        self
    }

    /// Moves the work that it lifts from `standing` to `withdrawn`. The cost is no part of the match, since a
    /// contract's may be amended.
    pub fn lift(&self, standing: &mut Vec<Commitment>, withdrawn: &mut Vec<Commitment>) {
        for lift in &self.lifts {
            let is_it = |own: &mut Commitment| {
                (&own.section_id, own.date, own.decision) == (&lift.section_id, lift.date, lift.decision)
                    && lift.work().is_some_and(|treatment| own.orders(treatment))
            };
            let lifted = standing.extract_if(.., is_it);
            withdrawn.extend(lifted.map(|own| Commitment { entered: own.entered.min(lift.entered), ..own }));
        }
    }
}
