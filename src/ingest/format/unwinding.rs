//! Keeps a parser's panic from looking like a crash.

use std::panic::{self, AssertUnwindSafe};
use std::sync::Once;

use crate::ingest::problems::{ReadError, refuse};

/// A parser indexes by offsets that the file gives it. When it panics on those, the file is
/// at fault, and the user is told that in place of seeing a crash report.
pub fn contained<T>(parse: impl FnOnce() -> Result<T, ReadError>) -> Result<T, ReadError> {
    thread_local!(static PARSING: std::cell::Cell<bool> = const { std::cell::Cell::new(false) });
    static HOOK: Once = Once::new();
    HOOK.call_once(|| {
        let report = panic::take_hook();
        panic::set_hook(Box::new(move |info| {
            if !PARSING.get() {
                report(info);
            }
        }));
    });
    PARSING.set(true);
    let parsed = panic::catch_unwind(AssertUnwindSafe(parse));
    PARSING.set(false);
    parsed.unwrap_or_else(|_| refuse("it cannot be read, since its structure is broken"))
}
