//! Finds one section's best schedule: by branch and bound on the index alone, and by a beam with several measures.

use super::beam::{self, Beam};
use super::branch_and_bound::{self, BranchAndBound};
use super::problem::SectionProblem;
use super::scheduled::{Projects, Scheduled};
use super::trail::{Node, Trail};
use crate::plan::tuning::{BEAM, Effort, Fit};

/// Memory that one search hands on to the next.
#[derive(Default)]
pub struct Workspace {
    trail: Trail,
    exact: branch_and_bound::Room,
    beam: beam::Room,
}

pub struct Search<'a> {
    problem: &'a SectionProblem<'a>,
    trail: &'a mut Trail,
    method: Method<'a>,
}

enum Method<'a> {
    Exact(BranchAndBound<'a>),
    /// With what proves its bound, if one is wanted.
    Beam(Beam<'a>, Option<BranchAndBound<'a>>),
}

pub struct Found {
    pub projects: Projects,
    /// With prices and charges, as is `bound`.
    pub cost: f64,
    /// No schedule costs less, if the effort was to prove it.
    pub bound: f64,
}

impl<'a> Search<'a> {
    pub fn new(problem: &'a SectionProblem<'a>, effort: &Effort, room: &'a mut Workspace) -> Self {
        let Workspace { trail, exact, beam } = room;
        trail.clear();
        let method = match (problem.section.has_measures(), effort.fit) {
            (false, _) => Method::Exact(BranchAndBound::new(problem, effort, exact)),
            (true, Fit::Through) => Method::Beam(Beam::new(problem, effort.cells, beam), None),
            (true, Fit::Under) => {
                Method::Beam(Beam::new(problem, effort.cells, beam), Some(BranchAndBound::new(problem, effort, exact)))
            }
        };
        Self { problem, trail, method }
    }

    /// The best schedule, or one within `tolerance` of it, unless the plunges run out first.
    pub fn best(&mut self, plunges: usize, tolerance: f64) -> Found {
        let root = Node::root(self.problem);
        let (mut best, mut bound) = self.best_from(root, plunges, tolerance);
        if let Method::Beam(_, Some(proof)) = &mut self.method {
            let plunges = BEAM.plunges_for_proof(plunges, self.problem.network_size);
            (best, bound) = proof.best_from(root, Some(best), (plunges, tolerance), self.trail);
        }
        Found { projects: self.trail.projects(&best), cost: best.bound, bound }
    }

    /// The same with the first period's action given. It proves nothing.
    pub fn best_after(&mut self, action: Option<usize>, plunges: usize) -> Found {
        let node = self.child(&Node::root(self.problem), action);
        let (best, _) = self.best_from(node, plunges, 0.0);
        Found { projects: self.trail.projects(&best), cost: best.bound, bound: f64::NEG_INFINITY }
    }

    /// The schedules that leave `best` where that loses least for the money that it moves. They tell
    /// the master how the section would answer a change in prices.
    pub fn alternatives(&mut self, best: &[Scheduled], effort: &Effort, tolerance: f64) -> Vec<Projects> {
        let problem = self.problem;
        let (mut node, mut departures) = (Node::root(problem), Vec::new());
        for t in 0..problem.periods {
            let taken = best.iter().find(|project| project.t() == t).map(|project| project.k()).or(problem.forced(t));
            let next = self.child(&node, taken);
            for action in problem.actions(t, &node.state).filter(|&action| action != taken) {
                let other = self.child(&node, action);
                let moved = [action, taken].into_iter().flatten().map(|k| problem.price(t, k).abs()).sum::<f64>();
                departures.push(((other.bound - next.bound) / moved.max(f64::MIN_POSITIVE), other));
            }
            node = next;
        }
        departures.sort_by(|a, b| a.0.total_cmp(&b.0));
        let nearest = departures.into_iter().take(effort.alternatives);
        let each = nearest.map(|(_, node)| {
            let (best, _) = self.best_from(node, effort.plunges_for_alternative, tolerance);
            self.trail.projects(&best)
        });
        each.collect()
    }

    /// A whole schedule, and a bound.
    fn best_from(&mut self, root: Node, plunges: usize, tolerance: f64) -> (Node, f64) {
        match &mut self.method {
            Method::Exact(exact) => exact.best_from(root, None, (plunges, tolerance), self.trail),
            Method::Beam(beam, _) => {
                let best = beam.best_from(root, BEAM.width(plunges), self.trail);
                (best, best.bound)
            }
        }
    }

    #[inline]
    fn child(&mut self, node: &Node, action: Option<usize>) -> Node {
        match &self.method {
            Method::Exact(exact) => exact.child(node, action, self.trail),
            Method::Beam(beam, _) => beam.child(node, action, self.trail),
        }
    }
}
