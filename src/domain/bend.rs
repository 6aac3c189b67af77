//! The part of a family's wear that is not straight.

use serde::{Deserialize, Serialize};

/// A function of deterioration: straight between evenly spaced knots, the first at 0, and level past both ends.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Bend {
    spacing: f64,
    /// Never empty.
    values: Vec<f64>,
}

impl Bend {
    /// Samples a function at the ends of so many equal pieces from 0 to `end`.
    pub fn sampled(end: f64, pieces: usize, of: impl Fn(f64) -> f64) -> Self {
        let spacing = end / pieces.max(1) as f64;
        Self { spacing, values: (0..=pieces).map(|knot| of(knot as f64 * spacing)).collect() }
    }

    #[inline]
    pub fn at(&self, x: f64) -> f64 {
        let (place, last) = ((x / self.spacing).max(0.0), self.values.len() - 1);
        let knot = place as usize;
        if knot >= last {
            return self.values[last];
        }
        self.values[knot] + (place - knot as f64) * (self.values[knot + 1] - self.values[knot])
    }

    /// The derivative, from the right.
    #[inline]
    pub fn slope(&self, x: f64) -> f64 {
        let knot = (x / self.spacing) as usize;
        if x < 0.0 || knot >= self.values.len() - 1 {
            return 0.0;
        }
        (self.values[knot + 1] - self.values[knot]) / self.spacing
    }

    /// The steepest fall anywhere, as a slope of 0 or less.
    pub fn least_slope(&self) -> f64 {
        self.values.windows(2).map(|pair| (pair[1] - pair[0]) / self.spacing).fold(0.0, f64::min)
    }

    /// The farthest that it lies from its chord between two conditions, on either side. That is at a knot.
    pub fn sag(&self, low: f64, high: f64) -> f64 {
        let first = (low / self.spacing).ceil() as usize;
        if high <= low || first as f64 * self.spacing >= high {
            return 0.0;
        }
        let from = self.at(low);
        let slope = (self.at(high) - from) / (high - low);
        let between = self.values.iter().enumerate().skip(first).map(|(knot, v)| (knot as f64 * self.spacing, v));
        let gaps = between.take_while(|&(x, _)| x < high).map(|(x, value)| (value - from - slope * (x - low)).abs());
        gaps.fold(0.0, f64::max)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn it_is_straight_between_knots_and_level_past_them() {
        let bend = Bend::sampled(4.0, 2, |x| x * (3.0 - x));
        assert_eq!([-1.0, 1.0, 3.0, 1e300].map(|x| bend.at(x)), [0.0, 1.0, -1.0, -4.0]);
        assert_eq!([-1.0, 0.0, 2.0, 4.0].map(|x| bend.slope(x)), [0.0, 1.0, -3.0, 0.0]);
        assert_eq!(bend.least_slope(), -3.0);
    }

    #[test]
    fn the_sag_is_the_largest_gap_that_a_fine_search_finds() {
        let bend = Bend::sampled(10.0, 10, f64::sin);
        for (low, high) in [(-3.0, 0.5), (0.2, 0.9), (0.5, 7.5), (2.0, 3.0), (8.5, 14.0), (11.0, 12.0), (-2.0, -1.0)] {
            let chord = |x: f64| bend.at(low) + (bend.at(high) - bend.at(low)) * (x - low) / (high - low);
            let points = (0..=10_000).map(|n| low + (high - low) * f64::from(n) / 1e4);
            let found = points.map(|x| (bend.at(x) - chord(x)).abs()).fold(0.0, f64::max);
            assert!((found - 1e-12..found + 1e-3).contains(&bend.sag(low, high)), "{low} to {high}");
        }
    }
}
