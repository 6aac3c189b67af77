//! The year's programme as it was approved, with what was then known of each section.

use chrono::NaiveDate;
use serde::{Deserialize, Serialize};

use super::tracking::Approved;
use crate::estimate::Model;

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Approval {
    pub cycle: i64,
    pub budget_year: String,
    pub year_start: NaiveDate,
    pub(super) projects: Vec<Approved>,
    /// Sorted by id.
    pub(super) known: Vec<Known>,
}

/// A section's id, its last survey of any measure, and its deterioration in the index and then in each measure.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub(super) struct Known(pub String, pub Option<NaiveDate>, pub Vec<(String, f32)>);

impl Known {
    pub fn of(model: &Model, n: usize) -> Self {
        let index = &model.sections[n];
        let measures = || model.measures.iter().filter_map(|own| Some((&own.scale, own.sections[n].as_ref()?)));
        let states = [(&model.scale, index.x)].into_iter().chain(measures().map(|(scale, state)| (scale, state.x)));
        Self(
            index.section.id.clone(),
            measures().map(|(_, state)| state.last_survey).fold(index.last_survey, Option::max),
            states.map(|(scale, x)| (scale.name.clone(), x as f32)).collect(),
        )
    }
}
