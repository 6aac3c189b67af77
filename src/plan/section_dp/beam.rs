//! Beam search over the schedules of a section that has several measures.
//!
//! It goes forwards a period at a time, and keeps the states that look cheapest. Few of them may have the same last
//! treatment, so that a guide which misjudges one kind of work cannot crowd out the rest.

use super::guide::{Guide, Tables};
use super::problem::SectionProblem;
use super::trail::{Node, Trail};
use crate::plan::tuning::BEAM;

/// Memory that one search hands on to the next.
#[derive(Default)]
pub struct Room {
    tables: Tables,
    kept: Vec<Node>,
    children: Vec<Node>,
    order: Vec<(f64, usize)>,
}

pub struct Beam<'a> {
    problem: &'a SectionProblem<'a>,
    guide: Guide<'a>,
    room: &'a mut Room,
}

impl<'a> Beam<'a> {
    pub fn new(problem: &'a SectionProblem<'a>, cells: usize, room: &'a mut Room) -> Self {
        Self { problem, guide: Guide::new(problem, cells, &mut room.tables), room }
    }

    /// Its `bound` is only the guide's estimate, until the horizon.
    #[inline]
    pub fn child(&self, node: &Node, action: Option<usize>, trail: &mut Trail) -> Node {
        let mut child = node.after(self.problem, action, trail);
        child.bound = child.cost
            + if child.t == self.problem.periods {
                self.problem.end(child.state)
            } else {
                self.guide.ahead(&self.room.tables, child.t, &child.state)
            };
        child
    }

    /// The cheapest whole schedule that it finds from `root`.
    pub fn best_from(&mut self, root: Node, width: usize, trail: &mut Trail) -> Node {
        let (mut kept, mut children) = (std::mem::take(&mut self.room.kept), std::mem::take(&mut self.room.children));
        kept.clear();
        kept.push(root);
        for t in root.t..self.problem.periods {
            children.clear();
            for node in &kept {
                children.extend(self.problem.actions(t, &node.state).map(|action| self.child(node, action, trail)));
            }
            let order = &mut self.room.order;
            order.clear();
            order.extend(children.iter().map(|child| child.bound).zip(0..));
            order.sort_unstable_by(|a, b| a.0.total_cmp(&b.0));
            kept.clear();
            for child in order.iter().map(|&(_, i)| &children[i]) {
                if kept.iter().filter(|other| other.state.past == child.state.past).count() < BEAM.most_alike {
                    kept.push(*child);
                }
                if kept.len() == width {
                    break;
                }
            }
        }
        let best = kept[0];
        (self.room.kept, self.room.children) = (kept, children);
        best
    }
}
