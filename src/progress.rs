//! The deadline, the cancellation and the share done of one long piece of work.

use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

#[derive(Debug, Clone, Copy, PartialEq, Eq, thiserror::Error)]
#[error("the solve was cancelled")]
pub struct Cancelled;

/// Told the share done, from 0 to 1.
pub type Listener<'a> = &'a (dyn Fn(f64) + Sync);

/// Handed down from a caller to each stage of its work. The default has no deadline, and nobody listens to it.
#[derive(Clone, Copy)]
pub struct Progress<'a> {
    deadline: Option<Instant>,
    cancel: Option<&'a AtomicBool>,
    /// Set when any stage finds that its time is up.
    expiry: Option<&'a AtomicBool>,
    listener: Option<Listener<'a>>,
    /// The shares of the listener's whole at which this stage begins and ends.
    from: f64,
    to: f64,
}

impl Default for Progress<'_> {
    fn default() -> Self {
        Self { deadline: None, cancel: None, expiry: None, listener: None, from: 0.0, to: 1.0 }
    }
}

impl<'a> Progress<'a> {
    pub fn cancelled_by(self, flag: &'a AtomicBool) -> Self {
        Self { cancel: Some(flag), ..self }
    }

    pub fn noting_expiry_in(self, flag: &'a AtomicBool) -> Self {
        Self { expiry: Some(flag), ..self }
    }

    /// `listener` takes the place of any other, and hears of this stage as the whole.
    pub fn reporting_to(self, listener: Listener<'a>) -> Self {
        Self { listener: Some(listener), from: 0.0, to: 1.0, ..self }
    }

    /// Ends `limit` from now, unless it already ends sooner.
    pub fn within(self, limit: Duration) -> Self {
        Self { deadline: self.deadline.into_iter().chain(Instant::now().checked_add(limit)).min(), ..self }
    }

    /// Ends when a share of the time that is left has gone.
    pub fn within_share_of_time(self, share: f64) -> Self {
        self.time_left().map_or(self, |left| self.within(left.mul_f64(share)))
    }

    pub fn time_left(&self) -> Option<Duration> {
        self.deadline.map(|deadline| deadline.saturating_duration_since(Instant::now()))
    }

    /// The part of this work between two shares of it.
    pub fn stage(self, from: f64, to: f64) -> Self {
        Self { from: self.overall(from), to: self.overall(to), ..self }
    }

    pub fn report(&self, share: f64) {
        if let Some(listener) = self.listener {
            listener(self.overall(share));
        }
    }

    /// Whether the deadline has passed.
    pub fn expired(&self) -> Result<bool, Cancelled> {
        if self.cancel.is_some_and(|flag| flag.load(Ordering::Relaxed)) {
            return Err(Cancelled);
        }
        let expired = self.deadline.is_some_and(|deadline| Instant::now() >= deadline);
        self.expiry.iter().filter(|_| expired).for_each(|flag| flag.store(true, Ordering::Relaxed));
        Ok(expired)
    }

    /// Reports the share done, and says whether there is time for more.
    pub fn goes_on(&self, share: f64) -> Result<bool, Cancelled> {
        self.report(share);
        self.expired().map(|expired| !expired)
    }

    fn overall(&self, share: f64) -> f64 {
        self.from + share * (self.to - self.from)
    }
}

#[cfg(test)]
mod tests {
    use std::sync::Mutex;

    use super::*;

    #[test]
    fn a_stage_within_a_stage_reports_its_share_of_the_whole() {
        let heard = Mutex::new(Vec::new());
        let listener = |share| heard.lock().unwrap().push(share);
        let stage = Progress::default().reporting_to(&listener).stage(0.5, 1.0).stage(0.0, 0.5);
        [0.0, 0.5, 1.0].into_iter().for_each(|share| stage.report(share));
        assert_eq!(*heard.lock().unwrap(), [0.5, 0.625, 0.75]);
    }

    #[test]
    fn the_sooner_deadline_holds_and_cancellation_outranks_it() {
        let flag = AtomicBool::new(false);
        let open = Progress::default().cancelled_by(&flag);
        let over = open.within(Duration::ZERO).within(Duration::MAX);
        assert_eq!([open.within_share_of_time(0.0).expired(), over.expired()], [Ok(false), Ok(true)]);
        flag.store(true, Ordering::Relaxed);
        assert_eq!(over.expired(), Err(Cancelled));
    }
}
