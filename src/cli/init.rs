//! `pavecast init`

use std::fs::{self, File};
use std::io::{ErrorKind, Write};
use std::path::{Path, PathBuf};

use anyhow::{Context, bail};

use super::output;
use crate::config::TEMPLATE;

const EXAMPLES: &str = "\
Examples:
  pavecast init roads  make the folder roads, and set it up
  pavecast init .      set up the current folder";

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// The folder to set up; it is made if it is missing
    #[arg(value_name = "DIR", default_value = ".")]
    folder: PathBuf,
}

pub fn run(args: Args, _config: &Path) -> anyhow::Result<()> {
    let (file, inbox) = (args.folder.join("pavecast.toml"), args.folder.join("inbox"));
    fs::create_dir_all(&inbox).with_context(|| format!("cannot make {}", inbox.display()))?;
    match File::create_new(&file).and_then(|mut new| new.write_all(TEMPLATE.as_bytes())) {
        Err(error) if error.kind() == ErrorKind::AlreadyExists => {
            bail!("{} exists already, and is left as it is", file.display())
        }
        written => written.with_context(|| format!("cannot write {}", file.display()))?,
    }
    output::text(format!(
        "Wrote {file}. Next:\n  \
         1. Set condition.index and plan.budget in that file.\n  \
         2. Copy your files into {inbox}.\n  \
         3. In {folder}, run `pavecast check`, then `pavecast run --once` and `pavecast recommendations`.\n",
        file = file.display(),
        inbox = inbox.display(),
        folder = std::path::absolute(&args.folder)?.display()
    ))
}
