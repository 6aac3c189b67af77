//! A budget as the agency writes it.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use crate::domain::Invalid;

/// In each form, the last amount given goes on.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(untagged, expecting = "expected an amount of money, a list of them, or a table such as { 2026 = 600_000 }")]
pub enum Budget {
    /// For each period.
    Level(f64),
    /// For each period, from the one in which the list was first seen.
    ByPeriod(Vec<f64>),
    /// For each budget year, by the calendar year in which it starts. TOML's keys are text.
    ByYear(BTreeMap<String, f64>),
}

impl Budget {
    pub(super) fn check(&self, key: &str) -> Result<(), Invalid> {
        let amounts = match self {
            Self::Level(amount) => vec![*amount],
            Self::ByPeriod(amounts) => amounts.clone(),
            Self::ByYear(years) => {
                let is_year = |text: &str| text.len() == 4 && text.parse().is_ok_and(|y| (1900..=2400).contains(&y));
                if let Some(text) = years.keys().find(|text| !is_year(text)) {
                    let allowed = "it must name the calendar year in which the budget year starts, such as 2026";
                    return Err(Invalid::new(key, format!("has an amount for {text:?}; {allowed}")));
                }
                years.values().copied().collect()
            }
        };
        if !amounts.is_empty() && amounts.iter().all(|amount| (0.0..=1e18).contains(amount)) {
            return Ok(());
        }
        Err(Invalid::new(
            key,
            "must be an amount from 0 to 1e18, or a list or table of them; leave it out for no limit",
        ))
    }
}
