//! Ruin and recreate, a large neighbourhood search. It finishes the schedule, and matters most on a small network,
//! where one project is a large part of a budget and prices are a poor guide.
//!
//! One stretch takes a schedule that it likes at prices perturbed at random. Those in its way, and some that share its
//! traffic, give back their money and plan again with what is left. Moves are judged on the linearised costs, and a
//! batch of them stands only if plain simulation agrees.

use rand::seq::SliceRandom;
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::assignment::Assignment;
use super::columns::{Request, Room, extend};
use super::pool::{Column, Pool, ordered};
use crate::plan::evaluate::Spending;
use crate::plan::tuning::RUIN_RECREATE;
use crate::progress::{Cancelled, Progress};

pub fn improve(
    assignment: &mut Assignment,
    pools: &mut [Pool],
    prices: &[f64],
    seed: u64,
    progress: Progress,
) -> Result<(), Cancelled> {
    let (count, pricing) = (assignment.pricing.instance.sections.len(), &assignment.pricing);
    let (trials, search_chance) = RUIN_RECREATE.trials(count, pools.len(), pricing.instance.periods);
    for pool in pools.iter_mut() {
        pool.margin = if count > RUIN_RECREATE.small { pricing.drift(pool.s) } else { 0.0 };
    }
    let (rng, whole) = (ChaCha8Rng::seed_from_u64(seed), Spending::new(assignment.pricing.instance));
    let (score, room) = (assignment.score(), Room::default());
    let mut search =
        Neighbourhood { assignment, pools, prices, whole, rng, room, score, search_chance, undo: Vec::new(), moves: 0 };
    search.fill(progress)?;
    let loss = search.assignment.loss(search.pools, prices);
    if loss <= RUIN_RECREATE.enough(count) * search.score.abs() {
        return Ok(());
    }
    let (spell, mut before) = (trials.div_ceil(RUIN_RECREATE.spells).max(RUIN_RECREATE.least_spell), search.score);
    for trial in 0..trials {
        if count > RUIN_RECREATE.small && trial > 0 && trial.is_multiple_of(spell) {
            search.verify();
            if std::mem::replace(&mut before, search.score) - search.score < RUIN_RECREATE.least_won_back * loss {
                break;
            }
        }
        if !progress.goes_on(trial as f64 / trials as f64)? {
            break;
        }
        search.trial();
        if search.moves > search.pools.len() / RUIN_RECREATE.small {
            search.verify();
        }
    }
    search.verify();
    search.fill(progress)
}

struct Neighbourhood<'a, 'b> {
    assignment: &'b mut Assignment<'a>,
    pools: &'b mut [Pool],
    prices: &'b [f64],
    /// With nothing spent.
    whole: Spending<'a>,
    rng: ChaCha8Rng,
    room: Room,
    /// That a stretch is searched, rather than choosing from its pool.
    search_chance: f64,
    /// As last verified.
    score: f64,
    /// The columns given up since then, oldest first, and the moves that gave them up.
    undo: Vec<(usize, Column)>,
    moves: usize,
}

impl Neighbourhood<'_, '_> {
    /// Spends what the rounding has left, on the best returns first.
    fn fill(&mut self, progress: Progress) -> Result<(), Cancelled> {
        for level in RUIN_RECREATE.filling {
            let prices: Vec<f64> = self.prices.iter().map(|price| level * price).collect();
            for s in 0..self.pools.len() {
                progress.expired()?;
                let (mark, before) = (self.undo.len(), self.penalty());
                let change = self.release(s) + self.recreate(s, &prices);
                self.settle(mark, change + self.penalty() - before);
                if self.pools.len() <= RUIN_RECREATE.small {
                    self.verify();
                }
            }
        }
        self.verify();
        Ok(())
    }

    fn trial(&mut self) {
        let (mark, before) = (self.undo.len(), self.penalty());
        match self.ruin_and_recreate(mark) {
            Some(change) => self.settle(mark, change + self.penalty() - before),
            None => self.revert(mark),
        }
    }

    /// The change in cost, unless the move comes to nothing.
    fn ruin_and_recreate(&mut self, mark: usize) -> Option<f64> {
        let (count, instance) = (self.pools.len(), self.assignment.pricing.instance);
        let first = self.rng.random_range(0..count);
        let mut change = self.release(first);
        let sections = &instance.network.stretches[first].sections;
        for link in sections.iter().flat_map(|&n| &instance.sections[n].links) {
            if self.rng.random_bool(RUIN_RECREATE.related_chance / sections.len() as f64) {
                change += self.release(instance.network.stretch_of[link.on].0);
            }
        }
        // Large projects make room for each other: the largest that is pushed out may push in its turn.
        let (mut pushed, mut unreserved, mut next) = (Vec::new(), self.whole.clone(), Some(first));
        while let Some(s) = next {
            change += self.push(s, mark, &pushed, &mut unreserved)?;
            pushed.push(s);
            let spending = |(_, column): &&(usize, Column)| {
                ordered(column.runs.iter().map(|&run| instance.present_cost(run)).sum())
            };
            let largest = self.undo[mark..].iter().filter(|(s, _)| !pushed.contains(s)).max_by_key(spending);
            next = largest.map(|(s, _)| *s).filter(|_| self.rng.random_bool(RUIN_RECREATE.push_chance));
        }
        for _ in 0..self.rng.random_range(0..=RUIN_RECREATE.most_bystanders) {
            let s = self.rng.random_range(0..count);
            change += if pushed.contains(&s) { 0.0 } else { self.release(s) };
        }
        let mut others: Vec<usize> =
            self.undo[mark..].iter().map(|(s, _)| *s).filter(|s| !pushed.contains(s)).collect();
        others.shuffle(&mut self.rng);
        for (i, &s) in others.iter().enumerate() {
            // The last may as well have all that is left.
            let level = if i + 1 == others.len() { 0.0 } else { self.rng.random_range(0.0..1.0) };
            let prices: Vec<f64> = self.prices.iter().map(|price| level * price).collect();
            self.search(s, &prices, None);
            change += self.recreate(s, &prices);
        }
        Some(change)
    }

    /// Gives a released stretch the column that it likes, and releases those in its way. It must fit the money that
    /// the stretches which have `pushed` before it leave. The first to push must make a change.
    fn push(&mut self, s: usize, mark: usize, pushed: &[usize], unreserved: &mut Spending) -> Option<f64> {
        let prices = self.perturbed();
        self.search(s, &prices, Some(unreserved));
        let (pool, pricing) = (&self.pools[s], &self.assignment.pricing);
        let is_open = |column: &&Column| {
            (!pushed.is_empty() || column.runs != self.undo[mark].1.runs)
                && column.clearance >= pool.margin
                && unreserved.affords_all(&column.runs)
        };
        let priced = |column: &&Column| ordered(pricing.priced(s, column, &prices));
        let wanted = pool.columns.iter().filter(is_open).min_by_key(priced)?.clone();
        let mut change = 0.0;
        while let Some(short) = self.assignment.spending.shortfall(&wanted.runs) {
            let other = self.in_the_way(short, pushed).filter(|_| self.undo.len() - mark < RUIN_RECREATE.most_group)?;
            change += self.release(other);
        }
        wanted.runs.iter().for_each(|&run| unreserved.pay(run));
        Some(change + self.assign(s, wanted))
    }

    /// A stretch that draws on account `a` in period `t`.
    fn in_the_way(&mut self, (t, a): (usize, usize), pushed: &[usize]) -> Option<usize> {
        let (assignment, count) = (&*self.assignment, self.pools.len());
        let accounts = &assignment.pricing.instance.accounts;
        let draws = |&s: &usize| {
            let mut runs = assignment.of(s).into_iter().flat_map(|column| &column.runs);
            runs.any(|run| (run.t() == t || accounts.carry_over) && accounts.of(run.n(), run.k()).any(|b| b == a))
        };
        let from = self.rng.random_range(0..count);
        (from..count).chain(0..from).filter(|s| !pushed.contains(s)).find(draws)
    }

    fn perturbed(&mut self) -> Vec<f64> {
        let (rng, constraints) = (&mut self.rng, self.assignment.pricing.constraints);
        let spread = rng.random_range(0.0..1.0f64).powi(2) * RUIN_RECREATE.most_price_spread;
        let level = rng.random_range(-1.0..1.0);
        let price = |row: usize| {
            let footing = constraints.footing(row);
            let price = (self.prices[row] + footing) * (spread * (level + rng.random_range(-1.0..1.0))).exp() - footing;
            if constraints.is_target(row) { price.max(0.0) } else { price }
        };
        constraints.rows().map(price).collect()
    }

    /// Now and then, looks for new columns: within some money, or else within what is left.
    fn search(&mut self, s: usize, prices: &[f64], money: Option<&Spending>) {
        if self.rng.random_bool(self.search_chance) {
            let (pool, spending) = (&mut self.pools[s], money.unwrap_or(&self.assignment.spending));
            let request = Request::new(pool, prices, spending, &RUIN_RECREATE.effort);
            extend(&self.assignment.pricing, pool, request, &mut self.room);
        }
    }

    /// Gives a released stretch its best column. This and the next two return the change in cost.
    fn recreate(&mut self, s: usize, prices: &[f64]) -> f64 {
        let (assignment, pool) = (&*self.assignment, &self.pools[s]);
        let score = |column: &&Column| {
            let penalty = assignment.pricing.constraints.penalty_with(&assignment.used, &column.uses);
            ordered(assignment.pricing.priced(s, column, prices) + penalty)
        };
        let own = self.undo.iter().rev().find(|(other, _)| *other == s).map(|(_, column)| column);
        let own = own.filter(|column| assignment.spending.affords_all(&column.runs));
        let open = own.into_iter().chain(pool.columns.iter().filter(|column| assignment.admits(pool, column)));
        let best = open.min_by_key(score).unwrap_or(&pool.columns[0]).clone();
        self.assign(s, best)
    }

    fn assign(&mut self, s: usize, column: Column) -> f64 {
        let cost = self.assignment.pricing.cost(s, &column);
        self.assignment.assign(s, column);
        cost
    }

    fn release(&mut self, s: usize) -> f64 {
        let Some(column) = self.assignment.release(s) else { return 0.0 };
        let cost = self.assignment.pricing.cost(s, &column);
        self.undo.push((s, column));
        -cost
    }

    fn penalty(&self) -> f64 {
        self.assignment.pricing.constraints.penalty(&self.assignment.used)
    }

    /// Keeps the move that began at `mark` if it saves enough.
    fn settle(&mut self, mark: usize, change: f64) {
        let least = RUIN_RECREATE.least_gain * self.score.abs() / self.pools.len() as f64;
        if change < -least { self.moves += 1 } else { self.revert(mark) }
    }

    fn revert(&mut self, mark: usize) {
        for (s, column) in self.undo.drain(mark..).rev() {
            self.assignment.release(s);
            self.assignment.assign(s, column);
        }
    }

    /// Keeps the moves since the last time, if simulation finds them legal and cheaper.
    fn verify(&mut self) {
        if std::mem::take(&mut self.moves) == 0 {
            return;
        }
        let illegal = self.assignment.simulate(self.pools);
        let score = self.assignment.score();
        if illegal.is_empty() && score < self.score {
            self.score = score;
            self.undo.clear();
        } else {
            self.revert(0);
            self.assignment.simulate(self.pools);
        }
    }
}
