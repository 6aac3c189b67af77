//! What a person asks for, who they are, and why it may be refused.

use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

const NAME_CHARS: usize = 100;
const NOTE_CHARS: usize = 2_000;

#[derive(Debug, thiserror::Error)]
pub enum Refused {
    #[error("{0}")]
    Invalid(String),
    #[error("{0}")]
    NotFound(String),
    /// It is sound, but not as things stand.
    #[error("{0}")]
    Conflict(String),
}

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

/// Who did something and why, for the audit trail.
#[derive(Debug, Clone)]
pub struct Signature {
    /// As they gave it.
    pub who: String,
    /// `command line` or `HTTP`.
    pub via: &'static str,
    pub note: String,
}

impl Signature {
    pub fn new(who: Option<&str>, via: &'static str, note: Option<&str>) -> Result<Self, Refused> {
        let text = |name: &str, text: Option<&str>, most: usize| match text.unwrap_or_default().trim() {
            text if text.chars().count() > most => {
                Err(Refused::Invalid(format!("`{name}` is longer than {most} characters")))
            }
            text => Ok(text.to_owned()),
        };
        let who = Some(text("who", who, NAME_CHARS)?).filter(|who| !who.is_empty());
        Ok(Self { who: who.unwrap_or_else(|| "an editor".into()), via, note: text("note", note, NOTE_CHARS)? })
    }

    pub fn with_reason(self) -> Result<Self, Refused> {
        if self.note.is_empty() {
            Err(Refused::Invalid("a decision needs a note that says why".into()))
        } else {
            Ok(self)
        }
    }
}
