//! What a person asks for.

use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize, ToSchema, clap::ValueEnum)]
#[serde(rename_all = "snake_case")]
pub enum Action {
    /// Order a project as it is advised, or a treatment on some sections
    Commit,
    /// Order a project with another treatment, or in another year
    Change,
    /// Leave a project alone until a later year
    Defer,
    /// Rule out work on a road
    Bar,
    /// Make the year's programme binding
    #[value(skip)]
    Approve,
}

/// A budget year's name, such as `2026/27`, or the first number in it.
#[derive(Debug, Clone, Deserialize, ToSchema)]
#[serde(untagged)]
pub enum Year {
    Name(String),
    Number(i32),
}

/// A decision, about one of `project`, `sections` and `road`.
#[derive(Debug, Clone, Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
#[schema(as = DecisionRequest)]
pub struct Request {
    pub action: Action,
    pub project: Option<String>,
    #[serde(default)]
    pub sections: Vec<String>,
    /// A street or a route.
    pub road: Option<String>,
    /// The treatment to order, or the only one to bar.
    pub treatment: Option<String>,
    /// The year of the work, the year that it is deferred to, or the last that is barred.
    pub year: Option<Year>,
    /// An agreed price for all the work. The catalogue's, unless given.
    pub cost: Option<f64>,
    /// Why. It is needed to save the decision.
    pub note: Option<String>,
    pub who: Option<String>,
    /// The cycle that was being looked at. If another has followed it, the request is refused.
    pub cycle: Option<i64>,
}
