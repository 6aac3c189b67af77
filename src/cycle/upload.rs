//! A file on its way into the inbox. It is tried as `check` would try it, and appears there whole or not at all.

use std::fs::{self, File};
use std::path::{Path, PathBuf};

use anyhow::{Context, bail};
use tempfile::TempDir;

use super::intake;
use super::trial::{self, Checked};
use crate::config::Config;
use crate::domain::number;
use crate::ingest;
use crate::refusal::Refusal;
use crate::store::{Signed, Store};

const NAME_BYTES: usize = 200;

/// It is removed when dropped, unless it has been delivered.
pub struct Upload {
    folder: TempDir,
    name: String,
    target: PathBuf,
}

impl Upload {
    /// Waits in the inbox itself, since only a rename within one file system is whole.
    pub fn begin(config: &Config, name: &str) -> anyhow::Result<(Self, File)> {
        // A colon would let it pass for a database or a decision among the sources.
        let is_plain = !name.is_empty()
            && name.len() <= NAME_BYTES
            && !name.contains(|c: char| c.is_control() || "/\\:".contains(c));
        let target = config.inbox.join(name);
        if !is_plain {
            bail!(Refusal::Invalid(format!(
                "{name:?} is not a file's name: it must have no folder or colon, and at most {NAME_BYTES} bytes"
            )));
        } else if !ingest::may_be_data(name) || intake::is_own(config, &target) || target.is_dir() {
            bail!(Refusal::Invalid(format!("the inbox would pass over a file named {name:?}; rename it")));
        } else if ingest::is_sidecar(name) || ingest::main_file(&target) != target {
            bail!(Refusal::Invalid(format!("{name} is one part of a shapefile; send all the parts in a zip file")));
        }
        let open = || {
            let folder = tempfile::Builder::new().prefix(intake::UPLOAD_PREFIX).tempdir_in(&config.inbox)?;
            let upload = Self { folder, name: name.into(), target };
            File::create(upload.path()).map(|file| (upload, file))
        };
        open().with_context(|| format!("cannot write in the inbox {}", config.inbox.display()))
    }

    fn path(&self) -> PathBuf {
        self.folder.path().join(&self.name)
    }

    pub fn check(&self, config: &Config) -> anyhow::Result<Checked> {
        super::guarded(|| trial::file_as(config, &self.path(), self.name.clone()))
    }

    /// The inbox has a file of its name, of which it would be the next version.
    pub fn replaces(&self) -> bool {
        self.target.symlink_metadata().is_ok()
    }

    /// Refuses a file that would add nothing, since it might take the place of one that did.
    pub fn deliver(self, checked: &Checked, replace: bool, store: &mut Store, signed: Signed) -> anyhow::Result<()> {
        let name = &self.name;
        if let Some(cause) = &checked.found.error {
            bail!(Refusal::Invalid(format!("{name} cannot be read: {cause}")));
        } else if checked.found.counts.is_empty() {
            bail!(Refusal::Invalid(format!("nothing in {name} would be taken in")));
        } else if self.replaces() && !replace {
            bail!(Refusal::Conflict(format!(
                "the inbox has a {name} already; replace it, or give this one another name"
            )));
        }
        let bytes = number(fs::metadata(self.path())?.len() as f64, 0);
        let what = format!("{} {name} ({bytes} bytes)", if self.replaces() { "Replaced" } else { "Uploaded" });
        store.audited(signed, "upload", &what, || {
            fs::rename(self.path(), &self.target)?;
            Ok(File::open(self.target.parent().unwrap_or(Path::new(".")))?.sync_all()?)
        })
    }
}
