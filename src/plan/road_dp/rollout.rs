//! Cuts a stretch period after period, and then tries for better: it nudges some prices in one period until the
//! cutting there changes, follows that to the horizon, and keeps the nudge if the whole then costs less.

use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::cutting::{Cutter, Terms};
use super::openings::Openings;
use crate::plan::evaluate::Spending;
use crate::plan::instance::{Instance, Road, Run, Runs, State};
use crate::plan::section_dp::{Guide, SectionProblem, Tables};
use crate::plan::tuning::STRETCH;

/// A multiple of its price that outweighs any saving.
const OUTRIGHT: f64 = 1e4;

pub struct RoadProblem<'a> {
    pub instance: &'a Instance<'a>,
    pub road: &'a Road,
    /// By place. Their prices include a usual share of mobilisation.
    pub sections: &'a [SectionProblem<'a>],
    /// By period and treatment: the price of a unit of its cost.
    pub rates: Vec<f64>,
    /// The money that the stretch may take.
    pub spending: &'a Spending<'a>,
}

/// Memory that one search hands on to the next.
#[derive(Default)]
pub struct Room {
    tables: Vec<Tables>,
    cutter: Cutter,
    openings: Openings,
    /// For the period in hand, by place and treatment: what the work saves beyond its price, and that price.
    worth: Vec<[f64; 2]>,
    /// What prices are multiplied by: by period, place and treatment, with one more place for mobilisation.
    nudges: Vec<f64>,
}

pub struct RoadSearch<'a> {
    problem: &'a RoadProblem<'a>,
    guides: Vec<Guide<'a>>,
    room: &'a mut Room,
    rng: ChaCha8Rng,
}

/// A schedule from the planning date to the start of some period.
#[derive(Clone)]
struct Course<'a> {
    runs: Runs,
    /// By period and place.
    states: Vec<State>,
    /// By period: of all before it, with prices and charges. At the horizon it includes all that follows.
    costs: Vec<f64>,
    spending: Spending<'a>,
}

impl Course<'_> {
    fn period(&self) -> usize {
        self.costs.len() - 1
    }

    fn cost(&self) -> f64 {
        self.costs[self.period()]
    }

    fn runs_from(&self, t: usize) -> usize {
        self.runs.partition_point(|run| run.t() < t)
    }
}

impl<'a> RoadSearch<'a> {
    pub fn new(problem: &'a RoadProblem<'a>, cells: usize, seed: u64, room: &'a mut Room) -> Self {
        let (count, instance) = (problem.sections.len(), problem.instance);
        room.tables.resize_with(room.tables.len().max(count), Tables::default);
        room.worth.resize(count * instance.options.len(), [0.0; 2]);
        let each = problem.sections.iter().zip(&mut room.tables);
        let guides = each.map(|(section, tables)| Guide::new(section, cells.min(STRETCH.most_cells), tables)).collect();
        Self { problem, guides, room, rng: ChaCha8Rng::seed_from_u64(seed) }
    }

    /// The schedules that it met, the cheapest first, each with its cost. They begin with `first`, if that is given.
    pub fn schedules(&mut self, first: Option<&[Run]>, rollouts: usize) -> Vec<(f64, Runs)> {
        let RoadProblem { instance, sections, spending, .. } = self.problem;
        let stride = (sections.len() + 1) * instance.options.len();
        self.room.nudges.clear();
        self.room.nudges.resize(instance.periods * stride, 1.0);
        let states = sections.iter().map(|section| section.start).collect();
        let mut best = Course { runs: Runs::new(), states, costs: vec![0.0], spending: (*spending).clone() };
        first.into_iter().for_each(|runs| self.pass(&mut best, runs));
        let free = best.period()..instance.periods;
        self.finish(&mut best);
        let mut met = vec![(best.cost(), best.runs.clone())];
        for _ in (0..rollouts).filter(|_| !free.is_empty()) {
            let later = 1 + (-STRETCH.mean_period * (1.0 - self.rng.random::<f64>()).ln()) as usize;
            let t = free.start + if self.rng.random_bool(STRETCH.first_period_chance) { 0 } else { later % free.len() };
            // Work that is held back for a year may only come the next, so a nudge can last.
            let periods = self
                .rng
                .random_range(1..=STRETCH.most_nudged_periods)
                .min(self.rng.random_range(1..=instance.periods - t));
            let before = self.room.nudges[t * stride..][..periods * stride].to_vec();
            if let Some(mut trial) = self.depart(&best, t, &before) {
                self.finish(&mut trial);
                met.push((trial.cost(), trial.runs.clone()));
                if trial.cost() < best.cost() {
                    best = trial;
                    continue;
                }
            }
            self.room.nudges[t * stride..][..before.len()].copy_from_slice(&before);
        }
        met.sort_by(|a, b| a.0.total_cmp(&b.0));
        met.dedup_by(|a, b| a.1 == b.1);
        met
    }

    /// A course that leaves `best` in period `t`, if some nudge of the `usual` ones makes it.
    fn depart(&mut self, best: &Course<'a>, t: usize, usual: &[f64]) -> Option<Course<'a>> {
        let mut course = Course {
            runs: best.runs[..best.runs_from(t)].into(),
            states: best.states[..(t + 1) * self.guides.len()].into(),
            costs: best.costs[..=t].into(),
            spending: self.problem.spending.clone(),
        };
        course.runs.iter().for_each(|&run| course.spending.pay(run));
        self.appraise(&course);
        if self.room.openings.any().is_empty() {
            return None;
        }
        for go in 1..=STRETCH.nudges {
            self.nudge(t, usual, go as f64 / STRETCH.nudges as f64);
            let runs = self.cut(&course);
            if runs[..] != best.runs[best.runs_from(t)..best.runs_from(t + 1)] {
                self.pass(&mut course, &runs);
                return Some(course);
            }
        }
        None
    }

    /// Makes one treatment or all of them dearer or cheaper, on the whole stretch or a part, from period `t` for as
    /// long as `usual` runs. Now and then it bars the work, or pays for it to be done.
    fn nudge(&mut self, t: usize, usual: &[f64], strength: f64) {
        let (count, kinds, rng) = (self.guides.len(), self.problem.instance.options.len(), &mut self.rng);
        let (stride, open) = ((count + 1) * kinds, self.room.openings.any());
        let nudges = &mut self.room.nudges[t * stride..][..usual.len()];
        nudges.copy_from_slice(usual);
        let only = open.iter().nth(rng.random_range(0..2 * open.iter().count()));
        let [of_work, of_mobilisation] =
            [(); 2].map(|()| (STRETCH.most_nudge * strength * rng.random_range(-1.0..1.0)).exp());
        let outright = rng
            .random_bool(STRETCH.outright_chance * strength)
            .then(|| if of_work > 1.0 { OUTRIGHT } else { -OUTRIGHT });
        let [a, b] = [(); 2].map(|()| rng.random_range(0..count));
        let places = if rng.random_bool(0.5) { 0..count } else { a.min(b)..a.max(b) + 1 };
        for (later, nudges) in nudges.chunks_mut(stride).enumerate() {
            for k in open.iter().filter(|&k| only.is_none_or(|only| only == k)) {
                for nudge in places.clone().map(|place| place * kinds + k) {
                    nudges[nudge] = outright.filter(|&by| by > 0.0 || later == 0).unwrap_or(nudges[nudge] * of_work);
                }
                nudges[count * kinds + k] *= of_mobilisation;
            }
        }
    }

    fn finish(&mut self, course: &mut Course) {
        while course.period() < self.problem.instance.periods {
            self.appraise(course);
            let runs = self.cut(course);
            self.pass(course, &runs);
        }
    }

    /// Finds what is open in a course's next period, and what it is worth.
    fn appraise(&mut self, course: &Course) {
        let RoadProblem { instance, road, sections, rates, .. } = self.problem;
        let (t, kinds, Room { tables, openings, worth, .. }) =
            (course.period(), instance.options.len(), &mut *self.room);
        let states = &course.states[t * sections.len()..];
        openings.fill(road, |place| sections[place].choices_with_neighbours(t, &states[place]));
        openings.find_seams(instance, t, road, |place| states[place]);
        for (place, problem) in sections.iter().enumerate().filter(|&(place, _)| !openings.open[place].is_empty()) {
            let cost_of = |action: Option<usize>| {
                let (cost, next) = problem.step(t, states[place], action);
                let is_last = t + 1 == instance.periods;
                cost + if is_last { problem.end(next) } else { self.guides[place].ahead(&tables[place], t + 1, &next) }
            };
            let waiting = cost_of(None);
            for k in openings.open[place].iter() {
                let [work, with_share] =
                    [problem.section.work[k], problem.section.costs[k]].map(|cost| cost * rates[t * kinds + k]);
                worth[place * kinds + k] = [waiting - cost_of(Some(k)) + with_share - work, work];
            }
        }
    }

    /// The projects of the period that was last appraised.
    fn cut(&mut self, course: &Course) -> Runs {
        let RoadProblem { instance, road, ref rates, .. } = *self.problem;
        let (t, kinds, Room { cutter, openings, worth, nudges, .. }) =
            (course.period(), instance.options.len(), &mut *self.room);
        let nudges = &nudges[t * (worth.len() + kinds)..];
        let terms = Terms {
            instance,
            t,
            road,
            openings,
            worth: |place: usize, k: usize| {
                let [saving, price] = worth[place * kinds + k];
                saving - (nudges[place * kinds + k] - 1.0) * price
            },
            rate: |k: usize| rates[t * kinds + k] * nudges[worth.len() + k],
        };
        cutter.best_within(&terms, &course.spending)
    }

    /// Lets a course's next period pass, with these projects.
    fn pass(&self, course: &mut Course, runs: &[Run]) {
        let RoadProblem { instance, sections, rates, .. } = self.problem;
        let (t, mut cost) = (course.period(), course.cost());
        let rate = |k: usize| rates[t * instance.options.len() + k];
        for (place, problem) in sections.iter().enumerate() {
            let chosen = runs.iter().find(|run| run.places().contains(&place)).map(|run| run.k());
            let (own, next) = problem.step(t, course.states[t * sections.len() + place], chosen.or(problem.forced(t)));
            cost += own - chosen.map_or(0.0, |k| problem.section.costs[k] * rate(k));
            cost += if t + 1 == instance.periods { problem.end(next) } else { 0.0 };
            course.states.push(next);
        }
        for &run in runs {
            cost += run.cost * rate(run.k());
            course.spending.pay(run);
        }
        course.runs.extend_from_slice(runs);
        course.costs.push(cost);
    }
}
