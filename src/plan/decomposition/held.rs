//! The problem with traffic held at one programme's. The sections' costs then add up to the objective exactly, so
//! it has a lower bound, and can be written out as an integer programme.
//!
//! For the bound each section is taken alone: it pays mobilisation as if its whole road were done with it, and needs no
//! least length. It may go early just where the programme bridges it. Were it free to go early anywhere, the bound would
//! be that of a catalogue with no ranges.

use super::constraints::Constraints;
use super::generation::{generate, sample};
use super::incumbents::Incumbents;
use super::master::Master;
use super::pool::Pool;
use super::pricing::Pricing;
use super::traffic::Traffic;
use crate::plan::evaluate::{Schedule, Trajectory, misses, projects};
use crate::plan::instance::{Instance, Road};
use crate::plan::programme::LowerBound;
use crate::plan::section_dp::{LongRun, Projects, Scheduled};
use crate::plan::tuning::{Effort, GENERATION, MASTER, Rounds};
use crate::progress::{Cancelled, Progress};

pub struct Held<'a> {
    instance: &'a Instance<'a>,
    long_run: &'a LongRun<'a>,
    /// Targets are soft, so they ask no more than the programme reaches.
    pub constraints: Constraints<'a>,
    pub trajectory: Trajectory,
    /// Each section as a road by itself.
    alone: Vec<Road>,
    /// By section: the work that the programme gives it early.
    bridged: Vec<Projects>,
}

impl<'a> Held<'a> {
    pub fn new(instance: &'a Instance<'a>, long_run: &'a LongRun<'a>, schedule: &Schedule) -> Self {
        let trajectory = Trajectory::of(instance, schedule);
        let constraints = Constraints::new(instance, &long_run.shadow_prices).met_by(&trajectory);
        let bridged = |n: usize| {
            let is_early = |project: &Scheduled| {
                let state = trajectory.condition(project.t(), n);
                instance.sections[n].eligibility.committed(project.t()).is_none()
                    && instance.sections[n].clearances(&instance.options[project.k()], &state)[0] < 0.0
            };
            projects(schedule, n).filter(is_early).collect()
        };
        let bridged = (0..instance.sections.len()).map(bridged).collect();
        let alone = (0..instance.sections.len()).map(|n| Road::new(&[n], &instance.sections)).collect();
        Self { instance, long_run, constraints, trajectory, alone, bridged }
    }

    pub fn pricing(&self) -> Pricing<'_> {
        let Self { instance, long_run, constraints, trajectory, alone, bridged } = self;
        let traffic = Traffic::held(instance, trajectory.clone());
        // A bonus for keeping to earlier advice is no saving.
        let incumbents = Incumbents::default();
        Pricing {
            instance,
            terminal_values: &long_run.terminal_values,
            constraints,
            incumbents,
            traffic,
            stretches: alone,
            bridged: Some(bridged),
        }
    }

    /// The part of the objective that no choice moves: what commitments have still to pay.
    pub fn constant(&self) -> f64 {
        let instance = self.instance;
        (0..instance.periods).map(|t| instance.committed[t] / instance.price_level[t] * instance.weights[t]).sum()
    }

    /// Starts from the columns and the prices that made the programme. Also gives the cost of the best weights found.
    pub(super) fn bound(
        &self,
        mut pools: Vec<Pool>,
        mut master: Master,
        progress: Progress,
    ) -> Result<(LowerBound, f64), Cancelled> {
        let (instance, pricing, limits) = (self.instance, self.pricing(), &self.constraints.limits);
        let objective = self.trajectory.objective(instance, pricing.terminal_values);
        let rounds = if instance.network.is_joined() {
            pools = pricing.new_pools();
            master = Master::new(master.prices);
            let (mut sample, its_limits) = sample(&pricing, &mut pools, limits);
            generate(&pricing, &mut sample, &mut master, &its_limits, &GENERATION.alone, progress)?;
            GENERATION.bound_alone
        } else {
            pricing.refresh_all(&mut pools);
            master.restore(&mut pools);
            let pools = &mut Vec::from_iter(&mut pools);
            master.smoothing = MASTER.least_smoothing;
            master.solve(&self.constraints, pools, limits, MASTER.tolerance * objective, progress)?;
            // Where whole treatments lose much, a closer bound would not show in the gap.
            let slack = GENERATION.share_of_gap * (1.0 - (Master::cost(pools) + self.constant()) / objective);
            let Rounds { most, tolerance, effort } = GENERATION.bound;
            let effort = Effort { tolerance: effort.tolerance.max(slack / GENERATION.refined_past), ..effort };
            Rounds { most, tolerance: tolerance.max(slack), effort }
        };
        let pools = &mut Vec::from_iter(&mut pools);
        let mut bound = generate(&pricing, pools, &mut master, limits, &rounds, progress)?.bound;
        let relaxed = Master::cost(pools) + self.constant();
        let targets_eased = misses(instance, &self.trajectory).iter().any(|miss| miss.by > 0.0);
        if targets_eased && !progress.expired()? {
            // A target at the edge of reach has a price so high that it swamps the costs. Leaving it out is valid too.
            let mut master = Master::new(self.constraints.level_prices());
            // With a whole scale to spare, no target binds.
            let limits = self.constraints.limits_with_margin(-1.0);
            bound = bound.max(generate(&pricing, pools, &mut master, &limits, &rounds, progress)?.bound);
        }
        // No cost is negative, and rounding must not lift the bound over a programme that is the best.
        let value = (bound + self.constant() - GENERATION.rounding_error * objective).max(0.0);
        let budget =
            |t: usize| Some(instance.accounts.overall_limit(t)? / instance.price_level[t] * instance.weights[t]);
        let lower_bound = LowerBound {
            value,
            traffic_held: instance.traffic_responds,
            bridges_held: instance.sections.iter().any(|section| !section.bridgeable.is_empty()),
            targets_held: instance.policy.settings.target.is_set(),
            budget: (0..instance.periods).map(budget).sum(),
        };
        Ok((lower_bound, relaxed.clamp(value.min(objective), objective)))
    }
}
