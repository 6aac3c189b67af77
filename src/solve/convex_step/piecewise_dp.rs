//! Exact dynamic programming on a piecewise-quadratic value function, for the active set of one facility's subproblem.
//!
//! The derivative of the cost to go is increasing and piecewise linear in `dx`, with a knot for each bound
//! and hinge of the later periods. Stepping back a period moves the knots and keeps their order. So the side
//! on which a knot leaves the range that `dx` can reach says whether its bound or hinge is active, and at
//! the start that range is a single point.

use super::stage::Stage;
use crate::solve::simd::{ActiveSet, Constraint};

#[derive(Clone, Copy)]
struct Knot {
    dx: f64,
    slope: f64,
    /// The constraint that becomes active or inactive here. The ends of the range have none.
    label: Option<Label>,
}

#[derive(Clone, Copy)]
struct Label {
    t: usize,
    constraint: Constraint,
}

/// The values that `dx` can take in one period.
#[derive(Clone, Copy)]
struct Reachable {
    low: f64,
    high: f64,
}

/// The derivative of the cost to go, and the active sets as far as they are known.
struct Derivative {
    knots: Vec<Knot>,
    active_sets: Vec<ActiveSet>,
}

/// Each period's active set at the minimum, in the first lane.
pub fn active_sets(stages: &[Stage<f64>]) -> Vec<ActiveSet> {
    let mut ranges = vec![Reachable { low: 0.0, high: 0.0 }];
    for (t, s) in stages.iter().enumerate() {
        ranges.push(Reachable { low: s.g * ranges[t].low - s.h * s.upper, high: s.g * ranges[t].high - s.h * s.lower });
    }
    let Reachable { low, high } = ranges[stages.len()];
    let ends = [low, high].map(|dx| Knot { dx, slope: 0.0, label: None });
    let mut derivative = Derivative { knots: ends.to_vec(), active_sets: vec![ActiveSet::default(); stages.len()] };
    for (t, stage) in stages.iter().enumerate().rev() {
        derivative.add_state_costs(t, stage);
        derivative.minimise_over_work(t, stage);
        derivative.restrict(ranges[t]);
    }
    derivative.active_sets
}

impl Derivative {
    fn add_state_costs(&mut self, t: usize, s: &Stage<f64>) {
        self.split(|knot| knot.dx, s.x_bound.at, Some(Label { t, constraint: Constraint::XNonNegative }));
        self.split(|knot| knot.dx, s.condition_limit.at, Some(Label { t, constraint: Constraint::ConditionLimit }));
        for Knot { dx, slope, .. } in &mut self.knots {
            let hinges = s.condition_limit.curvature * (*dx - s.condition_limit.at).max(0.0)
                - s.x_bound.curvature * (s.x_bound.at - *dx).max(0.0);
            *slope += s.x_slope + s.x_curvature * *dx + hinges;
        }
    }

    /// Work is done until its marginal cost equals `h` times the slope.
    fn minimise_over_work(&mut self, t: usize, s: &Stage<f64>) {
        let marginal =
            |dy: f64| s.y_slope + s.y_curvature * dy + s.congestion.curvature * (dy - s.congestion.at).max(0.0);
        for (dy, constraint) in [(s.lower, Constraint::LowerBound), (s.upper, Constraint::UpperBound)] {
            self.split(|knot| s.h * knot.slope, marginal(dy), Some(Label { t, constraint }));
        }
        let knee = marginal(s.congestion.at);
        if s.congestion.at < s.lower || s.congestion.at >= s.upper {
            self.classify(Some(Label { t, constraint: Constraint::Congestion }), s.congestion.at < s.lower);
        } else {
            self.split(|knot| s.h * knot.slope, knee, Some(Label { t, constraint: Constraint::Congestion }));
        }
        for Knot { dx, slope, .. } in &mut self.knots {
            let benefit = s.h * *slope;
            let dy = if benefit > knee {
                s.congestion.at + (benefit - knee) / (s.y_curvature + s.congestion.curvature)
            } else {
                (benefit - s.y_slope) / s.y_curvature
            };
            *dx = (*dx + s.h * dy.max(s.lower).min(s.upper)) / s.g;
            *slope *= s.g;
        }
    }

    /// Cuts the derivative down to the range, and classifies the knots that fall outside it.
    fn restrict(&mut self, Reachable { low, high }: Reachable) {
        let first = self.split(|knot| knot.dx, low, None).unwrap_or(0);
        for k in 0..first {
            self.classify(self.knots[k].label, true);
        }
        self.knots.drain(..first);
        let last = match self.split(|knot| knot.dx, high, None) {
            Some(last) => last,
            None if high <= self.knots[0].dx => 0,
            None => self.knots.len() - 1,
        };
        for k in last + 1..self.knots.len() {
            self.classify(self.knots[k].label, false);
        }
        self.knots.truncate(last + 1);
    }

    /// Adds a knot where the increasing `key` reaches `value`, or classifies it if that is out of range.
    fn split(&mut self, key: impl Fn(&Knot) -> f64, value: f64, label: Option<Label>) -> Option<usize> {
        let k = self.knots.partition_point(|knot| key(knot) < value);
        if k == 0 || k == self.knots.len() {
            self.classify(label, k == 0);
            // A cut that rounding puts just past the upper end is a cut at that end.
            return (k > 0 && label.is_none()).then(|| k - 1);
        }
        let (left, right) = (self.knots[k - 1], self.knots[k]);
        let share = (value - key(&left)) / (key(&right) - key(&left));
        let between = |left: f64, right: f64| left + share * (right - left);
        self.knots.insert(k, Knot { dx: between(left.dx, right.dx), slope: between(left.slope, right.slope), label });
        Some(k)
    }

    /// Records that the minimum lies `above` a knot, or below it.
    fn classify(&mut self, label: Option<Label>, above: bool) {
        if let Some(Label { t, constraint }) = label
            && above != matches!(constraint, Constraint::LowerBound | Constraint::XNonNegative)
        {
            self.active_sets[t].insert_in_first_lane(constraint);
        }
    }
}
