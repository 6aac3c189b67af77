//! Plain simulation of a schedule: the one place where a plan's future and its cost are worked out.

use ndarray::Array2;

use super::network::Network;
use super::traffic::State;
use super::value::Values;
use crate::domain::Effect;

/// The remedy that each site gets, if any, by period and site.
pub type Schedule = Array2<Option<u8>>;

/// A site's projects in order, each as its period and remedy.
pub fn projects(schedule: &Schedule, n: usize) -> impl Iterator<Item = (usize, usize)> {
    (0..schedule.nrows()).filter_map(move |t| Some((t, schedule[[t, n]]?.into())))
}

/// Work on one site in one period, at today's prices.
#[derive(Clone, Copy)]
pub struct Job {
    pub effect: Effect,
    pub taken: f64,
    pub cost: f64,
    /// Periods until the site may have work again.
    pub rest: usize,
}

/// Arrays are by period and site, and costs by period at today's prices.
pub struct Path {
    /// With one more row, for the end of the last period.
    pub x: Array2<f64>,
    /// What users drive on: `x` once the period's work is done.
    pub treated: Array2<f64>,
    pub q: Array2<f64>,
    pub usual: Array2<f64>,
    pub taken: Array2<f64>,
    /// The share of a further point of deterioration that outlasts the period's work.
    pub keep: Array2<f64>,
    pub costs: Vec<Costs>,
    /// For each site, the periods past the horizon for which it still rests.
    resting: Vec<usize>,
}

#[derive(Clone, Copy, Default)]
pub struct Costs {
    pub agency: f64,
    pub upkeep: f64,
    pub user: f64,
    pub floor: f64,
}

impl Path {
    pub fn of(network: &Network, schedule: &Schedule) -> Self {
        Self::simulate(network, |t, n| {
            let k = usize::from(schedule[[t, n]]?);
            let (remedy, cost) = (&network.remedies[k], network.cost(t, n, k) / network.price_level[t]);
            Some(Job { effect: remedy.effect, taken: remedy.treatment.capacity_taken, cost, rest: remedy.rest })
        })
    }

    pub fn do_nothing(network: &Network) -> Self {
        Self::simulate(network, |_, _| None)
    }

    pub fn simulate(network: &Network, job: impl Fn(usize, usize) -> Option<Job>) -> Self {
        let (periods, count) = (network.periods, network.sites.len());
        let blank = || Array2::zeros((periods, count));
        let mut path = Self {
            x: Array2::zeros((periods + 1, count)),
            treated: blank(),
            q: blank(),
            usual: blank(),
            taken: blank(),
            keep: Array2::ones((periods, count)),
            costs: Vec::with_capacity(periods),
            resting: vec![0; count],
        };
        let mut state = State::new(network);
        path.x.row_mut(0).assign(&ndarray::aview1(&state.x));
        for t in 0..periods {
            let jobs: Vec<Option<Job>> = (0..count).map(|n| job(t, n)).collect();
            path.step(network, t, &mut state, &jobs);
        }
        path
    }

    fn step(&mut self, network: &Network, t: usize, state: &mut State, jobs: &[Option<Job>]) {
        let mut costs = Costs::default();
        for (n, job) in jobs.iter().enumerate() {
            let Some(job) = job else { continue };
            state.take(n, job.taken);
            costs.agency += job.cost;
            self.keep[[t, n]] = job.effect.keep;
            self.resting[n] = (t + job.rest).saturating_sub(network.periods);
        }
        for (n, site) in network.sites.iter().enumerate() {
            let (q, usual, taken) = (state.q(n), state.usual(n), state.taken[n]);
            self.treated[[t, n]] = jobs[n].map_or(state.x[n], |job| job.effect.apply(state.x[n]));
            let period = site.prices.period(self.treated[[t, n]], q, usual, taken);
            costs.user += period.user;
            costs.upkeep += period.upkeep;
            (self.q[[t, n]], self.usual[[t, n]], self.taken[[t, n]]) = (q, usual, taken);
        }
        state.advance(|n, _| self.treated[[t, n]]);
        self.x.row_mut(t + 1).assign(&ndarray::aview1(&state.x));
        costs.floor = network.sites.iter().zip(&state.x).map(|(site, &x)| site.floor.penalty(x)).sum();
        self.costs.push(costs);
    }

    /// The present value of every cost and floor penalty, with `tails` for all that follows the horizon.
    pub fn objective(&self, network: &Network, tails: &[Values]) -> f64 {
        let end = self.x.row(network.periods);
        let after: f64 = tails.iter().enumerate().map(|(n, tail)| tail.at(0, end[n], self.resting[n])).sum();
        self.costs
            .iter()
            .rev()
            .fold(after, |later, c| c.agency + c.upkeep + c.user + c.floor + network.discount * later)
    }
}
