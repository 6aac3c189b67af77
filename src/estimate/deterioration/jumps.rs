//! Telling unrecorded work and bad readings from ordinary deterioration.

use super::law::{Law, Prediction};
use super::panel::{Series, Verdict};
use crate::estimate::armax::EXTREME;
use crate::estimate::statistics::quantile;

/// No smaller change, as a share of the way from new to poor, is called work or an outlier.
const LEAST_JUMP: f64 = 0.03;
/// The range in which the threshold for work is sought, in standard deviations, and the width of a bin.
const THRESHOLDS: [f64; 2] = [2.0, 4.0];
const BIN: f64 = 0.125;
/// In standard deviations of the difference between two surveys of an unchanged road.
const CLEAR_GAIN: f64 = 2.0;

/// What the surveys of one section were taken to show.
#[derive(Default)]
pub struct Review {
    /// For each survey after the first: its verdict, and whether it tells the rate.
    pub verdicts: Vec<(Verdict, bool)>,
    /// The scores of the steps without recorded work.
    pub scores: Vec<f64>,
    /// The score of each jump that another survey followed, and whether that survey bore it out.
    pub tested: Vec<(f64, bool)>,
}

pub struct Judge {
    /// An improvement beyond this many standard deviations is work, unless the next survey undoes it.
    threshold: f64,
    /// The share of jumps that proved lasting, by `kind`.
    lasting: [f64; 4],
}

/// Large and small improvements, then small and large worsenings.
const LASTING_PRIOR: [f64; 4] = [0.98, 0.7, 0.5, 0.5];

fn kind(score: f64) -> usize {
    [-5.0, 0.0, 6.0].partition_point(|&edge| edge < score)
}

impl Default for Judge {
    fn default() -> Self {
        Self { threshold: 3.0, lasting: LASTING_PRIOR }
    }
}

impl Judge {
    pub fn learnt_from(reviews: &[Review]) -> Self {
        let mut tallies = LASTING_PRIOR.map(|share| (4.0 * share, 4.0));
        for &(score, lasted) in reviews.iter().flat_map(|review| &review.tested) {
            let (lasting, all) = &mut tallies[kind(score)];
            (*lasting, *all) = (*lasting + f64::from(lasted), *all + 1.0);
        }
        let scores = reviews.iter().flat_map(|review| &review.scores).copied().collect();
        Self { threshold: threshold(scores).unwrap_or(3.0), lasting: tallies.map(|(lasting, all)| lasting / all) }
    }

    /// Whether a survey is too far from its prediction for noise, and no record explains it.
    pub fn is_jump(&self, law: &Law, predicted: &Prediction, series: &Series, i: usize) -> bool {
        let (score, gain) = (predicted.score(), series.surveys[i - 1].x - series.surveys[i].x);
        // Where unrecorded work is common, minor work is too. Roads do not heal, so a gain that the noise of two
        // surveys cannot explain is work, however unevenly roads wear.
        let survey_noise = (2.0 * (predicted.variance - predicted.filter.xx)).sqrt();
        let minor = self.threshold < EXTREME && score < -THRESHOLDS[0] && gain > CLEAR_GAIN * survey_noise;
        let far = score > EXTREME || ((minor || score < -self.threshold) && gain > law.panel.least_gain);
        far && predicted.error.abs() > LEAST_JUMP && series.jobs_up_to(i).is_empty()
    }

    /// How likely a jump at the last survey is to be real.
    pub fn belief(&self, predicted: &Prediction) -> f64 {
        self.lasting[kind(predicted.score())]
    }

    pub fn review(&self, law: &Law, series: &Series) -> Review {
        let mut review = Review::default();
        if series.surveys.len() < 2 {
            return review;
        }
        let mut filter = law.start(series);
        for i in 1..series.surveys.len() {
            let predicted = law.predict(&filter, series, i);
            let (score, jobs) = (predicted.score(), series.jobs_up_to(i));
            let mut verdict = Verdict::Ordinary;
            if self.is_jump(law, &predicted, series, i) {
                let if_real = if score < 0.0 { Verdict::Work } else { Verdict::Ordinary };
                let lasted = lasts(law, &predicted, series, i, if_real);
                review.tested.extend(lasted.map(|lasted| (score, lasted)));
                if lasted != Some(false) {
                    verdict = if_real;
                } else if score.abs() > EXTREME {
                    verdict = Verdict::Outlier;
                }
            }
            // Near the end of the scale readings pile up, which would pass for slowing decay.
            let in_scale = predicted.filter.x + predicted.variance.sqrt() < law.panel.limit;
            let known_work = jobs.iter().all(|job| job.intensity.is_some());
            review.verdicts.push((verdict, verdict == Verdict::Ordinary && in_scale && known_work));
            review.scores.extend(jobs.is_empty().then_some(score));
            filter = law.settle(&predicted, series, i, verdict);
        }
        review
    }
}

/// Whether the next survey agrees more with this one than with those before. None if it cannot tell.
fn lasts(law: &Law, predicted: &Prediction, series: &Series, i: usize, if_real: Verdict) -> Option<bool> {
    if i + 1 == series.surveys.len() || !series.jobs_up_to(i + 1).is_empty() {
        return None;
    }
    let next = |verdict| law.predict(&law.settle(predicted, series, i, verdict), series, i + 1);
    let (trusting, ignoring) = (next(if_real), next(Verdict::Outlier));
    Some(ignoring.score().abs() > EXTREME || trusting.error.abs() < ignoring.error.abs())
}

/// The point past which improvements are more than twice as common as the normal core of the scores allows,
/// so that most of them are work.
fn threshold(mut scores: Vec<f64>) -> Option<f64> {
    let (centre, upper) = (quantile(&mut scores, 0.5)?, quantile(&mut scores, 0.8413)?);
    // Whole-number ratings tie so often that the core can look far narrower than it is.
    let (core, count) = ((upper - centre).max(0.7), scores.len() as f64);
    scores.retain(|score| (THRESHOLDS[0]..THRESHOLDS[1]).contains(&-score));
    let (mut best, mut expected) = ((0.0, THRESHOLDS[1]), 0.0);
    for bin in 1..=((THRESHOLDS[1] - THRESHOLDS[0]) / BIN) as usize {
        let edge = THRESHOLDS[1] - bin as f64 * BIN;
        let z = (edge + BIN / 2.0 + centre) / core;
        expected += count * BIN / core * (-z * z / 2.0).exp() / std::f64::consts::TAU.sqrt();
        let found = scores.iter().filter(|&&score| score < -edge).count() as f64;
        let surplus = found - 2.0 * expected - expected.sqrt();
        if surplus > best.0 {
            best = (surplus, edge);
        }
    }
    Some(best.1)
}
