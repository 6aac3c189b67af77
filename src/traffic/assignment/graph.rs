//! One-way links between numbered nodes, and the time that each takes under its flow.

use serde::{Deserialize, Serialize};

#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
pub struct Link {
    pub tail: u32,
    pub head: u32,
    pub free_minutes: f64,
    /// Vehicles an hour.
    pub capacity: f64,
}

/// The Bureau of Public Roads' curve: time is `free (1 + alpha (flow / capacity)^beta)`.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
pub struct Bpr {
    pub alpha: f64,
    pub beta: f64,
}

impl Bpr {
    /// Minutes, and their rise with one more vehicle.
    #[inline]
    pub fn at(self, free_minutes: f64, capacity: f64, flow: f64) -> (f64, f64) {
        let ratio = flow / capacity;
        let power = if self.beta == 4.0 { ratio * ratio * ratio } else { ratio.powf(self.beta - 1.0) };
        let rise = free_minutes * self.alpha * power;
        (free_minutes + rise * ratio, self.beta * rise / capacity)
    }
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Graph {
    /// Sorted by tail.
    pub links: Vec<Link>,
    pub bpr: Bpr,
    /// For each node, whether a route may cross it.
    pub through: Vec<bool>,
    /// For each node, its first link, with one more entry for the end.
    first: Vec<u32>,
}

impl Graph {
    pub fn new(links: Vec<Link>, through: Vec<bool>, bpr: Bpr) -> Self {
        debug_assert!(links.is_sorted_by_key(|link| link.tail));
        let first = (0..=through.len() as u32).map(|node| links.partition_point(|link| link.tail < node) as u32);
        Self { first: first.collect(), links, bpr, through }
    }

    pub fn nodes(&self) -> usize {
        self.through.len()
    }

    #[inline]
    pub fn leaving(&self, node: u32) -> std::ops::Range<usize> {
        self.first[node as usize] as usize..self.first[node as usize + 1] as usize
    }
}

/// Each link's flow, and what follows from it.
#[derive(Debug, Clone, PartialEq)]
pub struct Loads {
    pub flow: Vec<f64>,
    pub minutes: Vec<f64>,
    pub slope: Vec<f64>,
    /// What work leaves.
    pub capacity: Vec<f64>,
}

impl Loads {
    pub fn new(graph: &Graph, flow: Vec<f64>) -> Self {
        let capacity = graph.links.iter().map(|link| link.capacity).collect();
        let mut loads = Self { minutes: flow.clone(), slope: flow.clone(), flow, capacity };
        (0..graph.links.len()).for_each(|link| loads.add(graph, link, 0.0));
        loads
    }

    #[inline]
    pub fn add(&mut self, graph: &Graph, link: usize, vehicles: f64) {
        let flow = (self.flow[link] + vehicles).max(0.0);
        self.flow[link] = flow;
        (self.minutes[link], self.slope[link]) =
            graph.bpr.at(graph.links[link].free_minutes, self.capacity[link], flow);
    }

    #[inline]
    pub fn along(&self, links: &[u32]) -> f64 {
        links.iter().map(|&link| self.minutes[link as usize]).sum()
    }

    pub fn vehicle_minutes(&self) -> f64 {
        self.flow.iter().zip(&self.minutes).map(|(flow, minutes)| flow * minutes).sum()
    }
}
