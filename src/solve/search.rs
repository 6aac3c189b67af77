//! The search past the first local optimum.
//!
//! It starts on the part of the network where the products `b x q` and `c q y` matter most, and widens
//! only while that pays. Its effort is counted in steps and its seeds are fixed, so the plan depends
//! neither on the clock nor on the number of threads.

use ndarray::Array2;
use rayon::prelude::*;

use super::anneal::Annealer;
use super::damping::coupling;
use super::local::{Local, Optimum};
use super::network::Network;
use super::packed::Packed;
use super::{Error, part};

/// A network of up to this many facilities is searched whole, with its budgets.
const SMALL: usize = 16;
/// The facilities in the first part. Each later part is eight times as large.
const FIRST_PART: usize = 128;
/// The noise that melts a plan, as a share of the gradient that a neighbour's work can cause.
const HEAT: f64 = 0.42;
/// The effort for a whole search, in steps times periods times blocks: about half a second of one core.
const EFFORT: f64 = 4e6;

pub struct Search<'a> {
    pub local: &'a Local<'a>,
    /// The plan that the solve started from, if it was given one.
    pub warm: Option<&'a Array2<f64>>,
    pub iterations: usize,
}

impl Search<'_> {
    pub fn improve(&mut self, mut best: Optimum) -> Result<Optimum, Error> {
        let network = self.local.packed.network;
        let coupling = coupling(network);
        let heat: Vec<_> = network.nodes.iter().zip(&coupling).map(|(node, c)| HEAT * c * node.y_scale).collect();
        if network.nodes.len() <= SMALL {
            if let Some(y) = self.explore(network, &best.plan.y, &best.prices, &heat, 1.0)? {
                self.adopt(&mut best, &y)?;
            }
            return Ok(best);
        }
        let seeds = self.seeds(&coupling, &best);
        let (all, mut count) = (part::gather(network, &seeds, usize::MAX), FIRST_PART);
        while all.len() > 2 * count {
            if !self.improve_part(&mut best, &part::gather(network, &seeds, count), &heat, 0.0)? {
                return Ok(best);
            }
            count *= 8;
        }
        let share = all.len() as f64 / network.nodes.len().min(FIRST_PART) as f64;
        self.improve_part(&mut best, &all, &heat, share.min(1.0))?;
        Ok(best)
    }

    /// Searches among `members` while the rest stand still, and says whether that lowered the cost.
    fn improve_part(&mut self, best: &mut Optimum, members: &[usize], heat: &[f64], share: f64) -> Result<bool, Error> {
        if members.is_empty() || self.local.control.expired()? {
            return Ok(false);
        }
        let part = part::cut(self.local.packed.network, members, best);
        let from = Array2::from_shape_fn((part.periods(), members.len()), |(t, k)| best.plan.y[[t, members[k]]]);
        let heat: Vec<_> = members.iter().map(|&n| heat[n]).collect();
        let Some(found) = self.explore(&part, &from, &best.prices, &heat, share)? else { return Ok(false) };
        let mut y = best.plan.y.clone();
        members.iter().zip(found.columns()).for_each(|(&n, column)| y.column_mut(n).assign(&column));
        self.adopt(best, &y)
    }

    /// The facilities worth shaking, with most at stake first: those that have work to time, and whose
    /// coupling rivals the curvature of their spending. After a warm start, only those whose work has moved.
    fn seeds(&self, coupling: &[f64], optimum: &Optimum) -> Vec<usize> {
        let network = self.local.packed.network;
        let money = 1.0 + optimum.prices.iter().sum::<f64>() / network.weights.iter().sum::<f64>();
        let worth_shaking = |&n: &usize| {
            let (node, y) = (&network.nodes[n], optimum.plan.y.column(n));
            let before = |t| self.warm.map_or(0.0, |warm| warm[[t, n]]);
            let moved = y.iter().enumerate().any(|(t, y)| (y - before(t)).abs() > 0.02 * node.y_scale);
            moved && coupling[n] > node.facility.a * money
        };
        let stake = |n: usize| coupling[n] * network.nodes[n].y_scale.powi(2);
        let mut seeds: Vec<_> = (0..network.nodes.len()).filter(worth_shaking).collect();
        seeds.sort_by(|&a, &b| stake(b).total_cmp(&stake(a)));
        seeds
    }

    /// The share of a cost that a plan must save to displace another. Advice already given has the larger claim.
    fn margin(&self) -> f64 {
        if self.warm.is_some() { 1e-4 } else { 1e-6 }
    }

    /// Rounds of trials on `part`, each from the best plan so far. Returns that plan if it is new.
    /// `share` is how much of the search's effort the part deserves beyond one round.
    fn explore(
        &mut self,
        part: &Network,
        from: &Array2<f64>,
        prices: &[f64],
        heat: &[f64],
        share: f64,
    ) -> Result<Option<Array2<f64>>, Error> {
        let (packed, control) = (Packed::new(part), self.local.control);
        let groups = if part.budget.is_some() { vec![(0..part.nodes.len()).collect()] } else { part.groups() };
        let largest = groups.iter().map(Vec::len).max().unwrap_or(1);
        let steps = (20 * largest).clamp(50, 2000);
        let few = if largest <= SMALL { groups.clone() } else { Vec::new() };
        let annealer = Annealer { packed: &packed, prices, heat, steps, few: &few, control };
        // Small trials are short, so a round holds more of them.
        let trials = (8 / packed.blocks.len()).max(1) * 2;
        // Effort is counted in steps. A small part's steps cost more than its size suggests.
        let size = (packed.blocks.len() + 1) * part.periods();
        let allowance = (share * EFFORT / size as f64).min(1e5);
        let mut champion = Champion::new(part, groups, from.clone(), self.margin());
        let (mut spent, mut last_gain) = (0, None);
        for round in 0.. {
            let seeds = (round * trials..(round + 1) * trials).into_par_iter();
            let found: Vec<_> =
                seeds.map(|seed| annealer.trial(&champion.y, seed as u64, round == 0)).collect::<Result<_, _>>()?;
            spent += found.iter().map(|trial| trial.iterations).sum::<usize>();
            if found.iter().filter_map(|trial| trial.plan.as_ref()).filter(|y| champion.challenge(y)).count() > 0 {
                last_gain = Some(spent);
            }
            control.report(0.3 + 0.65 * share * (spent as f64 / allowance.max(1.0)).min(1.0));
            let fruitless = spent - last_gain.unwrap_or(0);
            let patience = if last_gain.is_some() { 0.5 } else { 0.1 } * allowance;
            if control.expired()? || spent as f64 > allowance || fruitless as f64 > patience {
                break;
            }
        }
        self.iterations += spent;
        Ok(last_gain.map(|_| champion.y))
    }

    /// Descends from `y` on the whole network, and keeps the result if it is cheaper.
    fn adopt(&mut self, best: &mut Optimum, y: &Array2<f64>) -> Result<bool, Error> {
        let found = match self.local.descend(y, &best.prices, 0.0) {
            Err(Error::Failed(_) | Error::Infeasible(_)) => return Ok(false),
            found => found?,
        };
        self.iterations += found.iterations;
        let cheaper = found.plan.cost < best.plan.cost && (found.converged || self.local.control.expired()?);
        if cheaper {
            *best = found;
        }
        Ok(cheaper)
    }
}

/// The best plan for a part so far. Groups of facilities that do not touch each other are judged apart.
struct Champion<'a> {
    part: &'a Network<'a>,
    groups: Vec<Vec<usize>>,
    y: Array2<f64>,
    costs: Vec<f64>,
    margin: f64,
}

impl<'a> Champion<'a> {
    fn new(part: &'a Network<'a>, groups: Vec<Vec<usize>>, y: Array2<f64>, margin: f64) -> Self {
        Self { part, groups, costs: part.costs(&y, &part.simulate(&y)), y, margin }
    }

    /// Takes over the groups that `y` serves better, and says whether there were any.
    fn challenge(&mut self, y: &Array2<f64>) -> bool {
        let (costs, mut beaten) = (self.part.costs(y, &self.part.simulate(y)), false);
        for group in &self.groups {
            let [held, offered] = [&self.costs, &costs].map(|costs| group.iter().map(|&n| costs[n]).sum::<f64>());
            if offered < held - self.margin * held.abs() {
                for &n in group {
                    self.y.column_mut(n).assign(&y.column(n));
                    self.costs[n] = costs[n];
                }
                beaten = true;
            }
        }
        beaten
    }
}
