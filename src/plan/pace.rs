//! The time limit, cancellation and progress of one plan.

use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

use super::Inputs;
use crate::solve::Error;

#[derive(Clone, Copy)]
pub struct Pace<'a> {
    deadline: Instant,
    pub cancel: Option<&'a AtomicBool>,
    progress: Option<&'a (dyn Fn(f64) + Sync)>,
    /// The stretch of the whole that this part of the work covers.
    span: [f64; 2],
}

impl<'a> Pace<'a> {
    pub fn new(inputs: Inputs<'a>) -> Self {
        let deadline = Instant::now() + Duration::from_secs_f64(inputs.policy.settings.time_limit_seconds);
        Self { deadline, cancel: inputs.cancel, progress: inputs.progress, span: [0.0, 1.0] }
    }

    pub fn part(&self, from: f64, to: f64) -> Self {
        Self { span: [self.overall(from), self.overall(to)], ..*self }
    }

    pub fn time_left(&self) -> Duration {
        self.deadline.saturating_duration_since(Instant::now())
    }

    pub fn report(&self, share: f64) {
        if let Some(progress) = self.progress {
            progress(self.overall(share));
        }
    }

    /// Reports the share done, and says whether there is time for more.
    pub fn goes_on(&self, share: f64) -> Result<bool, Error> {
        if self.cancel.is_some_and(|cancel| cancel.load(Ordering::Relaxed)) {
            return Err(Error::Cancelled);
        }
        self.report(share);
        Ok(!self.time_left().is_zero())
    }

    fn overall(&self, share: f64) -> f64 {
        self.span[0] + share * (self.span[1] - self.span[0])
    }
}
