//! What the handlers share: the daemon's state, the current cycle in memory, and the limits on work.

use std::convert::Infallible;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

use anyhow::Context;
use axum::http::StatusCode;
use axum::response::Response;
use chrono::Utc;
use tokio::sync::{Semaphore, oneshot, watch};

use super::answer::{Error, Result};
use super::cache::ByCycle;
use super::{Live, Writer};
use crate::decide::Signature;
use crate::domain::MOST_MEASURES;
use crate::fault;
use crate::progress::Progress;
use crate::refusal::Refusal;
use crate::report::{ForecastError, Report};
use crate::store::{Cycle, Signed, Store};

/// How long a request waits for a new cycle to load before it answers from the last one.
const PATIENCE: Duration = Duration::from_millis(250);
/// How often to look for a cycle that the daemon did not announce.
const RECHECK: Duration = Duration::from_secs(5);
const SCENARIO_RUNS: usize = 2;
const UPLOADS: usize = 2;

pub struct App {
    live: watch::Receiver<Live>,
    writer: Writer,
    cycle: Arc<ByCycle<Cycle>>,
    /// Of the index, and then of each measure.
    pub backtests: [Arc<ByCycle<Vec<ForecastError>>>; MOST_MEASURES + 1],
    scenario_runs: Arc<Semaphore>,
    pub uploads: Arc<Semaphore>,
    /// Answers that grow with the network queue apart, so that they cannot hold up the small ones.
    large_answers: Arc<Semaphore>,
    small_answers: Arc<Semaphore>,
}

#[derive(Clone, Copy)]
pub enum Size {
    Small,
    Large,
}

/// The server drops a handler whose client has gone, and this passes that on to the solver.
#[derive(Default)]
struct CancelOnDrop(Arc<AtomicBool>);

impl Drop for CancelOnDrop {
    fn drop(&mut self) {
        self.0.store(true, Ordering::Relaxed);
    }
}

impl App {
    pub fn new(live: watch::Receiver<Live>, writer: Writer) -> Self {
        Self {
            live,
            writer,
            uploads: Semaphore::new(UPLOADS).into(),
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

    /// Has the daemon's one writer make a change, and waits until it is on disk.
    pub async fn write<T: Send + 'static>(
        &self,
        by: Signature,
        change: impl FnOnce(&mut Store, Signed) -> anyhow::Result<T> + Send + 'static,
    ) -> anyhow::Result<T> {
        let (done, outcome) = oneshot::channel();
        (self.writer)(Box::new(move |store| drop(done.send(change(store, Signed { by: &by, at: Utc::now() })))));
        outcome.await.context("the daemon stopped before it could make the change")?
    }

    /// Runs work that plans again from the current cycle. It is cancelled if the client leaves.
    pub async fn solve<T: Send + 'static>(
        &self,
        work: impl FnOnce(Report, Progress) -> anyhow::Result<T> + Send + 'static,
    ) -> Result<T> {
        let busy = |_| Error::new(StatusCode::TOO_MANY_REQUESTS, "other scenarios are being solved; try again shortly");
        let permit = self.scenario_runs.clone().try_acquire_owned().map_err(busy)?;
        let (report, client) = (self.report().await?, CancelOnDrop::default());
        let cancel = client.0.clone();
        let solve = move || {
            let _permit = permit;
            let progress = Progress::default().cancelled_by(&cancel);
            fault::in_solver(&progress)?;
            work(report, progress)
        };
        Ok(tokio::task::spawn_blocking(solve).await??)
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
