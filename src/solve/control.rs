//! The caller's time limit, cancellation and progress report.

use std::sync::atomic::{AtomicBool, AtomicU64, Ordering};
use std::time::Instant;

use super::{Error, Options};

#[derive(Default)]
pub struct Control<'a> {
    deadline: Option<Instant>,
    cancel: Option<&'a AtomicBool>,
    progress: Option<&'a (dyn Fn(f64) + Sync)>,
    /// The bits of the largest share reported, which order as the numbers do.
    reported: AtomicU64,
}

impl<'a> Control<'a> {
    pub fn new(options: &Options<'a>) -> Self {
        let deadline = options.time_limit.and_then(|limit| Instant::now().checked_add(limit));
        Self { deadline, cancel: options.cancel, progress: options.progress, reported: AtomicU64::new(0) }
    }

    /// Whether the time limit has struck. Cancellation is an error.
    pub fn expired(&self) -> Result<bool, Error> {
        if self.cancel.is_some_and(|cancel| cancel.load(Ordering::Relaxed)) {
            return Err(Error::Cancelled);
        }
        Ok(self.deadline.is_some_and(|deadline| Instant::now() >= deadline))
    }

    /// Reports the share done, which never falls.
    pub fn report(&self, share: f64) {
        if let Some(progress) = self.progress.filter(|_| share > 0.0) {
            let bits = share.min(1.0).to_bits();
            progress(f64::from_bits(self.reported.fetch_max(bits, Ordering::Relaxed).max(bits)));
        }
    }
}
