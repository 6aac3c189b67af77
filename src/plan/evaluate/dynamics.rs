//! The network's condition and traffic, stepped one period at a time.

use crate::plan::instance::{Closure, Instance, State};

pub struct NetworkState<'a> {
    instance: &'a Instance<'a>,
    t: usize,
    /// At the start of the period, before any work.
    pub sections: Vec<State>,
    /// What work closes in the period.
    pub closures: Vec<Closure>,
    /// The demand equation's value, which `q` keeps from going negative.
    demand: Vec<f64>,
    usual: Vec<f64>,
}

impl<'a> NetworkState<'a> {
    /// The first period, with no work yet.
    pub fn new(instance: &'a Instance<'a>) -> Self {
        let last: Vec<f64> = instance.sections.iter().map(|section| section.model.q).collect();
        let sections = (0..last.len()).map(|n| instance.first_state(n)).collect();
        let closures = vec![Closure::default(); last.len()];
        let mut state = Self { instance, t: 0, sections, closures, demand: last.clone(), usual: last };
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

    /// Sets what work on section `n` closes, and diverts the traffic.
    pub fn take(&mut self, n: usize, closure: Closure) {
        let change = self.more_diverting(n, closure);
        self.closures[n] = closure;
        for link in &self.instance.sections[n].links {
            self.demand[link.on] += link.per_taken * change;
        }
    }

    fn more_diverting(&self, n: usize, closure: Closure) -> f64 {
        let costs = &self.instance.sections[n].unit_costs;
        costs.diverting(closure) - costs.diverting(self.closures[n])
    }

    /// What `take` would add to this period's user cost, on the section and on those that share its traffic.
    pub fn disruption(&self, n: usize, closure: Closure) -> f64 {
        let cost = |i: usize, added: f64, closure: Closure| {
            let q = (self.demand[i] + added).max(0.0);
            self.instance.sections[i].unit_costs_in(self.t).period(self.sections[i].x, q, self.usual(i), closure).user
        };
        let (mut own, mut others) = (0.0, 0.0);
        for link in &self.instance.sections[n].links {
            let (i, added) = (link.on, link.per_taken * self.more_diverting(n, closure));
            if i == n {
                own += added;
            } else {
                others += cost(i, added, self.closures[i]) - cost(i, 0.0, self.closures[i]);
            }
        }
        cost(n, own, closure) - cost(n, 0.0, self.closures[n]) + others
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
        self.closures.fill(Closure::default());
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
