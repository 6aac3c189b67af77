//! One unknown of a fit: its prior, its bounds and its starting value.

#[derive(Debug, Clone, Copy)]
pub struct Parameter {
    pub(super) prior: f64,
    pub(super) sd: f64,
    pub(super) range: [f64; 2],
    pub(super) start: f64,
    /// It describes the noise, so the size of the innovations informs it.
    pub(super) of_noise: bool,
}

impl Parameter {
    pub fn new(prior: f64, sd: f64, range: [f64; 2]) -> Self {
        Self { prior, sd, range, start: prior.clamp(range[0], range[1]), of_noise: false }
    }

    pub fn of_noise(prior: f64, sd: f64, range: [f64; 2]) -> Self {
        Self { of_noise: true, ..Self::new(prior, sd, range) }
    }

    pub fn starting_at(self, start: f64) -> Self {
        Self { start: start.clamp(self.range[0], self.range[1]), ..self }
    }

    /// Held at one value.
    pub fn fixed(value: f64) -> Self {
        Self::new(value, 1e-9, [value, value])
    }

    /// The moving-average coefficient at a lag, which is 0 beyond the order.
    pub fn moving_average(lag: usize, order: usize) -> Self {
        let reach = 0.9 / lag as f64;
        if lag <= order { Self::of_noise(0.0, reach / 3.0, [-reach, reach]) } else { Self::fixed(0.0) }
    }

    pub(super) fn is_free(&self) -> bool {
        self.range[0] < self.range[1]
    }

    /// A small step from `value` towards the middle of the range, for a difference quotient.
    pub(super) fn nudge(&self, value: f64) -> f64 {
        (1e-6 * self.sd).copysign(self.range[0] + self.range[1] - 2.0 * value)
    }
}
