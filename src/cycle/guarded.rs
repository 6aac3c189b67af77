//! Keeps a panic within the step that raised it.

use std::panic::{self, AssertUnwindSafe};

use anyhow::anyhow;

/// Turns a panic into an error, so that one bad step does not end a daemon.
pub fn guarded<T>(step: impl FnOnce() -> T) -> anyhow::Result<T> {
    panic::catch_unwind(AssertUnwindSafe(step)).map_err(|payload| {
        let text = payload.downcast_ref::<String>().map(String::as_str).or(payload.downcast_ref::<&str>().copied());
        anyhow!("internal error: {}", text.unwrap_or("a panic with no message"))
    })
}
