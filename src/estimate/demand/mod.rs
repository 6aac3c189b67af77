//! The demand equation, with elasticities pooled over the network as shares of each section's traffic.
//!
//! As a share of its usual traffic, a section carries `q' = g_q q + (1 - g_q) (s + long-run effects) + noise`,
//! where its own level `s` is unknown, grows with the network and may wander.
//!
//! Where the network has been studied, that gives each closure's diversion, and the counts scale them all together.

mod counts;
mod links;
mod network;
mod studied;
mod topology;

pub use studied::Studied;

use self::counts::{Inputs, Series, Step};
use self::network::Tie;
use super::armax::{Equation, Figure, Filter, Fit, Innovation, Parameter, Transition, dot};
use super::deterioration::Deterioration;
use super::statistics::{effective_scale, quantile};
use super::traffic::Volume;
use super::{Coefficient, Context, NETWORK, Settings, Source};
use crate::domain::{History, SectionHistory};
use crate::traffic::Curve;

// The places of the parameters.
const G: usize = 0;
/// Long-run elasticities to a closure, then to damage: own, of complements and of substitutes.
const CLOSURE: usize = 1;
const DAMAGE: usize = 4;
/// A share of the usual traffic, each period.
const GROWTH: usize = 7;
/// The logarithm of the noise's standard deviation.
const SCATTER: usize = 8;
/// The variance of a period's change of level, relative to the noise's.
const WANDER: usize = 9;
const THETA: usize = 10;
/// The diversion that counts show, as a multiple of the study's.
const DIVERSION: usize = 13;

const ELASTICITIES: [(&str, f64); 6] = [
    ("own_capacity", 0.25),
    ("complement_capacity", 0.06),
    ("substitute_capacity", 0.12),
    ("own_condition", 0.05),
    ("complement_condition", 0.01),
    ("substitute_condition", 0.025),
];
/// A count that work nearby has moved by this share is not the traffic of its period.
const DISTURBED: f64 = 0.02;
const MAX_ITERATIONS: usize = 20;

pub struct Demand {
    fit: Fit,
    ties: Vec<Vec<Tie>>,
    /// For each section, its traffic in the last period, and where it settles with today's conditions and no work.
    traffic: Vec<[f64; 2]>,
    /// For each elasticity, the counts that could show it.
    exposed: [usize; 6],
    saw_diversion: usize,
    delays: Vec<Option<Curve>>,
}

impl Demand {
    pub fn fit(history: &History, volumes: &[Volume], deterioration: &Deterioration, context: Context) -> Self {
        let usual: Vec<f64> = volumes.iter().map(Volume::usual).collect();
        let ties =
            network::ties(history, &usual, context.settings.topology, context.network.map(|network| network.study));
        let counts = Counts::new(counts::series(history, volumes, &ties, deterioration, context), context.settings);
        let mut fit = Fit::new(priors(&counts, context), 1, &[]);
        for _ in 0..MAX_ITERATIONS {
            if fit.step(&counts) {
                break;
            }
        }
        let p = fit.values(None);
        let mut traffic: Vec<[f64; 2]> = volumes.iter().map(|volume| [volume.latest(); 2]).collect();
        for (place, series) in counts.series.iter().enumerate() {
            let (index, latest) = (series.index, volumes[series.index].latest());
            let level = usual[index] * (counts.filter(place, p, &mut Vec::new()).s + damage_effect(&series.today, p));
            let level = level.clamp(latest.min(usual[index]) / 2.0, latest.max(usual[index]) * 2.0);
            let is_fresh = series.steps.last().is_some_and(|last| -last.time <= context.period.years() * 1.01);
            let is_fresh = is_fresh && series.steps.last().is_some_and(|last| last.inputs.diverted.abs() < DISTURBED);
            traffic[index] = [if is_fresh { latest } else { level }, level];
        }
        let delay = |own: &SectionHistory| {
            let network = context.network?;
            let in_the_peak = network.study.response(&own.section.id)?.delay;
            Some(Curve::from_fn(|share| network.peak_hours * in_the_peak.at(share)))
        };
        let saw_diversion = counts.counted().filter(|step| step.inputs.diverted != 0.0).count();
        let delays = history.sections.iter().map(delay).collect();
        Self { exposed: counts.exposed(), saw_diversion, delays, fit, ties, traffic }
    }

    pub fn last_period(&self, index: usize) -> f64 {
        self.traffic[index][0]
    }

    /// An elasticity for one period, and whether it was cut: a detour gains no more than the road itself loses.
    fn elasticity(&self, place: usize) -> (f64, bool) {
        let p = self.fit.values(None);
        let ceiling = if (place - CLOSURE) % 3 == 2 { p[place - 2] } else { f64::MAX };
        (p[place].min(ceiling) * (1.0 - p[G]), p[place] > ceiling)
    }

    pub fn coefficients(&self, context: Context) -> Vec<Coefficient> {
        let row = |name: &str, figure| Coefficient::new("demand", NETWORK, name, figure);
        let plain = |place: usize| self.fit.figure(None, &[place], |p| p[place]);
        let mut rows = vec![row("g_q", plain(G)), row("growth", plain(GROWTH))];
        let lags = 1..=context.settings.moving_average_order;
        rows.extend(lags.map(|lag| row(&format!("theta_{lag}"), plain(THETA + lag - 1))));
        for (place, ((name, _), samples)) in (CLOSURE..).zip(ELASTICITIES.into_iter().zip(self.exposed)) {
            let figure = self.fit.figure(None, &[place], |p| p[place] * (1.0 - p[G]));
            let (value, cut) = self.elasticity(place);
            let source = if cut { Source::Constraint } else { figure.source };
            rows.push(row(name, Figure { value, samples, source, ..figure }));
        }
        rows.extend(
            context.network.map(|_| row("diversion", Figure { samples: self.saw_diversion, ..plain(DIVERSION) })),
        );
        rows
    }
}

fn priors(counts: &Counts, context: Context) -> Vec<Parameter> {
    let mut parameters = vec![Parameter::new(0.2, 0.3, [0.0, 0.9])];
    parameters.extend(ELASTICITIES.map(|(_, prior)| Parameter::new(prior, 0.1 + prior / 2.0, [0.0, 1.5])));
    parameters.push(Parameter::new(0.0, 0.02 * context.period.years(), [-0.5, 0.5]));
    parameters.push(Parameter::of_noise(0.05_f64.ln(), 1.0, [-8.0, 1.0]).starting_at(counts.rough_scatter().ln()));
    parameters.push(Parameter::of_noise(0.0, 0.3, [0.0, 10.0]));
    parameters.extend([1, 2, 3].map(|lag| Parameter::moving_average(lag, context.settings.moving_average_order)));
    parameters.extend(context.network.map(|_| Parameter::new(1.0, 0.3, [0.0, 3.0])));
    parameters
}

/// Where the damage takes traffic in the long run.
fn damage_effect(inputs: &Inputs, p: &[f64]) -> f64 {
    dot(&inputs.damage, &p[DAMAGE..]) + inputs.given_damage / (1.0 - p[G])
}

/// What a count sees of the diversions in the study.
fn diversion(inputs: &Inputs, p: &[f64]) -> f64 {
    p.get(DIVERSION).map_or(0.0, |multiple| multiple * inputs.diverted)
}

/// What the closures do in their own period.
fn closure_effect(inputs: &Inputs, p: &[f64]) -> f64 {
    dot(&inputs.closure, &p[CLOSURE..]) * (1.0 - p[G]) + inputs.given_closure
}

struct Counts {
    series: Vec<Series>,
    /// For each step of each series.
    weights: Vec<Vec<f64>>,
}

impl Counts {
    fn new(series: Vec<Series>, settings: &Settings) -> Self {
        let newest = series.iter().flat_map(|series| &series.steps).map(|step| step.time).fold(f64::MIN, f64::max);
        let of = |series: &Series| series.steps.iter().map(|step| settings.weight(newest - step.time)).collect();
        let mut weights: Vec<Vec<f64>> = series.iter().map(of).collect();
        let scale = effective_scale(weights.iter().flatten().copied());
        weights.iter_mut().flatten().for_each(|weight| *weight *= scale);
        Self { series, weights }
    }

    fn rough_scatter(&self) -> f64 {
        let counts = self.series.iter().flat_map(|series| &series.steps).filter_map(|step| step.count);
        quantile(&mut counts.map(|count| (count - 1.0).abs()).collect::<Vec<_>>(), 0.68).unwrap_or(0.05)
    }

    fn counted(&self) -> impl Iterator<Item = &Step> {
        self.series.iter().flat_map(|series| &series.steps[1..]).filter(|step| step.count.is_some())
    }

    fn exposed(&self) -> [usize; 6] {
        std::array::from_fn(|j| {
            self.counted().filter(|s| [s.inputs.closure, s.inputs.damage][j / 3][j % 3] != 0.0).count()
        })
    }

    /// Runs one series to its end. Its level is learnt from its first count on, with no prior: a fixed effect
    /// in its place would bias `g_q` down in so short a panel.
    fn filter(&self, series: usize, p: &[f64], out: &mut Vec<Innovation>) -> Filter {
        let (steps, weights) = (&self.series[series].steps, &self.weights[series]);
        let (g, theta, noise) = (p[G], [p[THETA], p[THETA + 1], p[THETA + 2]], (2.0 * p[SCATTER]).exp());
        let (first, x) = (&steps[0].inputs, steps[0].count.unwrap_or(1.0) - diversion(&steps[0].inputs, p));
        let mut filter = Filter {
            x,
            s: x - damage_effect(first, p) - closure_effect(first, p),
            ss: noise * (1.0 + 2.0 * g * theta[0] + dot(&theta, &theta)) / (1.0 - g * g),
            se: -noise,
            ee: noise,
            ..Filter::default()
        };
        for (step, &weight) in steps.iter().zip(weights).skip(1) {
            let drift = (1.0 - g) * damage_effect(&step.inputs, p) + closure_effect(&step.inputs, p) + p[GROWTH];
            filter = filter.advanced(Transition { decay: g, loading: 1.0 - g, drift, variance: noise }, theta);
            // A lasting change moves the level and the traffic alike.
            let wander = p[WANDER] * noise;
            (filter.xx, filter.xs, filter.ss) = (filter.xx + wander, filter.xs + wander, filter.ss + wander);
            filter.s += p[GROWTH];
            if let Some(count) = step.count {
                let error = count - diversion(&step.inputs, p) - filter.x;
                out.push(Innovation { error, variance: filter.xx, weight });
                filter = filter.observed(error, 0.0);
            }
        }
        filter
    }
}

impl Equation for Counts {
    fn series(&self) -> usize {
        self.series.len()
    }

    fn innovations(&self, series: usize, parameters: &[f64], out: &mut Vec<Innovation>) {
        self.filter(series, parameters, out);
    }
}
