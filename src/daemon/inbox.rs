//! Looks at the inbox. A periodic scan is the truth; events only bring it forward.

use std::fs;
use std::os::unix::fs::MetadataExt;
use std::path::{Path, PathBuf};
use std::sync::mpsc::Sender;
use std::time::{Instant, SystemTime};

use notify::event::{AccessKind, AccessMode, ModifyKind};
use notify::{EventKind, EventKindMask, RecommendedWatcher, RecursiveMode, Watcher};
use tracing::{info, warn};

use super::Event;
use super::settling::{Settling, Stamp};
use crate::config::Config;
use crate::cycle::intake;
use crate::ingest;

/// Tells a folder from another made in its place, which may well get the same inode.
type Identity = (PathBuf, u64, Option<SystemTime>);

pub struct Inbox {
    pub files: Settling,
    events: Sender<Event>,
    watched: Option<Identity>,
    watcher: Option<RecommendedWatcher>,
    /// None when a scan is called for at once.
    last_scan: Option<Instant>,
    unreadable: bool,
}

impl Inbox {
    pub fn new(events: Sender<Event>) -> Self {
        Self { files: Settling::default(), events, watched: None, watcher: None, last_scan: None, unreadable: false }
    }

    pub fn note(&mut self, event: notify::Event) {
        self.scan_soon();
        if event.need_rescan() {
            self.files.lost_track();
        }
        for path in event.paths {
            match event.kind {
                // Only Linux says when a writer closes its file.
                EventKind::Modify(ModifyKind::Data(_)) if cfg!(target_os = "linux") => self.files.written(path),
                EventKind::Access(AccessKind::Close(AccessMode::Write))
                | EventKind::Modify(ModifyKind::Name(_))
                | EventKind::Remove(_) => self.files.closed(&path),
                _ => {}
            }
        }
    }

    pub fn scan_soon(&mut self) {
        self.last_scan = None;
    }

    /// Whether there are files still to take, or may be.
    pub fn arriving(&self) -> bool {
        self.files.waiting() || self.last_scan.is_none()
    }

    /// The files that are complete and not yet taken.
    pub fn ready(&mut self, config: &Config, now: Instant) -> Vec<PathBuf> {
        if !self.files.waiting() && self.last_scan.is_some_and(|last| now - last < config.daemon.scan()) {
            return Vec::new();
        }
        self.last_scan = Some(now);
        self.watch(&config.inbox);
        let listing = self.list(config).into_iter().filter_map(|path| stamp(&path).map(|stamp| (path, stamp)));
        self.files.ready(listing.collect(), now, config.daemon.settle())
    }

    fn list(&mut self, config: &Config) -> Vec<PathBuf> {
        let listing = intake::inbox_files(config);
        match (&listing, self.unreadable) {
            (Err(error), false) => warn!("cannot read the inbox {}: {error}; still looking", config.inbox.display()),
            (Ok(_), true) => info!("the inbox is back"),
            _ => {}
        }
        self.unreadable = listing.is_err();
        listing.unwrap_or_default()
    }

    /// A watch ends with its folder, so a new folder needs a new one.
    fn watch(&mut self, folder: &Path) {
        let identity = fs::metadata(folder).ok().map(|meta| (folder.into(), meta.ino(), meta.created().ok()));
        if identity == self.watched {
            return;
        }
        self.files.lost_track();
        self.watcher = identity.as_ref().and_then(|_| {
            watcher(folder, self.events.clone())
                .inspect_err(|error| warn!("cannot watch {}: {error}; scans will find new files", folder.display()))
                .ok()
        });
        self.watched = identity;
    }
}

fn watcher(folder: &Path, events: Sender<Event>) -> notify::Result<RecommendedWatcher> {
    let forward = move |event: notify::Result<notify::Event>| {
        // An error costs only time, since the next scan sees all; a closed channel means that the daemon is stopping.
        event.ok().and_then(|event| events.send(Event::Inbox(event)).ok());
    };
    // Without the mask, our own reading of a file would raise events.
    let kinds = notify::Config::default().with_event_kinds(EventKindMask::CORE | EventKindMask::ACCESS_CLOSE);
    let mut watcher = RecommendedWatcher::new(forward, kinds)?;
    watcher.watch(folder, RecursiveMode::Recursive)?;
    Ok(watcher)
}

/// A shapefile changes when any of its parts does.
pub fn stamp(path: &Path) -> Option<Stamp> {
    let with = |all: Stamp, part: Stamp| Stamp {
        bytes: all.bytes + part.bytes,
        changed: all.changed.max(part.changed),
        ..all
    };
    Some(ingest::sidecars(path).filter_map(|part| own_stamp(&part)).fold(own_stamp(path)?, with))
}

fn own_stamp(path: &Path) -> Option<Stamp> {
    let meta = fs::metadata(path).ok()?;
    Some(Stamp {
        bytes: meta.len(),
        inode: meta.ino(),
        modified: (meta.mtime(), meta.mtime_nsec()),
        changed: (meta.ctime(), meta.ctime_nsec()),
    })
}
