//! The daemon's one loop, on a thread of its own: reload, make changes, take in, plan.

use std::sync::Arc;
use std::sync::mpsc::Receiver;
use std::time::{Duration, Instant};

use chrono::{DateTime, Utc};
use tokio::sync::watch;
use tracing::{error, info, warn};

use super::inbox::Inbox;
use super::interrupt::Interrupt;
use super::reload::{ConfigFile, Reload};
use super::schedule::{Backoff, Schedule};
use super::systemd::{self, Watchdog};
use super::{Event, Notice};
use crate::config::Config;
use crate::cycle::{self, Request, intake};
use crate::fault;
use crate::progress::Progress;
use crate::store::{self, Basis, Cycle, Store};
use crate::web::Live;

/// How often an idle daemon looks at its configuration, its databases and the calendar.
const IDLE_TURN: Duration = Duration::from_secs(1);
/// Trying the store is cheap, unlike a cycle, so a fault that has been put right is soon noticed.
const LONGEST_STORE_RETRY: Duration = Duration::from_secs(60);

pub struct Worker {
    pub store: Store,
    pub config_file: ConfigFile,
    pub inbox: Inbox,
    pub databases: intake::Databases,
    pub schedule: Schedule,
    pub store_retry: Backoff,
    pub watchdog: Watchdog,
    pub live: watch::Sender<Live>,
    pub interrupt: Arc<Interrupt>,
    pub notify: Box<dyn Fn(Notice) + Send>,
}

impl Worker {
    pub fn run(mut self, events: &Receiver<Event>) {
        while !self.stopping() {
            self.turn();
            self.watchdog.progress();
            self.wait(events);
        }
    }

    fn stopping(&self) -> bool {
        self.interrupt.is_stopping()
    }

    fn config(&self) -> Arc<Config> {
        self.live.borrow().config.clone()
    }

    /// Gathers events until the next turn. One event brings that forward, and a flood does so no further.
    fn wait(&mut self, events: &Receiver<Event>) {
        let (settings, began) = (self.config().daemon.clone(), Instant::now());
        let idle = IDLE_TURN.min(settings.scan()).min(self.watchdog.interval());
        let brief = settings.glance().min(idle);
        let mut pause = if self.inbox.arriving() || self.config_file.changing() { brief } else { idle };
        while let Ok(event) = events.recv_timeout(pause.saturating_sub(began.elapsed())) {
            match event {
                Event::Inbox(event) => self.inbox.note(event),
                Event::Change(change) => {
                    self.interrupt.lower();
                    if let Err(panic) = cycle::guarded(|| change(&mut self.store)) {
                        error!("a change failed: {panic}");
                    }
                }
                Event::Reload => self.reload(),
                Event::Stop => return,
            }
            pause = brief;
            if began.elapsed() > pause + IDLE_TURN {
                return;
            }
        }
    }

    fn turn(&mut self) {
        if self.config_file.changed(Instant::now(), self.config().daemon.settle()) {
            self.reload();
        }
        if !self.store_retry.allows(Instant::now()) {
            return;
        }
        let config = self.config();
        match self.take_in(&config).and_then(|()| self.plan_if_due(&config)) {
            Ok(()) => {
                self.store_retry = Backoff::default();
                // While a cycle is still owed, nothing has shown that the store can take it.
                self.live.send_if_modified(|live| live.due_since.is_none() && live.store_error.take().is_some());
            }
            Err(error) => {
                let wait = self.store_retry.failed(Instant::now(), config.daemon.retry(), LONGEST_STORE_RETRY);
                report_failure(&error, wait);
                self.live.send_modify(|live| live.store_error = Some(format!("{error:#}")));
            }
        }
    }

    fn reload(&mut self) {
        let old = self.config();
        let Reload { config, trouble } = self.config_file.reload(&old);
        match &trouble {
            Some(trouble) => {
                error!("{trouble}");
                systemd::status(trouble);
            }
            None => {
                info!("reloaded the configuration");
                systemd::status("Reloaded the configuration");
            }
        }
        if config != *old {
            self.inbox.files.offer_again();
        }
        // A reload is also how an operator says that a fault has been put right.
        self.store_retry = Backoff::default();
        self.schedule.retry_at_once();
        self.inbox.scan_soon();
        self.live.send_modify(|live| (live.config, live.config_error) = (Arc::new(config), trouble));
    }

    fn take_in(&mut self, config: &Config) -> anyhow::Result<()> {
        for path in self.inbox.ready(config, Instant::now()) {
            if self.stopping() {
                return Ok(());
            }
            if cycle::intake::offer(&mut self.store, config, &path, wall_clock())? {
                self.inbox.files.taken(&path);
            } else {
                self.inbox.files.postpone(&path, Instant::now());
            }
            // More may have come while this one was read.
            self.inbox.scan_soon();
            self.watchdog.progress();
        }
        self.databases.poll(&mut self.store, config, Instant::now(), wall_clock(), &|| self.watchdog.progress())
    }

    /// An error is the store's; any other failure is the cycle's, and is recorded there.
    fn plan_if_due(&mut self, config: &Config) -> anyhow::Result<()> {
        let now = wall_clock();
        let as_of = cycle::local_date(now);
        let wanted = cycle::basis(&self.store, config, as_of)?;
        let arriving = self.inbox.arriving() || self.config_file.changing();
        let due = self.schedule.due(&wanted, as_of, arriving, Instant::now());
        self.publish_due();
        let Some(trigger) = due.filter(|_| !self.stopping()) else { return Ok(()) };

        info!("planning for {as_of}: {trigger}");
        systemd::status("Planning");
        let feed = |_| self.watchdog.progress();
        let progress = Progress::default().cancelled_by(&self.interrupt.is_raised).reporting_to(&feed);
        let request = Request { progress, ..Request::new(as_of, now, trigger) };
        match cycle::run(&mut self.store, config, &request) {
            Ok(cycle) => self.announce(&cycle, wanted)?,
            Err(error) if cycle::was_cancelled(&error) => info!("the cycle was cancelled"),
            Err(error) => {
                let wait = self.schedule.failed(wanted, Instant::now(), config.daemon.retry());
                if store::is_at_fault(&error) {
                    return Err(error);
                }
                report_failure(&error.context("the cycle failed"), wait);
            }
        }
        Ok(())
    }

    fn announce(&mut self, cycle: &Cycle, basis: Basis) -> anyhow::Result<()> {
        let basis = Basis { data_version: cycle.info.data_version, ..basis };
        self.schedule = Schedule::new(Some(basis), self.store.next_dated_observation()?);
        self.publish_due();
        for warning in cycle.warnings() {
            warn!("{warning}");
        }
        let headline = cycle.headline();
        info!("{headline}");
        systemd::status(&headline);
        (self.notify)(Notice::Cycle(cycle));
        Ok(())
    }

    fn publish_due(&self) {
        let due_since = self.schedule.due_since();
        self.live.send_if_modified(|live| std::mem::replace(&mut live.due_since, due_since) != due_since);
    }
}

fn report_failure(error: &anyhow::Error, wait: Duration) {
    let text = format!("{error:#}; trying again in {} s", wait.as_secs_f64());
    error!("{text}");
    systemd::status(&text);
}

/// For dates and records only. Every wait is measured on the monotonic clock.
fn wall_clock() -> DateTime<Utc> {
    Utc::now() + fault::clock_error()
}
