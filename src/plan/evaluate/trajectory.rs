//! Plain simulation of a schedule: the one place where a plan's future and its cost are worked out.

use ndarray::{Array2, Array3};

use super::dynamics::NetworkState;
use super::schedule::{Schedule, runs};
use crate::plan::instance::{Closure, Instance, Past, State};
use crate::plan::section_dp::TerminalValue;

/// Work on one section in one period, at the first period's prices.
#[derive(Clone, Copy)]
pub struct AppliedWork {
    pub leaves: State,
    pub closure: Closure,
    pub cost: f64,
}

impl AppliedWork {
    /// Without mobilisation. The books already hold a commitment's money.
    pub fn of(instance: &Instance, t: usize, n: usize, k: usize, state: State) -> Self {
        let section = &instance.sections[n];
        Self {
            leaves: instance.treated(t, n, k, state),
            closure: instance.closure(n, k),
            cost: if section.eligibility.committed(t).is_none() { section.work[k] } else { 0.0 },
        }
    }
}

/// Arrays are by period and section, and costs by period at the first period's prices.
#[derive(Clone)]
pub struct Trajectory {
    /// With one more row, for the end of the last period.
    pub x: Array2<f64>,
    /// The same for each measure.
    measures: Array3<f64>,
    /// What users drive on: `x` once the period's work is done.
    pub treated: Array2<f64>,
    /// Once the period's work is done.
    family: Array2<u8>,
    pub q: Array2<f64>,
    pub usual: Array2<f64>,
    pub closures: Array2<Closure>,
    pub costs: Vec<PeriodCosts>,
    /// For each section, at the horizon.
    past: Vec<Past>,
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
        Self::simulate(instance, |t, n, state| Some(AppliedWork::of(instance, t, n, schedule[[t, n]]?.into(), state)))
            .with_mobilisation_paid(instance, schedule)
            .with_commitments_paid(instance)
    }

    pub fn do_nothing(instance: &Instance) -> Self {
        Self::simulate(instance, |_, _, _| None)
    }

    /// `work` takes a period, a section and its state.
    pub fn simulate(instance: &Instance, mut work: impl FnMut(usize, usize, State) -> Option<AppliedWork>) -> Self {
        let (periods, count) = (instance.periods, instance.sections.len());
        let blank = || Array2::zeros((periods, count));
        let mut trajectory = Self {
            x: Array2::zeros((periods + 1, count)),
            measures: Array3::zeros((periods + 1, count, instance.measures.len())),
            treated: blank(),
            family: Array2::zeros((periods, count)),
            q: blank(),
            usual: blank(),
            closures: Array2::default((periods, count)),
            costs: Vec::with_capacity(periods),
            past: Vec::new(),
        };
        let (mut state, mut treated) = (NetworkState::new(instance), Vec::with_capacity(count));
        trajectory.record_conditions(0, &state.sections);
        for t in 0..periods {
            let mut agency = 0.0;
            treated.clear();
            for n in 0..count {
                let work = work(t, n, state.of(n));
                if let Some(work) = work {
                    state.take(n, work.closure);
                    agency += work.cost;
                }
                treated.push(work.map_or(state.of(n), |work| work.leaves));
            }
            let costs = trajectory.record(instance, t, &mut state, &treated);
            trajectory.costs.push(PeriodCosts { agency, ..costs });
        }
        Self { past: state.sections.iter().map(|end| end.past).collect(), ..trajectory }
    }

    fn with_mobilisation_paid(mut self, instance: &Instance, schedule: &Schedule) -> Self {
        if instance.options.iter().any(|option| option.treatment.mobilisation > 0.0) {
            for (road, run) in runs(instance, schedule) {
                self.costs[run.t()].agency += instance.mobilisation(run.t(), run.k(), run.sections(road));
            }
        }
        self
    }

    pub fn with_commitments_paid(mut self, instance: &Instance) -> Self {
        for (t, costs) in self.costs.iter_mut().enumerate() {
            costs.agency += instance.committed[t] / instance.price_level[t];
        }
        self
    }

    /// A place in the section's `families`, once period `t`'s work is done.
    pub fn family(&self, t: usize, n: usize) -> usize {
        self.family[[t, n]].into()
    }

    /// Section `n`'s condition when period `t` starts. It says nothing of the section's past.
    pub fn condition(&self, t: usize, n: usize) -> State {
        let measures = std::array::from_fn(|m| self.measures.get([t, n, m]).map_or(0.0, |&x| x));
        State { x: self.x[[t, n]], measures, past: Past::default() }
    }

    fn record_conditions(&mut self, t: usize, sections: &[State]) {
        for (n, state) in sections.iter().enumerate() {
            self.x[[t, n]] = state.x;
            (0..self.measures.dim().2).for_each(|m| self.measures[[t, n, m]] = state.measures[m]);
        }
    }

    /// Lets period `t` pass.
    fn record(&mut self, instance: &Instance, t: usize, state: &mut NetworkState, treated: &[State]) -> PeriodCosts {
        let mut costs = PeriodCosts::default();
        for (n, section) in instance.sections.iter().enumerate() {
            let (q, usual, closure, State { x, past, .. }) =
                (state.q(n), state.usual(n), state.closures[n], treated[n]);
            let period = section.unit_costs_in(t).period(x, q, usual, closure);
            costs.user += period.user;
            costs.upkeep += period.upkeep;
            (self.treated[[t, n]], self.family[[t, n]]) = (x, past.family() as u8);
            (self.q[[t, n]], self.usual[[t, n]], self.closures[[t, n]]) = (q, usual, closure);
        }
        state.advance(|n, _| treated[n]);
        costs.floor = state.sections.iter().zip(&instance.sections).map(|(end, section)| end.penalty(t, section)).sum();
        self.record_conditions(t + 1, &state.sections);
        costs
    }

    /// The present value of every cost and floor penalty, with `terminal_values` for all that follows the horizon.
    pub fn objective(&self, instance: &Instance, terminal_values: &[TerminalValue]) -> f64 {
        let after = terminal_values.iter().zip(&self.past).enumerate().map(|(n, (terminal_value, &past))| {
            let barred = past.free_from(&instance.options).saturating_sub(instance.periods);
            terminal_value.of(&State { past, ..self.condition(instance.periods, n) }, barred)
        });
        let amounts = self.costs.iter().map(|c| c.agency + c.upkeep + c.user + c.floor).chain([after.sum()]);
        amounts.zip(&instance.weights).fold(0.0, |sum, (amount, weight)| sum + weight * amount)
    }
}
