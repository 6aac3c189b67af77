//! Quickest routes from one node.
//!
//! Times change little between two searches from a node. So a search first passes over the nodes in the order in which
//! the last one reached them, which needs no heap, and Dijkstra's method only mends what that order gets wrong.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::graph::Graph;

/// The farthest destination is looked up again after so many nodes have been settled.
const STEPS_BETWEEN_BOUNDS: usize = 32;

pub struct Tree {
    /// Infinite at a node that was not reached.
    pub minutes: Vec<f64>,
    /// The link by which each node is reached.
    back: Vec<u32>,
    /// The node's turn in the order is still to come.
    waiting: Vec<bool>,
    reached: Vec<u32>,
    /// Times are not negative, so their bits sort as they do.
    heap: BinaryHeap<Reverse<(u64, u32)>>,
    origin: u32,
    /// The nodes that the last search had to settle by the heap.
    pub mended: usize,
}

impl Tree {
    pub fn new(graph: &Graph) -> Self {
        let nodes = graph.nodes();
        Self {
            minutes: vec![f64::INFINITY; nodes],
            back: vec![0; nodes],
            waiting: vec![false; nodes],
            reached: Vec::new(),
            heap: BinaryHeap::new(),
            origin: 0,
            mended: 0,
        }
    }

    /// Exact at every node no farther than `reach` says, given the tree so far. `order` may be any list of nodes.
    pub fn grow(&mut self, graph: &Graph, times: &[f64], origin: u32, order: &[u32], reach: impl Fn(&Self) -> f64) {
        self.reached.drain(..).for_each(|node| self.minutes[node as usize] = f64::INFINITY);
        self.heap.clear();
        (self.origin, self.mended, self.minutes[origin as usize]) = (origin, 0, 0.0);
        self.reached.push(origin);
        order.iter().for_each(|&node| self.waiting[node as usize] = true);
        self.relax(graph, times, origin);
        for &node in order {
            self.waiting[node as usize] = false;
            self.relax(graph, times, node);
        }
        let mut bound = f64::INFINITY;
        while let Some(Reverse((bits, node))) = self.heap.pop() {
            let minutes = f64::from_bits(bits);
            if minutes > self.minutes[node as usize] {
                continue;
            }
            if self.mended.is_multiple_of(STEPS_BETWEEN_BOUNDS) {
                bound = reach(self);
            }
            if minutes > bound {
                break;
            }
            self.mended += 1;
            self.relax(graph, times, node);
        }
    }

    #[inline]
    fn relax(&mut self, graph: &Graph, times: &[f64], node: u32) {
        let start = self.minutes[node as usize];
        for link in graph.leaving(node) {
            let (head, minutes) = (graph.links[link].head as usize, start + times[link]);
            if minutes < self.minutes[head] {
                if self.minutes[head] == f64::INFINITY {
                    self.reached.push(head as u32);
                }
                (self.minutes[head], self.back[head]) = (minutes, link as u32);
                if !self.waiting[head] && graph.through[head] {
                    self.heap.push(Reverse((minutes.to_bits(), head as u32)));
                }
            }
        }
    }

    /// The nodes that routes may cross within so many minutes, the nearest first.
    pub fn order(&self, graph: &Graph, within: f64) -> Vec<u32> {
        let is_near = |&node: &u32| graph.through[node as usize] && self.minutes[node as usize] <= within;
        let mut order: Vec<u32> = self.reached[1..].iter().copied().filter(is_near).collect();
        order.sort_by_key(|&node| self.minutes[node as usize].to_bits());
        order
    }

    /// The links to a node that was reached, the last first.
    pub fn route<'a>(&'a self, graph: &'a Graph, node: u32) -> impl Iterator<Item = u32> + 'a {
        let into = |node: u32| (node != self.origin).then(|| self.back[node as usize]);
        std::iter::successors(into(node), move |&link| into(graph.links[link as usize].tail))
    }
}
