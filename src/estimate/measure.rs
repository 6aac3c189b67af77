//! The model of one measure: its equation for each section, and each section's present state.

use chrono::NaiveDate;
use serde::{Deserialize, Serialize};

use super::uncertainty::{Spread, Uncertainty};
use crate::domain::{Effect, Scale, WearLaw};

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct MeasureModel {
    pub scale: Scale,
    /// The effect of each catalogue treatment, in the catalogue's order.
    pub effects: Vec<Effect>,
    /// Parallel to `Model::sections`. None where this measure was never surveyed.
    pub sections: Vec<Option<MeasureState>>,
    pub spread: Spread,
}

#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
pub struct MeasureState {
    /// Filtered deterioration on the planning date.
    pub x: f64,
    pub law: WearLaw,
    /// How it would wear in each family that work can turn a section into.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub after_work: Vec<FamilyWear>,
    pub last_survey: Option<NaiveDate>,
    /// Improvements that no record explains.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub inferred_work: Vec<InferredWork>,
    pub uncertainty: Uncertainty,
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct FamilyWear {
    pub family: String,
    pub law: WearLaw,
}

#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
pub struct InferredWork {
    /// The surveys on either side of it.
    pub after: NaiveDate,
    pub before: NaiveDate,
    /// Points won back.
    pub gain: f64,
}

/// A family's condition by age, for a typical section left alone, over some of its surveys.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct FamilyCurve {
    pub measure: String,
    pub family: String,
    /// How many of its sections have been surveyed.
    pub sections: usize,
    /// Each point is an age in years and a condition.
    pub fitted: Vec<[f64; 2]>,
    pub agency: Vec<[f64; 2]>,
    /// Runs of surveys without work. True ages are seldom known, so each run is slid along to where it fits.
    pub surveys: Vec<[f32; 2]>,
}
