//! What a section's work and wear cost at given prices, and so what a stretch's schedule costs as a column.

use rayon::prelude::*;

use super::constraints::{Constraints, Uses};
use super::incumbents::Incumbents;
use super::pool::{Column, Pool, projects_at};
use super::traffic::Traffic;
use crate::plan::evaluate::Spending;
use crate::plan::instance::{Instance, Road, Run, Runs};
use crate::plan::section_dp::{Followed, Projects, SectionProblem, TargetCharge, TerminalValue};

pub struct Pricing<'a> {
    pub instance: &'a Instance<'a>,
    pub terminal_values: &'a [TerminalValue<'a>],
    pub constraints: &'a Constraints<'a>,
    pub incumbents: Incumbents,
    pub traffic: Traffic<'a>,
    /// One for each pool.
    pub stretches: &'a [Road],
    /// For a bound, each section is a stretch by itself. This then has the work that each may have early.
    pub bridged: Option<&'a [Projects]>,
}

impl<'a> Pricing<'a> {
    /// For each stretch, with no work as its only column.
    pub fn new_pools(&self) -> Vec<Pool> {
        let pool = |s: usize| {
            let columns = Vec::from_iter(self.column(&self.course(s), s, Runs::new()));
            Pool { s, scale: columns[0].cost.abs(), columns, margin: 0.0, searches: 0 }
        };
        (0..self.stretches.len()).into_par_iter().map(pool).collect()
    }

    /// The problems of stretch `s`'s sections with no work on offer, which is enough to follow a schedule.
    pub fn course(&self, s: usize) -> Vec<SectionProblem<'a>> {
        self.stretches[s].sections.iter().map(|&n| self.with_charge(n, |_| TargetCharge::default())).collect()
    }

    /// Section `n`'s problem, with the work on offer that `spending` has room for.
    pub fn problem(&self, n: usize, prices: &[f64], spending: &Spending) -> SectionProblem<'a> {
        let affords = |t, k| spending.affords(self.instance.run_alone(t, n, k));
        self.charged(n, prices).offering(affords, |t, k| self.price(prices, t, n, k))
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
        let mut problem = SectionProblem::new(self.instance, n, &self.terminal_values[n], stage, of_measure);
        problem.bridged = self.bridged.map_or(&[], |all| &all[n]);
        problem
    }

    /// What a section that plans by itself pays for treatment `k`, with its share of mobilisation.
    #[inline]
    pub fn own_cost(&self, t: usize, n: usize, k: usize) -> f64 {
        if self.bridged.is_some() { self.instance.least_cost(t, n, k) } else { self.instance.sections[n].costs[k] }
    }

    /// All that its work costs. The books already hold a commitment's money.
    pub fn price(&self, prices: &[f64], t: usize, n: usize, k: usize) -> f64 {
        let money = match self.instance.sections[n].eligibility.committed(t) {
            None => self.own_cost(t, n, k) * self.constraints.rate(prices, t, n, k) - self.incumbents.bonus(t, n, k),
            Some(_) => 0.0,
        };
        money + self.traffic.disruption(t, n, k)
    }

    /// None if the traffic no longer leaves the schedule legal.
    pub fn column(&self, course: &[SectionProblem], s: usize, runs: Runs) -> Option<Column> {
        let (road, count) = (&self.stretches[s], course.len());
        let mut uses: Uses = runs.iter().flat_map(|&run| self.constraints.spending(run)).collect();
        let (mut wear_cost, mut clearance) = (0.0, f64::INFINITY);
        // By period and place.
        let mut due = vec![0.0; runs.last().map_or(0, |run| run.t() + 1) * count];
        for (place, (problem, &n)) in course.iter().zip(&road.sections).enumerate() {
            let projects = projects_at(&runs, place);
            let Followed { cost, clearance: own, due: margins } =
                problem.follow(&projects, |t, end| uses.extend(self.constraints.ending(t, n, end)))?;
            projects.iter().zip(margins).for_each(|(project, margin)| due[project.t() * count + place] = margin);
            (wear_cost, clearance) = (wear_cost + cost, clearance.min(own));
        }
        // Traffic cannot move today's condition.
        for &run in runs.iter().filter(|run| run.t() > 0) {
            clearance = self.least_margin(road, run, &due[run.t() * count..], clearance);
        }
        if count > 1 {
            merge(&mut uses);
        }
        let mut column = Column { runs, uses, cost: 0.0, wear_cost, clearance, weight: 0.0, usable: true };
        column.cost = self.cost(s, &column);
        (clearance >= 0.0).then_some(column)
    }

    /// The greatest margin, up to `most`, with which a project's sections are ready for it. `due` is by place.
    fn least_margin(&self, road: &Road, run: Run, due: &[f64], mut most: f64) -> f64 {
        let treatment = self.instance.options[run.k()].treatment;
        if road.only().is_some() || !treatment.is_let_in_runs() {
            return due[run.places()].iter().copied().fold(most, f64::min);
        }
        while !road.is_half_due(run.places(), |place| due[place] >= most) {
            let under = due[run.places()].iter().copied().filter(|&margin| margin < most);
            most = under.fold(f64::NEG_INFINITY, f64::max);
        }
        for place in run.places() {
            let own = due[place] + self.instance.sections[road.sections[place]].lead;
            if own < most {
                most = most.min(due[road.anchors(run.places(), place, treatment)].iter().copied().fold(own, f64::max));
            }
        }
        most
    }

    pub fn add(&self, course: &[SectionProblem], pool: &mut Pool, schedules: impl Iterator<Item = Runs>) {
        for runs in schedules {
            if !pool.has(&runs) {
                pool.columns.extend(self.column(course, pool.s, runs));
            }
        }
    }

    /// Among the closures as they now stand.
    pub fn cost(&self, s: usize, column: &Column) -> f64 {
        let (road, traffic) = (&self.stretches[s], &self.traffic);
        let chosen = column.runs.iter().map(|&run| {
            let disruption = run.sections(road).iter().map(|&n| traffic.disruption(run.t(), n, run.k()));
            self.instance.present_cost(run) - self.bonus(s, run) + disruption.sum::<f64>()
        });
        let committed = road.sections.iter().flat_map(|&n| {
            self.instance.sections[n].eligibility.acting().map(move |(t, k)| traffic.disruption(t, n, k))
        });
        chosen.chain(committed).fold(column.wear_cost, |sum, cost| sum + cost)
    }

    /// For keeping to earlier advice.
    pub fn bonus(&self, s: usize, run: Run) -> f64 {
        let sections = if run.t() == 0 { run.sections(&self.stretches[s]) } else { &[] };
        sections.iter().map(|&n| self.incumbents.bonus(0, n, run.k())).sum()
    }

    /// A column's cost with what the rows charge for it.
    pub fn priced(&self, s: usize, column: &Column, prices: &[f64]) -> f64 {
        column.priced(prices) - column.cost + self.cost(s, column)
    }

    /// About how far a change of schedules can move the condition of any of a stretch's sections.
    pub fn drift(&self, s: usize) -> f64 {
        self.stretches[s].sections.iter().map(|&n| self.traffic.drift(n)).fold(0.0, f64::max)
    }

    /// Brings a pool up to date with the traffic.
    pub fn refresh(&self, course: &[SectionProblem], pool: &mut Pool) {
        pool.columns.retain_mut(|column| {
            let fresh = self.column(course, pool.s, std::mem::take(&mut column.runs));
            fresh.map(|fresh| *column = Column { weight: column.weight, ..fresh }).is_some()
        });
    }

    pub fn refresh_all(&self, pools: &mut [Pool]) {
        pools.par_iter_mut().with_min_len(self.batch(32)).for_each(|pool| self.refresh(&self.course(pool.s), pool));
    }

    /// The stretches that hold about so many sections.
    pub fn batch(&self, sections: usize) -> usize {
        (sections * self.stretches.len()).div_ceil(self.instance.sections.len())
    }
}

/// Leaves one use of each row.
fn merge(uses: &mut Uses) {
    uses.sort_by_key(|used| used.row);
    uses.dedup_by(|next, kept| {
        let is_same = next.row == kept.row;
        kept.amount += if is_same { next.amount } else { 0.0 };
        is_same
    });
    uses.shrink_to_fit();
}
