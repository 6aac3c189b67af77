//! An active-set Riccati recursion for one facility's convex subproblem, run on a batch at once.
//!
//! The unknowns are the changes `dy[t]` to its work, which move its deterioration by
//! `dx[t+1] = g dx[t] - h dy[t]`. Each period has bounds on `dy` and a quadratic cost in `dy` and `dx[t+1]`
//! with three hinges: congestion, the soft limit on condition and x >= 0. Given the active set of bounds and
//! hinges, a Riccati recursion gives the answer. The active set seldom changes from one step to the next, so it is
//! guessed, checked and corrected. [`super::piecewise_dp`] finds it when the corrections cycle.

use super::piecewise_dp;
use super::settings::DECOMPOSITION;
use super::stage::{Hinge, Stage};
use crate::solve::simd::{ActiveSet, Constraint, Lanes, WIDTH, ZERO, positive, splat};

/// The answer for one period.
#[derive(Clone, Copy, Default)]
pub struct StageSolution {
    pub dy: Lanes,
    /// The change in deterioration at the period's end.
    pub dx: Lanes,
    /// The feedback laws with the hinge at x = 0 off and on. Whichever does less work applies.
    without_x_bound: Feedback,
    with_x_bound: Feedback,
}

/// Without its bounds, `dy` is `offset + gain dx[t]`.
#[derive(Clone, Copy, Default)]
struct Feedback {
    offset: Lanes,
    gain: Lanes,
    /// The inverse of the curvature in `dy`, later periods included.
    inverse_curvature: Lanes,
}

impl Feedback {
    #[inline(always)]
    fn dy(&self, dx: Lanes) -> Lanes {
        self.offset + self.gain * dx
    }
}

impl StageSolution {
    #[inline(always)]
    fn active_feedback(&self, on_x_bound: Lanes) -> Feedback {
        let (with, without) = (&self.with_x_bound, &self.without_x_bound);
        Feedback {
            offset: on_x_bound.select(with.offset, without.offset),
            gain: on_x_bound.select(with.gain, without.gain),
            inverse_curvature: on_x_bound.select(with.inverse_curvature, without.inverse_curvature),
        }
    }
}

pub struct RiccatiSolver {
    pub stages: Vec<Stage>,
    pub active_sets: Vec<ActiveSet>,
    pub solution: Vec<StageSolution>,
    covariances: Vec<Lanes>,
}

impl RiccatiSolver {
    pub fn new(periods: usize) -> Self {
        Self {
            stages: vec![Stage::default(); periods],
            active_sets: vec![ActiveSet::default(); periods],
            solution: vec![StageSolution::default(); periods],
            covariances: vec![ZERO; periods],
        }
    }

    /// Fills `solution` with the minimiser, starting from the guess in `active_sets`.
    pub fn solve(&mut self) {
        let mut changed = ActiveSet::default();
        for _ in 0..DECOMPOSITION.most_active_set_guesses {
            self.backward();
            changed = self.forward();
            if changed.is_empty() {
                return;
            }
        }
        for lane in (0..WIDTH).filter(|&lane| changed.any_in_lane(lane)) {
            let stages: Vec<_> = self.stages.iter().map(|stage| stage.lane(lane)).collect();
            for (active_set, found) in self.active_sets.iter_mut().zip(piecewise_dp::active_sets(&stages)) {
                active_set.copy_lane(lane, found, 0);
            }
        }
        self.solve_once();
    }

    /// Fills `solution` from the guess in `active_sets`, and is exact only if that is right.
    pub fn solve_once(&mut self) {
        self.backward();
        self.forward();
    }

    /// Builds each period's feedback law from the quadratic cost to go, `curvature dx^2 / 2 + slope dx`.
    fn backward(&mut self) {
        let (mut curvature, mut slope) = (ZERO, ZERO);
        for ((s, &active_set), answer) in self.stages.iter().zip(&self.active_sets).zip(&mut self.solution).rev() {
            let condition_limit = s.condition_limit.curvature & active_set.mask(Constraint::ConditionLimit);
            curvature += s.x_curvature + condition_limit;
            slope += s.x_slope - condition_limit * s.condition_limit.at;
            let congestion = s.congestion.curvature & active_set.mask(Constraint::Congestion);
            let (y_curvature, y_slope) = (s.y_curvature + congestion, s.y_slope - congestion * s.congestion.at);
            let feedback = |curvature: Lanes, slope: Lanes| {
                let inverse_curvature = splat(1.0) / (y_curvature + s.h * s.h * curvature);
                Feedback {
                    offset: (s.h * slope - y_slope) * inverse_curvature,
                    gain: s.g * s.h * curvature * inverse_curvature,
                    inverse_curvature,
                }
            };
            let bounded_curvature = curvature + s.x_bound.curvature;
            let bounded_slope = slope - s.x_bound.curvature * s.x_bound.at;
            answer.without_x_bound = feedback(curvature, slope);
            answer.with_x_bound = feedback(bounded_curvature, bounded_slope);
            let on_x_bound = active_set.mask(Constraint::XNonNegative);
            curvature = on_x_bound.select(bounded_curvature, curvature);
            slope = on_x_bound.select(bounded_slope, slope);
            let cross = s.h * curvature;
            let inverse = answer.active_feedback(on_x_bound).inverse_curvature;
            let (lower, upper) = (active_set.mask(Constraint::LowerBound), active_set.mask(Constraint::UpperBound));
            let (fixed, bound) = (lower | upper, (s.lower & lower) | (s.upper & upper));
            slope = s.g * fixed.select(slope - cross * bound, (y_curvature * slope + cross * y_slope) * inverse);
            curvature = s.g * s.g * fixed.select(curvature, curvature * y_curvature * inverse);
        }
    }

    /// Follows the feedback laws, notes the active sets that result, and returns where they differ from the guess.
    fn forward(&mut self) -> ActiveSet {
        let (mut dx, mut changed) = (ZERO, ActiveSet::default());
        for ((s, active_set), answer) in self.stages.iter().zip(&mut self.active_sets).zip(&mut self.solution) {
            let wanted = answer.without_x_bound.dy(dx).fast_min(answer.with_x_bound.dy(dx));
            let dy = wanted.fast_max(s.lower).fast_min(s.upper);
            dx = s.g * dx - s.h * dy;
            (answer.dy, answer.dx) = (dy, dx);
            let lower = wanted.simd_le(s.lower);
            let found = Constraint::LowerBound.active_in(lower)
                | Constraint::UpperBound.active_in(wanted.simd_ge(s.upper) & !lower)
                | Constraint::Congestion.active_in(dy.simd_gt(s.congestion.at))
                | Constraint::ConditionLimit.active_in(dx.simd_gt(s.condition_limit.at))
                | Constraint::XNonNegative.active_in(dx.simd_lt(s.x_bound.at));
            changed = changed | found.changes_from(*active_set);
            *active_set = found;
        }
        changed
    }

    /// The subproblem's cost at `solution`.
    pub fn value(&self) -> Lanes {
        let hinge = |hinge: Hinge, past: Lanes| hinge.curvature * positive(past) * past;
        self.stages.iter().zip(&self.solution).fold(ZERO, |sum, (s, &StageSolution { dy, dx, .. })| {
            let hinges = hinge(s.congestion, dy - s.congestion.at)
                + hinge(s.condition_limit, dx - s.condition_limit.at)
                + hinge(s.x_bound, s.x_bound.at - dx);
            let squares = s.y_curvature * dy * dy + s.x_curvature * dx * dx + hinges;
            sum + s.y_slope * dy + s.x_slope * dx + splat(0.5) * squares
        })
    }

    /// Adds `marginal[s] marginal[t]` times the fall in `dy[s]` for a unit rise in `y_slope[t]` to a lower
    /// triangle, stored by rows. The inverse Hessian is the covariance of a Gauss-Markov chain that follows
    /// the feedback laws with noise of variance `inverse_curvature`, so one forward pass finds it.
    pub fn add_sensitivity(&mut self, marginal: &[Lanes], mut triangle: &mut [Lanes]) {
        let (mut variance, mut first) = (ZERO, 0);
        for (t, ((s, &active_set), answer)) in self.stages.iter().zip(&self.active_sets).zip(&self.solution).enumerate()
        {
            let free = !(active_set.mask(Constraint::LowerBound) | active_set.mask(Constraint::UpperBound));
            let feedback = answer.active_feedback(active_set.mask(Constraint::XNonNegative));
            let (gain, inverse_curvature) = (feedback.gain & free, feedback.inverse_curvature & free);
            let (carry, weighted) = (s.g - s.h * gain, marginal[t] * gain);
            let row;
            (row, triangle) = triangle.split_at_mut(t + 1);
            if first == t && free.none() {
                first += 1;
                continue;
            }
            for (entry, covariance) in row[first..t].iter_mut().zip(&mut self.covariances[first..t]) {
                *entry += weighted * *covariance;
                *covariance *= carry;
            }
            row[t] += marginal[t] * marginal[t] * (gain * gain * variance + inverse_curvature);
            self.covariances[t] = marginal[t] * (carry * variance * gain - s.h * inverse_curvature);
            variance = carry * carry * variance + s.h * s.h * inverse_curvature;
        }
    }
}
