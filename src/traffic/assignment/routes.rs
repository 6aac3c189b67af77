//! The trips between two nodes, and the step that moves them to their quickest route.

use serde::{Deserialize, Serialize};

use super::graph::{Graph, Loads};
use super::tree::Tree;

/// A step is corrected until it has closed all but this share of the difference between two routes.
const LEFT_BY_A_STEP: f64 = 0.25;
const MOST_CORRECTIONS: usize = 30;

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Route {
    pub flow: f64,
    pub links: Vec<u32>,
}

/// An origin-destination pair.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Pair {
    pub origin: u32,
    pub destination: u32,
    /// Vehicles an hour.
    pub trips: f64,
    pub routes: Vec<Route>,
}

impl Pair {
    /// The tree's route, if it beats every known one by more than `margin` minutes.
    pub fn better_route(&self, graph: &Graph, loads: &Loads, tree: &Tree, margin: f64) -> Option<Route> {
        let least = tree.minutes[self.destination as usize];
        let is_new = least.is_finite() && self.routes.iter().all(|route| loads.along(&route.links) > least + margin);
        let route = is_new.then(|| Route { flow: 0.0, links: tree.route(graph, self.destination).collect() });
        route.filter(|new| self.routes.iter().all(|known| known.links != new.links))
    }

    /// The minutes by which its slowest used route trails its quickest.
    pub fn imbalance(&self, loads: &Loads) -> f64 {
        let (mut least, mut most) = (f64::INFINITY, 0.0_f64);
        for route in &self.routes {
            let minutes = loads.along(&route.links);
            least = least.min(minutes);
            most = if route.flow > 0.0 { most.max(minutes) } else { most };
        }
        most - least
    }
}

/// The time to the farthest destination of some pairs.
pub fn farthest(pairs: &[Pair], tree: &Tree) -> f64 {
    pairs.iter().map(|pair| tree.minutes[pair.destination as usize]).fold(0.0, f64::max)
}

/// Gradient projection, with the room that it works in.
pub struct Balancer {
    /// For each link: 1 if only the slower route has it, -1 if only the quicker. All 0 between steps.
    side: Vec<i8>,
    apart: Vec<(usize, f64)>,
    minutes: Vec<f64>,
}

impl Balancer {
    pub fn new(graph: &Graph) -> Self {
        Self { side: vec![0; graph.links.len()], apart: Vec::new(), minutes: Vec::new() }
    }

    /// Moves flow from the routes that trail by over `margin` to the quickest, and tells `moved` of each link that
    /// changes. Gives the vehicle-minutes that were being lost.
    pub fn balance(
        &mut self,
        graph: &Graph,
        loads: &mut Loads,
        pair: &mut Pair,
        margin: f64,
        mut moved: impl FnMut(usize),
    ) -> f64 {
        self.minutes.clear();
        self.minutes.extend(pair.routes.iter().map(|route| loads.along(&route.links)));
        let places = 0..pair.routes.len();
        let Some(best) = places.clone().min_by(|&a, &b| self.minutes[a].total_cmp(&self.minutes[b])) else {
            return 0.0;
        };
        let mut excess = 0.0;
        for slow in places {
            let behind = self.minutes[slow] - self.minutes[best];
            if behind > margin && pair.routes[slow].flow > 0.0 {
                excess += behind * pair.routes[slow].flow;
                self.tell_apart(&pair.routes[slow], &pair.routes[best]);
                let vehicles = self.shift(graph, loads, pair.routes[slow].flow);
                pair.routes[slow].flow -= vehicles;
                pair.routes[best].flow += vehicles;
                self.apart.iter().for_each(|&(link, _)| moved(link));
            }
        }
        excess
    }

    fn tell_apart(&mut self, slow: &Route, quick: &Route) {
        slow.links.iter().for_each(|&link| self.side[link as usize] += 1);
        quick.links.iter().for_each(|&link| self.side[link as usize] -= 1);
        self.apart.clear();
        for &link in slow.links.iter().chain(&quick.links) {
            let side = std::mem::take(&mut self.side[link as usize]);
            if side != 0 {
                self.apart.push((link as usize, side.into()));
            }
        }
    }

    /// Newton's method within a bracket: the curve is flat on an empty link, so one bare step can overshoot wildly.
    fn shift(&self, graph: &Graph, loads: &mut Loads, most: f64) -> f64 {
        let difference = |loads: &Loads| {
            let sum = |(d, s), &(link, side): &(usize, f64)| (d + side * loads.minutes[link], s + loads.slope[link]);
            self.apart.iter().fold((0.0, f64::MIN_POSITIVE), sum)
        };
        let (mut behind, mut slope) = difference(loads);
        let (enough, mut shifted, mut low, mut high) = (LEFT_BY_A_STEP * behind, 0.0, 0.0, f64::INFINITY);
        for _ in (0..MOST_CORRECTIONS).take_while(|_| enough > 0.0) {
            let newton = (shifted + behind / slope).min(most);
            let next = if low < newton && newton < high { newton } else { (low + high.min(most)) / 2.0 };
            self.apart.iter().for_each(|&(link, side)| loads.add(graph, link, side * (shifted - next)));
            (shifted, (behind, slope)) = (next, difference(loads));
            if behind.abs() <= enough || (behind > 0.0 && shifted == most) {
                break;
            }
            *(if behind > 0.0 { &mut low } else { &mut high }) = shifted;
        }
        shifted
    }
}
