//! A second fit, to the errors of past forecasts over several years, which is the range that a plan looks at.
//!
//! The main fit goes one step at a time and gives large steps less weight. That keeps the filter steady, but distress
//! comes in bursts, and on a steep curve the mean of many steps is not many mean steps. So, from the filter's states,
//! least squares corrects a distress's rates and weighs each section's own departure. For any measure, it also finds
//! how far the other measures set a section's pace.

use chrono::NaiveDate;

use super::intervals::PastForecast;
use super::law::Law;
use super::panel::unit;
use super::parameters::{HUMP, KNEE, LEAST_RATE, NEW, POOR, TRAFFIC};
use super::{Deterioration, State};
use crate::domain::{MOST_MEASURES, Metric, WearRate};
use crate::estimate::Measure;
use crate::estimate::armax::{Equation, Figure, Fit, Innovation, Parameter, dot};
use crate::estimate::statistics::{mean, moments};
use crate::estimate::subject::{Road, Subject};

/// The first parameters are added to these of the main fit. Each has its prior standard deviation, in believed rates.
const RATES: [(usize, f64); 4] = [(NEW, 0.3), (POOR, 0.5), (HUMP, 0.15), (KNEE, 0.5)];
/// The share of a section's own departure that goes on.
const OWN: usize = RATES.len();
/// From here, what each clue adds to the pace.
const OTHERS: usize = OWN + 1;
/// The prior standard deviation of those.
const DOUBT: f64 = 0.5;
const OWN_DOUBT: f64 = 0.3;
/// Each other measure gives two clues.
const MOST_CLUES: usize = 2 * MOST_MEASURES;

/// Forecasts from one section overlap, so this many are worth one independent one.
const OVERLAP: f64 = 4.0;
const MOST_FORECASTS: usize = 60_000;
const MOST_ITERATIONS: usize = 6;
const PACES: [f64; 2] = [0.1, 2.5];
/// Another measure counts up to this multiple of its way from new to poor.
const WORST: f64 = 2.0;

/// Something that another measure says of a road.
#[derive(Clone, Copy)]
enum Clue {
    /// Its last reading, as a share of its way from new to poor. It says nothing once work has been done.
    Level(Measure),
    /// 1 if it was never surveyed, which often marks another kind of pavement: concrete has no wheel-path cracking.
    Absent(Measure),
}

impl Clue {
    fn on(self, day: NaiveDate, road: &Road, subject: &Subject) -> Option<f64> {
        match self {
            Self::Absent(other) => {
                Some(f64::from(other.readings(road.history).first().is_none_or(|r| r.date > subject.as_of)))
            }
            Self::Level(other) => {
                let reading = other.readings(road.history).iter().rfind(|reading| reading.date <= day)?;
                let stands = !road.work.iter().any(|work| (reading.date..day).contains(&work.date));
                let scale = other.scale(subject.context);
                stands.then(|| (scale.deterioration(reading.value) / unit(scale)).clamp(0.0, WORST))
            }
        }
    }

    fn name(self, subject: &Subject) -> String {
        match self {
            Self::Level(other) => format!("pace_by_{}", other.scale(subject.context).name),
            Self::Absent(other) => format!("pace_without_{}", other.scale(subject.context).name),
        }
    }
}

pub struct LongRange {
    fit: Fit,
    /// Each with its mean.
    clues: Vec<(Clue, f64)>,
    refits_rates: bool,
}

impl LongRange {
    /// It changes nothing.
    pub fn none(state: &State) -> Self {
        Self::new(state, Vec::new(), false)
    }

    fn new(state: &State, clues: Vec<(Clue, f64)>, refits_rates: bool) -> Self {
        let parameter = |is_free: bool, prior: f64, sd: f64, range: [f64; 2]| {
            if is_free { Parameter::new(prior, sd, range) } else { Parameter::fixed(prior) }
        };
        let rate = |(j, sd): (usize, f64)| {
            let is_free = refits_rates && (j < HUMP || !state.panel.curves.is_empty());
            parameter(is_free, 0.0, sd * state.believed, [-20.0, 20.0])
        };
        let own = parameter(refits_rates, 1.0, OWN_DOUBT, [0.0, 1.5]);
        let of_clues = clues.iter().map(|_| Parameter::new(0.0, DOUBT, [-3.0, 3.0]));
        let parameters = RATES.map(rate).into_iter().chain([own]).chain(of_clues).collect();
        Self { fit: Fit::new(parameters, 1, &[]), clues, refits_rates }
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
    pub fn figures(&self, subject: &Subject) -> Vec<(String, Figure)> {
        let names = ["section_share".into()].into_iter().chain(self.clues.iter().map(|(clue, _)| clue.name(subject)));
        let fitted = names.zip(OWN..).skip(usize::from(!self.refits_rates));
        fitted.map(|(name, j)| (name, self.fit.figure(None, &[j], |p| p[j]))).collect()
    }

    /// How far each clue is above its mean.
    fn excesses(&self, road: &Road, on: NaiveDate, subject: &Subject) -> [f64; MOST_CLUES] {
        let excess = |&(clue, usual): &(Clue, f64)| Some(clue.on(on, road, subject)? - usual);
        std::array::from_fn(|j| self.clues.get(j).and_then(excess).unwrap_or_default())
    }
}

fn correct(p: &mut [f64], by: &[f64]) {
    RATES.iter().zip(by).for_each(|(&(j, _), added)| p[j] += added);
    (p[NEW], p[POOR]) = (p[NEW].max(LEAST_RATE), p[POOR].max(LEAST_RATE));
}

fn pace(parameters: &[f64], excesses: &[f64]) -> f64 {
    (1.0 + dot(&parameters[OTHERS..], &excesses[..parameters.len() - OTHERS])).clamp(PACES[0], PACES[1])
}

/// A past forecast, to be made again under other parameters.
struct Case<'a> {
    forecast: &'a PastForecast,
    excesses: [f64; MOST_CLUES],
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
        let with_mean = |clue: Clue| {
            let seen: Vec<f64> = sample().filter_map(|f| clue.on(f.from, &subject.roads[f.series], subject)).collect();
            moments(&seen).filter(|&(_, variance)| variance > 0.0).map(|(mean, _)| (clue, mean))
        };
        // Ratings and roughness keep the main fit's rates: a second fit helped on some real panels, and hurt on others.
        let refits_rates = subject.scale.metric().is_some_and(|metric| metric != Metric::Roughness);
        let levels = subject.others().filter(|_| informed).map(Clue::Level);
        let clues = levels.chain(subject.others().filter(|_| informed || refits_rates).map(Clue::Absent));
        let mut long_range = LongRange::new(state, clues.filter_map(with_mean).collect(), refits_rates);
        let square = mean(sample().map(|forecast| forecast.error.powi(2))).unwrap_or_default() + 1e-12;
        let variance = square * OVERLAP * state.years.design_effect;
        let case = |forecast| {
            let &PastForecast { series, from, outcome, shock, .. } = forecast;
            // Rates that are fitted again answer for the years' shocks too.
            let outcome = if refits_rates { outcome } else { outcome - shock };
            let excesses = long_range.excesses(&subject.roads[series], from, subject);
            Case { forecast, excesses, outcome, variance }
        };
        let cases = Cases(state, sample().map(case).collect());
        if informed || refits_rates {
            (0..MOST_ITERATIONS).find(|_| long_range.fit.step(&cases));
        }
        (self.spread, self.long_range) = (self.spread(&past), long_range);
    }
}
