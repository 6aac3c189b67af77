//! The regression that one iteration solves, built from an equation's innovations.

use rayon::prelude::*;

use super::{EXTREME, Fit, IncrementalQr, dot};

/// Series are shared among threads in runs of a fixed length, so that no sum depends on the number of threads.
const RUN: usize = 512;

/// How far one observation fell from what the earlier ones predicted.
#[derive(Debug, Clone, Copy)]
pub struct Innovation {
    pub error: f64,
    pub variance: f64,
    pub weight: f64,
}

/// A model of many independent series.
pub trait Equation: Sync {
    fn series(&self) -> usize;

    fn group(&self, _series: usize) -> usize {
        0
    }

    /// Appends a series' innovations. Which observations give one must not depend on the parameters.
    fn innovations(&self, series: usize, parameters: &[f64], out: &mut Vec<Innovation>);
}

/// For each group, the factor of its rows and the number of its observations.
pub fn regressions(equation: &impl Equation, fit: &Fit) -> Vec<(IncrementalQr, usize)> {
    let mut order: Vec<usize> = (0..equation.series()).collect();
    order.sort_by_key(|&i| equation.group(i));
    let runs: Vec<&[usize]> =
        order.chunk_by(|&a, &b| equation.group(a) == equation.group(b)).flat_map(|group| group.chunks(RUN)).collect();
    let linearise = |run: &&[usize]| {
        let group = equation.group(run[0]);
        (group, linearised(equation, run, fit, group))
    };
    let mut groups = vec![(IncrementalQr::new(fit.parameters.len()), 0); fit.groups.len()];
    for (group, (rows, samples)) in runs.par_iter().with_min_len(4).map(linearise).collect::<Vec<_>>() {
        groups[group].0.merge(&rows, |j| j);
        groups[group].1 += samples;
    }
    groups
}

/// Each innovation gives two rows: one asks that it be zero, and one that its variance match its size.
fn linearised(equation: &impl Equation, run: &[usize], fit: &Fit, group: usize) -> (IncrementalQr, usize) {
    let (at, n) = (fit.values(Some(group)), fit.parameters.len());
    // The first step is plain generalised least squares, or the noise would be reshaped to hide a bad start.
    let is_first = fit.last_moves.is_empty();
    let innovations = |values: &[f64]| {
        let mut all = Vec::new();
        run.iter().for_each(|&series| equation.innovations(series, values, &mut all));
        all
    };
    let base = innovations(at);
    let mut rows = vec![0.0; base.len() * 2 * (n + 1)];
    for (j, parameter) in fit.parameters.iter().enumerate().filter(|(_, p)| p.is_free()) {
        let (mut nudged, nudge) = (at.to_vec(), parameter.nudge(at[j]));
        nudged[j] += nudge;
        for ((pair, was), is) in rows.chunks_exact_mut(2 * (n + 1)).zip(&base).zip(innovations(&nudged)) {
            if !(is_first && parameter.of_noise) {
                pair[j] = (was.error - is.error) / nudge;
            }
            if parameter.of_noise {
                pair[n + 1 + j] = (is.variance - was.variance) / (was.variance * nudge);
            }
        }
    }
    let mut qr = IncrementalQr::new(n);
    for (pair, innovation) in rows.chunks_exact_mut(2 * (n + 1)).zip(&base) {
        let (mean, spread) = pair.split_at_mut(n + 1);
        let size = innovation.error.abs() / innovation.variance.sqrt();
        let weight = innovation.weight * (EXTREME / size).min(1.0);
        mean[n] = innovation.error + dot(mean, at);
        spread[n] = size.min(EXTREME).powi(2) - 1.0 + dot(spread, at);
        qr.add(mean, weight / innovation.variance);
        qr.add(spread, weight / 2.0);
    }
    (qr, base.len())
}
