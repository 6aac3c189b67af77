//! The model of one measure: its equation for each section, and each section's present state.

use chrono::NaiveDate;
use serde::{Deserialize, Serialize};

use super::Context;
use super::uncertainty::{Spread, Uncertainty};
use crate::domain::{Effect, Reading, Scale, SectionHistory, WearLaw};

/// The index, or a place among the measures beside it.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Measure {
    Index,
    Beside(usize),
}

impl Measure {
    /// The index first.
    pub fn all(measures: usize) -> impl Iterator<Item = Self> {
        [Self::Index].into_iter().chain((0..measures).map(Self::Beside))
    }

    /// A column's name among those configured. The error lists them.
    pub fn named<'a>(
        name: &str,
        index: &'a Scale,
        beside: impl IntoIterator<Item = &'a Scale>,
    ) -> Result<Self, String> {
        let names: Vec<&str> = [index].into_iter().chain(beside).map(|scale| scale.name.as_str()).collect();
        match names.iter().position(|known| known.eq_ignore_ascii_case(name.trim())) {
            Some(place) => Ok(place.checked_sub(1).map_or(Self::Index, Self::Beside)),
            None => Err(format!("is {name:?}; it must be one of {}, as [condition] names them", names.join(", "))),
        }
    }

    pub fn readings(self, section: &SectionHistory) -> &[Reading] {
        match self {
            Self::Index => &section.condition,
            Self::Beside(m) => section.measure(m),
        }
    }

    pub fn scale(self, context: Context<'_>) -> &Scale {
        match self {
            Self::Index => context.scale,
            Self::Beside(m) => &context.measures[m],
        }
    }
}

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
