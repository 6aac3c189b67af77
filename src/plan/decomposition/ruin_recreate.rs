//! Ruin and recreate, a large neighbourhood search. It finishes the schedule, and matters most on a small network,
//! where one project is a large part of a budget and prices are a poor guide.
//!
//! One section takes a schedule that it likes at prices perturbed at random. Those in its way, and some that share its
//! traffic, give back their money and plan again with what is left. Moves are judged on the linearised costs, and a
//! batch of them stands only if plain simulation agrees.

use rand::seq::SliceRandom;
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::assignment::Assignment;
use super::pool::{Column, Pool, ordered};
use crate::plan::evaluate::Spending;
use crate::plan::section_dp::Workspace;
use crate::plan::tuning::RUIN_RECREATE;
use crate::progress::{Cancelled, Progress};

pub fn improve(
    assignment: &mut Assignment,
    pools: &mut [Pool],
    prices: &[f64],
    seed: u64,
    progress: Progress,
) -> Result<(), Cancelled> {
    let count = pools.len();
    for pool in pools.iter_mut() {
        pool.margin = if count > RUIN_RECREATE.small { assignment.pricing.traffic.drift(pool.n) } else { 0.0 };
    }
    let (rng, whole) = (ChaCha8Rng::seed_from_u64(seed), Spending::new(assignment.pricing.instance));
    let (score, room) = (assignment.score(), Workspace::default());
    let mut search = Neighbourhood { assignment, pools, prices, whole, rng, room, score, undo: Vec::new(), moves: 0 };
    search.fill(progress)?;
    if search.assignment.loss(search.pools, prices) <= RUIN_RECREATE.enough(count) * search.score.abs() {
        return Ok(());
    }
    let trials = RUIN_RECREATE.trials(count, search.assignment.pricing.instance.periods);
    for trial in 0..trials {
        if !progress.goes_on(trial as f64 / trials as f64)? {
            break;
        }
        search.trial();
        if search.moves > count / RUIN_RECREATE.small {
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
    room: Workspace,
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
            for n in 0..self.pools.len() {
                progress.expired()?;
                let (mark, before) = (self.undo.len(), self.penalty());
                let change = self.release(n) + self.recreate(n, &prices);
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
        for link in &instance.sections[first].links {
            if self.rng.random_bool(RUIN_RECREATE.related_chance) {
                change += self.release(link.on);
            }
        }
        // Large projects make room for each other: the largest that is pushed out may push in its turn.
        let (mut pushed, mut unreserved, mut next) = (Vec::new(), self.whole.clone(), Some(first));
        while let Some(n) = next {
            change += self.push(n, mark, &pushed, &mut unreserved)?;
            pushed.push(n);
            let spending = |(n, column): &&(usize, Column)| {
                ordered(column.projects.iter().map(|p| instance.present_cost(p.t(), *n, p.k())).sum())
            };
            let largest = self.undo[mark..].iter().filter(|(n, _)| !pushed.contains(n)).max_by_key(spending);
            next = largest.map(|(n, _)| *n).filter(|_| self.rng.random_bool(RUIN_RECREATE.push_chance));
        }
        for _ in 0..self.rng.random_range(0..=RUIN_RECREATE.most_bystanders) {
            let n = self.rng.random_range(0..count);
            change += if pushed.contains(&n) { 0.0 } else { self.release(n) };
        }
        let mut others: Vec<usize> =
            self.undo[mark..].iter().map(|(n, _)| *n).filter(|n| !pushed.contains(n)).collect();
        others.shuffle(&mut self.rng);
        for (i, &n) in others.iter().enumerate() {
            // The last may as well have all that is left.
            let level = if i + 1 == others.len() { 0.0 } else { self.rng.random_range(0.0..1.0) };
            let prices: Vec<f64> = self.prices.iter().map(|price| level * price).collect();
            self.search(n, &prices, None);
            change += self.recreate(n, &prices);
        }
        Some(change)
    }

    /// Gives a released section the column that it likes, and releases those in its way. It must fit the money that
    /// the sections which have `pushed` before it leave. The first to push must make a change.
    fn push(&mut self, n: usize, mark: usize, pushed: &[usize], unreserved: &mut Spending) -> Option<f64> {
        let prices = self.perturbed();
        self.search(n, &prices, Some(unreserved));
        let (pool, pricing) = (&self.pools[n], &self.assignment.pricing);
        let is_open = |column: &&Column| {
            (!pushed.is_empty() || column.projects != self.undo[mark].1.projects)
                && column.clearance >= pool.margin
                && unreserved.affords_all(n, &column.projects)
        };
        let priced = |column: &&Column| ordered(pricing.priced(n, column, &prices));
        let wanted = pool.columns.iter().filter(is_open).min_by_key(priced)?.clone();
        let mut change = 0.0;
        while !self.assignment.spending.affords_all(n, &wanted.projects) {
            let other =
                self.in_the_way(n, &wanted, pushed).filter(|_| self.undo.len() - mark < RUIN_RECREATE.most_group)?;
            change += self.release(other);
        }
        wanted.projects.iter().for_each(|project| unreserved.pay(project.t(), n, project.k()));
        Some(change + self.assign(n, wanted))
    }

    /// A section that draws on money which `wanted` lacks.
    fn in_the_way(&mut self, pushing: usize, wanted: &Column, pushed: &[usize]) -> Option<usize> {
        let (assignment, count) = (&*self.assignment, self.pools.len());
        let accounts = &assignment.pricing.instance.accounts;
        let short = wanted
            .projects
            .iter()
            .find_map(|p| Some((p.t(), assignment.spending.short(p.t(), pushing, p.k()).next()?)));
        let draws = |&n: &usize| {
            let mut projects = assignment.of(n).into_iter().flat_map(|column| &column.projects);
            projects.any(|p| {
                short.is_none_or(|(t, a)| (p.t() == t || accounts.carry_over) && accounts.of(n, p.k()).any(|b| b == a))
            })
        };
        let from = self.rng.random_range(0..count);
        (from..count).chain(0..from).filter(|n| !pushed.contains(n)).find(draws)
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
    fn search(&mut self, n: usize, prices: &[f64], money: Option<&Spending>) {
        if self.rng.random_bool(RUIN_RECREATE.search_chance) {
            let (pool, effort) = (&mut self.pools[n], &RUIN_RECREATE.effort);
            let spending = money.unwrap_or(&self.assignment.spending);
            self.assignment.pricing.extend(
                pool,
                prices,
                spending,
                (effort, effort.tolerance * pool.scale),
                &mut self.room,
            );
        }
    }

    /// Gives a released section its best column. This and the next two return the change in cost.
    fn recreate(&mut self, n: usize, prices: &[f64]) -> f64 {
        let (assignment, pool) = (&*self.assignment, &self.pools[n]);
        let score = |column: &&Column| {
            let penalty = assignment.pricing.constraints.penalty_with(&assignment.used, &column.uses);
            ordered(assignment.pricing.priced(n, column, prices) + penalty)
        };
        let own = self.undo.iter().rev().find(|(other, _)| *other == n).map(|(_, column)| column);
        let own = own.filter(|column| assignment.spending.affords_all(n, &column.projects));
        let open = own.into_iter().chain(pool.columns.iter().filter(|column| assignment.admits(pool, column)));
        let best = open.min_by_key(score).unwrap_or(&pool.columns[0]).clone();
        self.assign(n, best)
    }

    fn assign(&mut self, n: usize, column: Column) -> f64 {
        let cost = self.assignment.pricing.cost(n, &column);
        self.assignment.assign(n, column);
        cost
    }

    fn release(&mut self, n: usize) -> f64 {
        let Some(column) = self.assignment.release(n) else { return 0.0 };
        let cost = self.assignment.pricing.cost(n, &column);
        self.undo.push((n, column));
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
        for (n, column) in self.undo.drain(mark..).rev() {
            self.assignment.release(n);
            self.assignment.assign(n, column);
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
