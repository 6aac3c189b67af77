//! The forms that a deterioration equation can take, and the record of a choice among them.

use chrono::NaiveDate;
use serde::{Deserialize, Serialize};

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Shape {
    /// The rate of wear is a straight line in the condition.
    Straight,
    /// The rate may rise and fall again, which makes condition an S in age.
    Curved,
    /// The agency's own curve, bent as far as the surveys ask.
    AgencyCurve,
}

impl Shape {
    pub fn words(self) -> &'static str {
        match self {
            Self::Straight => "straight wear",
            Self::Curved => "a learnt curve",
            Self::AgencyCurve => "the agency's curve",
        }
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
pub struct Form {
    pub shape: Shape,
    /// A section's other measures set its pace.
    pub informed: bool,
}

impl Form {
    pub fn words(self) -> String {
        format!("{}{}", self.shape.words(), if self.informed { ", informed by the other measures" } else { "" })
    }
}

/// Which form one measure's equation has, and why.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Choice {
    pub measure: String,
    pub form: Form,
    pub reason: String,
    /// The last day that the trial fits saw. None if too little could be held out.
    pub origin: Option<NaiveDate>,
    pub forecasts: usize,
    /// Each form tried, and its root mean square error on the surveys held out.
    pub trials: Vec<(Form, f64)>,
}
