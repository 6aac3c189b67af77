//! What a person asks of a scenario.

use std::str::FromStr;

use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

use crate::domain::Currency;
use crate::refusal::Refusal;

const NAME_CHARS: usize = 80;

/// How one scenario departs from the current plan.
#[derive(Debug, Clone, Default, Serialize, Deserialize, ToSchema)]
#[serde(default, deny_unknown_fields)]
pub struct Variation {
    /// For headings; made from the changes if left out.
    pub name: Option<String>,
    /// Settings as `key=value` with a TOML value, such as `plan.budget=5e6`.
    pub changes: Vec<String>,
    /// The total budget of every period, as a percentage of the current plan's.
    pub budget_percent: Option<f64>,
    /// Search for the least level budget that meets `plan.target`.
    pub least_budget: bool,
}

impl Variation {
    /// Under the name that it is to be saved by.
    pub fn named(self, name: &str) -> Result<Self, Refusal> {
        let name = name.trim();
        // A browser would take dots alone for a step in the route's path.
        if name.chars().all(|c| c == '.') || name.chars().count() > NAME_CHARS || name.contains(char::is_control) {
            return Err(Refusal::Invalid(format!(
                "a scenario's name must be one line of 1 to {NAME_CHARS} characters"
            )));
        }
        Ok(Self { name: Some(name.into()), ..self })
    }

    pub(super) fn name(&self) -> String {
        let percent = self.budget_percent.map(|percent| format!("{percent}% of the budget"));
        let search = self.least_budget.then(|| "least budget".to_owned());
        let parts: Vec<_> = search.into_iter().chain(percent).chain(self.changes.iter().cloned()).collect();
        self.name.clone().unwrap_or_else(|| if parts.is_empty() { "no change".into() } else { parts.join(", ") })
    }
}

/// Another budget for each period, as a person asks for one: `5e6` or `80%`.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Budget {
    Amount(f64),
    Percent(f64),
}

impl FromStr for Budget {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let figure = text.trim_end_matches('%').replace('_', "").parse::<f64>().ok();
        let figure = figure.filter(|f| (0.0..1e18).contains(f)).ok_or("it must be an amount such as 5e6, or 80%")?;
        Ok(if text.ends_with('%') { Self::Percent(figure) } else { Self::Amount(figure) })
    }
}

impl Budget {
    pub fn variation(self, currency: Currency) -> Variation {
        match self {
            Self::Percent(percent) => Variation { budget_percent: Some(percent), ..Variation::default() },
            Self::Amount(amount) => Variation {
                name: Some(format!("budget {}", currency.write(amount))),
                changes: vec![format!("plan.budget={amount}")],
                ..Variation::default()
            },
        }
    }
}
