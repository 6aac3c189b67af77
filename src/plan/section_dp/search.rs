//! Branch and bound over one section's schedules.
//!
//! It takes the state with the least bound, and plunges from there to the horizon by the best action of each period.
//! The actions that it passes over wait their turn. It ends when none of them can beat the best schedule found.

use std::cmp::Ordering;
use std::collections::BinaryHeap;

use super::cells::Place;
use super::cost_to_go::CostToGo;
use super::problem::{Projects, Scheduled, SectionProblem};
use crate::plan::instance::State;
use crate::plan::tuning::Effort;

/// Memory that one search hands on to the next.
#[derive(Default)]
pub struct Workspace {
    cost_to_go: CostToGo,
    open: BinaryHeap<Node>,
    /// Each project that a node has had, with the place here of the one before it.
    trail: Vec<(Scheduled, u32)>,
    /// By period and treatment: the cheapest arrival so far after a treatment that resets the road.
    resets: Vec<Option<(State, f64)>>,
}

pub struct Search<'a> {
    problem: &'a SectionProblem<'a>,
    room: &'a mut Workspace,
}

pub struct Found {
    pub projects: Projects,
    /// With prices and charges, as is `bound`.
    pub cost: f64,
    /// No schedule costs less.
    pub bound: f64,
}

const NO_PROJECT: u32 = u32::MAX;

/// A schedule as far as the start of period `t`.
#[derive(Clone, Copy)]
struct Node {
    t: usize,
    state: State,
    place: Place,
    cost: f64,
    /// On the cost of any schedule that goes on from here.
    bound: f64,
    trail: u32,
}

impl<'a> Search<'a> {
    pub fn new(problem: &'a SectionProblem<'a>, effort: &Effort, room: &'a mut Workspace) -> Self {
        room.cost_to_go.solve(problem, effort.cells, effort.fit);
        room.trail.clear();
        Self { problem, room }
    }

    /// The best schedule, or one within `tolerance` of it, unless the plunges run out first.
    pub fn best(&mut self, plunges: usize, tolerance: f64) -> Found {
        self.best_from(self.root(), plunges, tolerance)
    }

    /// The same with the first period's action given.
    pub fn best_after(&mut self, action: Option<usize>, plunges: usize, tolerance: f64) -> Found {
        let node = self.child(&self.root(), action);
        self.best_from(node, plunges, tolerance)
    }

    /// The schedules that leave `best` where that loses least for the money that it moves. They tell
    /// the master how the section would answer a change in prices.
    pub fn alternatives(&mut self, best: &[Scheduled], effort: &Effort, tolerance: f64) -> Vec<Projects> {
        let problem = self.problem;
        let (mut node, mut departures) = (self.root(), Vec::new());
        for t in 0..problem.periods {
            let taken = best.iter().find(|project| project.t() == t).map(|project| project.k()).or(problem.forced(t));
            let next = self.child(&node, taken);
            for action in problem.actions(t, node.state).filter(|&action| action != taken) {
                let other = self.child(&node, action);
                let moved = [action, taken].into_iter().flatten().map(|k| problem.price(t, k).abs()).sum::<f64>();
                departures.push(((other.bound - next.bound) / moved.max(f64::MIN_POSITIVE), other));
            }
            node = next;
        }
        departures.sort_by(|a, b| a.0.total_cmp(&b.0));
        let nearest = departures.into_iter().take(effort.alternatives);
        nearest.map(|(_, node)| self.best_from(node, effort.plunges_for_alternative, tolerance).projects).collect()
    }

    fn root(&self) -> Node {
        let state = self.problem.start;
        Node { t: 0, state, place: Place::default(), cost: 0.0, bound: f64::NEG_INFINITY, trail: NO_PROJECT }
    }

    fn best_from(&mut self, root: Node, plunges: usize, tolerance: f64) -> Found {
        self.room.open.clear();
        self.room.resets.clear();
        if plunges > 1 {
            self.room.resets.resize(self.problem.periods * self.problem.options.len(), None);
        }
        self.room.open.push(root);
        let (mut best, mut trail, mut bound) = (f64::INFINITY, NO_PROJECT, f64::INFINITY);
        for _ in 0..plunges {
            let Some(node) = self.room.open.peek().copied().filter(|node| node.bound < best - tolerance) else { break };
            self.room.open.pop();
            let leaf = self.plunge(node, best - tolerance, &mut bound);
            if let Some(leaf) = leaf.filter(|leaf| leaf.bound < best) {
                (best, trail) = (leaf.bound, leaf.trail);
            }
        }
        let trail = std::iter::successors(self.room.trail.get(trail as usize), |&&(_, before)| {
            self.room.trail.get(before as usize)
        });
        let mut projects: Projects = trail.map(|&(project, _)| project).collect();
        projects.reverse();
        let unseen = self.room.open.peek().map_or(best, |node| node.bound);
        Found { projects, cost: best, bound: bound.min(unseen).min(best) }
    }

    /// Gives up on nodes whose bound reaches `cutoff`, and lowers `pruned` to the least of them.
    fn plunge(&mut self, mut node: Node, cutoff: f64, pruned: &mut f64) -> Option<Node> {
        while node.t < self.problem.periods {
            let mut best: Option<Node> = None;
            for action in self.problem.actions(node.t, node.state) {
                let mut child = self.child(&node, action);
                if child.bound >= cutoff {
                    *pruned = pruned.min(child.bound);
                } else if action.is_none_or(|k| self.is_new(node.t, k, &child)) {
                    match &mut best {
                        None => best = Some(child),
                        Some(best) => {
                            if child.bound < best.bound {
                                std::mem::swap(best, &mut child);
                            }
                            self.room.open.push(child);
                        }
                    }
                }
            }
            node = best?;
        }
        Some(node)
    }

    /// Schedules meet after a reset, and only the cheapest need go on.
    fn is_new(&mut self, t: usize, k: usize, node: &Node) -> bool {
        let options = self.problem.options;
        let Some(seen) = self.room.resets.get_mut(t * options.len() + k) else { return true };
        let beaten = seen.is_some_and(|(state, cost)| state == node.state && cost <= node.cost);
        if !beaten {
            *seen = Some((node.state, node.cost));
        }
        !beaten
    }

    #[inline]
    fn child(&mut self, node: &Node, action: Option<usize>) -> Node {
        let (problem, cost_to_go, t) = (self.problem, &self.room.cost_to_go, node.t + 1);
        let (step, state) = problem.step(node.t, node.state, action);
        let (cost, mut place, mut trail) = (node.cost + step, node.place, node.trail);
        let ahead = if t == problem.periods {
            problem.end(state)
        } else {
            if action.is_some() || node.t == 0 {
                place = cost_to_go.place(t, state.past, state.x);
            }
            cost_to_go.at(problem, t, state.past, place)
        };
        if let Some(k) = action.filter(|_| problem.forced(node.t).is_none()) {
            trail = self.room.trail.len() as u32;
            self.room.trail.push((Scheduled::new(node.t, k), node.trail));
        }
        Node { t, state, place, cost, bound: cost + ahead, trail }
    }
}

impl Ord for Node {
    /// The heap gives its greatest, so that is the least bound.
    fn cmp(&self, other: &Self) -> Ordering {
        other.bound.total_cmp(&self.bound)
    }
}

impl PartialOrd for Node {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl PartialEq for Node {
    fn eq(&self, other: &Self) -> bool {
        self.cmp(other).is_eq()
    }
}

impl Eq for Node {}
