//! `[estimate]`

use std::collections::BTreeMap;

use chrono::NaiveDate;
use serde::{Deserialize, Serialize};

use super::curve::{self, AgencyCurve};
use crate::domain::{Invalid, Scale, within};

pub const MAX_ORDER: usize = 3;

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Settings {
    /// Lags in the moving-average term of both equations.
    pub moving_average_order: usize,
    /// An observation this much older than the newest counts half as much.
    pub half_life_years: f64,
    /// The prior: how long a typical road takes to go from new to poor.
    pub life_years: f64,
    /// Vehicles a day on a section of no known class, if the network has no count. The classes' are multiples of it.
    pub assumed_aadt: f64,
    /// Vehicles a day on the sections of a road class that have no count.
    #[serde(skip_serializing_if = "BTreeMap::is_empty")]
    pub class_aadt: BTreeMap<String, f64>,
    /// Whether end nodes and mileposts relate the sections that no relations file names.
    pub topology: bool,
    pub survey_breaks: Vec<SurveyBreak>,
    /// The agency's own curves, as priors.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub curve: Vec<AgencyCurve>,
}

/// The first day of a new survey method. A year stands for its first day.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[serde(try_from = "toml::Value")]
pub struct SurveyBreak(pub NaiveDate);

impl TryFrom<toml::Value> for SurveyBreak {
    type Error = &'static str;

    fn try_from(value: toml::Value) -> Result<Self, Self::Error> {
        let text = value.as_str().map_or_else(|| value.to_string(), String::from);
        let year = text.parse().ok().filter(|year| (1900..=2200).contains(year));
        let date = year.map_or_else(|| text.parse().ok(), |year| NaiveDate::from_ymd_opt(year, 1, 1));
        date.map(Self).ok_or("a survey break must be a year, or a date such as 2023-04-01")
    }
}

impl Default for Settings {
    fn default() -> Self {
        Self {
            moving_average_order: 1,
            half_life_years: 8.0,
            life_years: 22.0,
            assumed_aadt: 2000.0,
            class_aadt: BTreeMap::new(),
            topology: true,
            survey_breaks: Vec::new(),
            curve: Vec::new(),
        }
    }
}

impl Settings {
    pub fn check_curves(&self, index: &Scale, measures: &[Scale]) -> Result<(), Invalid> {
        curve::check(&self.curve, index, measures)
    }

    pub fn check(&self) -> Result<(), Invalid> {
        within("estimate.moving_average_order", self.moving_average_order, 0..=MAX_ORDER, "")?;
        within("estimate.half_life_years", self.half_life_years, 1.0..=1000.0, "years")?;
        within("estimate.life_years", self.life_years, 1.0..=100.0, "years")?;
        for (class, &aadt) in &self.class_aadt {
            within(&format!("estimate.class_aadt.{class}"), aadt, 1.0..=500_000.0, "vehicles a day")?;
        }
        within("estimate.assumed_aadt", self.assumed_aadt, 1.0..=500_000.0, "vehicles a day")
    }

    /// The weight of an observation so many years older than the newest.
    pub(super) fn weight(&self, age: f64) -> f64 {
        (-age / self.half_life_years).exp2().max(1e-6)
    }
}
