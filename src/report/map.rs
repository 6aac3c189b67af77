//! Sections as GeoJSON features.

use serde::Serialize;
use serde_json::value::RawValue;
use utoipa::ToSchema;

use super::{Report, Shapes, Stamp};
use crate::domain::Band;
use crate::refusal::Refusal;

#[derive(Debug, Serialize, ToSchema)]
pub struct FeatureCollection<'a, P> {
    #[serde(rename = "type")]
    kind: &'static str,
    #[serde(flatten)]
    stamp: Stamp<'a>,
    #[schema(inline)]
    features: Vec<Feature<'a, P>>,
}

#[derive(Debug, Serialize, ToSchema)]
struct Feature<'a, P> {
    #[serde(rename = "type")]
    kind: &'static str,
    /// The section's, or the project's.
    id: &'a str,
    #[schema(value_type = Option<Object>)]
    geometry: Option<Box<RawValue>>,
    properties: P,
}

/// A section in one period of the plan. All but its name and road are null if it is left out.
#[derive(Debug, Serialize, ToSchema)]
pub struct MapProperties<'a> {
    name: Option<&'a str>,
    /// Its street, or else its route.
    road: Option<&'a str>,
    /// At the start of the period.
    condition: Option<f64>,
    #[schema(value_type = Option<String>)]
    band: Option<Band>,
    treatment: Option<&'a str>,
    /// The project that its work is part of.
    project_id: Option<&'a str>,
    project_name: Option<String>,
    project_cost: Option<f64>,
}

impl Report {
    /// Every section in one period, counting from 1. Those that `shapes` lacks have a null geometry.
    pub fn map(&self, period: usize, shapes: Shapes) -> anyhow::Result<FeatureCollection<'_, MapProperties<'_>>> {
        let horizon = self.summary().outlook.len();
        anyhow::ensure!((1..=horizon).contains(&period), Refusal::Invalid(format!("period must be 1 to {horizon}")));
        let (names, mut planned) = (self.project_names(period - 1), self.planned());
        let rows = self.sections().map(|(model, plan)| {
            let condition = plan.map(|plan| f64::from(plan.condition[period - 1]));
            let project = plan.and_then(|_| planned.next()).and_then(|section| {
                self.project_of(section, section.plan.projects.iter().find(|work| work.period + 1 == period)?)
            });
            let properties = MapProperties {
                name: model.section.name.as_deref(),
                road: model.section.road(),
                condition,
                band: condition.map(|condition| self.scale().band(condition)),
                treatment: project.map(|project| project.treatment.as_str()),
                project_id: project.map(|project| project.id.as_str()),
                project_name: project.and_then(|project| names.get(project.id.as_str()).cloned()),
                project_cost: project.map(|project| project.cost),
            };
            (model.section.id.as_str(), properties)
        });
        self.features(rows, shapes)
    }

    pub(super) fn features<'a, P>(
        &'a self,
        rows: impl Iterator<Item = (&'a str, P)>,
        mut shapes: Shapes,
    ) -> anyhow::Result<FeatureCollection<'a, P>> {
        let features = rows.map(|(id, properties)| {
            let geometry = shapes.take(id).map(RawValue::from_string).transpose()?;
            Ok(Feature { kind: "Feature", id, geometry, properties })
        });
        let features = features.collect::<anyhow::Result<_>>()?;
        Ok(FeatureCollection { kind: "FeatureCollection", stamp: self.stamp(), features })
    }
}
