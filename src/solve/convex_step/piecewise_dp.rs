//! The regime of one facility's subproblem, by exact dynamic programming.
//!
//! The derivative of the cost to go is increasing and piecewise linear in `dx`, with a knot for each bound
//! and hinge of the later periods. Stepping back a period moves the knots and keeps their order. So the side
//! on which a knot leaves the range that `dx` can reach says whether its bound or hinge is in force, and at
//! the start that range is a single point.

use crate::solve::convex_step::riccati::{Stage, Switch};

#[derive(Clone, Copy)]
struct Knot {
    dx: f64,
    slope: f64,
    /// The period and switch that change here. The ends of the range have none.
    label: Option<(usize, Switch)>,
}

struct Curve {
    knots: Vec<Knot>,
    regimes: Vec<u32>,
}

/// Each period's regime at the minimum, in the first lane's bits.
pub fn regimes(stages: &[Stage<f64>]) -> Vec<u32> {
    let mut ranges = vec![(0.0, 0.0)];
    for (t, s) in stages.iter().enumerate() {
        ranges.push((s.g * ranges[t].0 - s.h * s.highest, s.g * ranges[t].1 - s.h * s.lowest));
    }
    let (low, high) = ranges[stages.len()];
    let ends = [low, high].map(|dx| Knot { dx, slope: 0.0, label: None });
    let mut curve = Curve { knots: ends.to_vec(), regimes: vec![0; stages.len()] };
    for (t, stage) in stages.iter().enumerate().rev() {
        curve.add_state_costs(t, stage);
        curve.choose_work(t, stage);
        curve.keep(ranges[t]);
    }
    curve.regimes
}

impl Curve {
    fn add_state_costs(&mut self, t: usize, s: &Stage<f64>) {
        self.split(|knot| knot.dx, s.floor.at, Some((t, Switch::Floor)));
        self.split(|knot| knot.dx, s.limit.at, Some((t, Switch::Limit)));
        for Knot { dx, slope, .. } in &mut self.knots {
            let hinges =
                s.limit.curvature * (*dx - s.limit.at).max(0.0) - s.floor.curvature * (s.floor.at - *dx).max(0.0);
            *slope += s.x_slope + s.x_curvature * *dx + hinges;
        }
    }

    /// Work is done until its marginal cost equals `h` times the slope.
    fn choose_work(&mut self, t: usize, s: &Stage<f64>) {
        let marginal = |dy: f64| s.y_slope + s.y_curvature * dy + s.crowding.curvature * (dy - s.crowding.at).max(0.0);
        for (dy, switch) in [(s.lowest, Switch::Lowest), (s.highest, Switch::Highest)] {
            self.split(|knot| s.h * knot.slope, marginal(dy), Some((t, switch)));
        }
        let knee = marginal(s.crowding.at);
        if s.crowding.at < s.lowest || s.crowding.at >= s.highest {
            self.settle(Some((t, Switch::Crowding)), s.crowding.at < s.lowest);
        } else {
            self.split(|knot| s.h * knot.slope, knee, Some((t, Switch::Crowding)));
        }
        for Knot { dx, slope, .. } in &mut self.knots {
            let benefit = s.h * *slope;
            let dy = if benefit > knee {
                s.crowding.at + (benefit - knee) / (s.y_curvature + s.crowding.curvature)
            } else {
                (benefit - s.y_slope) / s.y_curvature
            };
            *dx = (*dx + s.h * dy.max(s.lowest).min(s.highest)) / s.g;
            *slope *= s.g;
        }
    }

    /// Cuts the curve down to the range, and settles the knots that fall outside it.
    fn keep(&mut self, (low, high): (f64, f64)) {
        let first = self.split(|knot| knot.dx, low, None).unwrap_or(0);
        for k in 0..first {
            self.settle(self.knots[k].label, true);
        }
        self.knots.drain(..first);
        let last = match self.split(|knot| knot.dx, high, None) {
            Some(last) => last,
            None if high <= self.knots[0].dx => 0,
            None => self.knots.len() - 1,
        };
        for k in last + 1..self.knots.len() {
            self.settle(self.knots[k].label, false);
        }
        self.knots.truncate(last + 1);
    }

    /// Adds a knot where the increasing `key` reaches `value`, or settles it if that is off the curve.
    fn split(&mut self, key: impl Fn(&Knot) -> f64, value: f64, label: Option<(usize, Switch)>) -> Option<usize> {
        let k = self.knots.partition_point(|knot| key(knot) < value);
        if k == 0 || k == self.knots.len() {
            self.settle(label, k == 0);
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
    fn settle(&mut self, label: Option<(usize, Switch)>, above: bool) {
        if let Some((t, switch)) = label
            && above != matches!(switch, Switch::Lowest | Switch::Floor)
        {
            self.regimes[t] |= 1 << switch.shift();
        }
    }
}
