//! Controllers against the simulator: each year's recommendations are carried out, and its records come back as files.

use std::num::NonZero;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::thread;

use anyhow::ensure;
use serde::Serialize;

use super::agency::Agency;
use super::controller::Controller;
use super::files::{write_records, write_site};
use super::outturn::{Totals, Year};
use super::past::past;
use super::scenario::Scenario;
use super::scratch::{Scratch, quietly};
use super::world::{Records, World};
use crate::config::Config;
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
    ensure!(
        !scenario.agency.lets_contracts()
            || !controllers.iter().any(|c| matches!(c, Controller::TrueCoefficients | Controller::Frozen)),
        "true-coefficients and frozen follow a section from one year's start to the next, so `[agency]` must keep its defaults"
    );
    let tracks = controllers.iter().any(|c| matches!(c, Controller::TrueCoefficients | Controller::Frozen));
    ensure!(
        !tracks || World::new(scenario, 0)?.distress.is_none(),
        "true-coefficients and frozen know the index alone, so the scenario can have no measures"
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
    controller.adjust(&mut config);
    let inbox = config.inbox.clone();
    let mut agency = Agency::new(world, controller, Scratch { config, store: Store::in_memory()? }, tick);
    let mut years = Vec::new();
    for _ in 0..world.scenario.years {
        let (date, mut records) = (world.date(state.year), Records::default());
        years.push(agency.year(&mut state, &mut records)?);
        write_records(&inbox, &date.to_string(), world, &records)?;
    }
    Ok(Run { controller, seed: world.seed, totals: Totals::new(world, &years, &state), years })
}
