//! Condition indices, and the deterioration `x` that the models see in them.

use serde::{Deserialize, Serialize};

use super::metric::{Metric, Unit};
use super::setting::{Invalid, within};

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
        let size = Unit::named(name).map_or(1.0, |unit| unit.size);
        let (label, [best, worst, good, poor, lowest, highest]) = match name {
            "pci" => ("PCI", [100.0, 0.0, 70.0, 55.0, 0.0, 100.0]),
            "iri_in_mi" => ("IRI (in/mi)", iri),
            "iri_m_km" => ("IRI (m/km)", iri.map(|v| v / size)),
            "psr" => ("PSR", [5.0, 0.0, 4.0, 2.0 + 1e-9, 0.05, 5.0]),
            "paser" => ("PASER", [10.0, 1.0, 7.5, 4.5, 1.0, 10.0]),
            _ => return None,
        };
        Some(Self { name: name.into(), label: label.into(), best, worst, good, poor, lowest, highest })
    }

    /// Rutting, cracking or faulting, with the federal rule's bands. Those of cracking are asphalt's.
    pub fn distress(name: &str) -> Option<Self> {
        let unit = Unit::named(name)?;
        let (title, federal) = match unit.metric {
            Metric::Roughness => return None,
            Metric::Rutting => ("Rutting", [1.0, 0.2, 0.4, 4.0]),
            Metric::Cracking => ("Cracking", [60.0, 5.0, 20.0, 100.0]),
            Metric::Faulting => ("Faulting", [0.5, 0.1, 0.15, 2.0]),
        };
        let [worst, fair, poor, highest] = federal.map(|value| (value / unit.size * 1e6).round() / 1e6);
        let label = format!("{title} ({})", name.rsplit('_').next()?.replace("pct", "%"));
        Some(Self { name: name.into(), label, best: 0.0, worst, good: fair - 1e-9, poor, lowest: 0.0, highest })
    }

    /// None for a rating, such as PCI.
    pub fn unit(&self) -> Option<Unit> {
        Unit::named(&self.name)
    }

    pub fn metric(&self) -> Option<Metric> {
        Some(self.unit()?.metric)
    }

    /// Units of this index in one m/km, if it is a roughness.
    pub fn per_m_km(&self) -> Option<f64> {
        let unit = self.unit().filter(|unit| unit.metric == Metric::Roughness)?;
        Some(Unit::named("iri_m_km")?.convert(1.0, unit))
    }

    /// Whether a column of this name holds what this scale measures, in either of its units.
    pub fn is_named(&self, name: &str) -> bool {
        name == self.name || self.unit().and_then(Unit::other).is_some_and(|other| other.name == name)
    }

    /// A reading from a column of this name, in this scale's unit. None if it is of something else, or off the scale.
    pub fn reading(&self, name: &str, value: f64) -> Option<f64> {
        let value = if name == self.name {
            value
        } else {
            Unit::named(name).filter(|_| self.is_named(name))?.convert(value, self.unit()?)
        };
        (self.lowest..=self.highest).contains(&value).then_some(value)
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

    /// Refuses a setting that lies outside best to worst.
    pub fn spans(&self, key: &str, value: f64) -> Result<(), Invalid> {
        within(key, value, self.best.min(self.worst)..=self.best.max(self.worst), &self.label)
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
