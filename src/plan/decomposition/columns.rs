//! Looks for new columns: by the section's own search where it stands alone, and by rollouts along a road.

use rayon::prelude::*;

use super::pool::Pool;
use super::pricing::Pricing;
use crate::plan::evaluate::Spending;
use crate::plan::instance::{Run, Runs};
use crate::plan::road_dp::{self, RoadProblem, RoadSearch};
use crate::plan::section_dp::{Projects, Search, SectionProblem, Workspace};
use crate::plan::tuning::{Effort, GENERATION, STRETCH};
use crate::progress::{Cancelled, Progress};

/// Memory that one search hands on to the next.
#[derive(Default)]
pub struct Room {
    pub section: Workspace,
    road: road_dp::Room,
}

/// What a search is given.
#[derive(Clone, Copy)]
pub struct Request<'a> {
    pub prices: &'a [f64],
    pub spending: &'a Spending<'a>,
    pub effort: &'a Effort,
    /// Within this a schedule counts as the best.
    pub tolerance: f64,
    /// The first period's projects, if they are settled.
    pub first: Option<&'a [Run]>,
}

/// Sums over stretches, with prices and charges.
#[derive(Clone, Copy, Default)]
pub struct Priced {
    /// No schedules cost less, if the searches were made to prove it.
    pub bound: f64,
    /// How much cheaper the best new schedules are than the best that the pools had.
    pub gain: f64,
}

impl<'a> Request<'a> {
    pub fn new(pool: &Pool, prices: &'a [f64], spending: &'a Spending, effort: &'a Effort) -> Self {
        Self { prices, spending, effort, tolerance: effort.tolerance * pool.scale, first: None }
    }
}

/// One round of column generation. Stretches that it reaches after the time is up get the least effort.
pub fn extend_all(
    pricing: &Pricing,
    pools: &mut [&mut Pool],
    prices: &[f64],
    spending: &Spending,
    effort: &Effort,
    progress: Progress,
) -> Result<Priced, Cancelled> {
    let typical = pools.iter().map(|pool| pool.scale).sum::<f64>() / pools.len() as f64;
    let each = |room: &mut Room, pool: &mut &mut Pool| {
        let mut effort = if progress.expired()? { Effort { fit: effort.fit, ..GENERATION.hurried } } else { *effort };
        // A small section's error hardly counts in the sum.
        let tolerance = effort.tolerance * (pool.scale + typical) / 2.0;
        let mut search = |pool: &mut Pool, effort: &Effort| {
            extend(pricing, pool, Request { prices, spending, effort, tolerance, first: None }, room)
        };
        let before = pool.least(prices);
        let mut bound = search(pool, &effort);
        // With several measures, finer cells are not what a proof lacks.
        let refines = pricing.stretches[pool.s].only().is_some_and(|n| !pricing.instance.sections[n].has_measures());
        for _ in 0..if refines { effort.refinements } else { 0 } {
            if pool.least(prices) - bound <= GENERATION.refined_past * tolerance || progress.expired()? {
                break;
            }
            effort.cells *= GENERATION.refinement;
            bound = bound.max(search(pool, &effort));
        }
        Ok(Priced { bound, gain: before - pool.least(prices) })
    };
    let each = pools.par_iter_mut().with_min_len(pricing.batch(8)).map_init(Room::default, each);
    let each: Vec<Priced> = each.collect::<Result<_, _>>()?;
    Ok(each.iter().fold(Priced::default(), |a, b| Priced { bound: a.bound + b.bound, gain: a.gain + b.gain }))
}

/// Adds a stretch's best schedule to its pool, and the nearest others. Returns the search's bound, which along a road
/// is only the best cost found.
pub fn extend(pricing: &Pricing, pool: &mut Pool, request: Request, room: &mut Room) -> f64 {
    let road = &pricing.stretches[pool.s];
    let problem = |&n: &usize| {
        let mut problem = pricing.problem(n, request.prices, request.spending);
        problem.margin = pool.margin;
        problem
    };
    let sections: Vec<SectionProblem> = road.sections.iter().map(problem).collect();
    pool.searches += 1;
    let Found { schedules, cost, bound } = match road.only() {
        Some(n) => alone(pricing, n, &sections[0], request, &mut room.section),
        None => along(pricing, pool, &sections, request, &mut room.road),
    };
    if request.first.is_none() {
        // The new columns are kept whatever their price, since they may be the only ones that the money allows.
        pool.trim(request.prices, GENERATION.most_columns(pricing.stretches.len()));
        pool.scale = cost.abs();
    }
    pricing.add(&sections, pool, schedules.into_iter());
    bound
}

struct Found {
    /// The best first, whose cost this is.
    schedules: Vec<Runs>,
    cost: f64,
    bound: f64,
}

fn alone(pricing: &Pricing, n: usize, problem: &SectionProblem, request: Request, room: &mut Workspace) -> Found {
    let Request { effort, tolerance, first, .. } = request;
    let mut search = Search::new(problem, effort, room);
    let best = match first {
        None => search.best(effort.plunges_over(problem.periods), tolerance),
        Some(runs) => search.best_after(runs.first().map(|run| run.k()).or(problem.forced(0)), effort.plunges),
    };
    let others = search.alternatives(&best.projects, effort, tolerance);
    let runs = |projects: Projects| {
        projects.iter().map(|p| Run::alone(p.t(), n, p.k(), pricing.own_cost(p.t(), n, p.k()))).collect()
    };
    Found {
        schedules: [best.projects].into_iter().chain(others).map(runs).collect(),
        cost: best.cost,
        bound: best.bound,
    }
}

fn along(
    pricing: &Pricing,
    pool: &Pool,
    sections: &[SectionProblem],
    request: Request,
    room: &mut road_dp::Room,
) -> Found {
    let (instance, road, effort) = (pricing.instance, &pricing.stretches[pool.s], request.effort);
    let rate = |t: usize, k: usize| pricing.constraints.rate(request.prices, t, road.sections[0], k);
    let rates = (0..instance.periods).flat_map(|t| (0..instance.options.len()).map(move |k| rate(t, k))).collect();
    let problem = RoadProblem { instance, road, sections, rates, spending: request.spending };
    let rollouts = STRETCH.rollouts(effort.plunges_over(instance.periods), instance.sections.len());
    let seed = (pool.s as u64) << 32 | pool.searches;
    let met = RoadSearch::new(&problem, effort.cells, seed, room).schedules(request.first, rollouts);
    let cost = met[0].0;
    let schedules = met.into_iter().take(1 + effort.alternatives).map(|(_, runs)| runs).collect();
    Found { schedules, cost, bound: cost }
}
