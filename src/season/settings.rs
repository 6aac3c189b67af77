//! `[season]`

use chrono::NaiveDate;
use serde::{Deserialize, Serialize};

use crate::domain::{Invalid, YearStart, within};

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Settings {
    /// The month and day on which it opens. Unless set: when its budget year starts, or was first planned if later.
    pub starts: Option<YearStart>,
    pub weeks: usize,
    /// The most projects open in one week. Unless set, a little over what the work needs.
    pub crews: Option<usize>,
    /// The share of the delay that moving projects from their advised weeks must save.
    pub least_saving: f64,
    pub method: Method,
    pub fixed: Vec<Fixed>,
    pub barred: Vec<Barred>,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Method {
    LeastDelay,
    /// Spreads the work evenly, and ignores traffic.
    Levelled,
}

/// These go by dates, and not by the numbers of weeks, so that they do not come round again next year.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Fixed {
    pub section: String,
    pub start: Day,
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Barred {
    pub from: Day,
    pub to: Day,
    /// All, if empty.
    #[serde(default)]
    pub sections: Vec<String>,
}

/// A date with or without quotes.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[serde(try_from = "toml::Value")]
pub struct Day(pub NaiveDate);

impl TryFrom<toml::Value> for Day {
    type Error = &'static str;

    fn try_from(value: toml::Value) -> Result<Self, Self::Error> {
        let text = value.as_str().map_or_else(|| value.to_string(), String::from);
        text.parse().map(Self).map_err(|_| "it must be a date, such as 2026-06-15")
    }
}

impl Default for Settings {
    fn default() -> Self {
        Self {
            starts: None,
            weeks: 26,
            crews: None,
            least_saving: 0.02,
            method: Method::LeastDelay,
            fixed: Vec::new(),
            barred: Vec::new(),
        }
    }
}

impl Settings {
    pub fn check(&self) -> Result<(), Invalid> {
        within("season.weeks", self.weeks, 1..=53, "weeks")?;
        within("season.crews", self.crews.unwrap_or(1), 1..=1_000_000, "")?;
        within("season.least_saving", self.least_saving, 0.0..=1.0, "(0.02 is 2%)")?;
        for (i, Barred { from, to, .. }) in self.barred.iter().enumerate() {
            if to.0 < from.0 || (to.0 - from.0).num_days() > 3_660 {
                return Err(Invalid::new(format!("season.barred.{i}.to"), "must be within the ten years after `from`"));
            }
        }
        Ok(())
    }
}
