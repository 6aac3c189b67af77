//! Seeded chance, in streams that do not disturb one another.

use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use rand_distr::StandardNormal;

/// What the numbers are for.
#[derive(Clone, Copy)]
pub enum Stream {
    Layout,
    Pavements,
    /// The weather, traffic and survey errors of one year.
    Year(usize),
    /// The choices that the agency made in one year of its past.
    Practice(usize),
    /// One year's bids and delays, and the accidents of its work log.
    Bids(usize),
    Log(usize),
    /// How prone each section is to rut and crack, and the errors of one year's surveys of that.
    Proneness,
    DistressSurveys(usize),
    Trips,
}

pub struct Luck(ChaCha8Rng);

impl Luck {
    pub fn new(seed: u64, stream: Stream) -> Self {
        let mut rng = ChaCha8Rng::seed_from_u64(seed);
        rng.set_stream(match stream {
            Stream::Layout => 0,
            Stream::Pavements => 1,
            Stream::Year(year) => 2 + 2 * year as u64,
            Stream::Practice(year) => 3 + 2 * year as u64,
            Stream::Bids(year) => (1 << 32) + year as u64,
            Stream::Log(year) => (2 << 32) + year as u64,
            Stream::Trips => 9 << 32,
            Stream::Proneness => 7 << 32,
            Stream::DistressSurveys(year) => (8 << 32) + year as u64,
        });
        Self(rng)
    }

    pub fn between(&mut self, low: f64, high: f64) -> f64 {
        low + (high - low) * self.0.random::<f64>()
    }

    pub fn chance(&mut self, probability: f64) -> bool {
        self.0.random::<f64>() < probability
    }

    pub fn normal(&mut self, deviation: f64) -> f64 {
        deviation * self.0.sample::<f64, _>(StandardNormal)
    }

    /// A positive factor with a mean of 1, whose logarithm has this deviation.
    pub fn factor(&mut self, deviation: f64) -> f64 {
        (self.normal(deviation) - deviation * deviation / 2.0).exp()
    }
}
