//! A synthetic PCI network that follows both equations, year by year, from 2000.

use chrono::Days;
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use rand_distr::{Distribution, Normal, StudentT};

use super::{count, history, july, section, work};
use crate::domain::{History, Reading, Relation, RelationKind, SectionHistory, Work};

/// Name, `g_x`, `lambda_q` and `k_x`.
pub const FAMILIES: [(&str, f64, f64, f64); 2] = [("asphalt", 1.03, 1.0e-4, 1.6), ("concrete", 1.0, 0.6e-4, 1.4)];
pub const H: f64 = 0.8;
/// The catalogue believes 20 and 95.
pub const OVERLAY_GAIN: f64 = 16.0;
pub const MILLED_TO: f64 = 91.0;
pub const G_Q: f64 = 0.35;
pub const THETA_Q: f64 = -0.6;
/// Own, of a complement and of a substitute.
pub const TO_CLOSURE: [f64; 3] = [0.22, 0.08, 0.13];
pub const TO_DAMAGE: [f64; 3] = [0.09, 0.04, 0.06];

#[derive(Clone, Copy)]
pub struct Town {
    /// A multiple of 4: each section has one complement and one substitute.
    pub sections: usize,
    pub years: i32,
    pub survey_sd: f64,
    pub process_sd: f64,
    /// Lags 1 and 2 of a moving average in the deterioration itself.
    pub theta: [f64; 2],
    pub section_sd: f64,
    /// Of a whole year's readings.
    pub year_sd: f64,
    pub heavy_tails: bool,
    /// The shares of surveys and counts that are missing, and of major work that nobody records.
    pub missed: f64,
    pub unrecorded: f64,
    /// The chance that a road seen in need is treated.
    pub treated: f64,
    /// From this year on, `k_x` is so much higher.
    pub regime: (i32, f64),
}

pub const TOWN: Town = Town {
    sections: 400,
    years: 14,
    survey_sd: 1.5,
    process_sd: 1.0,
    theta: [0.0; 2],
    section_sd: 0.3,
    year_sd: 0.0,
    heavy_tails: false,
    missed: 0.15,
    unrecorded: 0.0,
    treated: 0.4,
    regime: (0, 0.0),
};

pub struct Made {
    pub history: History,
    /// The section and year of each piece of work that was left off the record.
    pub unrecorded: Vec<(usize, i32)>,
}

#[derive(Clone, Default)]
struct Truth {
    x: f64,
    departure: f64,
    shocks: [f64; 2],
    usual: f64,
    /// Traffic less the usual, and the last shock to it.
    excess: f64,
    demand_shock: f64,
    closed: f64,
    gain: f64,
}

pub fn normal(rng: &mut ChaCha8Rng, sd: f64) -> f64 {
    Normal::new(0.0, sd).unwrap().sample(rng)
}

impl Town {
    /// The lag-1 coefficient of an AR(1) seen through white noise solves `theta / (1 + theta^2) = correlation`.
    pub fn theta_1(&self) -> f64 {
        let (g, noise) = ((FAMILIES[0].1 + FAMILIES[1].1) / 2.0, self.survey_sd.powi(2));
        let correlation = -g * noise / (self.process_sd.powi(2) + (1.0 + g * g) * noise);
        (1.0 - (1.0 - 4.0 * correlation.powi(2)).sqrt()) / (2.0 * correlation)
    }

    pub fn make(&self, seed: u64) -> Made {
        let rng = &mut ChaCha8Rng::seed_from_u64(seed);
        let name = |i: usize| format!("{i:06}");
        let mut sections: Vec<SectionHistory> = (0..self.sections).map(|i| section(&name(i), &[])).collect();
        let mut truths = Vec::new();
        for (i, section) in sections.iter_mut().enumerate() {
            section.section.family = Some(FAMILIES[i % 2].0.into());
            let (x, usual) = (rng.random_range(8.0..50.0), rng.random_range(1000.0..14000.0));
            truths.push(Truth { x, usual, departure: normal(rng, self.section_sd), ..Truth::default() });
        }
        // Traffic settles before the records begin.
        (0..10).for_each(|_| move_traffic(&mut truths, rng));
        let mut unrecorded = Vec::new();
        for year in 2000..2000 + self.years {
            let offset = normal(rng, self.year_sd);
            for (i, (section, truth)) in sections.iter_mut().zip(&mut truths).enumerate() {
                let value = (100.0 - truth.x + offset + self.survey_noise(rng)).clamp(0.0, 100.0);
                section
                    .condition
                    .extend((!rng.random_bool(self.missed)).then_some(Reading { date: july(year), value }));
                let seen =
                    section.condition.last().filter(|last| last.date == july(year) && rng.random_bool(self.treated));
                match treat(truth, seen, rng) {
                    Some(_) if truth.closed == 0.35 && rng.random_bool(self.unrecorded) => unrecorded.push((i, year)),
                    done => section.work.extend(done),
                }
            }
            move_traffic(&mut truths, rng);
            for (i, (section, truth)) in sections.iter_mut().zip(&mut truths).enumerate() {
                let q = truth.usual + truth.excess;
                section.traffic.extend((!rng.random_bool(self.missed)).then(|| count(july(year) + Days::new(300), q)));
                self.wear(truth, FAMILIES[i % 2], year, rng);
            }
        }
        let mut history = history(july(2000 + self.years), sections);
        for (step, kind) in [(1, RelationKind::Complement), (2, RelationKind::Substitute)] {
            let pair =
                |i| Relation { section_id: name(i), other_id: name(i ^ step), kind, lambda_u: None, lambda_x: None };
            history.relations.extend((0..self.sections).filter(|i| i & step == 0).map(pair));
        }
        Made { history, unrecorded }
    }

    fn survey_noise(&self, rng: &mut ChaCha8Rng) -> f64 {
        if self.heavy_tails {
            self.survey_sd * StudentT::new(3.0).unwrap().sample(rng)
        } else {
            normal(rng, self.survey_sd)
        }
    }

    fn wear(&self, truth: &mut Truth, (_, g_x, lambda_q, k_x): (&str, f64, f64, f64), year: i32, rng: &mut ChaCha8Rng) {
        let shock = normal(rng, self.process_sd);
        let noise = shock + self.theta[0] * truth.shocks[0] + self.theta[1] * truth.shocks[1];
        let k_x = k_x + truth.departure + if year >= self.regime.0 { self.regime.1 } else { 0.0 };
        truth.x = g_x * (truth.x - truth.gain) + lambda_q * (truth.usual + truth.excess) + k_x + noise;
        truth.shocks = [shock, truth.shocks[0]];
    }
}

/// The agency acts on what it has just seen, on the day of the survey.
fn treat(truth: &mut Truth, survey: Option<&Reading>, rng: &mut ChaCha8Rng) -> Option<Work> {
    (truth.gain, truth.closed) = (0.0, 0.0);
    let date = survey.filter(|survey| survey.value < 62.0)?.date;
    let y = rng.random_range(15.0..35.0);
    let (done, gain, closed) = match rng.random_range(0..3) {
        0 => (work(date, "Thin Overlay"), OVERLAY_GAIN, 0.15),
        1 => (work(date, "mill and overlay"), truth.x - (100.0 - MILLED_TO), 0.35),
        _ => (Work { intensity: Some(y), ..work(date, "patching") }, H * y, y / 100.0),
    };
    (truth.gain, truth.closed) = (gain + normal(rng, 0.05 * gain), closed);
    Some(done)
}

fn move_traffic(truths: &mut [Truth], rng: &mut ChaCha8Rng) {
    for i in 0..truths.len() {
        let pull = |class: usize| {
            let (other, sign) = (&truths[i ^ class], if class == 2 { 1.0 } else { -1.0 });
            let stake = truths[i].usual.min(other.usual);
            // Taken from their typical values, so that the usual traffic is also the mean of the counts.
            sign * stake * (TO_CLOSURE[class] * (other.closed - 0.03) + TO_DAMAGE[class] * (other.x - 34.0) / 100.0)
        };
        let pulls: f64 = (0..3).map(pull).sum();
        let truth = &mut truths[i];
        let shock = normal(rng, 0.015 * truth.usual);
        truth.excess = G_Q * truth.excess + pulls + shock + THETA_Q * truth.demand_shock;
        truth.demand_shock = shock;
    }
}
