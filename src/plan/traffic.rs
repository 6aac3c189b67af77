//! The network's condition and traffic, stepped one period at a time.

use super::network::Network;

pub struct State<'a> {
    network: &'a Network<'a>,
    /// At the start of the period, before any work.
    pub x: Vec<f64>,
    /// The share of capacity that work takes in the period.
    pub taken: Vec<f64>,
    /// The demand equation's value, which `q` keeps from going negative.
    demand: Vec<f64>,
    usual: Vec<f64>,
}

impl<'a> State<'a> {
    /// The first period, with no work yet.
    pub fn new(network: &'a Network<'a>) -> Self {
        let last: Vec<f64> = network.sites.iter().map(|site| site.model.q).collect();
        let x = network.sites.iter().map(|site| site.x).collect();
        let mut state = Self { network, x, taken: vec![0.0; last.len()], demand: last.clone(), usual: last };
        state.open_period();
        state
    }

    pub fn q(&self, n: usize) -> f64 {
        self.demand[n].max(0.0)
    }

    /// The traffic were every road new and open.
    pub fn usual(&self, n: usize) -> f64 {
        self.usual[n].max(0.0)
    }

    /// Sets the capacity that work on site `n` takes, and diverts the traffic.
    pub fn take(&mut self, n: usize, taken: f64) {
        let change = taken - std::mem::replace(&mut self.taken[n], taken);
        for pull in &self.network.sites[n].pulls {
            self.demand[pull.on] += pull.per_taken * change;
        }
    }

    /// What `take` would add to this period's user cost, on the site and on those that share its traffic.
    pub fn disruption(&self, n: usize, taken: f64) -> f64 {
        let cost = |i: usize, added: f64, taken: f64| {
            let q = (self.demand[i] + added).max(0.0);
            self.network.sites[i].prices.period(self.x[i], q, self.usual(i), taken).user
        };
        let (mut own, mut others) = (0.0, 0.0);
        for pull in &self.network.sites[n].pulls {
            let (i, added) = (pull.on, pull.per_taken * (taken - self.taken[n]));
            if i == n {
                own += added;
            } else {
                others += cost(i, added, self.taken[i]) - cost(i, 0.0, self.taken[i]);
            }
        }
        cost(n, own, taken) - cost(n, 0.0, self.taken[n]) + others
    }

    /// Moves to the next period. `treated` gives a site's deterioration once this period's work is done.
    pub fn advance(&mut self, treated: impl Fn(usize, f64) -> f64) {
        for (n, site) in self.network.sites.iter().enumerate() {
            self.x[n] = site.next(treated(n, self.x[n]), self.q(n));
        }
        self.open_period();
    }

    fn open_period(&mut self) {
        self.taken.fill(0.0);
        for (n, site) in self.network.sites.iter().enumerate() {
            self.demand[n] = site.next_traffic(self.q(n));
            self.usual[n] = site.next_traffic(self.usual(n));
        }
        for (site, x) in self.network.sites.iter().zip(&self.x) {
            for pull in &site.pulls {
                self.demand[pull.on] += pull.per_point * (x - site.x);
                self.usual[pull.on] -= pull.per_point * site.x;
            }
        }
    }
}
