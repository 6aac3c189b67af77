//! `pavecast backup`

use std::path::{Path, PathBuf};

use super::output;
use crate::config::Config;
use crate::store::Store;

const EXAMPLES: &str = "\
Examples:
  pavecast backup /backups/roads-$(date +%F).db  a dated copy
  pavecast backup --force /backups/roads.db      replace the last copy, once the new one has passed its check";

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// The file to write
    file: PathBuf,
    /// Replace the file if it exists
    #[arg(long)]
    force: bool,
}

pub fn run(args: Args, config: &Path) -> anyhow::Result<()> {
    Store::backup(&Config::load(config)?.database, &args.file, args.force)?;
    output::text(format!("Wrote and checked {}\n", args.file.display()))
}
