//! Schedules in the making. They share their beginnings, so each keeps only its last project.

use super::cells::Place;
use super::problem::SectionProblem;
use super::scheduled::{Projects, Scheduled};
use crate::plan::instance::State;

const NO_PROJECT: u32 = u32::MAX;

/// Each project that a node has had, with the place here of the one before it.
#[derive(Default)]
pub struct Trail(Vec<(Scheduled, u32)>);

/// A schedule as far as the start of period `t`.
#[derive(Clone, Copy)]
pub struct Node {
    pub t: usize,
    pub state: State,
    pub place: Place,
    pub cost: f64,
    /// On the cost of any schedule that goes on from here.
    pub bound: f64,
    last: u32,
}

impl Node {
    pub fn root(problem: &SectionProblem) -> Self {
        let state = problem.start;
        Self { t: 0, state, place: Place::default(), cost: 0.0, bound: f64::NEG_INFINITY, last: NO_PROJECT }
    }

    /// A period on, with its place and its bound still to be set.
    #[inline]
    pub fn after(&self, problem: &SectionProblem, action: Option<usize>, trail: &mut Trail) -> Self {
        let ((step, state), mut last) = (problem.step(self.t, self.state, action), self.last);
        if let Some(k) = action.filter(|_| problem.forced(self.t).is_none()) {
            last = trail.0.len() as u32;
            trail.0.push((Scheduled::new(self.t, k), self.last));
        }
        Self { t: self.t + 1, state, cost: self.cost + step, last, ..*self }
    }
}

impl Trail {
    pub fn clear(&mut self) {
        self.0.clear();
    }

    pub fn projects(&self, node: &Node) -> Projects {
        let backwards =
            std::iter::successors(self.0.get(node.last as usize), |&&(_, before)| self.0.get(before as usize));
        let mut projects: Projects = backwards.map(|&(project, _)| project).collect();
        projects.reverse();
        projects
    }
}
