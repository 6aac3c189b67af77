//! What each treatment does, learnt from the surveys on either side of its records.
//!
//! Inferred work is left out: only its larger gains are ever seen, and its kind is unknown.

use super::State;
use super::panel::Panel;
use crate::domain::{Effect, Scale};
use crate::estimate::Coefficient;
use crate::estimate::armax::{Equation, Filter, Fit, Innovation, Parameter, Transition};
use crate::estimate::statistics::mean;
use crate::estimate::subject::Subject;

// The places of a treatment's parameters.
/// What it wins back on a road in the condition typical of its records.
const GAIN: usize = 0;
/// The share that it also removes of any deterioration beyond that: 0 for a plain gain, 1 for a reset.
const RENEWAL: usize = 1;
/// The logarithm of the standard deviation of its outcome.
const SCATTER: usize = 2;

/// An effect in the panel's units, with the variance of its outcome.
#[derive(Debug, Clone, Copy)]
pub struct Action {
    effect: Effect,
    variance: f64,
}

impl Action {
    pub fn by_intensity(y: f64, h: f64, h_variance: f64) -> Self {
        Self { effect: Effect { keep: 1.0, shift: -h * y }, variance: h_variance * y * y }
    }

    /// Linearised at `x`, where the noise scale is `scale`.
    pub fn at(self, x: f64, scale: f64) -> Transition {
        let after = self.effect.apply(x);
        // Fading rather than switching at the floor keeps the filter smooth in the parameters.
        let overshoot = (after - self.effect.keep * x - self.effect.shift).max(0.0);
        let decay = self.effect.keep / (1.0 + (20.0 * overshoot).powi(2));
        Transition { decay, loading: 0.0, drift: after - decay * x, variance: self.variance * scale * scale }
    }
}

fn action(typical_x: f64, p: &[f64]) -> Action {
    let effect = Effect { keep: 1.0 - p[RENEWAL], shift: p[RENEWAL] * typical_x - p[GAIN] };
    Action { effect, variance: (2.0 * p[SCATTER]).exp() }
}

/// One step that holds a record of the treatment.
#[derive(Clone, Copy)]
struct Case {
    series: usize,
    survey: usize,
    before: Filter,
}

pub struct Treatment {
    /// The catalogue's effect, in index points.
    believed: Option<Effect>,
    typical_x: f64,
    fit: Fit,
    learnt: bool,
}

/// One for each of the panel's treatments, at its prior.
pub fn priors(panel: &Panel, subject: &Subject) -> Vec<Treatment> {
    let mut conditions = vec![Vec::new(); panel.treatments.len()];
    for series in &panel.series {
        for (i, survey) in series.surveys.iter().enumerate() {
            series.jobs_up_to(i + 1).iter().filter_map(|job| job.treatment).for_each(|t| conditions[t].push(survey.x));
        }
    }
    let prior = |(place, xs): (usize, Vec<f64>)| {
        let believed = subject.context.catalogue.get(place).map(|treatment| subject.effect(treatment));
        Treatment::new(believed, mean(xs).unwrap_or(0.8), panel.unit)
    };
    conditions.into_iter().enumerate().map(prior).collect()
}

impl Treatment {
    fn new(believed: Option<Effect>, seen_at: f64, unit: f64) -> Self {
        let x = seen_at.max(believed.map_or(0.0, |effect| effect.shift.abs() / unit) + 0.1);
        let (gain, gain_sd, renewal, renewal_sd) = match believed {
            Some(Effect { keep, shift }) => {
                let gain = x - keep * x - shift / unit;
                (gain, if keep < 1.0 { 0.12 } else { 0.03 + 0.4 * gain }, 1.0 - keep, 0.12)
            }
            None => (0.25 * x, 0.4 * x, 0.25, 0.35),
        };
        let scatter = if believed.is_some() { 0.02 + 0.1 * gain } else { 0.25 * x };
        let parameters = vec![
            Parameter::new(gain, gain_sd, [0.0, x]),
            Parameter::new(renewal, renewal_sd, [0.0, 1.0]),
            Parameter::of_noise(scatter.ln(), 0.7, [-7.0, 2.0]),
        ];
        Self { believed, typical_x: x, fit: Fit::new(parameters, 1, &[]), learnt: false }
    }

    pub fn action(&self) -> Action {
        action(self.typical_x, self.fit.values(None))
    }

    /// In index points. Without records it is the catalogue's, to the last digit.
    pub fn effect(&self, unit: f64) -> Effect {
        let Effect { keep, shift } = self.action().effect;
        self.believed.filter(|_| !self.learnt).unwrap_or(Effect { keep, shift: shift * unit })
    }

    pub fn coefficients(&self, name: &str, unit: f64, scale: &Scale) -> [Coefficient; 2] {
        let row = |what: &str, rests_on: usize, of: &dyn Fn(&[f64]) -> f64| {
            Coefficient::new("treatment", name, what, self.fit.figure(None, &[rests_on], of))
        };
        let size = if self.believed.is_some_and(|effect| effect.keep < 1.0) {
            row("reset_to", GAIN, &|p| scale.value((self.typical_x - p[GAIN]) * unit))
        } else {
            row("gain", GAIN, &|p| p[GAIN] * unit)
        };
        [size, row("keep", RENEWAL, &|p| 1.0 - p[RENEWAL])]
    }
}

struct Records<'a> {
    state: &'a State,
    place: usize,
    typical_x: f64,
    cases: &'a [Case],
}

impl Equation for Records<'_> {
    fn series(&self) -> usize {
        self.cases.len()
    }

    fn innovations(&self, case: usize, parameters: &[f64], out: &mut Vec<Innovation>) {
        let Case { series, survey, before } = self.cases[case];
        let series = &self.state.panel.series[series];
        let mut law = self.state.law(series);
        law.trial = Some((self.place, action(self.typical_x, parameters)));
        let predicted = law.predict(&before, series, survey);
        let weight = series.surveys[survey].weight;
        out.push(Innovation { error: predicted.error, variance: predicted.variance, weight });
    }
}

/// One iteration for each treatment in turn, so that those done together share the credit. True once all settle.
pub fn refit(treatments: &mut [Treatment], state: &mut State) -> bool {
    let mut cases = vec![Vec::new(); treatments.len()];
    for (place, series) in state.panel.series.iter().enumerate().filter(|(_, series)| !series.jobs.is_empty()) {
        state.law(series).walk(series, |survey, _, [&before, _]| {
            for treatment in series.jobs_up_to(survey).iter().filter_map(|job| job.treatment) {
                if cases[treatment].last().is_none_or(|last: &Case| (last.series, last.survey) != (place, survey)) {
                    cases[treatment].push(Case { series: place, survey, before });
                }
            }
        });
    }
    let mut settled = true;
    for (place, (treatment, cases)) in treatments.iter_mut().zip(&cases).enumerate() {
        if !cases.is_empty() {
            settled &= treatment.fit.step(&Records { state, place, typical_x: treatment.typical_x, cases });
            treatment.learnt = true;
            state.actions[place] = treatment.action();
        }
    }
    settled
}
