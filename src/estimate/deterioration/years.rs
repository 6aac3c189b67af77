//! What a whole survey year has in common: a passing offset of its readings, a lasting shock, a turn in the rate.
//!
//! Ten thousand sections surveyed twice are one look at the network's rate, since a new van or a hard winter
//! moves them all. So the years, not the sections, decide how far the rate may leave its prior.

use std::collections::BTreeMap;

use super::State;
use super::panel::Verdict;
use super::parameters::SCATTER;
use crate::estimate::Settings;
use crate::estimate::armax::{EXTREME, Evidence, IncrementalQr};

/// Before the data speaks, a year's common change has this share of the variance of one section's.
const PRIOR_SHARE: f64 = 0.35;
/// The prior variances of an offset, a shock and a turn, in proportion.
const PROPORTIONS: [f64; 3] = [0.75, 1.0, 0.6];
/// Those beliefs count as this many years.
const PRIOR_YEARS: f64 = 4.0;
/// The prior standard deviation of the network's rate, as a share of the believed rate.
const RATE_DOUBT: f64 = 0.3;
/// Each family is cut into this many runs of neighbours in the inventory, to see whether parts move together.
const PARTS: usize = 4;

/// Each list has one entry for each of the panel's years, at noise scale 1.
#[derive(Debug, Clone, Default)]
pub struct Years {
    pub offsets: Vec<f64>,
    /// Summed from the first year.
    pub shocks: Vec<f64>,
    /// The variances of an offset, a shock and a turn.
    variances: Option<[f64; 3]>,
    /// How many steps are worth one independent one, since neighbours share their crew and weather.
    pub design_effect: f64,
    /// The variance of a forecast's common error: constant, for each year ahead, and for its square.
    pub common: [f64; 3],
}

/// A weighted mean in the making.
#[derive(Clone, Copy, Default)]
struct Cell {
    sum: f64,
    weight: f64,
}

impl Cell {
    fn add(&mut self, value: f64, weight: f64) {
        (self.sum, self.weight) = (self.sum + weight * value, self.weight + weight);
    }

    fn mean(self) -> f64 {
        if self.weight > 0.0 { self.sum / self.weight } else { 0.0 }
    }
}

/// The steps without work, as departures from their family's law.
#[derive(Default)]
struct Steps {
    /// By the years of their two surveys, before the year effects are taken out.
    by_years: BTreeMap<(usize, usize), Cell>,
    /// By part of the network and the year of their end, after.
    by_part: BTreeMap<(usize, usize), Cell>,
    /// The law's mean rate at noise scale 1.
    rate: Cell,
    /// The same by the priors.
    believed: Cell,
}

impl Steps {
    /// How far the believed rate is above the law's, and the weight of that belief. The prior is Student's t with
    /// 3 degrees of freedom, so it gives way to surveys that show a rate far from it.
    fn belief(&self) -> (f64, f64) {
        let believed = self.believed.mean();
        let mut departure = Cell::default();
        for (&(from, to), cell) in &self.by_years {
            let years = (to - from) as f64;
            departure.add(cell.mean() / years, cell.weight * years);
        }
        let gap = if self.rate.weight > 0.0 { believed - self.rate.mean() } else { 0.0 };
        (gap, 4.0 / (3.0 * (RATE_DOUBT * believed).powi(2) + (gap - departure.mean()).powi(2)))
    }
}

/// One unknown of the years' regression, other than today's rate.
#[derive(Clone, Copy)]
enum Effect {
    Offset(usize),
    Shock(usize),
    /// The rate differed from what came after, up to this year.
    Turn(usize),
}

impl Effect {
    fn all(years: usize) -> Vec<Self> {
        let turns = (2..years.saturating_sub(2)).rev().step_by(2).map(Self::Turn);
        (0..years).map(Self::Offset).chain((1..years).map(Self::Shock)).chain(turns).collect()
    }

    /// Its place among the variances, and its year.
    fn kind(self) -> (usize, usize) {
        match self {
            Self::Offset(year) => (0, year),
            Self::Shock(year) => (1, year),
            Self::Turn(year) => (2, year),
        }
    }

    /// What a unit of it adds to the readings of a year.
    fn by(self, year: usize) -> f64 {
        match self {
            Self::Offset(own) => f64::from(year == own),
            Self::Shock(own) => f64::from(year >= own),
            Self::Turn(own) => year.min(own) as f64,
        }
    }
}

impl Years {
    pub fn none(years: usize) -> Self {
        Self { offsets: vec![0.0; years], shocks: vec![0.0; years], design_effect: 1.0, ..Self::default() }
    }

    /// What the years add to the variance of the network's rate.
    pub fn rate_variance(&self) -> f64 {
        self.common[2]
    }

    pub fn refit(state: &State, settings: &Settings) -> Self {
        let steps = steps(state);
        let parts = Parts::compare(&steps.by_part);
        let ceiling = PRIOR_SHARE * (2.0 * state.fit.values(None)[SCATTER]).exp();
        // Where no part of the network moves as one, there is little reason to think that the whole does.
        let prior = parts.map_or(ceiling, |parts| (4.0 * parts.variance).min(ceiling));
        // A change holds one shock and two offsets.
        let prior = (prior / (2.0 * PROPORTIONS[0] + PROPORTIONS[1])).max(1e-12);
        let mut years = state.years.clone();
        for _ in 0..2 {
            years = years.solved(&steps, prior, settings);
        }
        Self { design_effect: parts.map_or(1.0, |parts| parts.design_effect), ..years }
    }

    fn solved(&self, steps: &Steps, prior: f64, settings: &Settings) -> Self {
        let (n, effects) = (self.offsets.len(), Effect::all(self.offsets.len()));
        let trend = effects.len();

        let variances = self.variances.unwrap_or(PROPORTIONS.map(|share| share * prior));
        let weight = |effect: Effect| settings.weight((n - 1 - effect.kind().1) as f64);
        // Old shocks are freer, and so say less about today's rate.
        let prior_variance = |effect: Effect| match effect {
            Effect::Shock(_) => variances[1] / weight(effect),
            _ => variances[effect.kind().0],
        };

        let mut rows = IncrementalQr::new(trend + 1);
        effects.iter().enumerate().for_each(|(j, &e)| rows.add_sparse([(j, 1.0)], 0.0, 1.0 / prior_variance(e)));
        let (gap, weight_of_belief) = steps.belief();
        rows.add_sparse([(trend, 1.0)], gap, weight_of_belief);
        for (&(from, to), cell) in &steps.by_years {
            let terms = effects.iter().map(|effect| effect.by(to) - effect.by(from)).chain([(to - from) as f64]);
            rows.add_sparse(terms.enumerate(), cell.mean(), cell.weight);
        }
        let (sizes, c) = (rows.solve(), rows.covariance());

        // Years that differ more than the prior allows overrule it for every kind of effect.
        let mut seen = Evidence::prior(prior, 0.1);
        let unresolved = |j: usize| c[[j, j]] / prior_variance(effects[j]);
        (0..2 * n - 1).for_each(|j| seen.add(sizes[j], unresolved(j), weight(effects[j])));
        let mut evidence = PROPORTIONS.map(|share| Evidence::prior(share * prior.max(seen.variance()), PRIOR_YEARS));
        for (j, &effect) in effects.iter().enumerate() {
            evidence[effect.kind().0].add(sizes[j], unresolved(j), weight(effect));
        }
        // The sections' own noise is in the main fit already.
        let precision: f64 = steps.by_years.iter().map(|((a, b), cell)| cell.weight * ((b - a) as f64).powi(2)).sum();
        let rate_variance = if precision > 0.0 { (c[[trend, trend]] - 1.0 / precision).max(0.0) } else { 0.0 };
        Self {
            offsets: sizes[..n].to_vec(),
            shocks: (0..n).map(|year| (n..trend).map(|j| sizes[j] * effects[j].by(year)).sum()).collect(),
            variances: Some(evidence.map(|evidence| evidence.variance())),
            common: [variances[0] + c[[n - 1, n - 1]], variances[1] - 2.0 * c[[n - 1, trend]], rate_variance],
            design_effect: self.design_effect,
        }
    }
}

fn steps(state: &State) -> Steps {
    let believed = state.believed;
    // A trace of weight, so that the belief stands where there are no steps.
    let mut steps = Steps { believed: Cell { sum: 1e-9 * believed, weight: 1e-9 }, ..Steps::default() };
    let effect = |year: usize| state.years.offsets[year] + state.years.shocks[year];
    for (place, series) in state.panel.series.iter().enumerate() {
        let (law, part) = (state.law(series), series.family * PARTS + place * PARTS / state.panel.series.len());
        for (i, pair) in series.surveys.windows(2).enumerate() {
            let (from, to) = (&pair[0], &pair[1]);
            if !to.informative || from.verdict == Verdict::Outlier || from.year == to.year {
                continue;
            }
            let predicted = law.predict(&law.reading(series, i), series, i + 1);
            let scale = law.scale(predicted.filter.x);
            let weight = scale * scale / predicted.variance;
            let departure = predicted.score().clamp(-EXTREME, EXTREME) / weight.sqrt();
            let common = effect(to.year) - effect(from.year);
            steps.by_years.entry((from.year, to.year)).or_default().add(departure + common, weight);
            steps.by_part.entry((part, to.year)).or_default().add(departure, weight);
            steps.rate.add(law.rate(0.5, 0.0, to.load), 1.0);
            steps.believed.add(believed * law.curve.map_or(1.0, |curve| curve.by_agency(0.5)), 1.0);
        }
    }
    steps
}

/// What the sections of one part of the network share in one year, beyond what all parts do.
#[derive(Clone, Copy)]
struct Parts {
    /// With one standard error added.
    variance: f64,
    design_effect: f64,
}

impl Parts {
    /// By analysis of variance. None if there are too few parts.
    fn compare(cells: &BTreeMap<(usize, usize), Cell>) -> Option<Self> {
        let mut years = BTreeMap::<usize, Cell>::new();
        cells.iter().for_each(|((_, year), cell)| years.entry(*year).or_default().add(cell.mean(), cell.weight));
        let freedom = Some(cells.len() - years.len()).filter(|&free| free >= 3)? as f64;
        let squares = cells.iter().map(|((_, year), cell)| cell.weight * (cell.mean() - years[year].mean()).powi(2));
        let (ratio, error) = (squares.sum::<f64>() / freedom, (2.0 / freedom).sqrt());
        let cell_variance = cells.len() as f64 / cells.values().map(|cell| cell.weight).sum::<f64>();
        Some(Self {
            variance: ((ratio - 1.0).max(0.0) + error) * cell_variance,
            design_effect: (ratio - 2.0 * error).clamp(1.0, 100.0),
        })
    }
}
