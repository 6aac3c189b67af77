//! `[[estimate.curve]]`: an agency's own table of condition by age.

use serde::{Deserialize, Serialize};

use super::Measure;
use crate::domain::{Invalid, Scale, within};

const OLDEST: f64 = 200.0;

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct AgencyCurve {
    /// Left out, it is for every family that has no curve of its own.
    pub family: Option<String>,
    /// Left out, it is for the index.
    pub measure: Option<String>,
    /// Years, rising.
    pub age: Vec<f64>,
    pub condition: Vec<f64>,
}

impl AgencyCurve {
    pub(super) fn measure(&self, index: &Scale, measures: &[Scale]) -> Result<Measure, String> {
        self.measure.as_deref().map_or(Ok(Measure::Index), |name| Measure::named(name, index, measures))
    }

    pub(super) fn is_of(&self, family: &str) -> bool {
        self.family.as_deref().is_some_and(|own| own.trim().eq_ignore_ascii_case(family.trim()))
    }

    /// The age at which it reaches deterioration `x`, with its first and last pace carried on past its ends.
    ///
    /// Wear follows from condition, so a road cannot wait at one value: the years of a level stretch go to the next.
    pub(super) fn age_at(&self, x: f64, scale: &Scale) -> f64 {
        let mut points: Vec<(f64, f64)> =
            self.condition.iter().zip(&self.age).map(|(&value, &age)| (scale.deterioration(value), age)).collect();
        points.dedup_by(|later, earlier| later.0 <= earlier.0);
        let piece = points.partition_point(|point| point.0 < x).clamp(1, points.len() - 1);
        let [(from, young), (to, old)] = [points[piece - 1], points[piece]];
        young + (old - young) * (x - from) / (to - from)
    }

    fn check(&self, key: &str, scale: &Scale) -> Result<(), Invalid> {
        let refuse = |field: &str, message: String| Err(Invalid::new(format!("{key}.{field}"), message));
        let (ages, values) = (self.age.len(), self.condition.len());
        if ages != values || ages < 2 {
            let message = format!("has {values} values for {ages} ages; give two or more ages, and a value for each");
            return refuse("condition", message);
        }
        for (&age, &value) in self.age.iter().zip(&self.condition) {
            within(&format!("{key}.age"), age, 0.0..=OLDEST, "years")?;
            within(&format!("{key}.condition"), value, scale.lowest..=scale.highest, "")?;
        }
        if let Some(pair) = self.age.windows(2).find(|pair| pair[1] < pair[0] + 0.01) {
            return refuse("age", format!("has {} after {}; ages must rise", pair[1], pair[0]));
        }
        let change = |from: f64, to: f64| scale.deterioration(to) - scale.deterioration(from);
        if let Some(pair) = self.condition.windows(2).find(|pair| change(pair[0], pair[1]) < 0.0) {
            let message = format!("improves from {} to {}; {} must worsen with age", pair[0], pair[1], scale.label);
            return refuse("condition", message);
        }
        if change(self.condition[0], self.condition[values - 1]) <= 0.0 {
            return refuse("condition", format!("never changes; {} must worsen with age", scale.label));
        }
        Ok(())
    }
}

pub(super) fn check(curves: &[AgencyCurve], index: &Scale, measures: &[Scale]) -> Result<(), Invalid> {
    for (place, curve) in curves.iter().enumerate() {
        let key = format!("estimate.curve.{place}");
        let measure = curve.measure(index, measures).map_err(|cause| Invalid::new(format!("{key}.measure"), cause))?;
        curve.check(&key, if let Measure::Beside(m) = measure { &measures[m] } else { index })?;
        let repeats = |other: &AgencyCurve| {
            other.measure(index, measures) == Ok(measure)
                && curve.family.as_deref().map_or(other.family.is_none(), |family| other.is_of(family))
        };
        if let Some(earlier) = curves[..place].iter().position(repeats) {
            return Err(Invalid::new(key, format!("is for the same family and measure as `estimate.curve.{earlier}`")));
        }
    }
    Ok(())
}
