//! The deterioration equation at one value of its parameters, run along a section's records.
//!
//! Between jobs, `dx/dt = new + (poor - new) x + traffic load + s m(x)`, with `s` the section's own departure
//! and `m` the noise scale. Over a period that is the planner's `x' = g_x x + lambda_q q + k_x`.

use super::effects::Action;
use super::panel::{Job, Panel, Series, Verdict};
use super::years::Years;
use crate::domain::{WearRate, WearStep};
use crate::estimate::Context;
use crate::estimate::armax::{Filter, Move, Parameter, Theta};
use crate::estimate::forecast::noise_scale;

// The places of the parameters. The first four differ between families.
/// The yearly rate of a new pavement without traffic, and of one that is turning poor.
pub const NEW: usize = 0;
pub const POOR: usize = 1;
/// The yearly rate that a busy section's traffic adds.
pub const TRAFFIC: usize = 2;
/// The logarithm of the standard deviation of the change between surveys a year apart.
pub const SCATTER: usize = 3;
/// The share of that variance that is survey noise. Below 0 there is none, and shocks persist instead.
pub const SURVEY_SHARE: usize = 4;
pub const TILT: usize = 5;
/// The variance of the sections' own departures.
pub const SECTIONS: usize = 6;
/// The planner's `h`, and the variance of its outcome.
pub const H: usize = 7;
const H_VARIANCE: usize = 8;
/// Lags 2 and 3 of the moving average.
pub const LATER_LAGS: usize = 9;

/// The prior standard deviation of `h`.
pub const H_DOUBT: f64 = 0.3;
/// No family is taken to need more than 500 years to turn poor.
const LEAST_RATE: f64 = 0.002;

/// The priors, and the prior spread between families of the first of them.
pub fn priors(panel: &Panel, context: Context) -> (Vec<Parameter>, [f64; 4]) {
    let (believed, order) = (1.0 / context.settings.life_years, context.settings.moving_average_order);
    // A profiler repeats itself better than a rater does, but less well on a rough road.
    let (usual_scatter, tilt) = if context.scale.per_m_km().is_some() { (0.06, 0.7) } else { (0.11, 0.1) };
    let (seen, scatter) = panel.rough.unwrap_or((believed, usual_scatter));
    // A network far faster than believed shows that the belief is worth little.
    let size = believed.max(2.0 * seen - believed);
    let rate = |share: f64, sd: f64| Parameter::new(share * believed, sd * size, [LEAST_RATE, 20.0]);
    let with_intensity = panel.series.iter().flat_map(|series| &series.jobs).any(|job| job.intensity.is_some());
    let if_intensity = |free: Parameter, value: f64| if with_intensity { free } else { Parameter::fixed(value) };
    // Busy roads lie together, so in a single year's change their crew or their weather would pass for traffic.
    let traffic_doubt = if panel.years > 2 { size } else { 0.1 * size };
    let parameters = vec![
        rate(0.65, 0.6).starting_at(0.85 * seen),
        rate(1.1, 0.9).starting_at(0.85 * seen),
        Parameter::new(0.15 * believed, 0.3 * traffic_doubt, [0.0, 20.0]),
        Parameter::of_noise(f64::ln(usual_scatter), 1.0, [-7.0, 2.0]).starting_at(scatter.ln()),
        if order > 0 { Parameter::of_noise(0.6, 0.35, [-1.8, 0.99]) } else { Parameter::fixed(0.0) },
        Parameter::of_noise(tilt, 0.25, [-0.2, 0.9]),
        Parameter::of_noise((0.3 * believed).powi(2), 0.15 * size * size, [0.0, 100.0]),
        if_intensity(Parameter::new(1.0, H_DOUBT, [0.05, 20.0]), 1.0),
        if_intensity(Parameter::of_noise(0.02, 0.04, [0.0, 1.0]), 0.02),
        Parameter::moving_average(2, order),
        Parameter::moving_average(3, order),
    ];
    (parameters, [0.25 * size, 0.4 * size, 0.1 * traffic_doubt, 0.25])
}

/// The variances of a year's deterioration and of one survey, and the moving average of the shocks.
pub fn noise(p: &[f64]) -> (f64, f64, Theta) {
    let total = (2.0 * p[SCATTER]).exp();
    let (share, lag_1) = (p[SURVEY_SHARE].max(0.0), (-p[SURVEY_SHARE] / 2.0).max(0.0));
    (total * (1.0 - share) / (1.0 + lag_1 * lag_1), total * share / 2.0, [lag_1, p[LATER_LAGS], p[LATER_LAGS + 1]])
}

pub struct Law<'a> {
    pub p: &'a [f64],
    pub panel: &'a Panel,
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
    pub fn new(p: &'a [f64], panel: &'a Panel, years: &'a Years, actions: &'a [Action]) -> Self {
        let (process_variance, survey_variance, theta) = noise(p);
        Self { p, panel, years, actions, trial: None, process_variance, survey_variance, theta }
    }

    pub fn scale(&self, x: f64) -> f64 {
        noise_scale(self.p[TILT], 2.0 * x.min(self.panel.limit))
    }

    /// The yearly rate of a section whose own departure is `s`.
    pub fn rate(&self, x: f64, s: f64, load: f64) -> f64 {
        self.p[NEW] + (self.p[POOR] - self.p[NEW]) * x + self.p[TRAFFIC] * load + s * self.scale(x)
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
    pub fn wear(&self, x: f64, years: f64, load: f64) -> Move {
        let WearStep { growth: decay, drift: gain } = WearRate::unit(self.p[POOR] - self.p[NEW]).over(years);
        let drift = gain * (self.p[NEW] + self.p[TRAFFIC] * load);
        let scale = self.scale((x + decay * x + drift) / 2.0);
        let variance = self.process_variance * scale * scale * gain * (decay + 1.0) / 2.0;
        Move { decay, loading: gain * scale, drift, variance }
    }

    pub fn work(&self, x: f64, job: &Job) -> Move {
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
        let (mut change, mut time) = (Move::NONE, last.time);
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
