//! Watching, timing, signals and systemd.
//!
//! The async runtime only serves HTTP and hears signals. Everything that blocks is on the worker's thread,
//! and so is every write: the server hands its changes to the worker.

mod inbox;
mod interrupt;
mod journal;
mod reload;
mod schedule;
mod settling;
mod systemd;
mod worker;

pub use journal::Journal;

use std::net::SocketAddr;
use std::path::Path;
use std::sync::{Arc, mpsc};
use std::time::Duration;

use anyhow::{Context, anyhow};
use sd_notify::NotifyState;
use tokio::net::TcpListener;
use tokio::signal::unix::{SignalKind, signal};
use tokio::sync::{oneshot, watch};
use tracing::{info, warn};

use self::inbox::Inbox;
use self::interrupt::Interrupt;
use self::reload::ConfigFile;
use self::schedule::Schedule;
use self::worker::Worker;
use crate::cycle;
use crate::store::{Cycle, Lock, Store};
use crate::web::{self, Live};

/// How long a stop waits for a step that cannot be cancelled. Leaving sooner is safe: its transaction is undone.
const STOP_PATIENCE: Duration = Duration::from_secs(5);

/// What the daemon tells whoever started it.
pub enum Notice<'a> {
    Listening(SocketAddr),
    Cycle(&'a Cycle),
}

/// What wakes the worker.
enum Event {
    Inbox(notify::Event),
    Change(web::Change),
    Reload,
    Stop,
}

/// Runs until SIGTERM or Ctrl-C.
pub fn run(config_path: &Path, notify: impl Fn(Notice) + Send + Sync + 'static) -> anyhow::Result<()> {
    let runtime = tokio::runtime::Runtime::new()?;
    let outcome = runtime.block_on(start(config_path, Box::new(notify)));
    // A scenario that the server is still solving is of no use to anyone now.
    runtime.shutdown_background();
    outcome
}

async fn start(config_path: &Path, notify: Box<dyn Fn(Notice) + Send>) -> anyhow::Result<()> {
    // First of all, so that no signal finds the daemon half started.
    let mut terminate = signal(SignalKind::terminate())?;
    let mut ctrl_c = signal(SignalKind::interrupt())?;
    let mut hang_up = signal(SignalKind::hangup())?;

    let (config_file, config) = ConfigFile::open(config_path)?;
    let _lock = Lock::take(&config.database)?;
    let store = Store::open(&config.database)?;
    cycle::intake::make_inbox(&config)?;
    let listener = if config.server.enabled { Some(web::bind(&config).await?) } else { None };
    if let Some(address) = listener.as_ref().map(TcpListener::local_addr).transpose()? {
        info!("listening on http://{address}");
        notify(Notice::Listening(address));
    }
    let watching = format!("watching {} for files", config.inbox.display());

    let (events, inbound) = mpsc::channel();
    let (live, seen) =
        watch::channel(Live { config: Arc::new(config), due_since: None, config_error: None, store_error: None });
    let interrupt = Arc::new(Interrupt::default());
    let worker = Worker {
        schedule: Schedule::new(store.last_basis()?, store.next_dated_observation()?),
        store,
        config_file,
        inbox: Inbox::new(events.clone()),
        databases: Default::default(),
        store_retry: Default::default(),
        watchdog: systemd::Watchdog::new(),
        live,
        interrupt: interrupt.clone(),
        notify,
    };
    info!("{watching}");
    systemd::tell(&[NotifyState::Ready, NotifyState::Status(&watching)]);
    let mut finished = spawn(worker, inbound)?;

    let mut server = std::pin::pin!(serve(listener, seen, writer(events.clone(), interrupt.clone())));
    let outcome = loop {
        tokio::select! {
            _ = hang_up.recv() => drop(events.send(Event::Reload)),
            _ = terminate.recv() => break Ok(()),
            _ = ctrl_c.recv() => break Ok(()),
            outcome = &mut server => break outcome.context("the web server stopped"),
            _ = &mut finished => return Err(anyhow!("the daemon's worker stopped")),
        }
    };

    info!("stopping");
    systemd::tell(&[NotifyState::Stopping]);
    interrupt.stop();
    drop(events.send(Event::Stop));
    if tokio::time::timeout(STOP_PATIENCE, finished).await.is_err() {
        warn!("leaving a step unfinished; it will be done again at the next start");
    }
    outcome
}

/// Starts the worker on a plain thread, since the PostgreSQL client must not run inside a runtime.
/// The receiver wakes when the thread ends, by a panic or otherwise.
fn spawn(worker: Worker, events: mpsc::Receiver<Event>) -> std::io::Result<oneshot::Receiver<()>> {
    let (alive, finished) = oneshot::channel();
    std::thread::Builder::new().name("worker".into()).spawn(move || {
        let _alive = alive;
        worker.run(&events);
    })?;
    Ok(finished)
}

fn writer(events: mpsc::Sender<Event>, interrupt: Arc<Interrupt>) -> web::Writer {
    Box::new(move |change| {
        interrupt.raise();
        // If the worker has gone, the change is dropped, and its sender hears of that.
        drop(events.send(Event::Change(change)));
    })
}

async fn serve(listener: Option<TcpListener>, live: watch::Receiver<Live>, writer: web::Writer) -> anyhow::Result<()> {
    match listener {
        Some(listener) => web::serve(listener, live, writer).await,
        None => std::future::pending().await,
    }
}
