//! Controllers against the simulator: each year's recommendations are carried out, and its records come back as files.

use std::num::NonZero;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::thread;

use anyhow::{Context, ensure};
use serde::Serialize;

use super::controller::Controller;
use super::files::{write_records, write_site};
use super::ledger::{Totals, Year};
use super::past::past;
use super::scenario::Scenario;
use super::scratch::{Scratch, quietly};
use super::world::{Records, World};
use crate::config::Config;
use crate::domain::History;
use crate::estimate::estimate;
use crate::plan::{Programme, SectionPlan};
use crate::store::Store;

/// One controller on one seed.
#[derive(Debug, Clone, Serialize)]
pub struct Run {
    pub controller: Controller,
    pub seed: u64,
    #[serde(flatten)]
    pub totals: Totals,
    pub years: Vec<Year>,
}

/// Runs every controller on every seed, and returns the runs in that order. `tick` is called after each cycle.
pub fn closed_loop(
    scenario: &Scenario,
    controllers: &[Controller],
    seeds: &[u64],
    tick: &(dyn Fn() + Sync),
) -> anyhow::Result<Vec<Run>> {
    ensure!(
        !(scenario.wear.s_shaped && controllers.contains(&Controller::TrueCoefficients)),
        "S-shaped wear has no true coefficients to give a controller"
    );
    let jobs: Vec<(Controller, u64)> = controllers.iter().flat_map(|&c| seeds.iter().map(move |&s| (c, s))).collect();
    let next = AtomicUsize::new(0);
    let work = || {
        let mut done = Vec::new();
        while let (place, Some(&(controller, seed))) = take(&next, &jobs) {
            let result = quietly(|| run(&World::new(scenario, seed)?, controller, tick));
            if result.is_err() {
                next.store(jobs.len(), Ordering::Relaxed);
            }
            done.push((place, result));
        }
        done
    };
    // Not rayon: a planner that waits there would take up another run, and be timed for both.
    let mut done: Vec<_> = thread::scope(|scope| {
        let workers: Vec<_> =
            (0..thread::available_parallelism().map_or(1, NonZero::get)).map(|_| scope.spawn(work)).collect();
        workers
            .into_iter()
            .flat_map(|worker| worker.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)))
            .collect()
    });
    done.sort_by_key(|(place, _)| *place);
    done.into_iter().map(|(_, result)| result).collect()
}

fn take<'a, T>(next: &AtomicUsize, jobs: &'a [T]) -> (usize, Option<&'a T>) {
    let place = next.fetch_add(1, Ordering::Relaxed);
    (place, jobs.get(place))
}

fn run(world: &World, controller: Controller, tick: &dyn Fn()) -> anyhow::Result<Run> {
    let folder = tempfile::tempdir()?;
    let (mut state, history) = past(world);
    let mut config = Config::load(&write_site(folder.path(), world, &history)?)?;
    controller.adjust(&mut config.policy.settings);
    let mut site = Scratch { config, store: Store::in_memory()? };
    let (mut years, mut first) = (Vec::new(), None);
    for _ in 0..world.scenario.years {
        let date = world.date(state.year);
        site.take_in(date)?;
        check_intake(&site, world)?;
        let estimator = |history: &History| {
            let fit = estimate(history, world.config.estimate_context());
            controller.believe(world, state.year, history, fit, first.as_ref())
        };
        let cycle = site.cycle(date, Some(&estimator)).with_context(|| format!("seed {}", world.seed))?;
        let (orders, mut records) = (orders(world, &cycle.programme)?, Records::default());
        first.get_or_insert(cycle.model);
        state = world.step(&state, &orders, &mut records);
        years.push(Year::new(world, &orders, &state));
        write_records(&site.config.inbox, &date.to_string(), world, &records)?;
        tick();
    }
    Ok(Run { controller, seed: world.seed, totals: Totals::new(world, &years, &state), years })
}

/// The controllers rely on a section having the same place in the model as in the town.
fn check_intake(site: &Scratch, world: &World) -> anyhow::Result<()> {
    let status = site.store.data_status()?;
    ensure!(status.failing_sources.is_empty(), "a simulated file was refused: {:?}", status.failing_sources);
    ensure!(status.sections == world.town.blocks.len(), "only {} simulated sections were taken in", status.sections);
    Ok(())
}

fn orders(world: &World, programme: &Programme) -> anyhow::Result<Vec<Option<usize>>> {
    ensure!(programme.sections.len() == world.town.blocks.len(), "the programme leaves out a section");
    let order = |plan: &SectionPlan| {
        let name = plan.now().map(|project| &project.treatment);
        name.map(|name| world.treatment_named(name).with_context(|| format!("{name} is not in the catalogue")))
            .transpose()
    };
    programme.sections.iter().map(order).collect()
}
