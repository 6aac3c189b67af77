//! The first period's work, section by section.

use serde::Serialize;
use utoipa::ToSchema;

use super::{Flag, Planned, Report, Selection, Span, Stamp, Totals, first_budget};
use crate::domain::Band;
use crate::plan::ReasonCode;

#[derive(Debug, Serialize, ToSchema)]
pub struct Recommendations<'a> {
    #[serde(flatten)]
    pub stamp: Stamp<'a>,
    /// What recorded work leaves of the first period's limit on the whole network, if there is one.
    pub budget: Option<f64>,
    pub totals: Totals,
    /// Sections that are not planned, for want of a length.
    pub left_out: usize,
    pub recommendations: Vec<Recommendation<'a>>,
}

#[derive(Debug, Serialize, ToSchema)]
pub struct Recommendation<'a> {
    pub section_id: &'a str,
    /// On the planning date.
    pub condition: f64,
    /// Index points that the first period's work wins back.
    pub intensity: f64,
    /// Null where no work is advised. Of several that are committed, the dearest.
    pub treatment: Option<&'a str>,
    /// Of all the section's work in the first period.
    pub cost: f64,
    pub category: Option<&'a str>,
    pub name: Option<&'a str>,
    pub route: Option<&'a str>,
    /// Its street, or else its route.
    pub road: Option<&'a str>,
    pub family: &'a str,
    pub district: Option<&'a str>,
    pub lane_km: f64,
    /// Vehicles a day.
    pub aadt: f64,
    /// `good`, `fair` or `poor`.
    #[schema(value_type = String)]
    pub band: Band,
    /// Why this work or none, as a code such as `best_now` or `no_money`.
    #[schema(value_type = String)]
    pub reason_code: ReasonCode,
    /// The same, in words.
    pub reason: &'a str,
    /// The present value lost if this work waits one period.
    pub delay_cost: Option<f64>,
    pub flags: Vec<Flag>,
    /// The project that its work is part of.
    pub project_id: Option<&'a str>,
}

impl Report {
    pub fn recommendations(&self, selection: &Selection) -> Recommendations<'_> {
        let (sections, totals) = selection.apply(self, Span::FirstPeriod);
        Recommendations {
            stamp: self.stamp(),
            budget: first_budget(self.summary()),
            totals,
            left_out: self.cycle.model.sections.len() - self.cycle.programme.sections.len(),
            recommendations: sections.into_iter().map(|section| self.recommendation(section)).collect(),
        }
    }

    pub(super) fn recommendation<'a>(&'a self, section: Planned<'a>) -> Recommendation<'a> {
        let Planned { model, plan, .. } = section;
        let project = plan.now();
        Recommendation {
            section_id: &plan.id,
            condition: section.condition(),
            intensity: plan.intensity.first().map_or(0.0, |&y| y.into()),
            treatment: project.map(|project| project.treatment.as_str()),
            cost: plan.cost_now(),
            category: project.map(|project| project.category.as_str()),
            name: model.section.name.as_deref(),
            road: model.section.road(),
            route: model.section.route.as_deref(),
            family: model.section.family(),
            district: model.section.district.as_deref(),
            lane_km: plan.lane_km,
            aadt: model.q,
            band: self.band(section),
            reason_code: plan.reason.code,
            reason: &plan.reason.text,
            delay_cost: plan.delay_cost,
            flags: Flag::of(model, self).collect(),
            project_id: project.and_then(|work| self.project_id(section, work)),
        }
    }
}
