//! Simulated annealing of the start weeks, on the delay that pairs of jobs add in the weeks that they share.

use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::timetable::Timetable;

const SWEEPS: usize = 400;
/// The first and the last temperature, as shares of the greatest weekly delay of a pair.
const TEMPERATURES: [f64; 2] = [2.0, 1e-5];
/// At most so many jobs that gain from being together move as one.
const LARGEST_GROUP: usize = 6;

/// For each job, the others with which it adds delay in a week, or saves it.
pub type Pairs = Vec<Vec<(usize, f64)>>;

/// What the pairs add over the season.
pub fn added_delay(table: &Timetable, pairs: &Pairs) -> f64 {
    (0..pairs.len()).map(|i| with_others(table, pairs, i, table.starts[i])).sum::<f64>() / 2.0
}

fn with_others(table: &Timetable, pairs: &Pairs, i: usize, start: usize) -> f64 {
    let end = start + table.problem.jobs[i].weeks;
    let shared = |j: usize| end.min(table.span(j).end).saturating_sub(start.max(table.starts[j]));
    pairs[i].iter().map(|&(j, weekly)| weekly * shared(j) as f64).sum()
}

pub struct Search<'a> {
    pub pairs: &'a Pairs,
    /// The jobs that may move.
    pub free: &'a [usize],
    /// What a job must save to leave the week that it was advised.
    pub inertia: f64,
}

impl Search<'_> {
    /// Never worse than `start`.
    pub fn run<'t>(&self, start: &Timetable<'t>, seed: u64) -> Timetable<'t> {
        let tied: Vec<usize> = self.free.iter().copied().filter(|&i| !self.pairs[i].is_empty()).collect();
        let greatest = tied.iter().flat_map(|&i| &self.pairs[i]).map(|pair| pair.1.abs()).fold(0.0, f64::max);
        let mut is_free = vec![false; self.pairs.len()];
        self.free.iter().for_each(|&i| is_free[i] = true);
        let (mut luck, mut table, mut best) = (ChaCha8Rng::seed_from_u64(seed), start.clone(), start.clone());
        let (mut cost, mut least, mut moves, mut undo) = (0.0, 0.0, Vec::new(), Vec::new());
        for sweep in 0..SWEEPS {
            let [hot, cold] = TEMPERATURES;
            let heat = greatest * hot * (cold / hot).powf(sweep as f64 / (SWEEPS - 1) as f64);
            for (&i, kind) in tied.iter().flat_map(|i| [(i, 0), (i, 1), (i, 2), (i, 3)]) {
                moves.clear();
                match kind {
                    0 => moves.push((i, self.any_start(&table, i, &mut luck))),
                    1 => self.swap(&table, i, &mut luck, &mut moves),
                    2 => self.shift_group(&table, i, &is_free, &mut luck, &mut moves),
                    // Any job may step aside, which makes room.
                    _ => {
                        let j = self.free[luck.random_range(0..self.free.len())];
                        moves.push((j, self.any_start(&table, j, &mut luck)));
                    }
                }
                let most = -heat * (1.0 - luck.random::<f64>()).ln();
                cost += self.attempt(&mut table, &moves, most, &mut undo);
            }
            if cost < least - f64::EPSILON * greatest {
                (least, best) = (cost, table.clone());
            }
        }
        self.level(&mut best, &mut luck);
        best
    }

    /// Anywhere, or lined up with a job that it is tied to, or back where it was advised.
    fn any_start(&self, table: &Timetable, i: usize, luck: &mut ChaCha8Rng) -> usize {
        let (job, open, pairs) = (&table.problem.jobs[i], &table.problem.open, &self.pairs[i]);
        let other = (!pairs.is_empty()).then(|| table.span(pairs[luck.random_range(0..pairs.len())].0));
        match (luck.random_range(0..8), other, job.advised) {
            (0, Some(other), _) => other.start,
            (1, Some(other), _) => other.end.saturating_sub(job.weeks),
            (2 | 3, _, Some(advised)) => advised,
            _ => luck.random_range(open.start..=open.end - job.weeks),
        }
    }

    /// Two jobs take each other's starts, or each other's ends.
    fn swap(&self, table: &Timetable, i: usize, luck: &mut ChaCha8Rng, moves: &mut Vec<(usize, usize)>) {
        let (j, by_ends) = (self.free[luck.random_range(0..self.free.len())], luck.random());
        for (own, other) in [(i, j), (j, i)].into_iter().filter(|_| i != j) {
            let at_end = table.span(other).end.saturating_sub(table.problem.jobs[own].weeks);
            moves.push((own, if by_ends { at_end } else { table.starts[other] }));
        }
    }

    /// Jobs that gain from sharing their weeks would never move one at a time.
    fn shift_group(
        &self,
        table: &Timetable,
        i: usize,
        is_free: &[bool],
        luck: &mut ChaCha8Rng,
        moves: &mut Vec<(usize, usize)>,
    ) {
        let to = self.any_start(table, i, luck);
        moves.push((i, to));
        let mut next = 0;
        while let Some(&(member, _)) = moves.get(next) {
            for &(j, weekly) in &self.pairs[member] {
                let meets = table.starts[j] < table.span(member).end && table.starts[member] < table.span(j).end;
                let is_new = moves.len() < LARGEST_GROUP && moves.iter().all(|moved| moved.0 != j);
                if weekly < 0.0 && meets && is_free[j] && is_new && luck.random() {
                    moves.push((j, (table.starts[j] + to).saturating_sub(table.starts[i])));
                }
            }
            next += 1;
        }
    }

    /// Makes the moves if they fit and add no more than `most`, and gives what they added.
    fn attempt(
        &self,
        table: &mut Timetable,
        moves: &[(usize, usize)],
        most: f64,
        undo: &mut Vec<(usize, usize)>,
    ) -> f64 {
        undo.clear();
        undo.extend(moves.iter().map(|&(i, _)| (i, table.starts[i])));
        moves.iter().for_each(|&(i, _)| table.lift(i));
        let (mut added, mut placed) = (0.0, 0);
        for &(i, start) in moves {
            if !table.fits(i, start) {
                break;
            }
            added += self.cost(table, i, start) - self.cost(table, i, table.starts[i]);
            table.put(i, start);
            placed += 1;
        }
        if placed == moves.len() && added <= most {
            return added;
        }
        moves[..placed].iter().for_each(|&(i, _)| table.lift(i));
        undo.iter().for_each(|&(i, start)| table.put(i, start));
        0.0
    }

    fn cost(&self, table: &Timetable, i: usize, start: usize) -> f64 {
        let has_moved = table.problem.jobs[i].advised.is_some_and(|advised| advised != start);
        with_others(table, self.pairs, i, start) + if has_moved { self.inertia } else { 0.0 }
    }

    /// Jobs that the search has pushed about for nothing go back to their advised weeks, or to the quietest.
    fn level(&self, table: &mut Timetable, luck: &mut ChaCha8Rng) {
        for &i in self.free {
            table.lift(i);
            let now = table.starts[i];
            let advised = table.problem.jobs[i].advised.filter(|&start| table.fits(i, start));
            let wanted = advised.or_else(|| table.quietest(i, luck));
            table.put(i, wanted.filter(|&start| self.cost(table, i, start) <= self.cost(table, i, now)).unwrap_or(now));
        }
    }
}
