//! The equilibrium again with some capacity taken, solved only where the change is felt.
//!
//! A link whose time has moved wakes the pairs that have a known route round it, and sends the origins that use it
//! looking for new ones. Their moves wake others, until every change is under a tolerance.

use std::ops::Range;
use std::sync::OnceLock;

use rayon::prelude::*;
use serde::{Deserialize, Serialize};

use super::equilibrium::{Equilibrium, same_origin};
use super::graph::Loads;
use super::marks::Marks;
use super::routes::{Balancer, Pair, farthest};
use super::tree::Tree;

/// How closely closures are solved.
#[derive(Clone, Copy)]
pub struct Precision {
    /// Routes count as equal within this share of the most time that the closures add to a link,
    tolerance: f64,
    /// but always within the first share of a mean trip's time, and never beyond the second.
    of_a_trip: [f64; 2],
    /// A link's time must rise by so many tolerances before its origins look for new routes.
    worth_a_search: f64,
    rounds: usize,
    sweeps: usize,
}

impl Precision {
    /// For where traffic goes, which is asked of every road.
    pub const ROUGH: Self =
        Self { tolerance: 0.01, of_a_trip: [1e-6, 3e-4], worth_a_search: 30.0, rounds: 2, sweeps: 10 };
    /// For delays that are taken from one another.
    pub const FINE: Self =
        Self { tolerance: 0.003, of_a_trip: [1e-7, 1e-4], worth_a_search: 10.0, rounds: 8, sweeps: 30 };
}

/// Looking at one pair takes about as long as a search takes over so many nodes.
const NODES_PER_PAIR: usize = 12;
const NOT_COPIED: u32 = u32::MAX;

/// What closures do to the peak hour.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
pub struct Change {
    pub vehicle_minutes: f64,
    /// By link.
    pub links: Vec<LinkChange>,
    /// The work that it took, in nodes searched. Unlike a clock, this is the same on every machine.
    pub effort: usize,
}

#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
pub struct LinkChange {
    pub link: u32,
    pub vehicles: f64,
    pub minutes: f64,
}

struct Origin {
    pairs: Range<usize>,
    /// Found when it is first needed.
    order: OnceLock<Vec<u32>>,
}

/// An equilibrium, indexed so that it can be solved again many times.
pub struct Baseline<'a> {
    equilibrium: &'a Equilibrium,
    loads: Loads,
    origins: Vec<Origin>,
    /// For each link: the origins that use it, and the pairs that have routes both with it and without it.
    users: Vec<Vec<u32>>,
    choosers: Vec<Vec<u32>>,
    mean_trip: f64,
}

impl<'a> Baseline<'a> {
    pub fn new(equilibrium: &'a Equilibrium) -> Self {
        let Equilibrium { graph, pairs, .. } = equilibrium;
        let loads = Loads::new(graph, equilibrium.flow.clone());
        let mut origins: Vec<Origin> = Vec::new();
        for chunk in pairs.chunk_by(same_origin) {
            let start = origins.last().map_or(0, |last| last.pairs.end);
            origins.push(Origin { pairs: start..start + chunk.len(), order: OnceLock::new() });
        }
        let (mut users, mut choosers) = (vec![Vec::new(); graph.links.len()], vec![Vec::new(); graph.links.len()]);
        let mut uses = vec![0; graph.links.len()];
        for (place, origin) in (0..).zip(&origins) {
            for (number, pair) in origin.pairs.clone().map(|number| (number as u32, &pairs[number])) {
                let links = || pair.routes.iter().flat_map(|route| &route.links).map(|&link| link as usize);
                links().for_each(|link| uses[link] += 1);
                for link in links() {
                    if users[link].last() != Some(&place) {
                        users[link].push(place);
                    }
                    if (1..pair.routes.len()).contains(&std::mem::take(&mut uses[link])) {
                        choosers[link].push(number);
                    }
                }
            }
        }
        let trips: f64 = pairs.iter().filter(|pair| !pair.routes.is_empty()).map(|pair| pair.trips).sum();
        let mean_trip = if trips > 0.0 { loads.vehicle_minutes() / trips } else { 0.0 };
        Self { equilibrium, loads, origins, users, choosers, mean_trip }
    }

    /// Solves each case apart, on every core. `solve` is given room to work in.
    pub fn each<C: Sync, T: Send>(&self, cases: &[C], solve: impl Fn(&mut Trial, &C) -> T + Sync) -> Vec<T> {
        cases.par_iter().with_max_len(64).map_init(|| Trial::new(self), |trial, case| solve(trial, case)).collect()
    }
}

/// A copy of the baseline, made only as far as it is changed.
pub struct Trial<'a> {
    base: &'a Baseline<'a>,
    loads: Loads,
    tree: Tree,
    balancer: Balancer,
    /// For each pair, its place in `copies`.
    copy_of: Vec<u32>,
    copies: Vec<(u32, Pair)>,
    changed: Marks,
    woken: Marks,
    searching: Marks,
    /// Each link's time when its choosers were last woken, and when its users last searched.
    woke_at: Vec<f64>,
    searched_at: Vec<f64>,
    tolerance: f64,
    effort: usize,
}

impl<'a> Trial<'a> {
    fn new(base: &'a Baseline<'a>) -> Self {
        let Equilibrium { graph, pairs, .. } = base.equilibrium;
        Self {
            base,
            loads: base.loads.clone(),
            tree: Tree::new(graph),
            balancer: Balancer::new(graph),
            copy_of: vec![NOT_COPIED; pairs.len()],
            copies: Vec::new(),
            changed: Marks::new(graph.links.len()),
            woken: Marks::new(pairs.len()),
            searching: Marks::new(base.origins.len()),
            woke_at: base.loads.minutes.clone(),
            searched_at: base.loads.minutes.clone(),
            tolerance: 0.0,
            effort: 0,
        }
    }

    /// The change from the baseline when links lose a share, under 1, of their capacity.
    pub fn close(&mut self, taken: impl IntoIterator<Item = (u32, f64)>, precision: Precision) -> Change {
        let (base, graph) = (self.base, &self.base.equilibrium.graph);
        let mut most_added = 0.0_f64;
        for (link, share) in taken.into_iter().map(|(link, share)| (link as usize, share)) {
            self.loads.capacity[link] = self.loads.capacity[link].min(graph.links[link].capacity * (1.0 - share));
            self.loads.add(graph, link, 0.0);
            self.changed.add(link);
            most_added = most_added.max(self.loads.minutes[link] - base.loads.minutes[link]);
        }
        let [least, most] = precision.of_a_trip.map(|share| share * base.mean_trip);
        self.tolerance = (precision.tolerance * most_added).max(least).min(most);
        for _ in 0..precision.rounds {
            if !self.search(precision.worth_a_search * self.tolerance) {
                break;
            }
            for _ in 0..precision.sweeps {
                if !self.sweep() {
                    break;
                }
            }
        }
        self.restore()
    }

    /// Looks for new routes from the origins that use a link which has slowed. False if there are none to look from.
    fn search(&mut self, slowed: f64) -> bool {
        let (base, graph) = (self.base, &self.base.equilibrium.graph);
        for link in self.changed.list.iter().map(|&link| link as usize) {
            if self.loads.minutes[link] - self.searched_at[link] > slowed {
                self.searched_at[link] = self.loads.minutes[link];
                base.users[link].iter().for_each(|&origin| self.searching.add(origin as usize));
            }
        }
        let origins = self.searching.take();
        for &place in &origins {
            let origin = &base.origins[place as usize];
            let pairs = &base.equilibrium.pairs[origin.pairs.clone()];
            let order = origin.order.get_or_init(|| {
                self.tree.grow(graph, &base.loads.minutes, pairs[0].origin, &[], |tree| farthest(pairs, tree));
                self.tree.order(graph, farthest(pairs, &self.tree))
            });
            self.tree.grow(graph, &self.loads.minutes, pairs[0].origin, order, |tree| farthest(pairs, tree));
            self.effort += order.len() + self.tree.mended + NODES_PER_PAIR * pairs.len();
            let better = |number| {
                Some((number, self.pair(number).better_route(graph, &self.loads, &self.tree, self.tolerance)?))
            };
            for (number, route) in origin.pairs.clone().filter_map(better).collect::<Vec<_>>() {
                let copy = self.copy(number);
                self.copies[copy].1.routes.push(route);
                self.balance(number);
                // Its new route may fill up, and the links of that route do not know that it uses them.
                self.searching.add(place as usize);
            }
        }
        !origins.is_empty()
    }

    /// Balances the pairs that may be out of balance. False if none was.
    fn sweep(&mut self) -> bool {
        for link in self.changed.list.iter().map(|&link| link as usize) {
            if (self.loads.minutes[link] - self.woke_at[link]).abs() > self.tolerance {
                self.woke_at[link] = self.loads.minutes[link];
                self.base.choosers[link].iter().for_each(|&pair| self.woken.add(pair as usize));
            }
        }
        self.copies.iter().for_each(|(number, _)| self.woken.add(*number as usize));
        let mut moved = false;
        self.effort += NODES_PER_PAIR * self.woken.list.len();
        for number in self.woken.take().into_iter().map(|number| number as usize) {
            if self.pair(number).imbalance(&self.loads) > self.tolerance {
                self.balance(number);
                moved = true;
            }
        }
        moved
    }

    fn pair(&self, number: usize) -> &Pair {
        self.copies.get(self.copy_of[number] as usize).map_or(&self.base.equilibrium.pairs[number], |copy| &copy.1)
    }

    fn copy(&mut self, number: usize) -> usize {
        if self.copy_of[number] == NOT_COPIED {
            self.copy_of[number] = self.copies.len() as u32;
            self.copies.push((number as u32, self.base.equilibrium.pairs[number].clone()));
        }
        self.copy_of[number] as usize
    }

    fn balance(&mut self, number: usize) {
        let (copy, graph) = (self.copy(number), &self.base.equilibrium.graph);
        let pair = &mut self.copies[copy].1;
        self.balancer.balance(graph, &mut self.loads, pair, self.tolerance, |link| self.changed.add(link));
    }

    /// Goes back to the baseline, and gives what had changed.
    fn restore(&mut self) -> Change {
        let (base, mut change, mut links) = (&self.base.loads, Change::default(), self.changed.take());
        links.sort_unstable();
        for link in links.into_iter().map(|link| link as usize) {
            let Loads { flow, minutes, slope, capacity } = &mut self.loads;
            change.vehicle_minutes += flow[link] * minutes[link] - base.flow[link] * base.minutes[link];
            let (vehicles, added) = (flow[link] - base.flow[link], minutes[link] - base.minutes[link]);
            change.links.push(LinkChange { link: link as u32, vehicles, minutes: added });
            (flow[link], minutes[link]) = (base.flow[link], base.minutes[link]);
            (slope[link], capacity[link]) = (base.slope[link], base.capacity[link]);
            (self.woke_at[link], self.searched_at[link]) = (base.minutes[link], base.minutes[link]);
        }
        self.copies.drain(..).for_each(|(number, _)| self.copy_of[number as usize] = NOT_COPIED);
        self.searching.take();
        Change { effort: std::mem::take(&mut self.effort), ..change }
    }
}
