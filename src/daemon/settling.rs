//! Decides when a file is complete. It is told what was seen and when, and touches no disk or clock.

use std::collections::{HashMap, HashSet};
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

/// The wait for a file that is silent but still open for writing, and for one that has been postponed.
const PATIENCE: Duration = Duration::from_secs(60);

/// What changes when a file does. Its times are only ever compared, so a wrong clock does no harm.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub struct Stamp {
    pub bytes: u64,
    pub inode: u64,
    pub modified: (i64, i64),
    pub changed: (i64, i64),
}

struct Seen {
    stamp: Stamp,
    since: Instant,
    state: State,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum State {
    Waiting,
    /// It could not be read through, and no cycle should wait for it.
    Postponed,
    Taken,
}

#[derive(Default)]
pub struct Settling {
    files: HashMap<PathBuf, Seen>,
    /// Written to, and not closed since.
    open: HashSet<PathBuf>,
}

impl Settling {
    /// Takes a full listing, and gives in its order the files that are ready and not yet taken.
    pub fn ready(&mut self, listing: Vec<(PathBuf, Stamp)>, now: Instant, settle: Duration) -> Vec<PathBuf> {
        let mut before = std::mem::take(&mut self.files);
        let mut ready = Vec::new();
        for (path, stamp) in listing {
            let unchanged = before.remove(&path).filter(|seen| seen.stamp == stamp);
            let seen = unchanged.unwrap_or(Seen { stamp, since: now, state: State::Waiting });
            let doubtful = seen.state == State::Postponed || self.open.contains(&path);
            let wait = if doubtful { settle.max(PATIENCE) } else { settle };
            if seen.state != State::Taken && now - seen.since >= wait {
                ready.push(path.clone());
            }
            self.files.insert(path, seen);
        }
        self.open.retain(|path| self.files.contains_key(path));
        ready
    }

    pub fn taken(&mut self, path: &Path) {
        if let Some(seen) = self.files.get_mut(path) {
            seen.state = State::Taken;
        }
    }

    pub fn postpone(&mut self, path: &Path, now: Instant) {
        if let Some(seen) = self.files.get_mut(path) {
            (seen.state, seen.since) = (State::Postponed, now);
        }
    }

    /// Offers every file again, since new settings may read it differently.
    pub fn offer_again(&mut self) {
        self.files.values_mut().for_each(|seen| seen.state = State::Waiting);
    }

    pub fn waiting(&self) -> bool {
        self.files.values().any(|seen| seen.state == State::Waiting)
    }

    pub fn written(&mut self, path: PathBuf) {
        self.open.insert(path);
    }

    pub fn closed(&mut self, path: &Path) {
        self.open.remove(path);
    }

    /// Events were lost, so any file may have been closed.
    pub fn lost_track(&mut self) {
        self.open.clear();
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// One file, and a settling time of 2 s.
    struct Bench(Settling, Instant);

    impl Bench {
        fn new() -> Self {
            Self(Settling::default(), Instant::now())
        }

        fn is_ready(&mut self, second: u64, bytes: u64) -> bool {
            let listing = vec![("a.csv".into(), Stamp { bytes, ..Stamp::default() })];
            !self.0.ready(listing, self.1 + Duration::from_secs(second), Duration::from_secs(2)).is_empty()
        }
    }

    #[test]
    fn a_file_is_ready_once_it_has_stopped_growing() {
        let mut bench = Bench::new();
        let seen = [(0, 10), (1, 20), (2, 30), (3, 30), (4, 30)].map(|(second, bytes)| bench.is_ready(second, bytes));
        assert_eq!(seen, [false, false, false, false, true]);
    }

    #[test]
    fn a_file_is_offered_until_it_is_taken_and_again_when_it_changes() {
        let mut bench = Bench::new();
        assert_eq!([0, 2, 3].map(|second| bench.is_ready(second, 10)), [false, true, true]);
        bench.0.taken(Path::new("a.csv"));
        assert!(!bench.is_ready(4, 10) && !bench.0.waiting());
        assert!(!bench.is_ready(5, 11) && bench.0.waiting());
        assert!(bench.is_ready(7, 11));
    }

    #[test]
    fn a_file_that_is_still_open_waits_for_its_writer_but_not_for_ever() {
        let mut bench = Bench::new();
        bench.0.written("a.csv".into());
        assert_eq!([0, 59, 60].map(|second| bench.is_ready(second, 10)), [false, false, true]);
        assert!(!bench.is_ready(61, 20) && !bench.is_ready(63, 20));
        bench.0.closed(Path::new("a.csv"));
        assert!(bench.is_ready(63, 20));
    }

    #[test]
    fn a_postponed_file_comes_round_again_and_holds_nothing_up() {
        let mut bench = Bench::new();
        bench.is_ready(0, 10);
        bench.0.postpone(Path::new("a.csv"), bench.1 + Duration::from_secs(2));
        assert!(!bench.0.waiting());
        assert_eq!([61, 62].map(|second| bench.is_ready(second, 10)), [false, true]);
    }

    #[test]
    fn a_file_that_vanishes_is_forgotten() {
        let mut bench = Bench::new();
        bench.0.written("a.csv".into());
        bench.is_ready(0, 10);
        bench.0.ready(Vec::new(), bench.1, Duration::ZERO);
        assert!(!bench.0.waiting() && bench.0.open.is_empty());
    }
}
