//! The network's condition and traffic, stepped one period at a time.

use crate::plan::instance::{Instance, State};

pub struct NetworkState<'a> {
    instance: &'a Instance<'a>,
    t: usize,
    /// At the start of the period, before any work.
    pub sections: Vec<State>,
    /// The share of capacity that work takes in the period.
    pub taken: Vec<f64>,
    /// The demand equation's value, which `q` keeps from going negative.
    demand: Vec<f64>,
    usual: Vec<f64>,
}

impl<'a> NetworkState<'a> {
    /// The first period, with no work yet.
    pub fn new(instance: &'a Instance<'a>) -> Self {
        let last: Vec<f64> = instance.sections.iter().map(|section| section.model.q).collect();
        let sections = (0..last.len()).map(|n| instance.first_state(n)).collect();
        let mut state =
            Self { instance, t: 0, sections, taken: vec![0.0; last.len()], demand: last.clone(), usual: last };
        state.open_period();
        state
    }

    pub fn of(&self, n: usize) -> State {
        self.sections[n]
    }

    pub fn q(&self, n: usize) -> f64 {
        self.demand[n].max(0.0)
    }

    /// The traffic were every road new and open.
    pub fn usual(&self, n: usize) -> f64 {
        self.usual[n].max(0.0)
    }

    /// Sets the capacity that work on section `n` takes, and diverts the traffic.
    pub fn take(&mut self, n: usize, taken: f64) {
        let change = taken - std::mem::replace(&mut self.taken[n], taken);
        for link in &self.instance.sections[n].links {
            self.demand[link.on] += link.per_taken * change;
        }
    }

    /// What `take` would add to this period's user cost, on the section and on those that share its traffic.
    pub fn disruption(&self, n: usize, taken: f64) -> f64 {
        let cost = |i: usize, added: f64, taken: f64| {
            let q = (self.demand[i] + added).max(0.0);
            self.instance.sections[i].unit_costs_in(self.t).period(self.sections[i].x, q, self.usual(i), taken).user
        };
        let (mut own, mut others) = (0.0, 0.0);
        for link in &self.instance.sections[n].links {
            let (i, added) = (link.on, link.per_taken * (taken - self.taken[n]));
            if i == n {
                own += added;
            } else {
                others += cost(i, added, self.taken[i]) - cost(i, 0.0, self.taken[i]);
            }
        }
        cost(n, own, taken) - cost(n, 0.0, self.taken[n]) + others
    }

    /// Moves to the next period. `treated` gives a section's state once this period's work is done.
    pub fn advance(&mut self, treated: impl Fn(usize, State) -> State) {
        for (n, section) in self.instance.sections.iter().enumerate() {
            self.sections[n] = treated(n, self.of(n)).worn(self.t, section, self.q(n));
        }
        self.t += 1;
        self.open_period();
    }

    fn open_period(&mut self) {
        self.taken.fill(0.0);
        for (n, section) in self.instance.sections.iter().enumerate() {
            self.demand[n] = section.next_traffic(self.q(n));
            self.usual[n] = section.next_traffic(self.usual(n));
        }
        for (section, State { x, .. }) in self.instance.sections.iter().zip(&self.sections) {
            for link in &section.links {
                self.demand[link.on] += link.per_point * (x - section.x);
                self.usual[link.on] -= link.per_point * section.x;
            }
        }
    }
}
