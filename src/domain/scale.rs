//! Condition indices, and the deterioration `x` that the models see in them.

use serde::{Deserialize, Serialize};

use super::Invalid;

const IN_MI_PER_M_KM: f64 = 63.36;
const BUILT_IN: [&str; 5] = ["pci", "iri_m_km", "iri_in_mi", "psr", "paser"];

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Scale {
    /// Also the name of the column that holds it.
    pub name: String,
    /// For headings and axes, such as `IRI (in/mi)`.
    pub label: String,
    /// The value at which deterioration is 0. IRI readings may be smoother still.
    pub best: f64,
    /// A failed pavement. IRI readings may be rougher still.
    pub worst: f64,
    /// The last value that is still good.
    pub good: f64,
    /// The last value that is not yet poor.
    pub poor: f64,
    /// Readings outside `lowest..=highest` are not data.
    pub lowest: f64,
    pub highest: f64,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Band {
    Good,
    Fair,
    Poor,
}

impl Scale {
    pub fn built_in(name: &str) -> Option<Self> {
        // The federal rule puts an IRI of 95 in fair and a PSR of 2.0 in poor.
        let iri = [30.0, 350.0, 95.0 - 1e-9, 170.0, 5.0, 1200.0];
        let (label, [best, worst, good, poor, lowest, highest]) = match name {
            "pci" => ("PCI", [100.0, 0.0, 70.0, 55.0, 0.0, 100.0]),
            "iri_in_mi" => ("IRI (in/mi)", iri),
            "iri_m_km" => ("IRI (m/km)", iri.map(|v| v / IN_MI_PER_M_KM)),
            "psr" => ("PSR", [5.0, 0.0, 4.0, 2.0 + 1e-9, 0.05, 5.0]),
            "paser" => ("PASER", [10.0, 1.0, 7.5, 4.5, 1.0, 10.0]),
            _ => return None,
        };
        Some(Self { name: name.into(), label: label.into(), best, worst, good, poor, lowest, highest })
    }

    /// Units of this index in one m/km, if it is a roughness.
    pub fn per_m_km(&self) -> Option<f64> {
        match self.name.as_str() {
            "iri_m_km" => Some(1.0),
            "iri_in_mi" => Some(IN_MI_PER_M_KM),
            _ => None,
        }
    }

    /// The model's `x`: index points from the best value towards the worst.
    pub fn deterioration(&self, value: f64) -> f64 {
        (value - self.best) * self.direction()
    }

    /// The index value at deterioration `x`, kept to what the scale can show.
    pub fn value(&self, x: f64) -> f64 {
        (self.best + x * self.direction()).clamp(self.lowest, self.highest)
    }

    /// The deterioration of a failed pavement.
    pub fn span(&self) -> f64 {
        self.deterioration(self.worst)
    }

    pub fn band(&self, value: f64) -> Band {
        match self.deterioration(value) {
            x if x <= self.deterioration(self.good) => Band::Good,
            x if x <= self.deterioration(self.poor) => Band::Fair,
            _ => Band::Poor,
        }
    }

    fn direction(&self) -> f64 {
        (self.worst - self.best).signum()
    }
}

/// `[condition]`: a built-in index, with other bands if wanted, or the agency's own.
#[derive(Debug, Clone, PartialEq, Deserialize)]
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
}

impl ConditionSettings {
    pub fn scale(&self) -> Result<Scale, Invalid> {
        let base = Scale::built_in(&self.index).map_or_else(|| self.own_scale(), Ok)?;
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
        check(&scale).map(|()| scale)
    }

    fn own_scale(&self) -> Result<Scale, Invalid> {
        let (Some(best), Some(worst)) = (self.best, self.worst) else {
            let (name, known) = (&self.index, BUILT_IN.join(", "));
            let message = format!(
                "is \"{name}\"; it must be one of {known}, or your own scale with `best` and `worst` beside it"
            );
            return Err(Invalid::new("condition.index", message));
        };
        Ok(Scale {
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
}

fn check(scale: &Scale) -> Result<(), Invalid> {
    let refuse = |key: &str, message: &str| Err(Invalid::new(format!("condition.{key}"), message));
    let Scale { best, worst, good, poor, lowest, highest, .. } = *scale;
    let numbers =
        [("best", best), ("worst", worst), ("good", good), ("poor", poor), ("lowest", lowest), ("highest", highest)];
    for (key, value) in numbers {
        super::within(&format!("condition.{key}"), value, -1e6..=1e6, "")?;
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

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn bands_follow_the_published_rules() {
        let bands = |name, values: [f64; 4]| values.map(|v| Scale::built_in(name).unwrap().band(v));
        let expected = [Band::Good, Band::Fair, Band::Fair, Band::Poor];
        assert_eq!(bands("iri_in_mi", [94.0, 95.0, 170.0, 171.0]), expected);
        assert_eq!(bands("psr", [4.0, 3.9, 2.1, 2.0]), expected);
        assert_eq!(bands("paser", [8.0, 7.0, 5.0, 4.0]), expected);
    }

    #[test]
    fn deterioration_rises_whichever_way_the_index_runs() {
        let (pci, iri) = (Scale::built_in("pci").unwrap(), Scale::built_in("iri_in_mi").unwrap());
        assert_eq!((pci.deterioration(62.0), pci.value(38.0), pci.value(140.0)), (38.0, 62.0, 0.0));
        assert_eq!((iri.deterioration(130.0), iri.value(100.0)), (100.0, 130.0));
    }
}
