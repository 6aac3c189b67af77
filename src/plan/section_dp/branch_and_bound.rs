//! Branch and bound over one section's schedules.
//!
//! It takes the state with the least bound, and plunges from there to the horizon by the best action of each period.
//! The actions that it passes over wait their turn. It ends when none of them can beat the best schedule found.

use std::cmp::Ordering;
use std::collections::BinaryHeap;

use super::cost_to_go::CostToGo;
use super::problem::SectionProblem;
use super::trail::{Node, Trail};
use crate::plan::instance::State;
use crate::plan::tuning::Effort;

/// Memory that one search hands on to the next.
#[derive(Default)]
pub struct Room {
    cost_to_go: CostToGo,
    open: BinaryHeap<Node>,
    /// By period and treatment: the cheapest arrival so far after a treatment that resets the road.
    resets: Vec<Option<(State, f64)>>,
}

pub struct BranchAndBound<'a> {
    problem: &'a SectionProblem<'a>,
    room: &'a mut Room,
}

impl<'a> BranchAndBound<'a> {
    pub fn new(problem: &'a SectionProblem<'a>, effort: &Effort, room: &'a mut Room) -> Self {
        room.cost_to_go.solve(problem, effort.cells, effort.fit);
        Self { problem, room }
    }

    /// The best whole schedule from `root`, which may be the one that is `known`, and a bound on any other.
    pub fn best_from(
        &mut self,
        root: Node,
        known: Option<Node>,
        (plunges, tolerance): (usize, f64),
        trail: &mut Trail,
    ) -> (Node, f64) {
        self.room.open.clear();
        self.room.resets.clear();
        if plunges > 1 {
            self.room.resets.resize(self.problem.periods * self.problem.options.len(), None);
        }
        self.room.open.push(root);
        let (mut best, mut bound) = (known.unwrap_or(root), f64::INFINITY);
        best.bound = known.map_or(f64::INFINITY, |known| known.bound);
        for _ in 0..plunges {
            let cutoff = best.bound - tolerance;
            let Some(node) = self.room.open.peek().copied().filter(|node| node.bound < cutoff) else { break };
            self.room.open.pop();
            best = self.plunge(node, cutoff, &mut bound, trail).filter(|leaf| leaf.bound < best.bound).unwrap_or(best);
        }
        let unseen = self.room.open.peek().map_or(best.bound, |node| node.bound);
        (best, bound.min(unseen).min(best.bound))
    }

    /// Gives up on nodes whose bound reaches `cutoff`, and lowers `pruned` to the least of them.
    fn plunge(&mut self, mut node: Node, cutoff: f64, pruned: &mut f64, trail: &mut Trail) -> Option<Node> {
        while node.t < self.problem.periods {
            let mut best: Option<Node> = None;
            for action in self.problem.actions(node.t, &node.state) {
                let mut child = self.child(&node, action, trail);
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
    pub fn child(&self, node: &Node, action: Option<usize>, trail: &mut Trail) -> Node {
        let (problem, cost_to_go) = (self.problem, &self.room.cost_to_go);
        let mut child = node.after(problem, action, trail);
        let Node { t, state: State { x, past, .. }, .. } = child;
        let ahead = if t == problem.periods {
            problem.end(child.state)
        } else {
            if action.is_some() || node.t == 0 {
                child.place = cost_to_go.place(t, past, x);
            }
            cost_to_go.at(problem, t, past, child.place)
        };
        child.bound = child.cost + ahead;
        child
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
