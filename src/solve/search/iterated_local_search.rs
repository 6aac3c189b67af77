//! The iterated local search's loop: rounds of trials on a subnetwork, which widens only while that pays.

use ndarray::Array2;
use rand::SeedableRng;
use rand_chacha::ChaCha8Rng;
use rayon::prelude::*;

use super::alternation::two_colouring;
use super::incumbent::Incumbent;
use super::neighbourhood::{candidates, neighbourhood};
use super::perturbation::Trials;
use super::perturbation_schedule::PerturbationSchedule;
use super::settings::{NEIGHBOURHOOD, NOISE, SEARCH};
use crate::progress::Progress;
use crate::solve::descent::{DescentResult, LocalSolver, subnetwork};
use crate::solve::linearisation::coupling;
use crate::solve::model::Instance;
use crate::solve::problem::Error;
use crate::solve::simd::PackedInstance;

pub struct Search<'a> {
    solver: LocalSolver<'a>,
    /// The plan that the solve started from, if it was given one.
    warm: Option<&'a Array2<f64>>,
    progress: Progress<'a>,
    pub iterations: usize,
}

/// The whole network or a subnetwork, and what its trials start from.
struct Region<'a> {
    instance: &'a Instance<'a>,
    start: &'a Array2<f64>,
    budget_multipliers: &'a [f64],
    temperatures: &'a [f64],
    /// How much of the search's effort it deserves. Its opening is run regardless.
    effort_share: f64,
}

impl<'a> Search<'a> {
    pub fn new(solver: LocalSolver<'a>, warm: Option<&'a Array2<f64>>, progress: Progress<'a>) -> Self {
        // How far one of its descents has come says nothing of how far the search has.
        let solver = LocalSolver { progress: progress.reporting_to(&|_| ()), ..solver };
        Self { solver, warm, progress, iterations: 0 }
    }

    pub fn improve(&mut self, mut best: DescentResult) -> Result<DescentResult, Error> {
        let instance = self.solver.packed.instance;
        let (count, coupling) = (instance.facilities.len(), coupling(instance));
        let temperatures: Vec<_> =
            (0..count).map(|n| NOISE.temperature * coupling[n] * instance.facilities[n].y_scale).collect();
        if count <= NEIGHBOURHOOD.small_component {
            let whole = Region {
                instance,
                start: &best.plan.y,
                budget_multipliers: &best.budget_multipliers,
                temperatures: &temperatures,
                effort_share: 1.0,
            };
            if let Some(y) = self.run_trials(&whole)? {
                self.descend_and_accept(&mut best, &y)?;
            }
            return Ok(best);
        }
        let candidates = candidates(instance, &coupling, &best, self.warm);
        let all = neighbourhood(instance, &candidates, usize::MAX);
        let moved = if self.warm.is_some() { all.len() as f64 / count as f64 } else { 1.0 };
        let mut size = ((moved / NEIGHBOURHOOD.much_moved * NEIGHBOURHOOD.first_size as f64) as usize)
            .clamp(NEIGHBOURHOOD.small_component, NEIGHBOURHOOD.first_size);
        while all.len() > NEIGHBOURHOOD.take_all_within * size {
            if !self.fix_and_optimise(&mut best, &neighbourhood(instance, &candidates, size), &temperatures, 0.0)? {
                return Ok(best);
            }
            size *= NEIGHBOURHOOD.growth;
        }
        let effort_share = all.len() as f64 / count.min(NEIGHBOURHOOD.first_size) as f64;
        self.fix_and_optimise(&mut best, &all, &temperatures, effort_share.min(1.0))?;
        Ok(best)
    }

    /// Searches among `members` while the rest are fixed, and says whether that lowered the cost.
    fn fix_and_optimise(
        &mut self,
        best: &mut DescentResult,
        members: &[usize],
        temperatures: &[f64],
        effort_share: f64,
    ) -> Result<bool, Error> {
        if members.is_empty() || self.progress.expired()? {
            return Ok(false);
        }
        let instance = subnetwork(self.solver.packed.instance, members, &best.frozen());
        let region = Region {
            instance: &instance,
            start: &Array2::from_shape_fn((instance.periods(), members.len()), |(t, k)| best.plan.y[[t, members[k]]]),
            budget_multipliers: &best.budget_multipliers,
            temperatures: &members.iter().map(|&n| temperatures[n]).collect::<Vec<_>>(),
            effort_share,
        };
        let Some(found) = self.run_trials(&region)? else { return Ok(false) };
        let mut y = best.plan.y.clone();
        members.iter().zip(found.columns()).for_each(|(&n, column)| y.column_mut(n).assign(&column));
        self.descend_and_accept(best, &y)
    }

    /// Rounds of trials, each from the incumbent. Returns its plan if that is new.
    fn run_trials(&mut self, region: &Region) -> Result<Option<Array2<f64>>, Error> {
        let &Region { instance, start, budget_multipliers, temperatures, effort_share } = region;
        let packed = PackedInstance::new(instance);
        // A budget ties all the facilities together.
        let components = if instance.budget.is_some() {
            vec![(0..instance.facilities.len()).collect()]
        } else {
            instance.components()
        };
        let largest = components.iter().map(Vec::len).max().unwrap_or(1);
        let trials = Trials {
            packed: &packed,
            budget_multipliers,
            temperatures,
            colours: &two_colouring(instance),
            small_components: if largest <= NEIGHBOURHOOD.small_component { &components } else { &[] },
            progress: self.solver.progress,
        };
        let step_cost = (packed.batches.len() + SEARCH.step_overhead_batches) * instance.periods();
        let allowance = (effort_share * SEARCH.effort / step_cost as f64).min(SEARCH.most_steps);
        let mut schedule = PerturbationSchedule::new(largest, allowance);
        let margin = if self.warm.is_some() { SEARCH.warm_acceptance_margin } else { SEARCH.acceptance_margin };
        let mut incumbent = Incumbent::new(instance, &components, start.clone(), margin);
        let trials_to_fill_threads = SEARCH.batches_per_thread / packed.batches.len() * SEARCH.nominal_threads;
        let mut seeds = 0..0;
        loop {
            seeds = seeds.end..seeds.end + trials_to_fill_threads.max(schedule.fewest_trials());
            let run = |seed: usize| {
                let mut rng = ChaCha8Rng::seed_from_u64(seed as u64);
                trials.run(schedule.draw(&mut rng), &incumbent.y, &mut rng)
            };
            let found: Vec<_> = seeds.clone().into_par_iter().map(run).collect::<Result<_, _>>()?;
            self.iterations += found.iter().map(|trial| trial.iterations).sum::<usize>();
            let saved =
                found.iter().filter_map(|trial| trial.plan.as_ref()).map(|y| incumbent.accept_if_better(y)).sum();
            let another_round = schedule.end_round(found.iter().map(|trial| trial.effort).sum(), saved);
            if !self.progress.goes_on(effort_share * schedule.share_spent())? || !another_round {
                return Ok((incumbent.y != start).then_some(incumbent.y));
            }
        }
    }

    /// Descends from `y` on the whole network, and keeps the result if it is cheaper.
    fn descend_and_accept(&mut self, best: &mut DescentResult, y: &Array2<f64>) -> Result<bool, Error> {
        let found = match self.solver.descend(y, &best.budget_multipliers) {
            Err(Error::Failed(_) | Error::Infeasible(_)) => return Ok(false),
            found => found?,
        };
        self.iterations += found.iterations;
        let cheaper = found.plan.cost < best.plan.cost && (found.converged || self.progress.expired()?);
        if cheaper {
            *best = found;
        }
        Ok(cheaper)
    }
}
