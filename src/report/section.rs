//! One section: its past, its future with and without the plan, and the reasons.

use chrono::NaiveDate;
use serde::Serialize;
use utoipa::ToSchema;

use super::{Flag, FlaggedSection, Planned, Recommendation, Report, ScheduledSection, Selection, Stamp};
use crate::domain::{Reading, Scale, SectionHistory, Sought};
use crate::estimate::{Forecast, Measure, SectionModel};
use crate::plan::{Project, SectionPlan};
use crate::refusal::Refusal;
use crate::store::Store;

#[derive(Debug, Serialize, ToSchema)]
pub struct Explanation<'a> {
    #[serde(flatten)]
    pub stamp: Stamp<'a>,
    pub section_id: &'a str,
    pub name: Option<&'a str>,
    pub route: Option<&'a str>,
    pub family: &'a str,
    pub district: Option<&'a str>,
    pub length_km: Option<f64>,
    pub lanes: Option<f64>,
    /// Vehicles a day.
    pub aadt: f64,
    pub flags: Vec<FlaggedSection<'a>>,
    /// Null if the section is left out of the plan.
    pub recommendation: Option<Recommendation<'a>>,
    pub schedule: Option<ScheduledSection<'a>>,
    /// The schedules of the sections that it is timed with.
    pub related: Vec<ScheduledSection<'a>>,
    /// As they now stand in the store, up to the planning date.
    pub surveys: Vec<Survey>,
    pub work: Vec<PastWork>,
    /// On the planning date, then at the end of each period.
    pub forecast: Vec<ForecastPoint>,
    /// One for each measure beside the index.
    pub measures: Vec<MeasureHistory>,
}

/// Both lists are empty if the section was never surveyed for it.
#[derive(Debug, Serialize, ToSchema)]
pub struct MeasureHistory {
    /// Its `name`, `label`, `best`, `worst`, `good` and `poor`, as for the index in the overview.
    #[schema(value_type = Object)]
    pub scale: Scale,
    pub surveys: Vec<Survey>,
    pub forecast: Vec<ForecastPoint>,
}

#[derive(Debug, Serialize, ToSchema)]
pub struct Survey {
    pub date: NaiveDate,
    pub value: f64,
}

/// Work on record, or an improvement between two surveys that no record explains.
#[derive(Debug, Serialize, ToSchema)]
pub struct PastWork {
    /// For inferred work, the survey that first showed it.
    pub date: NaiveDate,
    pub inferred: bool,
    /// For inferred work, the survey before it.
    pub after: Option<NaiveDate>,
    pub treatment: Option<String>,
    pub cost: Option<f64>,
    /// Index points won back, where known.
    pub gain: Option<f64>,
}

#[derive(Debug, Serialize, ToSchema)]
pub struct ForecastPoint {
    pub date: NaiveDate,
    pub with_plan: Option<Expected>,
    pub without_work: Expected,
}

/// A condition, with a 90% interval for a survey on that day.
#[derive(Debug, Clone, Copy, Serialize, ToSchema)]
pub struct Expected {
    pub condition: f64,
    pub low: f64,
    pub high: f64,
}

impl From<Forecast> for Expected {
    fn from(Forecast { condition, low, high }: Forecast) -> Self {
        Self { condition, low, high }
    }
}

impl Report {
    pub fn explain(&self, store: &Store, id: &str) -> anyhow::Result<Explanation<'_>> {
        let place = self.cycle.model.position(id).ok_or_else(|| self.unknown(id))?;
        let model = &self.cycle.model.sections[place];
        let (section, planned) = (&model.section, self.find(id));
        let scales: Vec<Scale> = self.cycle.model.measures.iter().map(|measure| measure.scale.clone()).collect();
        let past = store.section_history(id, self.scale(), &scales, self.cycle.info.as_of)?.unwrap_or_default();
        let plan = planned.map(|planned| planned.plan);
        let of_measure = |(m, scale): (usize, Scale)| MeasureHistory {
            scale,
            surveys: surveys(past.measure(m)),
            forecast: self.forecast(Measure::Beside(m), place, plan),
        };
        let measures = scales.into_iter().enumerate().map(of_measure).collect();
        let everything = Selection::default();
        let timings = planned.iter().flat_map(|planned| &planned.plan.timed_with);
        let related = timings.filter_map(|timing| self.find(&timing.other_id));
        Ok(Explanation {
            stamp: self.stamp(),
            section_id: &section.id,
            name: section.name.as_deref(),
            route: section.route.as_deref(),
            family: section.family(),
            district: section.district.as_deref(),
            length_km: section.length_km,
            lanes: section.lanes,
            aadt: model.q,
            flags: Flag::of(model, self).map(|flag| flag.on(section)).collect(),
            recommendation: planned.map(|planned| self.recommendation(planned)),
            schedule: planned.map(|planned| self.scheduled(planned, &everything)),
            related: related.map(|other| self.scheduled(other, &everything)).collect(),
            surveys: surveys(&past.condition),
            work: past_work(past, model),
            forecast: self.forecast(Measure::Index, place, plan),
            measures,
        })
    }

    pub(super) fn find(&self, id: &str) -> Option<Planned<'_>> {
        let (model, plans) = (&self.cycle.model, &self.cycle.programme.sections);
        let place = plans.binary_search_by(|plan| plan.id.as_str().cmp(id)).ok()?;
        Some(Planned { model: &model.sections[model.position(id)?], plan: &plans[place], place })
    }

    /// Whether a search finds the section of this id.
    pub fn mentions(&self, id: &str, sought: &Sought) -> bool {
        let model = &self.cycle.model;
        model.position(id).is_some_and(|place| model.sections[place].section.mentions(sought))
    }

    fn unknown(&self, id: &str) -> Refusal {
        let search = Selection { search: Some(id.into()), limit: Some(5), ..Selection::default() };
        let similar: Vec<_> = self.recommendations(&search).recommendations.iter().map(|r| r.section_id).collect();
        let hint = if similar.is_empty() { String::new() } else { format!("; the nearest are {similar:?}") };
        Refusal::NotFound(format!("cycle {} has no section {id:?}{hint}", self.cycle.info.id))
    }

    fn forecast(&self, measure: Measure, place: usize, plan: Option<&SectionPlan>) -> Vec<ForecastPoint> {
        let (model, catalogue) = (&self.cycle.model, &self.cycle.policy.catalogue);
        let Some(course) = model.course(measure, place) else { return Vec::new() };
        let effects = if let Measure::Beside(m) = measure { &model.measures[m].effects } else { &model.effects };
        let day = |period: usize| if period == 0 { model.as_of } else { self.start(period) };
        let dated_effect = |project: &Project| {
            let place = catalogue.iter().position(|treatment| treatment.name == project.treatment)?;
            Some((day(project.period), effects[place]))
        };
        let work: Vec<_> = plan.iter().flat_map(|plan| &plan.projects).filter_map(dated_effect).collect();
        let point = |period: usize| {
            let date = day(period);
            let with_plan = plan.map(|plan| match (measure, course.forecast(&work, date)) {
                (Measure::Index, forecast) => moved_to(plan.condition[period].into(), forecast, course.scale),
                (_, forecast) => forecast.into(),
            });
            ForecastPoint { date, with_plan, without_work: course.forecast(&[], date).into() }
        };
        (0..=self.summary().outlook.len()).map(point).collect()
    }
}

/// The planner's path lets traffic respond to the work and the estimator's does not, so the two differ a little.
/// The planner's is the one that the programme rests on, and the interval goes with it.
fn moved_to(condition: f64, forecast: Forecast, scale: &Scale) -> Expected {
    let moved = |end: f64| (end - forecast.condition + condition).clamp(scale.lowest, scale.highest);
    Expected { condition, low: moved(forecast.low).min(condition), high: moved(forecast.high).max(condition) }
}

fn surveys(readings: &[Reading]) -> Vec<Survey> {
    readings.iter().map(|&Reading { date, value }| Survey { date, value }).collect()
}

fn past_work(past: SectionHistory, model: &SectionModel) -> Vec<PastWork> {
    let recorded = past.work.into_iter().map(|work| PastWork {
        date: work.date,
        inferred: false,
        after: None,
        treatment: Some(work.treatment),
        cost: work.cost,
        gain: work.intensity,
    });
    let inferred = model.inferred_work.iter().map(|work| PastWork {
        date: work.before,
        inferred: true,
        after: Some(work.after),
        treatment: None,
        cost: None,
        gain: Some(work.gain),
    });
    let mut work: Vec<_> = recorded.chain(inferred).collect();
    work.sort_by_key(|work| work.date);
    work
}
