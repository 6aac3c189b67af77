//! The caller's progress, with a share done that never falls.

use std::sync::atomic::{AtomicU64, Ordering};

use crate::progress::Progress;
use crate::solve::{Error, Options};

#[derive(Default)]
pub struct Control<'a> {
    progress: Progress<'a>,
    /// The bits of the largest share reported, which order as the numbers do.
    reported: AtomicU64,
}

impl<'a> Control<'a> {
    pub fn new(options: &Options<'a>) -> Self {
        Self { progress: options.progress, reported: AtomicU64::new(0) }
    }

    pub fn expired(&self) -> Result<bool, Error> {
        Ok(self.progress.expired()?)
    }

    pub fn report(&self, share: f64) {
        if share > 0.0 {
            let bits = share.min(1.0).to_bits();
            self.progress.report(f64::from_bits(self.reported.fetch_max(bits, Ordering::Relaxed).max(bits)));
        }
    }
}
