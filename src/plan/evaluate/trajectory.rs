//! Plain simulation of a schedule: the one place where a plan's future and its cost are worked out.

use ndarray::Array2;

use super::dynamics::NetworkState;
use super::schedule::Schedule;
use crate::domain::Effect;
use crate::plan::instance::{Instance, TreatmentOption};
use crate::plan::section_dp::ValueFunction;

/// Work on one section in one period, at the first period's prices.
#[derive(Clone, Copy)]
pub struct AppliedWork {
    pub effect: Effect,
    pub taken: f64,
    pub cost: f64,
    /// Periods until the section may have work again.
    pub min_interval: usize,
}

/// Arrays are by period and section, and costs by period at the first period's prices.
pub struct Trajectory {
    /// With one more row, for the end of the last period.
    pub x: Array2<f64>,
    /// What users drive on: `x` once the period's work is done.
    pub treated: Array2<f64>,
    pub q: Array2<f64>,
    pub usual: Array2<f64>,
    pub taken: Array2<f64>,
    /// The share of a further point of deterioration that outlasts the period's work.
    pub keep: Array2<f64>,
    pub costs: Vec<PeriodCosts>,
    /// For each section, the periods past the horizon in which it may still have no work.
    barred: Vec<usize>,
}

#[derive(Clone, Copy, Default)]
pub struct PeriodCosts {
    pub agency: f64,
    pub upkeep: f64,
    pub user: f64,
    pub floor: f64,
}

impl Trajectory {
    pub fn of(instance: &Instance, schedule: &Schedule) -> Self {
        let mut trajectory = Self::simulate(instance, |t, n| {
            let k = usize::from(schedule[[t, n]]?);
            let &TreatmentOption { treatment, effect, min_interval } = &instance.options[k];
            let is_chosen = instance.sections[n].eligibility.committed(t).is_none();
            let cost = if is_chosen { instance.cost(t, n, k) / instance.price_level[t] } else { 0.0 };
            Some(AppliedWork { effect, taken: treatment.capacity_taken, cost, min_interval })
        });
        for (t, costs) in trajectory.costs.iter_mut().enumerate() {
            costs.agency += instance.committed[t] / instance.price_level[t];
        }
        trajectory
    }

    pub fn do_nothing(instance: &Instance) -> Self {
        Self::simulate(instance, |_, _| None)
    }

    pub fn simulate(instance: &Instance, work: impl Fn(usize, usize) -> Option<AppliedWork>) -> Self {
        let (periods, count) = (instance.periods, instance.sections.len());
        let blank = || Array2::zeros((periods, count));
        let mut trajectory = Self {
            x: Array2::zeros((periods + 1, count)),
            treated: blank(),
            q: blank(),
            usual: blank(),
            taken: blank(),
            keep: Array2::ones((periods, count)),
            costs: Vec::with_capacity(periods),
            barred: vec![0; count],
        };
        let mut state = NetworkState::new(instance);
        trajectory.x.row_mut(0).assign(&ndarray::aview1(&state.x));
        for t in 0..periods {
            let works: Vec<Option<AppliedWork>> = (0..count).map(|n| work(t, n)).collect();
            trajectory.step(instance, t, &mut state, &works);
        }
        trajectory
    }

    fn step(&mut self, instance: &Instance, t: usize, state: &mut NetworkState, works: &[Option<AppliedWork>]) {
        let mut costs = PeriodCosts::default();
        for (n, work) in works.iter().enumerate() {
            let Some(work) = work else { continue };
            state.take(n, work.taken);
            costs.agency += work.cost;
            self.keep[[t, n]] = work.effect.keep;
            self.barred[n] = (t + work.min_interval).saturating_sub(instance.periods);
        }
        for (n, section) in instance.sections.iter().enumerate() {
            let (q, usual, taken) = (state.q(n), state.usual(n), state.taken[n]);
            self.treated[[t, n]] = works[n].map_or(state.x[n], |work| work.effect.apply(state.x[n]));
            let period = section.unit_costs_in(t).period(self.treated[[t, n]], q, usual, taken);
            costs.user += period.user;
            costs.upkeep += period.upkeep;
            (self.q[[t, n]], self.usual[[t, n]], self.taken[[t, n]]) = (q, usual, taken);
        }
        state.advance(|n, _| self.treated[[t, n]]);
        self.x.row_mut(t + 1).assign(&ndarray::aview1(&state.x));
        costs.floor = instance.sections.iter().zip(&state.x).map(|(section, &x)| section.floor_in(t).penalty(x)).sum();
        self.costs.push(costs);
    }

    /// The present value of every cost and floor penalty, with `terminal_values` for all that follows the horizon.
    pub fn objective(&self, instance: &Instance, terminal_values: &[ValueFunction]) -> f64 {
        let end = self.x.row(instance.periods);
        let after: f64 = terminal_values
            .iter()
            .enumerate()
            .map(|(n, terminal_value)| terminal_value.at(0, end[n], self.barred[n]))
            .sum();
        let periods = self.costs.iter().enumerate().rev();
        periods.fold(after, |later, (t, c)| c.agency + c.upkeep + c.user + c.floor + instance.discount_after(t) * later)
    }
}
