//! Sets each section its problem at given prices, and turns the answers into columns.

use rayon::prelude::*;

use super::constraints::{Constraints, Uses};
use super::incumbents::Incumbents;
use super::pool::{Column, Pool};
use super::traffic::Traffic;
use crate::plan::evaluate::Spending;
use crate::plan::instance::Instance;
use crate::plan::section_dp::{Followed, Projects, Search, SectionProblem, TargetCharge, TerminalValue, Workspace};
use crate::plan::tuning::{Effort, GENERATION};
use crate::progress::{Cancelled, Progress};

pub struct Pricing<'a> {
    pub instance: &'a Instance<'a>,
    pub terminal_values: &'a [TerminalValue<'a>],
    pub constraints: &'a Constraints<'a>,
    pub incumbents: Incumbents,
    pub traffic: Traffic<'a>,
}

/// Sums over sections, with prices and charges.
#[derive(Clone, Copy, Default)]
pub struct Priced {
    /// No schedules cost less, if the searches were made to prove it.
    pub bound: f64,
    /// How much cheaper the best new schedules are than the best that the pools had.
    pub gain: f64,
}

impl<'a> Pricing<'a> {
    /// For each section, with no work as its only column.
    pub fn new_pools(&self) -> Vec<Pool> {
        let pool = |n: usize| {
            let columns = Vec::from_iter(self.column(&self.course(n), n, Projects::new()));
            Pool { n, scale: columns[0].cost.abs(), columns, margin: 0.0 }
        };
        (0..self.instance.sections.len()).into_par_iter().map(pool).collect()
    }

    /// Section `n`'s problem with no work on offer, which is enough to follow a schedule.
    pub fn course(&self, n: usize) -> SectionProblem<'a> {
        self.with_charge(n, |_| TargetCharge::default())
    }

    /// With the work on offer that `spending` has room for.
    pub fn problem(&self, n: usize, prices: &[f64], spending: &Spending) -> SectionProblem<'a> {
        self.charged(n, prices).offering(|t, k| spending.affords(t, n, k), |t, k| self.price(prices, t, n, k))
    }

    /// With what the targets charge, and no work on offer.
    pub fn charged(&self, n: usize, prices: &[f64]) -> SectionProblem<'a> {
        let mut problem = self.with_charge(n, |t| self.constraints.charge(prices, t, n));
        problem.rating_charges = self.constraints.rating_charges(prices, n);
        problem
    }

    fn with_charge(&self, n: usize, charge: impl Fn(usize) -> TargetCharge) -> SectionProblem<'a> {
        let stage = |t: usize, family: usize| self.traffic.stage(t, n, family, charge(t));
        let of_measure = |t: usize, family: usize, m: usize| self.traffic.measure_stage(t, n, family, m);
        SectionProblem::new(self.instance, n, &self.terminal_values[n], stage, of_measure)
    }

    /// All that a project costs. The books already hold a commitment's money.
    pub fn price(&self, prices: &[f64], t: usize, n: usize, k: usize) -> f64 {
        let is_chosen = self.instance.sections[n].eligibility.committed(t).is_none();
        let money =
            if is_chosen { self.constraints.price(prices, t, n, k) - self.incumbents.bonus(t, n, k) } else { 0.0 };
        money + self.traffic.disruption(t, n, k)
    }

    /// None if the traffic no longer leaves the schedule legal.
    pub fn column(&self, course: &SectionProblem, n: usize, projects: Projects) -> Option<Column> {
        let mut uses: Uses = projects.iter().flat_map(|&project| self.constraints.spending(n, project)).collect();
        let Followed { cost: wear_cost, clearance } =
            course.follow(&projects, |t, end| self.constraints.ending(t, n, end).for_each(|used| uses.push(used)))?;
        let mut column = Column { projects, uses, cost: 0.0, wear_cost, clearance, weight: 0.0, usable: true };
        column.cost = self.cost(n, &column);
        Some(column)
    }

    pub fn add(&self, course: &SectionProblem, pool: &mut Pool, schedules: impl Iterator<Item = Projects>) {
        for projects in schedules {
            if !pool.has(&projects) {
                pool.columns.extend(self.column(course, pool.n, projects));
            }
        }
    }

    /// Among the closures as they now stand.
    pub fn cost(&self, n: usize, column: &Column) -> f64 {
        let chosen = column.projects.iter().map(|project| {
            let (t, k) = (project.t(), project.k());
            self.instance.present_cost(t, n, k) - self.incumbents.bonus(t, n, k) + self.traffic.disruption(t, n, k)
        });
        let committed = self.instance.sections[n].eligibility.acting().map(|(t, k)| self.traffic.disruption(t, n, k));
        chosen.chain(committed).fold(column.wear_cost, |sum, cost| sum + cost)
    }

    /// The same with what the rows charge for it.
    pub fn priced(&self, n: usize, column: &Column, prices: &[f64]) -> f64 {
        column.priced(prices) - column.cost + self.cost(n, column)
    }

    /// Brings a pool up to date with the traffic.
    pub fn refresh(&self, course: &SectionProblem, pool: &mut Pool) {
        pool.columns.retain_mut(|column| {
            let fresh = self.column(course, pool.n, std::mem::take(&mut column.projects));
            fresh.map(|fresh| *column = Column { weight: column.weight, ..fresh }).is_some()
        });
    }

    pub fn refresh_all(&self, pools: &mut [Pool]) {
        pools.par_iter_mut().with_min_len(32).for_each(|pool| self.refresh(&self.course(pool.n), pool));
    }

    /// One round of column generation. Sections that it reaches after the time is up get the least effort.
    pub fn extend_all(
        &self,
        pools: &mut [&mut Pool],
        prices: &[f64],
        spending: &Spending,
        effort: &Effort,
        progress: Progress,
    ) -> Result<Priced, Cancelled> {
        let typical = pools.iter().map(|pool| pool.scale).sum::<f64>() / pools.len() as f64;
        let extend = |room: &mut Workspace, pool: &mut &mut Pool| {
            let mut effort =
                if progress.expired()? { Effort { fit: effort.fit, ..GENERATION.hurried } } else { *effort };
            // A small section's error hardly counts in the sum.
            let tolerance = effort.tolerance * (pool.scale + typical) / 2.0;
            let before = pool.least(prices);
            let mut bound = self.extend(pool, prices, spending, (&effort, tolerance), room);
            // With several measures, finer cells are not what a proof lacks.
            for _ in 0..if self.instance.sections[pool.n].has_measures() { 0 } else { effort.refinements } {
                if pool.least(prices) - bound <= GENERATION.refined_past * tolerance || progress.expired()? {
                    break;
                }
                effort.cells *= GENERATION.refinement;
                bound = bound.max(self.extend(pool, prices, spending, (&effort, tolerance), room));
            }
            Ok(Priced { bound, gain: before - pool.least(prices) })
        };
        let each = pools.par_iter_mut().with_min_len(8).map_init(Workspace::default, extend);
        let each: Vec<Priced> = each.collect::<Result<_, _>>()?;
        Ok(each.iter().fold(Priced::default(), |a, b| Priced { bound: a.bound + b.bound, gain: a.gain + b.gain }))
    }

    /// Adds a section's best schedule to its pool, and the nearest others. Returns the search's bound.
    pub fn extend(
        &self,
        pool: &mut Pool,
        prices: &[f64],
        spending: &Spending,
        (effort, tolerance): (&Effort, f64),
        room: &mut Workspace,
    ) -> f64 {
        let mut problem = self.problem(pool.n, prices, spending);
        problem.margin = pool.margin;
        let mut search = Search::new(&problem, effort, room);
        let best = search.best(effort.plunges_over(problem.periods), tolerance);
        let others = search.alternatives(&best.projects, effort, tolerance);
        // The new columns are kept whatever their price, since they may be the only ones that the money allows.
        pool.trim(prices, GENERATION.most_columns(self.instance.sections.len()));
        self.add(&problem, pool, [best.projects].into_iter().chain(others));
        pool.scale = best.cost.abs();
        best.bound
    }
}
