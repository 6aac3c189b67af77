//! `pavecast restore`

use std::path::{Path, PathBuf};

use chrono::Utc;

use super::output;
use crate::config::Config;
use crate::store;

const EXAMPLES: &str = "\
Stop the daemon first. The database that is replaced is kept beside the new one.

Example:
  pavecast restore /backups/roads.db";

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// A file that `pavecast backup` wrote
    file: PathBuf,
}

pub fn run(args: Args, config: &Path) -> anyhow::Result<()> {
    let database = Config::load(config)?.database;
    let kept = store::restore(&args.file, &database, Utc::now())?;
    let kept = kept.map(|kept| format!("The old database is kept as {}\n", kept.display())).unwrap_or_default();
    output::text(format!("Restored {} from {}\n{kept}", database.display(), args.file.display()))
}
