//! Breaks off a cycle for a stop, or so that a change need not wait. Most changes outdate its plan anyway.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Mutex, PoisonError};

#[derive(Default)]
pub struct Interrupt {
    /// Changes that wait for the worker. A stop counts as one that never ends.
    waiting: Mutex<usize>,
    pub is_raised: AtomicBool,
    stop: AtomicBool,
}

impl Interrupt {
    pub fn raise(&self) {
        self.count(|waiting| waiting + 1);
    }

    pub fn lower(&self) {
        self.count(|waiting| waiting - 1);
    }

    pub fn stop(&self) {
        self.stop.store(true, Ordering::Relaxed);
        self.raise();
    }

    pub fn is_stopping(&self) -> bool {
        self.stop.load(Ordering::Relaxed)
    }

    fn count(&self, next: fn(usize) -> usize) {
        let mut waiting = self.waiting.lock().unwrap_or_else(PoisonError::into_inner);
        *waiting = next(*waiting);
        self.is_raised.store(*waiting > 0, Ordering::Relaxed);
    }
}
