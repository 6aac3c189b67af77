//! A second fit, to the errors of past forecasts over several years, which is the range that a plan looks at.
//!
//! The main fit goes one step at a time and gives large steps less weight. That keeps the filter steady, but real wear
//! comes partly in bursts, and on a curve the mean of many steps is not many mean steps. So, from the filter's states,
//! least squares corrects the network's rates, weighs each section's own departure, and lets other measures set its pace.

use chrono::NaiveDate;

use super::intervals::PastForecast;
use super::law::Law;
use super::panel::unit;
use super::parameters::{HUMP, KNEE, LEAST_RATE, NEW, POOR, TRAFFIC};
use super::{Deterioration, State};
use crate::domain::{MOST_MEASURES, WearRate};
use crate::estimate::Measure;
use crate::estimate::armax::{Equation, Figure, Fit, Innovation, Parameter, dot};
use crate::estimate::statistics::mean;
use crate::estimate::subject::{Road, Subject};

/// The first parameters are added to these of the main fit. Each has its prior standard deviation, in believed rates.
const RATES: [(usize, f64); 4] = [(NEW, 0.3), (POOR, 0.5), (HUMP, 0.15), (KNEE, 0.5)];
/// The share of a section's own departure that goes on.
const OWN: usize = RATES.len();
/// From here, what each other measure adds to the pace as it goes from new to poor.
const OTHERS: usize = OWN + 1;
/// The prior standard deviation of those.
const DOUBT: f64 = 0.3;

/// Forecasts from one section overlap, so this many are worth one independent one.
const OVERLAP: f64 = 4.0;
const MOST_FORECASTS: usize = 60_000;
const MOST_ITERATIONS: usize = 6;
const PACES: [f64; 2] = [0.4, 2.5];
/// Another measure counts up to this multiple of its way from new to poor.
const WORST: f64 = 2.0;

pub struct LongRange {
    fit: Fit,
    /// The measures that inform it, each with its mean.
    others: Vec<(Measure, f64)>,
}

impl LongRange {
    /// At its priors, which change nothing.
    pub fn new(state: &State, others: Vec<(Measure, f64)>) -> Self {
        // A straight law's steps add up as their means do, so its rates stand.
        let if_curved = |prior: f64, sd: f64, range: [f64; 2]| {
            if state.panel.curves.is_empty() { Parameter::fixed(prior) } else { Parameter::new(prior, sd, range) }
        };
        let rate = |(_, sd): (usize, f64)| if_curved(0.0, sd * state.believed, [-20.0, 20.0]);
        let informer = Parameter::new(0.0, DOUBT, [-3.0, 3.0]);
        let own = if_curved(1.0, DOUBT, [0.0, 1.5]);
        let parameters = RATES.map(rate).into_iter().chain([own]).chain(others.iter().map(|_| informer));
        Self { fit: Fit::new(parameters.collect(), 1, &[]), others }
    }

    /// The main fit's parameters, corrected.
    pub fn corrected(&self, p: &[f64]) -> Vec<f64> {
        let mut p = p.to_vec();
        correct(&mut p, self.fit.values(None));
        p
    }

    pub fn own_share(&self) -> f64 {
        self.fit.values(None)[OWN]
    }

    /// The multiple of its wear that a road's other measures lead one to expect.
    pub fn pace(&self, road: &Road, subject: &Subject) -> f64 {
        pace(self.fit.values(None), &self.excesses(road, subject.as_of, subject))
    }

    /// By name, the parameters that are not part of the rates.
    pub fn figures(&self, subject: &Subject, is_curved: bool) -> Vec<(String, Figure)> {
        let others = self.others.iter().map(|(other, _)| format!("pace_by_{}", other.scale(subject.context).name));
        let names = ["section_share".into()].into_iter().chain(others);
        names
            .zip(OWN..)
            .skip(usize::from(!is_curved))
            .map(|(name, j)| (name, self.fit.figure(None, &[j], |p| p[j])))
            .collect()
    }

    /// How much worse than usual each other measure was last seen to be.
    fn excesses(&self, road: &Road, on: NaiveDate, subject: &Subject) -> [f64; MOST_MEASURES] {
        let excess = |&(other, usual): &(Measure, f64)| Some(latest(road, other, on, subject)? - usual);
        std::array::from_fn(|j| self.others.get(j).and_then(excess).unwrap_or_default())
    }
}

fn correct(p: &mut [f64], by: &[f64]) {
    RATES.iter().zip(by).for_each(|(&(j, _), added)| p[j] += added);
    (p[NEW], p[POOR]) = (p[NEW].max(LEAST_RATE), p[POOR].max(LEAST_RATE));
}

fn pace(parameters: &[f64], excesses: &[f64]) -> f64 {
    (1.0 + dot(&parameters[OTHERS..], &excesses[..parameters.len() - OTHERS])).clamp(PACES[0], PACES[1])
}

/// Another measure's last reading, as a share of its way from new to poor, unless work has been done since.
fn latest(road: &Road, other: Measure, on: NaiveDate, subject: &Subject) -> Option<f64> {
    let reading = other.readings(road.history).iter().rfind(|reading| reading.date <= on)?;
    let (stands, scale) =
        (!road.work.iter().any(|work| (reading.date..on).contains(&work.date)), other.scale(subject.context));
    stands.then(|| (scale.deterioration(reading.value) / unit(scale)).clamp(0.0, WORST))
}

/// A past forecast, to be made again under other parameters.
struct Case<'a> {
    forecast: &'a PastForecast,
    excesses: [f64; MOST_MEASURES],
    /// The survey, less what the years had in common.
    outcome: f64,
    variance: f64,
}

struct Cases<'a>(&'a State, Vec<Case<'a>>);

/// Where a forecast ends, with the rates `p`.
fn end(law: &Law, p: &[f64], forecast: &PastForecast, own_share: f64, pace: f64) -> f64 {
    let &PastForecast { x, s, load, years, .. } = forecast;
    let (s, traffic) = (own_share * s, p[TRAFFIC] * load);
    let end = match law.curve {
        Some(curve) => {
            let own = (1.0 + s / curve.rate(p, 0.5)).clamp(0.25, 3.0);
            curve.after(p, x, years * pace * own, traffic / own)
        }
        None => {
            let when_new = p[NEW] + traffic + s * law.scale(x);
            WearRate { slope: p[POOR] - p[NEW], when_new }.over(years * pace).next(x)
        }
    };
    end.min(law.panel.limit)
}

impl Equation for Cases<'_> {
    fn series(&self) -> usize {
        self.1.len()
    }

    fn innovations(&self, case: usize, parameters: &[f64], out: &mut Vec<Innovation>) {
        let &Case { forecast, ref excesses, outcome, variance } = &self.1[case];
        let law = self.0.law(&self.0.panel.series[forecast.series]);
        let mut p: [f64; KNEE + 1] = std::array::from_fn(|j| law.p[j]);
        correct(&mut p, parameters);
        let error = outcome - end(&law, &p, forecast, parameters[OWN], pace(parameters, excesses));
        out.push(Innovation { error, variance, weight: forecast.weight });
    }
}

impl Deterioration {
    /// Completes the fit. If `informed`, the other measures have a say in it.
    pub fn fit_long_range(&mut self, subject: &Subject, informed: bool) {
        let (state, past) = (&self.state, self.past_forecasts());
        let stride = past.len().div_ceil(MOST_FORECASTS);
        let sample = || past.iter().filter(|forecast| forecast.series % stride == 0);
        let usual = |other: Measure| {
            Some((other, mean(sample().filter_map(|f| latest(&subject.roads[f.series], other, f.from, subject)))?))
        };
        let mut long_range = LongRange::new(state, subject.others().filter(|_| informed).filter_map(usual).collect());
        let square = mean(sample().map(|forecast| forecast.error.powi(2))).unwrap_or_default() + 1e-12;
        let variance = square * OVERLAP * state.years.design_effect;
        let case = |forecast| {
            let &PastForecast { series, from, expected, error, .. } = forecast;
            let excesses = long_range.excesses(&subject.roads[series], from, subject);
            Case { forecast, excesses, outcome: expected + error, variance }
        };
        let cases = Cases(state, sample().map(case).collect());
        if informed || !state.panel.curves.is_empty() {
            (0..MOST_ITERATIONS).find(|_| long_range.fit.step(&cases));
        }
        (self.spread, self.long_range) = (self.spread(&past), long_range);
    }
}
