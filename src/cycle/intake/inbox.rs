//! The inbox: which of its files are data, and the name that each is known by.

use std::fs;
use std::io::{self, ErrorKind};
use std::path::{Path, PathBuf};
use std::time::SystemTime;

use anyhow::Context;
use tracing::warn;

use crate::config::Config;
use crate::ingest::{self, Database};
use crate::store::Decision;

/// Of the folder in which an upload waits. Scans pass over a name that starts with a dot.
pub const UPLOAD_PREFIX: &str = ".pavecast-upload-";

/// Makes the inbox if it is missing, as it is when the configuration was written by hand.
pub fn make_inbox(config: &Config) -> anyhow::Result<()> {
    if !config.inbox.is_dir() {
        fs::create_dir_all(&config.inbox)
            .with_context(|| format!("cannot make the inbox {}", config.inbox.display()))?;
        warn!("there was no inbox at {}, so an empty one has been made", config.inbox.display());
    }
    sweep_uploads(&config.inbox);
    Ok(())
}

/// Clears away the uploads that a daemon left when it was killed.
fn sweep_uploads(inbox: &Path) {
    let entries = fs::read_dir(inbox).into_iter().flatten().flatten();
    for entry in entries.filter(|entry| entry.file_name().to_string_lossy().starts_with(UPLOAD_PREFIX)) {
        // One that stays costs only its room.
        fs::remove_dir_all(entry.path()).ok();
    }
}

/// The files in the inbox and its folders that are meant as data, in the order to take them.
pub fn inbox_files(config: &Config) -> io::Result<Vec<PathBuf>> {
    let (mut files, mut folders) = (Vec::new(), vec![config.inbox.clone()]);
    while let Some(folder) = folders.pop() {
        let entries = match fs::read_dir(&folder) {
            Err(error) if folder != config.inbox => {
                // It is offered as a file would be, so that the same failure puts it among the failing sources.
                files.extend((error.kind() != ErrorKind::NotFound).then_some((SystemTime::UNIX_EPOCH, folder)));
                continue;
            }
            entries => entries?,
        };
        for entry in entries {
            let entry = entry?;
            let path = entry.path();
            let name = entry.file_name().to_string_lossy().into_owned();
            if !ingest::may_be_data(&name) || is_own(config, &path) {
                continue;
            }
            // A link to a folder is not followed, since it could lead back here.
            if entry.file_type().is_ok_and(|kind| kind.is_dir()) {
                folders.push(path);
                continue;
            }
            let modified = match fs::metadata(&path) {
                Ok(metadata) if metadata.is_file() => metadata.modified().ok(),
                Err(error) if error.kind() == ErrorKind::PermissionDenied => None,
                _ => continue,
            };
            let is_source = !ingest::is_sidecar(&name) && ingest::main_file(&path) == path;
            if is_source && config.ingest.rules_for(&source_name(config, &path)).is_some() {
                files.push((modified.unwrap_or(SystemTime::UNIX_EPOCH), path));
            }
        }
    }
    // Oldest first, so that a correction supersedes what it corrects.
    files.sort_unstable();
    Ok(files.into_iter().map(|(_, path)| path).collect())
}

/// The store and its side files, should they lie in the inbox.
pub fn is_own(config: &Config, path: &Path) -> bool {
    let ending = path.as_os_str().as_encoded_bytes().strip_prefix(config.database.as_os_str().as_encoded_bytes());
    matches!(ending, Some(b"" | b"-wal" | b"-shm" | b"-journal"))
}

/// A file is known by its path within the inbox, and must not pass for a database or a decision.
pub fn source_name(config: &Config, path: &Path) -> String {
    let name = path.strip_prefix(&config.inbox).unwrap_or(path).to_string_lossy();
    let is_reserved = [Database::PREFIX, Decision::PREFIX].iter().any(|prefix| name.starts_with(prefix));
    if is_reserved { format!("./{name}") } else { name.into_owned() }
}
