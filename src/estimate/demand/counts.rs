//! Each section's counts period by period, beside the closures and damage that could have moved them.

use chrono::{Datelike, TimeDelta};

use super::network::{Tie, class};
use crate::domain::{History, SectionHistory, Treatment, Work, years_between};
use crate::estimate::Context;
use crate::estimate::deterioration::{Deterioration, Track};
use crate::estimate::other_work::may_be_major;
use crate::estimate::traffic::Volume;

/// Counts more than this many periods before a section's last are left out.
const MOST_PERIODS: f64 = 120.0;
/// Calendar periods differ in length, so work this close to a whole period ago is over. In years.
const SLACK: f64 = 3.5 / 365.0;

/// What acts on a section's traffic, as shares of its usual traffic.
#[derive(Debug, Clone, Copy, Default)]
pub struct Inputs {
    /// By `class`, for an elasticity of 1.
    pub closure: [f64; 3],
    pub damage: [f64; 3],
    /// The effects whose coefficients the relations file gives.
    pub given_closure: f64,
    pub given_damage: f64,
    /// What the study expects the count to see of work that is going on. It leaves no habit behind.
    pub diverted: f64,
}

#[derive(Debug, Clone, Copy)]
pub struct Step {
    /// Years from the planning date.
    pub time: f64,
    pub inputs: Inputs,
    /// As a share of the usual traffic.
    pub count: Option<f64>,
}

pub struct Series {
    pub index: usize,
    /// One period apart. The first and the last have a count.
    pub steps: Vec<Step>,
    pub today: Inputs,
}

/// The series of the sections with enough different counts to learn from.
pub fn series(
    history: &History,
    volumes: &[Volume],
    ties: &[Vec<Tie>],
    deterioration: &Deterioration,
    context: Context,
) -> Vec<Series> {
    let counted = (0..history.sections.len()).map(|index| (index, counts(history, index, context.period.years())));
    let counted: Vec<_> = counted.filter(|(_, counts)| counts.len() >= 3).collect();
    if counted.is_empty() {
        return Vec::new();
    }
    let tracks = (0..history.sections.len()).map(|index| deterioration.track(index)).collect();
    let surroundings = Surroundings { history, volumes, tracks, context };
    let series = |(index, counts): (usize, Vec<(f64, f64)>)| {
        let usual = volumes[index].usual();
        let step = |time: f64, count: Option<f64>| Step {
            time,
            inputs: surroundings.inputs(&ties[index], usual, time),
            count: count.map(|count| count / usual),
        };
        let mut steps = vec![step(counts[0].0, Some(counts[0].1))];
        for pair in counts.windows(2) {
            let ((from, _), (to, count)) = (pair[0], pair[1]);
            let periods = ((to - from) / context.period.years()).round();
            steps.extend((1..periods as usize).map(|i| step(from + (to - from) * i as f64 / periods, None)));
            steps.push(step(to, Some(count)));
        }
        Series { index, steps, today: surroundings.inputs(&ties[index], usual, context.period.years()) }
    };
    counted.into_iter().map(series).collect()
}

/// Times and counts. Those within half a period are averaged, and a figure carried forward is no new count.
fn counts(history: &History, index: usize, period: f64) -> Vec<(f64, f64)> {
    let traffic = &history.sections[index].traffic;
    let mut all: Vec<(f64, f64)> = traffic
        .iter()
        .filter_map(|count| Some((years_between(history.as_of, count.date), count.vehicles()?)))
        .collect();
    all.dedup_by_key(|count| count.1);
    let oldest = all.last().map_or(0.0, |last| last.0 - MOST_PERIODS * period);
    let mut rest = &all[all.partition_point(|count| count.0 < oldest)..];
    let mut merged = Vec::new();
    while let Some(first) = rest.first() {
        let (close, later) = rest.split_at(rest.partition_point(|count| count.0 < first.0 + period / 2.0));
        merged.push((first.0, close.iter().map(|count| count.1).sum::<f64>() / close.len() as f64));
        rest = later;
    }
    merged
}

struct Surroundings<'a> {
    history: &'a History,
    volumes: &'a [Volume],
    tracks: Vec<Track>,
    context: Context<'a>,
}

impl Surroundings<'_> {
    /// A count sees the work of the period before it, and the condition before that work.
    fn inputs(&self, ties: &[Tie], usual: f64, time: f64) -> Inputs {
        let (began, span) = (time - self.context.period.years() + SLACK, self.context.scale.span());
        let mut inputs = Inputs::default();
        for tie in ties {
            let section = &self.history.sections[tie.of];
            let [first, end] = [began, time]
                .map(|t| section.work.partition_point(|work| years_between(self.history.as_of, work.date) <= t));
            let closed = section.work[first..end].iter().map(|work| self.closure(work, section)).fold(0.0, f64::max);
            let x = self.tracks[tie.of].before_work(began, time).unwrap_or_default().min(span);
            match tie.lambda_u {
                Some(given) => inputs.given_closure -= given * closed * self.volumes[tie.of].capacity(section) / usual,
                None if tie.gain.is_some() => inputs.diverted += self.diverted(tie, time) / usual,
                None => inputs.closure[class(tie.kind)] -= closed * tie.stake / usual,
            }
            match tie.lambda_x {
                Some(given) => inputs.given_damage += given * x / usual,
                None => inputs.damage[class(tie.kind)] -= x / span * tie.stake / usual,
            }
        }
        inputs
    }

    fn diverted(&self, tie: &Tie, time: f64) -> f64 {
        let own @ SectionHistory { section, work, .. } = &self.history.sections[tie.of];
        let network = self.context.network.filter(|_| !work.is_empty());
        let Some((network, response)) = network.and_then(|n| Some((n, n.study.response(&section.id)?))) else {
            return 0.0;
        };
        let (catalogue, counted) =
            (self.context.catalogue, self.history.as_of + TimeDelta::days((time * 365.25).round() as i64));
        let lane_km = self.context.lane_km(section).unwrap_or(0.0);
        let seen = |work: &Work| {
            let treatment = Treatment::find(catalogue, &work.treatment).map(|k| &catalogue[k]);
            network.seen(lane_km, treatment, work.date, counted) * response.diversion.at(self.closure(work, own))
        };
        let near = work.iter().filter(|work| work.date.year() >= counted.year());
        tie.gain.unwrap_or(0.0) * near.map(seen).fold(0.0, f64::max)
    }

    fn closure(&self, work: &Work, section: &SectionHistory) -> f64 {
        let treatment = Treatment::find(self.context.catalogue, &work.treatment).map(|k| &self.context.catalogue[k]);
        let by_intensity = work.intensity.map(|y| (y / self.context.scale.span()).clamp(0.0, 1.0));
        let unknown = || if may_be_major(work, section, self.context) { Treatment::USUAL_TAKEN } else { 0.0 };
        treatment.map(|treatment| treatment.capacity_taken).or(by_intensity).unwrap_or_else(unknown)
    }
}
