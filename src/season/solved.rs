//! Closures that have been solved on one study. Most of a calendar's are the last calendar's too.

use std::collections::BTreeMap;
use std::sync::Mutex;

use crate::traffic::{Change, digest};

/// By the digest of what was closed.
pub type Changes = BTreeMap<String, Change>;

#[derive(Default)]
pub struct Solved {
    known: Changes,
    used: Mutex<Changes>,
}

impl Solved {
    pub fn new(known: Changes) -> Self {
        Self { known, used: Mutex::default() }
    }

    pub(super) fn knows(&self, closed: &[(u32, f64)], reach: usize) -> bool {
        self.known.contains_key(&digest((closed, reach)))
    }

    /// `reach` is how many of the changed links the answer keeps.
    pub(super) fn get_or(&self, closed: &[(u32, f64)], reach: usize, solve: impl FnOnce() -> Change) -> Change {
        let key = digest((closed, reach));
        let change = self.known.get(&key).cloned().unwrap_or_else(solve);
        self.used.lock().expect("no holder panics").insert(key, change.clone());
        change
    }

    /// Those that were asked for, if any was new. The rest are forgotten, so that they do not pile up.
    pub fn worth_keeping(self) -> Option<Changes> {
        let used = self.used.into_inner().expect("no holder panics");
        used.keys().any(|key| !self.known.contains_key(key)).then_some(used)
    }
}
