//! The agency's decisions.

use chrono::{DateTime, Utc};
use serde::Serialize;
use utoipa::ToSchema;

use crate::decide::Action;
use crate::store::{Decision, Store};

#[derive(Debug, Serialize, ToSchema)]
pub struct Decisions {
    /// Newest first, with those that are undone.
    pub decisions: Vec<DecisionRecord>,
}

#[derive(Debug, Serialize, ToSchema)]
pub struct DecisionRecord {
    pub id: i64,
    pub action: Action,
    pub summary: String,
    pub at: DateTime<Utc>,
    /// As they gave it.
    pub who: String,
    pub note: String,
    /// The year that it orders work in, defers work to, or bars work through.
    pub budget_year: Option<String>,
    pub project_id: Option<String>,
    pub sections: Vec<String>,
    /// Of the work that it orders or approves.
    pub cost: f64,
    pub undone: bool,
}

impl From<Decision> for DecisionRecord {
    fn from(decision: Decision) -> Self {
        let Decision { id, action, summary, at, who, note, budget_year, project_id, sections, cost, undone } = decision;
        Self { id, action, summary, at, who, note, budget_year, project_id, sections, cost, undone }
    }
}

pub fn decisions(store: &Store) -> anyhow::Result<Decisions> {
    Ok(Decisions { decisions: store.decisions()?.into_iter().map(DecisionRecord::from).collect() })
}
