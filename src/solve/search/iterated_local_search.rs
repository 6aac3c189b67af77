//! The search past the first local optimum.
//!
//! It starts on the part of the network where the products `b x q` and `c q y` matter most, and widens
//! only while that pays. Its effort is counted in steps and its seeds are fixed, so the plan depends
//! neither on the clock nor on the number of threads.

use ndarray::Array2;
use rand::SeedableRng;
use rand_chacha::ChaCha8Rng;
use rayon::prelude::*;

use crate::solve::Error;
use crate::solve::descent::local_solver::{Local, Optimum};
use crate::solve::descent::subnetwork as part;
use crate::solve::linearisation::proximal_weights::coupling;
use crate::solve::model::instance::Network;
use crate::solve::model::simulate::simulate;
use crate::solve::search::alternation as rota;
use crate::solve::search::perturbation::Trials;
use crate::solve::search::schedule::{SMALL, Tactics};
use crate::solve::simd::packed::Packed;

/// The facilities in the first part. Each later part is eight times as large.
const FIRST_PART: usize = 128;
/// From this share of the facilities moved, a warm start gets a first part of full size.
const MUCH_MOVED: f64 = 0.125;
/// Small trials are short, so a round holds enough of them to fill this many blocks for each of two threads.
const BLOCKS_A_ROUND: usize = 8;
/// The noise that melts a plan, as a share of the gradient that a neighbour's work can cause.
const HEAT: f64 = 0.42;
/// The effort for a whole search, unless its opening takes more, in steps times periods times blocks:
/// about three quarters of a second of one core.
const EFFORT: f64 = 4.5e6;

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
        // A small network is searched whole, with its budgets.
        if network.nodes.len() <= SMALL {
            if let Some(y) = self.explore(network, &best.plan.y, &best.prices, &heat, 1.0)? {
                self.adopt(&mut best, &y)?;
            }
            return Ok(best);
        }
        let seeds = self.seeds(&coupling, &best);
        let all = part::gather(network, &seeds, usize::MAX);
        // Where little of a warm start has moved, little is likely to be found, so the first part is smaller.
        let moved = if self.warm.is_some() { all.len() as f64 / network.nodes.len() as f64 } else { 1.0 };
        let mut count = ((moved / MUCH_MOVED * FIRST_PART as f64) as usize).clamp(SMALL, FIRST_PART);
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
        let part = part::cut(self.local.packed.network, members, &best.backdrop());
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
            coupling[n] > node.facility.a * money
                && y.iter().enumerate().any(|(t, y)| (y - before(t)).abs() > 0.02 * node.y_scale)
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
    /// `share` is how much of the search's effort the part deserves; its opening is run regardless.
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
        let (few, teams) = (if largest <= SMALL { groups.clone() } else { Vec::new() }, rota::teams(part));
        let trials = Trials { packed: &packed, prices, heat, teams: &teams, few: &few, control };
        // Effort is counted in steps. A small part's steps cost more than its size suggests.
        let size = (packed.blocks.len() + 1) * part.periods();
        let mut tactics = Tactics::new(largest, (share * EFFORT / size as f64).min(1e5));
        let mut champion = Champion::new(part, groups, from.clone(), self.margin());
        let mut seeds = 0..0;
        loop {
            seeds = seeds.end..seeds.end + (BLOCKS_A_ROUND / packed.blocks.len() * 2).max(tactics.fewest_trials());
            let run = |seed: usize| {
                let mut rng = ChaCha8Rng::seed_from_u64(seed as u64);
                trials.run(tactics.draw(&mut rng), &champion.y, &mut rng)
            };
            let found: Vec<_> = seeds.clone().into_par_iter().map(run).collect::<Result<_, _>>()?;
            self.iterations += found.iter().map(|trial| trial.iterations).sum::<usize>();
            let saved = found.iter().filter_map(|trial| trial.plan.as_ref()).map(|y| champion.challenge(y)).sum();
            let goes_on = tactics.goes_on(found.iter().map(|trial| trial.effort).sum(), saved);
            control.report(0.3 + 0.65 * share * tactics.done());
            if control.expired()? || !goes_on {
                return Ok((champion.y != from).then_some(champion.y));
            }
        }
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
        Self { part, groups, costs: costs(part, &y), y, margin }
    }

    /// Takes over the groups that `y` serves better, and returns what that saves.
    fn challenge(&mut self, y: &Array2<f64>) -> f64 {
        let (costs, mut saved) = (costs(self.part, y), 0.0);
        for group in &self.groups {
            let [held, offered] = [&self.costs, &costs].map(|costs| group.iter().map(|&n| costs[n]).sum::<f64>());
            if offered < held - self.margin * held.abs() {
                for &n in group {
                    self.y.column_mut(n).assign(&y.column(n));
                    self.costs[n] = costs[n];
                }
                saved += held - offered;
            }
        }
        saved
    }
}

/// Each facility's share of a plan's cost.
fn costs(network: &Network, y: &Array2<f64>) -> Vec<f64> {
    simulate(network, y).columns().into_iter().map(|cells| cells.iter().map(|cell| cell.cost).sum()).collect()
}
