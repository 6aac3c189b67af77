//! Faults on request, so that tests can make the real binary fail. A release build has none.
//!
//! `PAVECAST_FAULT` names a file, which says what goes wrong for as long as it exists.

use std::time::Duration;

use chrono::TimeDelta;

use crate::plan;
use crate::progress::Progress;

fn requested() -> Option<String> {
    if !cfg!(debug_assertions) {
        return None;
    }
    std::fs::read_to_string(std::env::var_os("PAVECAST_FAULT")?).ok()
}

/// `fail`, `panic`, or `stall` until the solve is cancelled.
pub fn in_solver(progress: &Progress) -> Result<(), plan::Error> {
    loop {
        match requested().as_deref() {
            Some("fail") => return Err(plan::Error::Failed("a test asked for it".into())),
            Some("panic") => panic!("a test asked for it"),
            Some("stall") => {
                progress.expired()?;
                std::thread::sleep(Duration::from_millis(10));
            }
            _ => return Ok(()),
        }
    }
}

/// `clock DAYS`
pub fn clock_error() -> TimeDelta {
    TimeDelta::days(requested().and_then(|fault| fault.strip_prefix("clock ")?.parse().ok()).unwrap_or(0))
}
