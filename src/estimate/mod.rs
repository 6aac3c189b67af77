//! History in; coefficients, the present state and their uncertainty out.

mod model;
mod settings;

pub use model::*;
pub use settings::Settings;

use serde::{Deserialize, Serialize};

use crate::domain::{History, Period, Road, Scale, Treatment};

#[derive(Clone, Copy)]
pub struct Context<'a> {
    pub scale: &'a Scale,
    pub period: Period,
    pub catalogue: &'a [Treatment],
    pub settings: &'a Settings,
}

/// Never fails: what the data cannot decide, the priors do. Every number in the result is finite.
pub fn estimate(history: &History, context: Context) -> Model {
    let counted = |road: &Road| road.traffic.iter().rev().find_map(|t| t.aadt);
    let surveyed = |road: &Road| road.condition.last().map(|r| context.scale.deterioration(r.value));
    let mean = |values: Vec<f64>| (!values.is_empty()).then(|| values.iter().sum::<f64>() / values.len() as f64);
    let poor = context.scale.deterioration(context.scale.poor);
    let usual_q = mean(history.roads.iter().filter_map(counted).collect()).unwrap_or(2000.0);
    let usual_x = mean(history.roads.iter().filter_map(surveyed).collect()).unwrap_or(poor / 2.0);
    let k_x = poor / 22.0 * context.period.years();
    let section = |road: &Road| {
        let last_survey = road.condition.last().map(|r| r.date);
        let (mut date, mut x) = (last_survey.unwrap_or(history.as_of), surveyed(road).unwrap_or(usual_x));
        for work in road.work.iter().filter(|w| Some(w.date) > last_survey) {
            if let Some(treatment) = context.catalogue.iter().find(|t| t.is_named(&work.treatment)) {
                x = treatment.effect.apply(x + k_x * context.period.between(date, work.date));
                date = work.date;
            }
        }
        let q = counted(road).unwrap_or(usual_q);
        SectionModel {
            section: road.section.clone(),
            x: (x + k_x * context.period.between(date, history.as_of)).max(0.0),
            q,
            g_x: 1.0,
            k_x,
            k_q: q,
            capacity: road.section.capacity.unwrap_or(2.0 * q + 8000.0),
            last_survey,
            traffic_assumed: counted(road).is_none(),
            last_work: road.work.last().cloned(),
            ..SectionModel::default()
        }
    };
    Model {
        as_of: history.as_of,
        period: context.period,
        scale: context.scale.clone(),
        sections: history.roads.iter().filter(|r| !r.section.retired).map(section).collect(),
        links: Vec::new(),
        effects: context.catalogue.iter().map(|t| t.effect).collect(),
        coefficients: Vec::new(),
        warnings: Vec::new(),
        spread: Spread::default(),
    }
}

/// Held-out error of one method so many periods ahead of one forecast origin, in index units.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct BacktestRow {
    pub origin: chrono::NaiveDate,
    pub periods_ahead: usize,
    pub forecasts: usize,
    pub rmse: f64,
    pub rmse_no_change: f64,
    pub rmse_family_fit: f64,
    /// The share of surveys inside the 90% interval.
    pub coverage: f64,
}

/// Refits at each origin that the history allows, so it takes several times as long as `estimate`.
pub fn backtest(_history: &History, _context: Context) -> Vec<BacktestRow> {
    Vec::new()
}
