//! Start weeks under the crews' limit, and calendars that ignore traffic. Weeks count from 0 here.

use std::cmp::Reverse;
use std::ops::Range;

use rand::seq::SliceRandom;
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

/// Orders in which the jobs are tried before the season is called too short.
const MOST_PACKINGS: u64 = 40;
/// With no limit set, the crews are so many times what an even spread needs, which leaves room to choose.
const SPARE_CREWS: f64 = 1.25;

#[derive(Debug, Clone, Default)]
pub struct Job {
    pub weeks: usize,
    pub fixed: Option<usize>,
    /// Its start in the last calendar.
    pub advised: Option<usize>,
    pub barred: Vec<Range<usize>>,
    pub committed: bool,
    pub urgency: f64,
}

impl Job {
    pub fn is_barred(&self, start: usize) -> bool {
        self.barred.iter().any(|bar| start < bar.end && bar.start < start + self.weeks)
    }
}

pub struct Problem {
    pub jobs: Vec<Job>,
    /// The weeks of the season that have not begun.
    pub open: Range<usize>,
    pub crews: usize,
}

/// A start for each job that has been placed.
#[derive(Clone)]
pub struct Timetable<'a> {
    pub problem: &'a Problem,
    pub starts: Vec<usize>,
    /// The jobs open in each week, as far as any is.
    load: Vec<usize>,
}

impl Problem {
    pub fn new(jobs: Vec<Job>, open: Range<usize>, crews: Option<usize>) -> Self {
        let mut problem = Self { jobs, open, crews: crews.unwrap_or(usize::MAX) };
        if crews.is_none() {
            let table = problem.levelled(0);
            let left = table.load.get(problem.open.start..).unwrap_or_default();
            let even = left.iter().sum::<usize>() as f64 / left.iter().filter(|&&load| load > 0).count().max(1) as f64;
            problem.crews = table.peak().max((SPARE_CREWS * even).ceil() as usize).max(1);
        }
        problem
    }

    /// Each job in turn takes the weeks in which the fewest others are open.
    pub fn levelled(&self, seed: u64) -> Timetable<'_> {
        self.packed(seed, false)
    }

    /// As `levelled`, with as many jobs as can be in the weeks that they were advised.
    pub fn as_advised(&self) -> Timetable<'_> {
        let (kept, fresh) = (self.packed(0, true), self.levelled(0));
        if fresh.lateness() < kept.lateness() { fresh } else { kept }
    }

    /// The fewest with which every job is found a place in the season, if any number will do.
    pub fn crews_needed(&self) -> Option<usize> {
        let is_short = |&crews: &usize| {
            Self { jobs: self.jobs.clone(), open: self.open.clone(), crews }.levelled(0).late().next().is_some()
        };
        let more = Vec::from_iter(self.crews + 1..=self.jobs.len());
        more.get(more.partition_point(is_short)).copied()
    }

    fn packed(&self, seed: u64, keeps: bool) -> Timetable<'_> {
        let mut luck = ChaCha8Rng::seed_from_u64(seed);
        let mut begun = Timetable { problem: self, starts: vec![0; self.jobs.len()], load: Vec::new() };
        let mut order = Vec::new();
        for (i, job) in self.jobs.iter().enumerate() {
            job.fixed.into_iter().for_each(|start| begun.put(i, start));
        }
        for (i, job) in self.jobs.iter().enumerate().filter(|(_, job)| job.fixed.is_none()) {
            match job.advised.filter(|&start| keeps && begun.fits(i, start)) {
                Some(start) => begun.put(i, start),
                None => order.push(i),
            }
        }
        // These are late whatever the order.
        let is_hopeless = |&i: &usize| !self.open.clone().any(|start| begun.fits(i, start));
        let hopeless = order.iter().copied().filter(is_hopeless).count() + begun.late().count();
        let room = self.crews.saturating_mul(self.open.len());
        let could_fit =
            order.iter().map(|&i| self.jobs[i].weeks).filter(|&w| w <= self.open.len()).sum::<usize>() <= room;
        for attempt in (0..MOST_PACKINGS).filter(|_| could_fit) {
            order.shuffle(&mut luck);
            // Spreading leaves gaps. Where they are needed, the jobs are packed from the front, and the longest first.
            if attempt % 2 == 1 && attempt < 4 {
                order.sort_by_key(|&i| Reverse(self.jobs[i].weeks));
            }
            let mut table = begun.clone();
            for &i in &order {
                let quietest = if attempt < 2 { table.quietest(i, &mut luck) } else { None };
                table.put(i, quietest.unwrap_or_else(|| table.earliest(i)));
            }
            if table.late().count() <= hopeless {
                return table;
            }
        }
        order.sort_by(|&a, &b| self.jobs[b].urgency.total_cmp(&self.jobs[a].urgency).then(a.cmp(&b)));
        order.sort_by_key(|&i| !self.jobs[i].committed);
        order.into_iter().for_each(|i| begun.put(i, begun.earliest(i)));
        begun
    }
}

impl Timetable<'_> {
    pub fn span(&self, i: usize) -> Range<usize> {
        self.starts[i]..self.starts[i] + self.problem.jobs[i].weeks
    }

    pub fn put(&mut self, i: usize, start: usize) {
        self.starts[i] = start;
        let span = self.span(i);
        self.load.resize(self.load.len().max(span.end), 0);
        self.load[span].iter_mut().for_each(|load| *load += 1);
    }

    /// Frees its crew until it is put again.
    pub fn lift(&mut self, i: usize) {
        let span = self.span(i);
        self.load[span].iter_mut().for_each(|load| *load -= 1);
    }

    fn loads(&self, i: usize, start: usize) -> impl DoubleEndedIterator<Item = usize> + ExactSizeIterator {
        (start..start + self.problem.jobs[i].weeks).map(|week| self.load.get(week).copied().unwrap_or(0))
    }

    /// Whether a job that is not placed could start then, and end within the season.
    pub fn fits(&self, i: usize, start: usize) -> bool {
        let (Problem { jobs, open, crews }, end) = (self.problem, start + self.problem.jobs[i].weeks);
        open.start <= start && end <= open.end && !jobs[i].is_barred(start) && self.loads(i, start).all(|n| n < *crews)
    }

    pub fn quietest(&self, i: usize, luck: &mut ChaCha8Rng) -> Option<usize> {
        let starts = self.problem.open.clone().filter(|&start| self.fits(i, start));
        starts.min_by_key(|&start| (self.loads(i, start).sum::<usize>(), luck.random::<u32>()))
    }

    /// Within the season or after it.
    fn earliest(&self, i: usize) -> usize {
        let mut start = self.problem.open.start;
        loop {
            match self.loads(i, start).rposition(|load| load >= self.problem.crews) {
                Some(full) => start += full + 1,
                None if self.problem.jobs[i].is_barred(start) => start += 1,
                None => return start,
            }
        }
    }

    /// The jobs that end after the season.
    pub fn late(&self) -> impl Iterator<Item = usize> {
        let is_late = |&i: &usize| self.problem.jobs[i].fixed.is_none() && self.span(i).end > self.problem.open.end;
        (0..self.starts.len()).filter(is_late)
    }

    /// How many committed jobs are late, and how many of all. The first counts for more.
    pub fn lateness(&self) -> [usize; 2] {
        [self.late().filter(|&i| self.problem.jobs[i].committed).count(), self.late().count()]
    }

    /// The most jobs open in a week that has not begun.
    pub fn peak(&self) -> usize {
        self.load.iter().skip(self.problem.open.start).copied().max().unwrap_or(0)
    }

    /// The jobs open in each week.
    pub fn by_week(&self) -> Vec<Vec<usize>> {
        let mut weeks = vec![Vec::new(); self.load.len()];
        (0..self.starts.len()).for_each(|i| weeks[self.span(i)].iter_mut().for_each(|open| open.push(i)));
        weeks
    }
}
