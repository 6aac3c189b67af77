//! The deterioration equation at one value of its parameters, run along a section's records.
//!
//! Between jobs, `dx/dt = new + (poor - new) x + traffic load + s m(x)`, with `s` the section's own departure
//! and `m` the noise scale. Over a period that is the planner's `x' = g_x x + lambda_q q + k_x`.
//! On a curve, the curve's rate stands for the line, and `s` is in proportion to it.

use super::effects::Action;
use super::panel::{Job, Panel, Series, Verdict};
use super::parameters::{H, H_VARIANCE, NEW, POOR, SECTIONS, TILT, TRAFFIC, noise};
use super::shape::Curve;
use super::years::Years;
use crate::domain::{WearRate, WearStep};
use crate::estimate::armax::{Filter, Theta, Transition};
use crate::estimate::uncertainty::noise_scale;

/// The most that an error grows between two surveys on a curve. The linearisation holds no further.
const MOST_DECAY: f64 = 2.0;

pub struct Law<'a> {
    pub p: &'a [f64],
    pub panel: &'a Panel,
    /// None if wear is straight.
    pub curve: Option<&'a Curve>,
    years: &'a Years,
    actions: &'a [Action],
    /// One treatment's action in place of the table's, and of any intensity on its records.
    pub trial: Option<(usize, Action)>,
    pub process_variance: f64,
    pub survey_variance: f64,
    pub theta: Theta,
}

/// The filter just before a survey, and how that survey differs from it.
#[derive(Clone, Copy)]
pub struct Prediction {
    pub filter: Filter,
    pub error: f64,
    pub variance: f64,
}

impl Prediction {
    /// The error in standard deviations. Below 0 the road is better than expected.
    pub fn score(&self) -> f64 {
        self.error / self.variance.sqrt()
    }
}

impl<'a> Law<'a> {
    pub fn new(p: &'a [f64], family: usize, panel: &'a Panel, years: &'a Years, actions: &'a [Action]) -> Self {
        let (process_variance, survey_variance, theta) = noise(p);
        let curve = panel.curves.get(family);
        Self { p, panel, curve, years, actions, trial: None, process_variance, survey_variance, theta }
    }

    /// The same law at other parameters.
    pub fn with<'b>(&'b self, p: &'b [f64]) -> Law<'b> {
        let (process_variance, survey_variance, theta) = noise(p);
        Law { p, process_variance, survey_variance, theta, ..*self }
    }

    pub fn scale(&self, x: f64) -> f64 {
        noise_scale(self.p[TILT], 2.0 * x.min(self.panel.limit))
    }

    /// The yearly rate of a section whose own departure is `s`.
    pub fn rate(&self, x: f64, s: f64, load: f64) -> f64 {
        let line = || self.p[NEW] + (self.p[POOR] - self.p[NEW]) * x;
        self.curve.map_or_else(line, |curve| curve.rate(self.p, x)) + self.p[TRAFFIC] * load + s * self.loading(x)
    }

    /// What a unit of a section's own departure adds to its rate.
    pub fn loading(&self, x: f64) -> f64 {
        self.curve.map_or_else(|| self.scale(x), |curve| curve.rate(self.p, x) / curve.rate(self.p, 0.5))
    }

    /// All that is known from survey `i` alone.
    pub fn reading(&self, series: &Series, i: usize) -> Filter {
        let survey = &series.surveys[i];
        let scale = self.scale(survey.x);
        Filter {
            x: survey.x - self.years.offsets[survey.year] * scale,
            xx: self.survey_variance * scale * scale,
            ss: self.p[SECTIONS],
            ee: self.process_variance * self.panel.period * scale * scale,
            ..Filter::default()
        }
    }

    /// The first survey, drawn towards its family's as far as noise explains their spread.
    /// Without this, regression to the mean would pass for a low `g_x`.
    pub fn start(&self, series: &Series) -> Filter {
        let alone = self.reading(series, 0);
        let Some((mean, variance)) = self.panel.first_surveys[series.family] else { return alone };
        let noise = self.survey_variance * self.scale(mean).powi(2);
        let pull = alone.xx / (alone.xx + (variance - noise).max(0.2 * noise) + 1e-12);
        Filter { x: alone.x - pull * (series.surveys[0].x - mean), xx: alone.xx * (1.0 - pull), ..alone }
    }

    /// Deterioration left alone for some years.
    pub fn wear(&self, x: f64, years: f64, load: f64) -> Transition {
        if let Some(curve) = self.curve {
            return self.wear_along(curve, x, years, self.p[TRAFFIC] * load);
        }
        let WearStep { growth: decay, drift: gain } = WearRate::unit(self.p[POOR] - self.p[NEW]).over(years);
        let drift = gain * (self.p[NEW] + self.p[TRAFFIC] * load);
        let scale = self.scale((x + decay * x + drift) / 2.0);
        let variance = self.process_variance * scale * scale * gain * (decay + 1.0) / 2.0;
        Transition { decay, loading: gain * scale, drift, variance }
    }

    /// Linearised at `x`, as in the extended Kalman filter. Along one path, an error grows as the rate does.
    fn wear_along(&self, curve: &Curve, x: f64, years: f64, traffic: f64) -> Transition {
        let end = curve.after(self.p, x, years, traffic);
        let [first, last] = [x, end].map(|x| curve.rate(self.p, x));
        let decay = ((last + traffic) / (first + traffic)).min(MOST_DECAY);
        let (gain, scale) = (years * (decay + 1.0) / 2.0, self.scale((x + end) / 2.0));
        let variance = self.process_variance * scale * scale * gain * (decay + 1.0) / 2.0;
        let loading = years * (first * decay + last) / 2.0 / curve.rate(self.p, 0.5);
        Transition { decay, loading, drift: end - decay * x, variance }
    }

    pub fn work(&self, x: f64, job: &Job) -> Transition {
        let tried = self.trial.filter(|(treatment, _)| job.treatment == Some(*treatment)).map(|(_, action)| action);
        let by_name = job.treatment.filter(|_| job.intensity.is_none()).map(|treatment| self.actions[treatment]);
        match tried.or(by_name) {
            Some(action) => action.at(x, self.scale(x)),
            None => Action::by_intensity(job.intensity.unwrap_or_default(), self.p[H], self.p[H_VARIANCE]).at(x, 1.0),
        }
    }

    /// From the filter at the survey before `i`, through the jobs between them.
    pub fn predict(&self, from: &Filter, series: &Series, i: usize) -> Prediction {
        let (last, survey) = (&series.surveys[i - 1], &series.surveys[i]);
        let (mut change, mut time) = (Transition::NONE, last.time);
        let mut echo = ((survey.time - last.time) / self.panel.period).min(1.0);

        for job in series.jobs_up_to(i) {
            change = change.then(self.wear(from.mean_after(change), job.time - time, survey.load));
            let work = self.work(from.mean_after(change), job);

            (change, time, echo) = (change.then(work), job.time, echo * work.decay);
        }
        change = change.then(self.wear(from.mean_after(change), survey.time - time, survey.load));
        change.drift +=
            (self.years.shocks[survey.year] - self.years.shocks[last.year]) * self.scale(from.mean_after(change));
        let mut filter = from.advanced(change, [echo * self.theta[0], echo * self.theta[1], echo * self.theta[2]]);
        filter.x = filter.x.min(self.panel.limit);

        let scale = self.scale(filter.x);
        Prediction {
            filter,
            error: survey.x - self.years.offsets[survey.year] * scale - filter.x,
            variance: filter.xx + self.survey_variance * scale * scale + 1e-12,
        }
    }

    /// The filter after survey `i`.
    pub fn settle(&self, predicted: &Prediction, series: &Series, i: usize, verdict: Verdict) -> Filter {
        let before = predicted.filter;
        match verdict {
            Verdict::Ordinary => before.observed(predicted.error, predicted.variance - before.xx),
            Verdict::Outlier => before,
            Verdict::Work => Filter { s: before.s, ss: before.ss, ..self.reading(series, i) },
        }
    }

    /// Visits each survey after the first with its prediction, and the filter before and after the step.
    pub fn walk(&self, series: &Series, mut visit: impl FnMut(usize, &Prediction, [&Filter; 2])) {
        if series.surveys.len() < 2 {
            return;
        }
        let mut filter = self.start(series);
        for i in 1..series.surveys.len() {
            let predicted = self.predict(&filter, series, i);
            let after = self.settle(&predicted, series, i, series.surveys[i].verdict);
            visit(i, &predicted, [&filter, &after]);
            filter = after;
        }
    }
}
