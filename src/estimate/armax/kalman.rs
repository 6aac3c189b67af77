//! The Kalman filter that turns one section's irregular series into one-step innovations.

use crate::estimate::settings::MAX_ORDER;

/// An innovation beyond this many standard deviations counts only as much as one of this size.
pub const EXTREME: f64 = 3.5;

/// The moving-average coefficients, from lag 1.
pub type Theta = [f64; MAX_ORDER];

/// The change from one time to a later one: `x` becomes `decay x + loading s + drift`, plus noise.
#[derive(Debug, Clone, Copy)]
pub struct Transition {
    pub decay: f64,
    pub loading: f64,
    pub drift: f64,
    pub variance: f64,
}

impl Transition {
    pub const NONE: Self = Self { decay: 1.0, loading: 0.0, drift: 0.0, variance: 0.0 };

    pub fn then(self, next: Self) -> Self {
        Self {
            decay: next.decay * self.decay,
            loading: next.decay * self.loading + next.loading,
            drift: next.decay * self.drift + next.drift,
            variance: next.decay * next.decay * self.variance + next.variance,
        }
    }
}

/// The level `x`, the section's own constant `s` and the last shock `e`, with their covariances.
#[derive(Debug, Clone, Copy, Default)]
pub struct Filter {
    pub x: f64,
    pub s: f64,
    pub e: f64,
    pub xx: f64,
    pub xs: f64,
    pub ss: f64,
    pub xe: f64,
    pub se: f64,
    pub ee: f64,
    /// Recent innovations, newest first. Past lag 1 they stand in for the shocks, as in extended least squares.
    pub past: [f64; MAX_ORDER],
}

impl Filter {
    /// What the moving-average term will add in the next step.
    pub fn carry(&self, theta: Theta) -> f64 {
        theta[0] * self.e + theta[1] * self.past[1] + theta[2] * self.past[2]
    }

    pub fn mean_after(&self, by: Transition) -> f64 {
        by.decay * self.x + by.loading * self.s + by.drift
    }

    pub fn advanced(&self, by: Transition, theta: Theta) -> Self {
        let (g, l, t) = (by.decay, by.loading, theta[0]);
        let with_x = g * self.xx + l * self.xs + t * self.xe;
        let with_s = g * self.xs + l * self.ss + t * self.se;
        let with_e = g * self.xe + l * self.se + t * self.ee;
        Self {
            x: self.mean_after(by) + self.carry(theta),
            e: 0.0,
            xx: (g * with_x + l * with_s + t * with_e).max(0.0) + by.variance,
            xs: with_s,
            xe: by.variance,
            se: 0.0,
            ee: by.variance,
            past: [0.0, self.past[0], self.past[1]],
            ..*self
        }
    }

    /// After a reading that missed by `error`. An extreme miss moves the level, and teaches little about the rest.
    pub fn observed(&self, error: f64, noise: f64) -> Self {
        let xx = self.xx.max((error / EXTREME).powi(2) - noise);
        let [to_x, to_s, to_e] = [xx, self.xs, self.xe].map(|covariance| covariance / (xx + noise));
        Self {
            x: self.x + to_x * error,
            s: self.s + to_s * error,
            e: self.e + to_e * error,
            xx: xx - to_x * xx,
            xs: self.xs - to_x * self.xs,
            ss: (self.ss - to_s * self.xs).max(0.0),
            xe: self.xe - to_x * self.xe,
            se: self.se - to_s * self.xe,
            ee: self.ee - to_e * self.xe,
            past: [error * (self.xx + noise) / (xx + noise), self.past[1], self.past[2]],
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_moving_average_has_the_innovation_variances_of_the_textbook() {
        // For x = e + theta e[-1] with unit shocks, v[0] = 1 + theta^2 and v[n] = 1 + theta^2 - theta^2 / v[n-1].
        let (theta, step) = (0.6, Transition { decay: 0.0, variance: 1.0, ..Transition::NONE });
        let (mut filter, mut expected) = (Filter { ee: 1.0, ..Filter::default() }, 1.0 + theta * theta);
        for _ in 0..6 {
            filter = filter.advanced(step, [theta, 0.0, 0.0]);
            assert!((filter.xx - expected).abs() < 1e-12);
            filter = filter.observed(0.3, 0.0);
            expected = 1.0 + theta * theta - theta * theta / expected;
        }
    }
}
