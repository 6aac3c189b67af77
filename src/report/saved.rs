//! Scenarios that are kept by name.

use chrono::{DateTime, NaiveDate, Utc};
use serde::Serialize;
use serde_json::{Value, json};
use utoipa::ToSchema;

use super::{Alternative, Report};
use crate::cycle::variation::Variation;
use crate::store::{SavedScenario, Signed, Store};

#[derive(Debug, Serialize, ToSchema)]
pub struct SavedScenarios {
    /// By name.
    pub scenarios: Vec<SavedRecord>,
}

#[derive(Debug, Serialize, ToSchema)]
pub struct SavedRecord {
    pub name: String,
    pub at: DateTime<Utc>,
    pub who: String,
    pub note: String,
    /// The cycle that it was planned from, and that cycle's planning date.
    pub cycle: i64,
    pub as_of: NaiveDate,
    /// Send it to `scenarios` to plan it again on the newest data.
    #[schema(value_type = Variation)]
    pub variation: Value,
    /// As it was when it was saved.
    #[schema(value_type = Alternative)]
    pub result: Value,
}

impl From<SavedScenario> for SavedRecord {
    fn from(SavedScenario { name, at, who, note, cycle, as_of, variation, result }: SavedScenario) -> Self {
        Self { name, at, who, note, cycle, as_of, variation, result }
    }
}

pub fn saved_scenarios(store: &Store) -> anyhow::Result<SavedScenarios> {
    Ok(SavedScenarios { scenarios: store.saved_scenarios()?.into_iter().map(SavedRecord::from).collect() })
}

impl Report {
    pub fn to_save(&self, variation: &Variation, result: &Alternative, signed: Signed) -> SavedScenario {
        SavedScenario {
            name: result.name.clone(),
            at: signed.at,
            who: signed.by.who.clone(),
            note: signed.by.note.clone(),
            cycle: self.cycle.info.id,
            as_of: self.cycle.info.as_of,
            variation: json!(variation),
            result: json!(result),
        }
    }
}
