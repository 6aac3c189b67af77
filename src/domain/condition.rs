//! `[condition]`: the index, and the measures beside it.

use serde::Deserialize;

use super::scale::Scale;
use super::setting::{Invalid, within};

/// The planner carries this many measures beside the index, in a state of fixed size.
pub const MOST_MEASURES: usize = 4;

const BUILT_IN: &str = "pci, iri_m_km, iri_in_mi, psr, paser";
const DISTRESSES: &str = "rut_mm, rut_in, cracking_pct, faulting_mm, faulting_in";

/// A built-in index, with other bands if wanted, or the agency's own.
#[derive(Debug, Clone, Default, PartialEq, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct ConditionSettings {
    pub index: String,
    pub label: Option<String>,
    pub best: Option<f64>,
    pub worst: Option<f64>,
    pub good: Option<f64>,
    pub poor: Option<f64>,
    pub lowest: Option<f64>,
    pub highest: Option<f64>,
    /// Each is a name, or a table with the keys above.
    #[serde(default)]
    pub measures: Vec<toml::Value>,
}

impl ConditionSettings {
    pub fn scale(&self) -> Result<Scale, Invalid> {
        self.scale_at("condition").map_err(|fault| fault.unwrap_or_else(|| self.unknown("condition.index", BUILT_IN)))
    }

    pub fn measures(&self, index: &Scale) -> Result<Vec<Scale>, Invalid> {
        within("condition.measures", self.measures.len(), 0..=MOST_MEASURES, "entries long")?;
        let mut scales: Vec<Scale> = Vec::new();
        for (m, entry) in self.measures.iter().enumerate() {
            let place = format!("condition.measures.{m}");
            let settings = Self::of_measure(entry).map_err(|cause| Invalid::new(&place, cause))?;
            let unknown = || settings.unknown(&place, &format!("{DISTRESSES}, {BUILT_IN}"));
            let scale = settings.scale_at(&place).map_err(|fault| fault.unwrap_or_else(unknown))?;
            if let Some(twin) = scales.iter().chain([index]).find(|other| other.is_named(&scale.name)) {
                let cause = format!("is \"{}\", which \"{}\" measures already", scale.name, twin.name);
                return Err(Invalid::new(place, cause));
            }
            scales.push(scale);
        }
        Ok(scales)
    }

    fn of_measure(entry: &toml::Value) -> Result<Self, String> {
        let settings: Self = match entry {
            toml::Value::String(name) => Self { index: name.clone(), ..Self::default() },
            table => table.clone().try_into().map_err(|error: toml::de::Error| {
                format!(
                    "must be a name, or a table such as {{ index = \"sci\", best = 100, worst = 0 }}: {}",
                    error.message()
                )
            })?,
        };
        if settings.measures.is_empty() { Ok(settings) } else { Err("cannot have measures of its own".into()) }
    }

    /// The error is None if the name is unknown, and nothing else defines the scale.
    fn scale_at(&self, place: &str) -> Result<Scale, Option<Invalid>> {
        let base = Scale::built_in(&self.index).or_else(|| self.own_scale()).or_else(|| Scale::distress(&self.index));
        let base = base.ok_or(None)?;
        let scale = Scale {
            label: self.label.clone().unwrap_or(base.label),
            best: self.best.unwrap_or(base.best),
            worst: self.worst.unwrap_or(base.worst),
            good: self.good.unwrap_or(base.good),
            poor: self.poor.unwrap_or(base.poor),
            lowest: self.lowest.unwrap_or(base.lowest),
            highest: self.highest.unwrap_or(base.highest),
            name: base.name,
        };
        check(&scale, place)?;
        Ok(scale)
    }

    fn own_scale(&self) -> Option<Scale> {
        let (best, worst) = self.best.zip(self.worst)?;
        Some(Scale {
            name: self.index.clone(),
            label: self.index.clone(),
            best,
            worst,
            good: best + 0.3 * (worst - best),
            poor: best + 0.55 * (worst - best),
            lowest: best.min(worst),
            highest: best.max(worst),
        })
    }

    fn unknown(&self, key: &str, known: &str) -> Invalid {
        let name = &self.index;
        Invalid::new(
            key,
            format!("is \"{name}\"; it must be one of {known}, or your own scale with `best` and `worst` beside it"),
        )
    }
}

/// The place among `measures` of the one that a setting names, or a refusal that lists them.
pub fn measure_named(measures: &[Scale], name: &str, key: &str) -> Result<usize, Invalid> {
    measures.iter().position(|scale| scale.name == name).ok_or_else(|| {
        let names: Vec<&str> = measures.iter().map(|scale| scale.name.as_str()).collect();
        let known = if names.is_empty() { "none".into() } else { names.join(", ") };
        Invalid::new(key, format!("must name one of `condition.measures`, which has {known}"))
    })
}

fn check(scale: &Scale, place: &str) -> Result<(), Invalid> {
    let refuse = |key: &str, message: &str| Err(Invalid::new(format!("{place}.{key}"), message));
    let Scale { best, worst, good, poor, lowest, highest, .. } = *scale;
    let numbers =
        [("best", best), ("worst", worst), ("good", good), ("poor", poor), ("lowest", lowest), ("highest", highest)];
    for (key, value) in numbers {
        within(&format!("{place}.{key}"), value, -1e6..=1e6, "")?;
    }
    if scale.name.trim().is_empty() {
        return refuse("index", "must name the column that holds the condition");
    }
    if scale.span() < 1e-6 {
        return refuse("worst", "must differ from `best`");
    }
    if lowest >= highest {
        return refuse("lowest", "must be under `highest`");
    }
    if !(0.0..scale.span()).contains(&scale.deterioration(good)) {
        return refuse("good", "must lie between `best` and `worst`");
    }
    if !(scale.deterioration(good)..scale.span()).contains(&scale.deterioration(poor)) {
        return refuse("poor", "must lie between `good` and `worst`");
    }
    Ok(())
}
