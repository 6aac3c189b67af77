//! What estimation yields: both equations for each section, and its present state.
//!
//! `x` is deterioration in index points, `q` and `u` are vehicles a day, and one step is one period.

use chrono::NaiveDate;
use serde::{Deserialize, Deserializer, Serialize};

use super::armax::{Figure, Source};
use super::form::Choice;
use super::measure::{FamilyCurve, FamilyWear, InferredWork, Measure, MeasureModel, MeasureState};
use super::uncertainty::{Spread, Uncertainty};
use crate::domain::{Bend, BendShare, Effect, Period, RelationKind, Scale, Section, Wear, WearLaw, WearStep, Work};
use crate::traffic::Curve;

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Model {
    pub as_of: NaiveDate,
    pub period: Period,
    pub scale: Scale,
    /// Every section that is not retired, sorted by id.
    pub sections: Vec<SectionModel>,
    /// Own and cross elasticities, sorted by `on`.
    pub links: Vec<Link>,
    /// The effect of each catalogue treatment, in the catalogue's order.
    pub effects: Vec<Effect>,
    pub coefficients: Vec<Coefficient>,
    /// What the user should know, such as an unstable fit that was reined in.
    pub warnings: Vec<String>,
    pub spread: Spread,
    /// One for each measure beside the index.
    #[serde(default)]
    pub measures: Vec<MeasureModel>,
    /// Those that the laws of the index and of every measure refer to.
    #[serde(default)]
    pub bends: Vec<Bend>,
    /// The form of the index, and then of each measure.
    #[serde(default)]
    pub choices: Vec<Choice>,
    #[serde(default)]
    pub curves: Vec<FamilyCurve>,
}

/// Left alone, `x' = g_x x + lambda_q q + k_x + weight bend(x)`. Work acts on `x` at the start of a period.
///
/// Traffic is `q' = g_q q + k_q + sum(lambda_x x + lambda_u u)` over the section's links,
/// where `u` is `capacity` times the share that work leaves open.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
pub struct SectionModel {
    pub section: Section,
    /// Filtered deterioration on the planning date.
    pub x: f64,
    /// Traffic in the period before the planning date.
    pub q: f64,
    pub g_x: f64,
    pub lambda_q: f64,
    pub k_x: f64,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub bend: Option<BendShare>,
    pub g_q: f64,
    pub k_q: f64,
    /// The inventory's capacity, or one assumed from lanes and traffic.
    pub capacity: f64,
    /// The vehicle-hours a day that the network loses, by the share of this section that is closed. If that is known,
    /// the traffic that closing it moves is moved only while the work lasts.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub delay: Option<Curve>,
    pub last_survey: Option<NaiveDate>,
    /// It has no count, so it takes its family's.
    pub traffic_assumed: bool,
    /// The catalogue's treatments on record, by date, for their rests and their counts of uses.
    #[serde(default, alias = "resting_after", deserialize_with = "one_or_many", skip_serializing_if = "Vec::is_empty")]
    pub past_work: Vec<Work>,
    /// How it would wear in each family that work can turn a section into.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub after_work: Vec<FamilyWear>,
    /// Work since its last survey whose effect is unknown and may be large, so that its condition is unknown too.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub unsurveyed_work: Option<Work>,
    /// Improvements that no record explains.
    pub inferred_work: Vec<InferredWork>,
    pub uncertainty: Uncertainty,
}

impl SectionModel {
    pub(super) fn set_state(&mut self, state: MeasureState) {
        self.set_law(state.law);
        (self.x, self.last_survey, self.uncertainty) = (state.x, state.last_survey, state.uncertainty);
        (self.after_work, self.inferred_work) = (state.after_work, state.inferred_work);
    }

    pub fn set_law(&mut self, law: WearLaw) {
        WearLaw { g_x: self.g_x, lambda_q: self.lambda_q, k_x: self.k_x, bend: self.bend } = law;
    }

    pub fn law(&self) -> WearLaw {
        WearLaw { g_x: self.g_x, lambda_q: self.lambda_q, k_x: self.k_x, bend: self.bend }
    }

    /// The straight part of one period's wear under traffic `q`.
    pub fn wear(&self, q: f64) -> WearStep {
        self.law().under(q)
    }
}

/// A model stored in format 2 or 3 has only the work whose rest ends last.
fn one_or_many<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Vec<Work>, D::Error> {
    #[derive(Deserialize)]
    #[serde(untagged)]
    enum Stored {
        Many(Vec<Work>),
        One(Option<Work>),
    }
    Ok(match Stored::deserialize(deserializer)? {
        Stored::Many(all) => all,
        Stored::One(work) => Vec::from_iter(work),
    })
}

/// The effect on one section's traffic of another's state, or its own. Both are places in `Model::sections`.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
pub struct Link {
    pub on: usize,
    pub of: usize,
    /// None for a section's own elasticity.
    pub kind: Option<RelationKind>,
    pub lambda_x: f64,
    pub lambda_u: f64,
}

impl Link {
    /// What it adds to a period's traffic while the section that it is `of` is open.
    pub(super) fn pull(&self, of: &SectionModel) -> f64 {
        self.lambda_x * of.x + self.lambda_u * of.capacity
    }
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Coefficient {
    /// `deterioration`, `demand` or `treatment`. A measure's name follows it, unless it is of the index.
    pub equation: String,
    /// `network`, a family, or a treatment.
    pub group: String,
    pub name: String,
    pub value: f64,
    pub standard_error: f64,
    pub samples: usize,
    pub decided_by: Source,
}

impl Coefficient {
    pub(super) fn new(equation: &str, group: &str, name: &str, figure: Figure) -> Self {
        let Figure { value, standard_error, samples, source: decided_by } = figure;
        let [equation, group, name] = [equation, group, name].map(String::from);
        Self { equation, group, name, value, standard_error, samples, decided_by }
    }
}

impl Model {
    /// A model of no sections.
    pub fn empty(as_of: NaiveDate, period: Period, scale: Scale) -> Self {
        Self {
            as_of,
            period,
            scale,
            sections: Vec::new(),
            links: Vec::new(),
            effects: Vec::new(),
            coefficients: Vec::new(),
            warnings: Vec::new(),
            spread: Spread::default(),
            measures: Vec::new(),
            bends: Vec::new(),
            choices: Vec::new(),
            curves: Vec::new(),
        }
    }

    /// One period's wear under traffic `q`, by any of this model's laws.
    pub fn wear(&self, law: WearLaw, q: f64) -> Wear<'_> {
        law.wear(q, &self.bends)
    }

    /// Each section's traffic once it has settled, with every road open and in its present condition.
    pub fn settled_traffic(&self) -> Vec<f64> {
        let mut inflows: Vec<f64> = self.sections.iter().map(|section| section.k_q).collect();
        self.links.iter().for_each(|link| inflows[link.on] += link.pull(&self.sections[link.of]));
        inflows.iter().zip(&self.sections).map(|(inflow, section)| inflow / (1.0 - section.g_q)).collect()
    }

    /// The index or a measure, by its column's name. The error says which there are.
    pub fn measure_named(&self, name: &str) -> Result<Measure, String> {
        Measure::named(name, &self.scale, self.measures.iter().map(|measure| &measure.scale))
    }

    pub fn position(&self, id: &str) -> Option<usize> {
        self.sections.binary_search_by(|s| s.section.id.as_str().cmp(id)).ok()
    }
}

#[cfg(test)]
mod tests {
    use serde_json::json;

    use super::*;

    #[test]
    fn a_section_stored_in_an_earlier_format_keeps_its_rest() {
        let work = json!({"date": "2020-06-01", "treatment": "overlay", "cost": 5.0, "intensity": null});
        for (resting_after, count) in [(work, 1), (json!(null), 0)] {
            let mut stored = serde_json::to_value(SectionModel::default()).unwrap();
            stored["resting_after"] = resting_after;
            let read: SectionModel = rmp_serde::from_slice(&rmp_serde::to_vec_named(&stored).unwrap()).unwrap();
            assert_eq!(read.past_work.iter().filter(|work| work.treatment == "overlay").count(), count);
        }
    }
}
