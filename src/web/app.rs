//! What the handlers share: the daemon's state, the current cycle in memory, and the limits on work.

use std::convert::Infallible;
use std::sync::Arc;
use std::time::Duration;

use anyhow::Context;
use axum::response::Response;
use tokio::sync::{Semaphore, watch};

use super::Live;
use super::cache::ByCycle;
use super::error::Result;
use crate::domain::MOST_MEASURES;
use crate::report::{ForecastError, Refusal, Report};
use crate::store::{Cycle, Store};

/// How long a request waits for a new cycle to load before it answers from the last one.
const PATIENCE: Duration = Duration::from_millis(250);
/// How often to look for a cycle that the daemon did not announce.
const RECHECK: Duration = Duration::from_secs(5);
const SCENARIO_RUNS: usize = 2;

pub struct App {
    live: watch::Receiver<Live>,
    cycle: Arc<ByCycle<Cycle>>,
    /// Of the index, and then of each measure.
    pub backtests: [Arc<ByCycle<Vec<ForecastError>>>; MOST_MEASURES + 1],
    pub scenario_runs: Arc<Semaphore>,
    /// Answers that grow with the network queue apart, so that they cannot hold up the small ones.
    large_answers: Arc<Semaphore>,
    small_answers: Arc<Semaphore>,
}

#[derive(Clone, Copy)]
pub enum Size {
    Small,
    Large,
}

impl App {
    pub fn new(live: watch::Receiver<Live>) -> Self {
        Self {
            live,
            cycle: ByCycle::new(),
            backtests: std::array::from_fn(|_| ByCycle::new()),
            scenario_runs: Semaphore::new(SCENARIO_RUNS).into(),
            large_answers: Semaphore::new(2).into(),
            small_answers: Semaphore::new(16).into(),
        }
    }

    pub fn live(&self) -> Live {
        self.live.borrow().clone()
    }

    pub fn scenarios_running(&self) -> usize {
        SCENARIO_RUNS - self.scenario_runs.available_permits()
    }

    /// Opens the store for reading when called, which must be off the runtime.
    pub fn opener(&self) -> impl FnOnce() -> anyhow::Result<Store> + Send + use<> {
        let config = self.live().config;
        move || Store::read(&config.database)
    }

    /// Runs `work` off the runtime, on a connection of its own.
    pub async fn read<T: Send + 'static>(
        &self,
        size: Size,
        work: impl FnOnce(&Store) -> anyhow::Result<T> + Send + 'static,
    ) -> anyhow::Result<T> {
        let queue = match size {
            Size::Small => &self.small_answers,
            Size::Large => &self.large_answers,
        };
        let (permit, open) = (queue.clone().acquire_owned().await?, self.opener());
        tokio::task::spawn_blocking(move || {
            let _permit = permit;
            work(&open()?)
        })
        .await?
    }

    /// The newest good cycle, or the one before it while a large one loads.
    pub async fn cycle(&self) -> anyhow::Result<Option<Arc<Cycle>>> {
        let Some(id) = self.read(Size::Small, Store::current_cycle_id).await? else { return Ok(None) };
        let open = self.opener();
        let load = self.cycle.get(id, move || open()?.cycle(id)?.with_context(|| format!("cycle {id} has no results")));
        match self.cycle.held() {
            Some(last) => tokio::time::timeout(PATIENCE, load).await.unwrap_or(Ok(last)).map(Some),
            None => load.await.map(Some),
        }
    }

    pub async fn report(&self) -> anyhow::Result<Report> {
        let cycle = self.cycle().await?.ok_or(Refusal::NoPlan)?;
        self.read(Size::Small, |store| Report::new(cycle, store)).await
    }

    /// Builds a response from the current plan.
    pub async fn answer(
        &self,
        size: Size,
        work: impl FnOnce(&Report, &Store) -> anyhow::Result<Response> + Send + 'static,
    ) -> Result {
        let cycle = self.cycle().await?.ok_or(Refusal::NoPlan)?;
        Ok(self.read(size, |store| work(&Report::new(cycle, store)?, store)).await?)
    }

    /// Loads each cycle as soon as it is committed, so that no request has to start the loading.
    pub async fn keep_fresh(&self) -> Infallible {
        let mut live = self.live.clone();
        loop {
            if let Err(error) = self.cycle().await {
                tracing::debug!("cannot load the current cycle: {error:#}");
            }
            tokio::select! {
                Ok(()) = live.changed() => {}
                () = tokio::time::sleep(RECHECK) => {}
            }
        }
    }
}
