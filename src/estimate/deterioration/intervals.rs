//! How far intervals must reach, measured on the surveys already in hand.
//!
//! Real errors are skewed and heavy-tailed, so the normal distribution's 1.645 is only the prior.

use super::Deterioration;
use super::panel::Verdict;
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

impl Deterioration {
    pub fn spread(&self) -> Spread {
        let (panel, years) = (&self.state.panel, &self.state.years);
        Spread {
            middle: panel.unit / 2.0,
            tilt: self.state.fit.values(None)[TILT],
            shocks: (panel.first_year..).zip(years.shocks.iter().map(|shock| shock * panel.unit)).collect(),
            common: years.common.map(|variance| variance * panel.unit.powi(2)),
            reach: self.reach(),
        }
    }

    fn reach(&self) -> [[f64; 2]; 2] {
        let mut reach = [NORMAL_REACH; 2];
        // What is learnt of near forecasts is the prior for far ones.
        self.scores().map(|mut scores| {
            let trust = scores.len() as f64 / (scores.len() as f64 + PRIOR_FORECASTS);
            for (reach, (share, sign)) in reach.iter_mut().zip([(0.05, -1.0), (0.95, 1.0)]) {
                let found = (sign * quantile(&mut scores, share).unwrap_or_default()).max(0.5);
                *reach += trust * (found - *reach);
            }
            reach
        })
    }

    /// The standardised errors of forecasts across no work, near and far ahead.
    fn scores(&self) -> [Vec<f64>; 2] {
        let mut scores = [Vec::new(), Vec::new()];
        for series in &self.state.panel.series {
            let (law, surveys) = (self.state.law(series), &series.surveys);
            law.walk(series, |first, _, [&before, _]| {
                let (mut filter, wanted) = (before, if first + STARTS < surveys.len() { 0 } else { SURVEYS_AHEAD });
                let untouched = |&i: &usize| surveys[i].verdict != Verdict::Work && series.jobs_up_to(i).is_empty();
                for i in (first..surveys.len()).take(wanted).take_while(untouched) {
                    let predicted = law.predict(&filter, series, i);
                    scores[usize::from(surveys[i].time - surveys[first - 1].time > NEAR)].push(predicted.score());
                    filter = predicted.filter;
                }
            });
        }
        scores
    }
}
