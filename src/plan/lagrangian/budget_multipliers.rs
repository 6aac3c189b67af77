//! Finds the multipliers of the budgets, and with them a schedule of whole treatments.
//!
//! At given multipliers every section solves its own dynamic programme. A greedy selection on those values gives a
//! schedule within the rules, and the cut-offs at which the money ran out. The multipliers move towards those
//! cut-offs, traffic towards that schedule's, and the round is run again. This is a damped fixed-point iteration,
//! not a subgradient method: it computes no dual value, and so no bound.

use ndarray::Array2;
use rayon::prelude::*;

use super::adjoint::TrafficSensitivities;
use super::previous_programme::PreviousProject;
use super::target_multipliers::TargetMultipliers;
use crate::domain::significant;
use crate::plan::error::Error;
use crate::plan::evaluate::{NetworkState, Schedule, Spending, Trajectory};
use crate::plan::instance::Instance;
use crate::plan::section_dp::{Actions, LongRun, Stage, ValueFunction};
use crate::plan::select;
use crate::plan::select::{BenefitModel, Selection};
use crate::plan::tuning::{MULTIPLIERS, Rounds};
use crate::progress::Progress;

#[derive(Clone)]
pub struct Multipliers {
    /// By account and period: what a unit of its money must return.
    pub cutoffs: Array2<f64>,
    pub targets: TargetMultipliers,
    sensitivities: TrafficSensitivities,
    previous_projects: Vec<PreviousProject>,
}

/// A schedule, with the prices that it was chosen at.
pub struct Priced {
    pub selection: Selection,
    pub multipliers: Multipliers,
    /// The objective, with the penalty for missed targets and the bonus for keeping the last cycle's projects.
    pub score: f64,
}

struct Round {
    priced: Priced,
    trajectory: Trajectory,
}

/// What the search starts from.
pub struct Start<'a> {
    /// The quadratic programme's future, and the shadow prices of its budgets.
    pub trajectory: &'a Trajectory,
    pub shadow_prices: Option<&'a [f64]>,
    /// By rising section.
    pub previous_projects: &'a [PreviousProject],
}

pub fn search(instance: &Instance, long_run: &LongRun, start: &Start, progress: &Progress) -> Result<Priced, Error> {
    // Two figures are plenty for a start, and keep the solver's last digits out of the result.
    let blend = |(a, t): (usize, usize)| {
        let relaxed = start.shadow_prices.map(|prices| significant(1.0 + prices[t], 2).min(MULTIPLIERS.most_start));
        let (long_run, trust) = (long_run.cutoffs[a], MULTIPLIERS.qp_trust * MULTIPLIERS.qp_trust_fades.powi(t as i32));
        relaxed.map_or(long_run, |relaxed| long_run * (relaxed / long_run).powf(trust))
    };
    let mut multipliers = Multipliers {
        cutoffs: Array2::from_shape_fn((long_run.cutoffs.len(), instance.periods), blend),
        targets: TargetMultipliers::new(instance),
        sensitivities: sensitivities_along(instance, &long_run.terminal_values, start.trajectory),
        previous_projects: start.previous_projects.to_vec(),
    };
    let mut rounds = rounds(instance);
    if let Some(sample) = instance.sample(MULTIPLIERS.sample) {
        let terminal_values = LongRun::at(&sample, long_run.cutoffs.clone()).terminal_values;
        let mut small = Multipliers {
            sensitivities: sensitivities_along(&sample, &terminal_values, &Trajectory::do_nothing(&sample)),
            previous_projects: Vec::new(),
            ..multipliers.clone()
        };
        small.iterate(&sample, &terminal_values, rounds, &progress.stage(0.0, MULTIPLIERS.sample_share))?;
        (multipliers.cutoffs, multipliers.targets) = (small.cutoffs, small.targets);
        rounds = rounds.finishing();
    }
    multipliers.iterate(instance, &long_run.terminal_values, rounds, &progress.stage(MULTIPLIERS.sample_share, 1.0))
}

fn rounds(instance: &Instance) -> Rounds {
    match (instance.policy.settings.target.is_set(), instance.accounts.list.is_empty()) {
        (true, _) => MULTIPLIERS.with_targets,
        (false, false) => MULTIPLIERS.with_budgets,
        (false, true) => MULTIPLIERS.with_traffic_alone,
    }
}

impl Multipliers {
    fn iterate(
        &mut self,
        instance: &Instance,
        terminal_values: &[ValueFunction],
        rounds: Rounds,
        progress: &Progress,
    ) -> Result<Priced, Error> {
        let Round { priced: mut best, mut trajectory } = self.round(instance, terminal_values);
        let mut observed_cutoffs = best.selection.cutoffs.clone();
        for round in 1..rounds.count {
            if !progress.goes_on(round as f64 / rounds.count as f64)? {
                break;
            }
            self.update(instance, terminal_values, &observed_cutoffs, &trajectory, rounds.step(round));
            let found;
            Round { priced: found, trajectory } = self.round(instance, terminal_values);
            observed_cutoffs.assign(&found.selection.cutoffs);
            if found.score < best.score || !rounds.competes(round) {
                best = found;
            }
        }
        Ok(best)
    }

    fn round(&self, instance: &Instance, terminal_values: &[ValueFunction]) -> Round {
        let spending = Spending::new(instance);
        let solve = |(n, terminal_value): (usize, &ValueFunction)| {
            self.values(instance, n, terminal_value, |t| self.actions(instance, &spending, t, n))
        };
        let values: Vec<ValueFunction> = terminal_values.par_iter().enumerate().map(solve).collect();
        let selection = select::greedy(instance, &DpBenefits { instance, multipliers: self, values });
        let trajectory = Trajectory::of(instance, &selection.schedule);
        let score = self.score(instance, terminal_values, &selection.schedule, &trajectory);
        Round { priced: Priced { selection, multipliers: self.clone(), score }, trajectory }
    }

    fn update(
        &mut self,
        instance: &Instance,
        terminal_values: &[ValueFunction],
        observed_cutoffs: &Array2<f64>,
        trajectory: &Trajectory,
        step: f64,
    ) {
        for (mut cutoffs, observed_cutoffs) in self.cutoffs.rows_mut().into_iter().zip(observed_cutoffs.rows()) {
            let mut moved = 0.0;
            for t in (0..instance.periods).rev() {
                moved =
                    step * (observed_cutoffs[t] / cutoffs[t]).ln().clamp(-1.0, 1.0) + MULTIPLIERS.passed_back * moved;
                cutoffs[t] = (cutoffs[t] * moved.exp()).max(1.0);
            }
        }
        self.targets.adjust(instance, trajectory, step);
        self.sensitivities.approach(&sensitivities_along(instance, terminal_values, trajectory), step);
    }

    pub fn score(
        &self,
        instance: &Instance,
        terminal_values: &[ValueFunction],
        schedule: &Schedule,
        trajectory: &Trajectory,
    ) -> f64 {
        let kept = self.previous_projects.iter().filter(|project| schedule[[0, project.n]] == Some(project.k as u8));
        trajectory.objective(instance, terminal_values) + self.targets.penalty(instance, trajectory)
            - kept.map(|project| project.bonus).sum::<f64>()
    }

    /// Section `n`'s values under the actions of each period.
    pub fn values<F: Fn(usize) -> f64>(
        &self,
        instance: &Instance,
        n: usize,
        terminal_value: &ValueFunction,
        actions: impl Fn(usize) -> Actions<F>,
    ) -> ValueFunction {
        let section = &instance.sections[n];
        let stage = |t: usize| {
            let seen = self.sensitivities.0[[t, n]];
            let own = section.unit_costs_in(t).per_point(seen.q, seen.usual);
            let per_point = own + seen.per_point.max(-MULTIPLIERS.most_relief * own);
            Stage {
                wear: section.wear_in(t, seen.q),
                floor: section.floor_in(t),
                discount: instance.discount_after(t),
                per_point,
                target: self.targets.charge(instance, t, n),
            }
        };
        terminal_value.backward_induction(section, &instance.options, (0..instance.periods).map(stage), actions)
    }

    /// What the rules and the money left in `spending` allow section `n` in period `t`, at these prices.
    pub fn actions<'a>(
        &'a self,
        instance: &'a Instance,
        spending: &Spending,
        t: usize,
        n: usize,
    ) -> Actions<impl Fn(usize) -> f64 + use<'a>> {
        let section = &instance.sections[n];
        let seen = self.sensitivities.0[[t, n]];
        let own: f64 = section.links.iter().filter(|link| link.on == n).map(|link| link.per_taken).sum();
        let price = move |k: usize| {
            let taken = instance.options[k].treatment.capacity_taken;
            let disruption = section.unit_costs.disruption((seen.q + own * taken).max(0.0), seen.usual, taken);
            section.costs[k] * instance.accounts.cutoff(n, k, |a| self.cutoffs[[a, t]])
                + disruption
                + (seen.per_taken_now + seen.per_taken_later) * taken
        };
        let open = section.eligibility.open(t, &instance.options).keeping(|k| spending.affords(t, n, k));
        Actions { open, price }
    }

    fn bonus(&self, n: usize, k: usize) -> f64 {
        let project = self.previous_projects.binary_search_by_key(&(n, k), |project| (project.n, project.k));
        project.map_or(0.0, |i| self.previous_projects[i].bonus)
    }
}

fn sensitivities_along(
    instance: &Instance,
    terminal_values: &[ValueFunction],
    trajectory: &Trajectory,
) -> TrafficSensitivities {
    TrafficSensitivities::along(instance, trajectory, |n| terminal_values[n].slope(trajectory.x[[instance.periods, n]]))
}

struct DpBenefits<'a> {
    instance: &'a Instance<'a>,
    multipliers: &'a Multipliers,
    values: Vec<ValueFunction>,
}

impl BenefitModel for DpBenefits<'_> {
    const COORDINATES: bool = true;

    fn return_on_saving(&self, a: usize, t: usize) -> f64 {
        let Self { instance, multipliers, .. } = self;
        if !instance.accounts.carry_over || t + 1 == instance.periods {
            return 1.0;
        }
        let kept_worth = instance.discount_after(t) * instance.price_level[t] / instance.price_level[t + 1];
        (kept_worth * multipliers.cutoffs[[a, t + 1]]).max(1.0)
    }

    fn benefit(&self, state: &NetworkState, t: usize, n: usize, k: usize) -> f64 {
        let option = &self.instance.options[k];
        let diverted = self.multipliers.sensitivities.0[[t, n]].per_taken_later * option.treatment.capacity_taken;
        let switching_margin = if t == 0 { self.multipliers.bonus(n, k) } else { 0.0 };
        self.values[n].saving(t, state.x[n], option) - diverted + switching_margin
    }
}
