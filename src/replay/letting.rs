//! How the town's agency turns advice into contracts through the year.
//!
//! It keeps no books of its own: it believes what the latest cycle's ledger says is free. So if
//! that ledger is wrong, the agency overspends.

use chrono::{Days, NaiveDate};

use super::luck::{Luck, Stream};
use super::world::World;

const DAYS_A_MONTH: f64 = 30.4;
/// Even a prompt contractor needs this many days.
pub const LEAST_DAYS: u64 = 7;

/// A project that a cycle advises, and nobody has ordered.
#[derive(Debug, Clone, Copy)]
pub struct Advice {
    pub n: usize,
    pub k: usize,
    pub cost: f64,
    /// What a year's wait would lose, for each unit of its cost.
    pub urgency: f64,
}

#[derive(Debug, Clone, Copy)]
pub struct Contract {
    pub n: usize,
    pub k: usize,
    pub let_on: NaiveDate,
    pub done_on: NaiveDate,
    pub bid: f64,
}

/// What one year's contractors would ask of a section, whenever its work is let.
#[derive(Clone, Copy)]
struct Terms {
    markup: f64,
    days: u64,
}

/// One budget year's lettings.
pub struct Letting {
    terms: Vec<Terms>,
    /// The most urgent first.
    advice: Vec<Advice>,
    /// Neither spent nor committed, by the last cycle and the bids accepted since.
    free: f64,
}

impl Letting {
    pub fn new(world: &World, year: usize) -> Self {
        let (agency, mut luck) = (world.scenario.agency, Luck::new(world.seed, Stream::Bids(year)));
        let terms = |_| Terms {
            markup: 1.0 + luck.between(0.0, 2.0 * agency.overrun),
            days: LEAST_DAYS.max(luck.between(0.0, DAYS_A_MONTH * agency.late_months) as u64),
        };
        Self { terms: (0..world.town.blocks.len()).map(terms).collect(), advice: Vec::new(), free: 0.0 }
    }

    pub fn follow(&mut self, mut advice: Vec<Advice>, free: f64) {
        advice.sort_by(|a, b| b.urgency.total_cmp(&a.urgency));
        (self.advice, self.free) = (advice, free);
    }

    /// Puts an equal part of the advice out to tender in each round that is left, and accepts the bids that fit.
    pub fn hold(&mut self, date: NaiveDate, rounds_left: u32) -> Vec<Contract> {
        let quota = self.advice.iter().map(|advice| advice.cost).sum::<f64>() / f64::from(rounds_left);
        let (mut tendered, mut contracts) = (0.0, Vec::new());
        self.advice.retain(|&Advice { n, k, cost, .. }| {
            if tendered >= quota && rounds_left > 1 {
                return true;
            }
            tendered += cost;
            let Terms { markup, days } = self.terms[n];
            let bid = cost * markup;
            if bid <= self.free {
                self.free -= bid;
                contracts.push(Contract { n, k, let_on: date, done_on: date + Days::new(days), bid });
            }
            false
        });
        contracts
    }
}
