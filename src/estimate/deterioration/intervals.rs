//! How far intervals must reach, measured on the surveys already in hand.
//!
//! Real errors are skewed and heavy-tailed, so the normal distribution's 1.645 is only the prior.

use chrono::NaiveDate;

use super::Deterioration;
use super::law::Prediction;
use super::panel::{Survey, Verdict};
use super::parameters::TILT;
use crate::estimate::Spread;
use crate::estimate::statistics::quantile;
use crate::estimate::uncertainty::NORMAL_REACH;

/// The prior counts as this many forecasts.
const PRIOR_FORECASTS: f64 = 100.0;
/// Forecasts start from each section's last few surveys, which have as much history behind them as today has.
const STARTS: usize = 8;
const SURVEYS_AHEAD: usize = 4;
/// A forecast over more years than this is far ahead.
const NEAR: f64 = 1.75;

/// A forecast from one survey to a later one, across no work.
pub struct PastForecast {
    pub series: usize,
    pub from: NaiveDate,
    pub years: f64,
    /// The filter's state at the start.
    pub x: f64,
    pub s: f64,
    pub load: f64,
    /// The later survey, less its year's offset.
    pub outcome: f64,
    /// What the years between brought to the whole network.
    pub shock: f64,
    pub error: f64,
    pub variance: f64,
    pub weight: f64,
}

impl Deterioration {
    pub(super) fn spread(&self, past: &[PastForecast]) -> Spread {
        let (panel, years) = (&self.state.panel, &self.state.years);
        Spread {
            middle: panel.unit / 2.0,
            tilt: self.state.fit.values(None)[TILT],
            shocks: (panel.first_year..).zip(years.shocks.iter().map(|shock| shock * panel.unit)).collect(),
            common: years.common.map(|variance| variance * panel.unit.powi(2)),
            reach: reach(past),
        }
    }

    pub(super) fn past_forecasts(&self) -> Vec<PastForecast> {
        let mut all = Vec::new();
        for (place, series) in self.state.panel.series.iter().enumerate() {
            let (law, surveys) = (self.state.law(series), &series.surveys);
            law.walk(series, |first, _, [&before, _]| {
                let (mut filter, wanted) = (before, if first + STARTS < surveys.len() { 0 } else { SURVEYS_AHEAD });
                let untouched = |&i: &usize| surveys[i].verdict != Verdict::Work && series.jobs_up_to(i).is_empty();
                let (start, shocks) = (&surveys[first - 1], &self.state.years.shocks);
                let mut shock = 0.0;
                for i in (first..surveys.len()).take(wanted).take_while(untouched) {
                    let Prediction { filter: after, error, variance } = law.predict(&filter, series, i);
                    let Survey { time, year, load, weight, .. } = surveys[i];
                    shock += (shocks[year] - shocks[surveys[i - 1].year]) * law.scale(after.x);
                    all.push(PastForecast {
                        series: place,
                        from: start.date,
                        years: time - start.time,
                        x: before.x,
                        s: before.s,
                        load,
                        outcome: after.x + error,
                        shock,
                        error,
                        variance,
                        weight,
                    });
                    filter = after;
                }
            });
        }
        all
    }
}

fn reach(past: &[PastForecast]) -> [[f64; 2]; 2] {
    let mut reach = [NORMAL_REACH; 2];
    // What is learnt of near forecasts is the prior for far ones.
    [false, true].map(|far| {
        let alike = past.iter().filter(|forecast| (forecast.years > NEAR) == far);
        let mut scores: Vec<f64> = alike.map(|forecast| forecast.error / forecast.variance.sqrt()).collect();
        let trust = scores.len() as f64 / (scores.len() as f64 + PRIOR_FORECASTS);
        for (reach, (share, sign)) in reach.iter_mut().zip([(0.05, -1.0), (0.95, 1.0)]) {
            let found = (sign * quantile(&mut scores, share).unwrap_or_default()).max(0.5);
            *reach += trust * (found - *reach);
        }
        reach
    })
}
