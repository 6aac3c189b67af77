//! What the daemon tells systemd. Without systemd, none of it does anything.

use std::sync::Mutex;
use std::time::{Duration, Instant};

use sd_notify::NotifyState;
use tracing::debug;

pub fn tell(states: &[NotifyState]) {
    if let Err(error) = sd_notify::notify(states) {
        debug!("cannot notify systemd: {error}");
    }
}

/// The line that `systemctl status` shows.
pub fn status(text: &str) {
    tell(&[NotifyState::Status(&text.replace('\n', " "))]);
}

/// Fed by the work itself and by no timer, so that a daemon that hangs is restarted.
pub struct Watchdog {
    interval: Option<Duration>,
    fed: Mutex<Instant>,
}

impl Watchdog {
    pub fn new() -> Self {
        // Often, so that a long step starts with nearly all of the time allowed.
        Self { interval: sd_notify::watchdog_enabled().map(|timeout| timeout / 10), fed: Mutex::new(Instant::now()) }
    }

    /// The longest that an idle daemon may sleep.
    pub fn interval(&self) -> Duration {
        self.interval.unwrap_or(Duration::MAX)
    }

    pub fn progress(&self) {
        if let Ok(mut fed) = self.fed.try_lock()
            && fed.elapsed() >= self.interval()
        {
            *fed = Instant::now();
            tell(&[NotifyState::Watchdog]);
        }
    }
}
