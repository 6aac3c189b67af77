//! Which names outside the catalogue the surveys show to have an effect.
//!
//! A log is full of patches and sweeping. Fitted like treatments, each would win back its prior's share of the wear,
//! and leave no plain step to learn the rate from. So a name is left out until a test of medians finds a gain.

use super::panel::{Panel, Series};
use crate::estimate::statistics::quantile;

/// One or two gains could be unrecorded work that happened to follow it.
const LEAST_STEPS: usize = 3;
/// The least median gain, in standard errors, and as a share of the way from new to poor.
const STANDARD_ERRORS: f64 = 3.0;
const LEAST_GAIN: f64 = 0.03;
/// The standard error of a median over that of a mean.
const MEDIAN_ERROR: f64 = 1.25;
/// The scatter of a step where there are too few to measure it.
const USUAL_SCATTER: f64 = 0.1;

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Finding {
    Effect,
    NoEffect,
    TooFewSurveys,
}

/// One for each of the panel's names after the first `catalogued`.
fn findings(panel: &Panel, catalogued: usize) -> Vec<Finding> {
    let other = |treatment: Option<usize>| treatment?.checked_sub(catalogued);
    let is_clear =
        |&(series, i): &(&Series, usize)| series.jobs_up_to(i).iter().all(|job| other(job.treatment).is_some());
    let steps = || panel.series.iter().flat_map(|s| (1..s.surveys.len()).map(move |i| (s, i))).filter(is_clear);
    // With no plain steps to give the rate, only a true improvement counts.
    let (rate, scatter) = panel.rough.unwrap_or((0.0, USUAL_SCATTER));
    let mut gains = vec![Vec::new(); panel.treatments.len() - catalogued];
    for (series, i) in steps().filter(|(series, i)| !series.jobs_up_to(*i).is_empty()) {
        let (from, to) = (&series.surveys[i - 1], &series.surveys[i]);
        let mut names: Vec<usize> = series.jobs_up_to(i).iter().filter_map(|job| other(job.treatment)).collect();
        names.sort_unstable();
        names.dedup();
        let wear = rate * (to.time - from.time);
        names.into_iter().for_each(|name| gains[name].push(from.x + wear - to.x));
    }
    let finding = |mut gains: Vec<f64>| {
        let error = MEDIAN_ERROR * scatter / (gains.len() as f64).sqrt();
        match quantile(&mut gains, 0.5).filter(|_| gains.len() >= LEAST_STEPS) {
            None => Finding::TooFewSurveys,
            Some(gain) if gain > LEAST_GAIN.max(STANDARD_ERRORS * error) => Finding::Effect,
            Some(_) => Finding::NoEffect,
        }
    };
    gains.into_iter().map(finding).collect()
}

/// Takes the names with no effect shown, and their jobs, out of the panel, and returns them.
pub fn set_aside(panel: &mut Panel, catalogued: usize) -> Vec<(String, Finding)> {
    let findings = findings(panel, catalogued);
    let mut places: Vec<Option<usize>> = (0..catalogued).map(Some).collect();
    let mut aside = Vec::new();
    for (name, finding) in panel.treatments.split_off(catalogued).into_iter().zip(findings) {
        places.push((finding == Finding::Effect).then_some(panel.treatments.len()));
        match finding {
            Finding::Effect => panel.treatments.push(name),
            _ => aside.push((name, finding)),
        }
    }
    if !aside.is_empty() {
        panel.renumber_treatments(&places);
    }
    aside
}
